"""Give damaged files to mdbkit's parsers. Each must be read or refused, in time and in memory."""

import argparse
import faulthandler
import logging
import random
import resource
import signal
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from pathlib import Path

from mdbkit import ConfigError, InputError
from tests.io.fuzz.mutations import mutated
from tests.io.fuzz.seeds import families

MOST_SECONDS = 20
"""Of processor time for one input, which other work on the machine hardly changes."""
MOST_BYTES = 1 << 30
"""Of memory in use. Four times as much may be set aside, since libraries reserve a lot."""
STUCK_SECONDS = 300
"""Compiled code cannot be interrupted. After so long, the fuzz prints where it is, and ends."""


class OutOfTime(BaseException):
    """It is no `Exception`, so that no parser takes it for a damaged file."""


class _FailedDetection(logging.Handler):
    """The error of a detector is only logged, with the error among the arguments."""

    def emit(self, record):
        for argument in record.args or ():
            if isinstance(argument, Exception):
                raise argument


def _out_of_time(*_):
    raise OutOfTime


def _peak_bytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def outcome(case, folder):
    """`read`, `refused`, or else the fault."""
    path = Path(folder, case.name)
    path.write_bytes(case.data)
    peak = _peak_bytes()
    faulthandler.dump_traceback_later(STUCK_SECONDS, exit=True)
    signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
    try:
        case.parse(path, **case.options)
        found = "read"
    except (InputError, ConfigError):
        found = "refused"
    except (Exception, OutOfTime) as error:
        found = _described(error.__cause__ or error)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "too much memory" if _peak_bytes() > max(peak, MOST_BYTES) else found


def _described(error):
    """The kind of error, and the last place in mdbkit that it passed."""
    last = [x for x in traceback.extract_tb(error.__traceback__) if "/mdbkit/" in x.filename][-1]
    return f"{type(error).__name__} in {Path(last.filename).name}, line {last.lineno}"


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.io.fuzz", description=__doc__)
    parser.add_argument("cases", type=int, help="how many inputs to try")
    parser.add_argument("--first", type=int, default=0, help="the first input's number, its seed")
    parser.add_argument("--keep", type=Path, help="a folder for the inputs that show a fault")
    arguments = parser.parse_args()

    seeds, tally = families(), Counter()
    logging.getLogger("mdbkit").handlers = [_FailedDetection()]
    warnings.simplefilter("error", RuntimeWarning)
    faulthandler.enable()
    signal.signal(signal.SIGPROF, _out_of_time)
    resource.setrlimit(resource.RLIMIT_DATA, (4 * MOST_BYTES, 4 * MOST_BYTES))
    with tempfile.TemporaryDirectory() as folder:
        for number in range(arguments.first, arguments.first + arguments.cases):
            rng = random.Random(number)
            case = mutated(rng.choice(rng.choice(seeds)), rng)
            tally[found := outcome(case, folder)] += 1
            if found not in ("read", "refused"):
                print(f"Input {number}, {case.name} with {case.options}: {found}", flush=True)
                if arguments.keep:
                    (arguments.keep / f"{number}-{case.name}").write_bytes(case.data)
    for found, count in tally.most_common():
        print(f"{count:,} {found}")
    sys.exit(tally["read"] + tally["refused"] != arguments.cases)


if __name__ == "__main__":
    main()
