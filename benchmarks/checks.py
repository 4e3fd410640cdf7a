"""Runs `mdbkit check` at its default effort on plugins that must pass, or that must be caught."""

from __future__ import annotations

import argparse
import os
import re
import sys
from pathlib import Path

from mdbkit.core.framework.registry import installed
from mdbkit.verify import check_plugin

ROOT = Path(__file__).resolve().parents[1]
UNSOUND = sorted((ROOT / "tests/verify/conformance").glob("unsound*.py"))
EXAMPLE = ROOT / "examples/plugin/src"


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="The exit code is 1 after a false alarm or a missed fault."
    )
    parser.add_argument("group", choices=("sound", "unsound"))
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        help="default: the built-in plugins and the example's, or the tests' unsound ones",
    )
    parser.add_argument("--only", default="", metavar="REGEX", help="the plugins with such names")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cases", type=int, help="small cases, in place of the default")
    parser.add_argument("--large", type=int, help="large graphs, in place of the default")
    parser.add_argument("--verbose", action="store_true", help="print every report")
    args = parser.parse_args()

    sound, surprises = args.group == "sound", []
    sources = args.files or ([] if sound else UNSOUND)
    plugins = installed().extended(sources).extras
    if not sources:
        sys.path.append(str(EXAMPLE))
        registry = installed().extended([__import__("mdbkit_demo")])
        plugins = [entry.item for entry in registry.entries("plugin")]
    plugins = [plugin for plugin in plugins if re.search(args.only, plugin.name)]
    for plugin in plugins:
        start = os.times()
        report = check_plugin(plugin, cases=args.cases, large=args.large, seed=args.seed)
        *cpu, wall = (now - then for now, then in zip(os.times(), start, strict=True))
        verdict = "passes thinly" if report.doubts else "passes"
        if report.failure:
            verdict = f"fails in {report.failure.phase}, after {report.tallies[-1].cases:,}"
        print(f"{plugin.name:28} {verdict:32} {wall:6.1f} s, {sum(cpu):6.1f} s of CPU", flush=True)
        if report.passed != sound:
            surprises.append(plugin.name)
        if args.verbose or report.passed != sound:
            print(report, end="\n\n", flush=True)
    print(f"{len(plugins) - len(surprises)} of {len(plugins)} as expected.", *surprises)
    return int(bool(surprises))


if __name__ == "__main__":
    sys.exit(main())
