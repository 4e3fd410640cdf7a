"""Which package may import which, and what start-up may load."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

from mdbkit.core.framework.registry import installed

SOURCE = Path(__file__).resolve().parents[2] / "mdbkit"

MAY_IMPORT = {
    "core": {"core"},
    "sdk": {"core"},
    "plugins": {"sdk", "plugins"},
    "io": {"core", "io"},
    "cluster": {"core", "cluster"},
    "generate": {"core", "io", "generate"},
    "suites": {"core", "io", "api", "generate", "suites"},
    "verify": {"core", "io", "api", "suites", "verify"},
    "api": {"core", "io", "cluster"},
    "missing": {"core", "io", "api", "missing"},
    # "" is mdbkit.
    "cli": {"", "core", "io", "api", "suites", "verify", "generate", "missing", "cli"},
}


def imports(path):
    """Our modules that a file imports, at its top or inside a function."""
    names = set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
    return {n for n in names if n.split(".")[0] == "mdbkit"}


def files(package):
    return sorted((SOURCE / package).rglob("*.py")) or [SOURCE / f"{package}.py"]


def loaded_by(code):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stderr.split())


def test_every_package_has_a_rule():
    assert {path.stem for path in SOURCE.glob("[a-z]*")} - {"py"} == set(MAY_IMPORT)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    for path in files(package):
        used = {name.partition(".")[2].partition(".")[0] for name in imports(path)}
        assert used <= MAY_IMPORT[package], path


def test_the_core_names_no_algorithm():
    names = {entry.item.name for entry in installed().entries("plugin")}
    names |= {entry.item.name for entry in installed().entries("preset")} - {"auto"}
    for path in [*files("core/run"), *files("core/search"), SOURCE / "core/framework/pipeline.py"]:
        assert not names & set(re.findall(r'"([\w-]+)"', path.read_text("utf-8"))), path


def test_the_references_share_no_search_code():
    modules = loaded_by("from mdbkit.verify import brute_force, solve_cpsat, verify_result")
    search = ("mdbkit.core.search", "mdbkit.core.run", "mdbkit.plugins", "numba")
    assert [name for name in modules if name.startswith(search)] == []


@pytest.mark.parametrize(
    "arguments", [["--help"], *([name, "--help"] for name in ("solve", "check", "compare"))]
)
def test_help_loads_no_heavy_library(arguments):
    modules = loaded_by(f"from mdbkit.cli.main import main; main({arguments})")
    assert not modules & {"numba", "numpy", "ortools", "pydantic"}


def test_a_solve_loads_no_optional_library():
    modules = loaded_by("import mdbkit; mdbkit.solve([(1, 2)], k=0)")
    optional = {"ortools", "hypothesis", "pandas", "polars", "networkx", "matplotlib", "dask"}
    assert not modules & optional
