"""A plugin's mark changes with all that decides what it does, and with nothing else."""

import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest

from mdbkit.core.framework.pipeline import Use
from mdbkit.core.framework.registry import installed
from mdbkit.core.run.record import identity
from mdbkit.core.run.record.identity import PINNED_KINDS, Mark, mark, pin, revisions
from tests.long_runs import ENDLESS, command

BUILT_IN = {e.item.name: e.item for e in installed().entries("plugin") if "mdbkit " in e.origin}

HEAD = """
import collections, dataclasses, enum, functools, logging, os, re, threading, types
import numba, numpy as np
from mdbkit.sdk import Options, graph_reduction, helper, kernel
"""
PLUGIN = """
@graph_reduction("mine", options=globals().get("Mine"))
def mine(stage, options=None):
    return {}
"""
# What comes before the plugin, and what the plugin reads. Each $ becomes 1 or 2.
READINGS = {
    "constant": ("X = $", "X"),
    "enum member": ("Mode = enum.Enum('Mode', 'M1 M2'); X = Mode.M$", "X"),
    "enum value": ("class Mode(enum.IntEnum):\n    A = $", "Mode.A"),
    "numpy type": ("X = [0, np.int8, np.int64][$]", "X(300)"),
    "dtype": ("X = np.dtype('i$')", "X"),
    "array": ("X = np.arange(9000); X[4000] = $", "X"),
    "numba type": ("X = [0, numba.int8, numba.int64][$]", "X"),
    "library function": ("X = [0, min, max][$]", "X(1, 2)"),
    "namesake": ("X = [0, max, np.max][$]", "X([1])"),
    "dict": ("X = {'a': [{$, 'b', 'c'}]}", "X"),
    "set of objects": ("class C: ...\nc = C(); c.a = $; c.all = X = {c, C, (1, 2)}", "X"),
    "optional import": ("def f():\n    import absent_module\n    return $", "f()"),
    "another package": ("import pytest", "pytest.approx($), pytest.fail, pytest"),
    "swapped": ("A, B = [0, (1, 2), (2, 1)][$]", "A - B"),
    "named tuple": ("X = collections.namedtuple('X', [0, 'a b', 'b a'][$])(1, 2)", "X.a"),
    "dataclass": ("@dataclasses.dataclass\nclass C:\n    a: int\nX = C($)", "X.a"),
    "made class": ("C = dataclasses.make_dataclass('C', [('a', int, $)])", "C.a"),
    "class attribute": ("class B:\n    a = $\nclass C(B):\n    pass", "C.a"),
    "property": ("class C:\n    a = property(lambda self: $)\nX = C()", "X.a"),
    "namespace": ("X = types.SimpleNamespace(a=$); X.me = X", "X.a"),
    "partial": ("X = functools.partial(max, $)", "X(0)"),
    "lru_cache": ("@functools.lru_cache\ndef f():\n    return $", "f()"),
    "keyword default": ("def f(*, a=$):\n    return a", "f()"),
    "function attribute": ("def f():\n    return f.a\nf.a = $", "f()"),
    "closure": ("f = (lambda a: lambda: a)($)", "f()"),
    "module": ("m = types.ModuleType('m'); m.a = $", "m.a"),
    "module by name": ("m = types.ModuleType('m'); m.a = $", "getattr(m, 'a')"),
    "environment": ("os.environ['MDBKIT_TEST_SLACK'] = '$'", "os.getenv('MDBKIT_TEST_SLACK')"),
    "pattern": ("X = re.compile('$'), threading.Lock(), logging.getLogger('a')", "X"),
    "kernel": ("X = $\nh = helper(lambda: X)\n@kernel\ndef f() -> int:\n    return h()", "f()"),
    "njit": ("X = $\nf = numba.njit(lambda: X)", "f()"),
    "overload": ("def f(): ...\nnumba.extending.overload(f)(lambda: lambda: $)", "f()"),
    "options": ("class Mine(Options):\n    def a(self):\n        return $", "options.a()"),
}


def use_of(plugin):
    return Use(plugin, plugin.parse_options({}))


def plugin_of(before, reading, value=1):
    scope = {"__name__": "__main__"}
    exec((HEAD + before + PLUGIN.format(reading)).replace("$", str(value)), scope)
    return scope["mine"]


def mark_of(*arguments):
    return mark(use_of(plugin_of(*arguments)))


@pytest.fixture(autouse=True)
def _environment(monkeypatch):
    monkeypatch.setenv("MDBKIT_TEST_SLACK", "0")


@pytest.mark.parametrize("name", READINGS)
def test_a_change_to_anything_that_it_reads_is_seen(name):
    first, again, other = (mark_of(*READINGS[name], value) for value in (1, 1, 2))
    assert first.difference(again) is None
    assert first.difference(other) == "Plugin 'mine' has changed"


def test_another_process_gives_the_same_marks():
    script = (
        f"import json; from {__name__} import READINGS, mark_of\n"
        "print(json.dumps([vars(mark_of(*reading)) for reading in READINGS.values()]))"
    )
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    text = subprocess.check_output([sys.executable, "-c", script], env=environment)
    for name, fields in zip(READINGS, json.loads(text), strict=True):
        assert Mark(**fields).difference(mark_of(*READINGS[name])) is None, name


@pytest.mark.parametrize("name", sorted(READINGS.keys() - {"overload", "pattern", "lru_cache"}))
def test_a_copy_sent_to_a_worker_has_the_same_mark(name):
    cloudpickle = pytest.importorskip("cloudpickle")
    from mdbkit.cluster import payload

    use = use_of(plugin_of(*READINGS[name]))
    wanted = mark(use)
    assert wanted.difference(mark(cloudpickle.loads(payload._by_value(use)))) is None


def test_a_global_that_only_shares_an_attributes_name_does_not_count():
    assert mark_of("k = $", "stage.k", 1).difference(mark_of("k = $", "stage.k", 2)) is None


@pytest.mark.parametrize(
    "reading", [("X = (x for x in [1])", "next(X)"), ("X = 1", "globals()['X']")]
)
def test_what_cannot_be_described_is_never_the_same(reading):
    own = mark_of(*reading)
    assert "may have changed" in own.difference(own)


def test_two_pythons_compare_source(tmp_path):
    def file_mark(value, comment):
        path = tmp_path / f"{value}{comment}.py"
        path.write_text(HEAD + PLUGIN.format(f"{value}  # {comment}"))
        return mark(use_of(installed().extended([path]).get("plugin", "mine")))

    old = replace(file_mark(1, "a"), python="old", bytecode="other")
    assert old.difference(file_mark(1, "b")) is None
    assert old.difference(file_mark(2, "a"))


@pytest.mark.usefixtures("_compiled")
def test_a_plugin_keeps_its_open_work_in_another_process_until_it_changes(tmp_path):
    def solve(mode):
        (tmp_path / "mine.py").write_text(
            "import enum\nfrom mdbkit.sdk import bound, helper\n"
            f"Mode = enum.Enum('Mode', 'FAST EXACT')\nMODE = Mode.{mode}\n"
            "slack = helper(lambda: 0 if MODE == Mode.EXACT else 9999)\n"
            "mine = bound('mine')(lambda node: 9999 - slack())\n"
        )
        flags = ["--plugin", tmp_path / "mine.py", "--checkpoint", tmp_path / "run.checkpoint"]
        arguments = command(tmp_path, ENDLESS, *flags, "--time-limit", 0.05, bounds=["mine"])
        done = subprocess.run([sys.executable, "-m", "mdbkit", *arguments], capture_output=True)
        return json.loads(done.stdout)["status"], done.stderr.decode()

    assert solve("FAST")[0] != "feasible"
    status, errors = solve("EXACT")
    assert status == "feasible" and "'mine' has changed" in errors
    assert "resuming from" in solve("EXACT")[1]


def test_the_first_releases_mark_of_a_third_party_plugin_is_not_trusted():
    own = mark_of("", "None")
    assert "too little" in replace(own, revision=None).difference(own)


def test_every_edit_to_a_built_in_that_makes_units_has_been_decided_on():
    assert revisions().keys() <= BUILT_IN.keys()
    pins = {name: pin(item) for name, item in BUILT_IN.items() if item.kind in PINNED_KINDS}
    edited = {
        name: code for name, code in pins.items() if revisions().get(name, {}).get("code") != code
    }
    assert not edited, (
        "Does work saved by the old code still stand for the same blocks? If not, raise the "
        f"revision in plugins/revisions.toml. Then enter the new code there: {edited}"
    )


def test_a_built_in_decomposition_that_was_edited_resumes_only_its_own_work(monkeypatch):
    plugin = BUILT_IN["adaptive"]
    before = mark(use_of(plugin))
    monkeypatch.setitem(plugin.function.__globals__, "_MOST_PAIRS", 1)
    after = mark(use_of(plugin))
    assert before.difference(after) and after.difference(before)
    assert after.difference(mark(use_of(plugin))) is None


def test_a_tuned_built_in_bound_is_the_same_until_its_revision_is_raised(monkeypatch):
    plugin = BUILT_IN["edge"]
    before = mark(use_of(plugin))
    monkeypatch.setattr(plugin.function, "__code__", BUILT_IN["vertex"].function.__code__)
    assert before.difference(mark(use_of(plugin))) is None
    monkeypatch.setattr(identity, "revisions", lambda: {"edge": {"revision": 99}})
    assert before.difference(mark(use_of(plugin)))
