"""Runs one command and saves its exit code, seconds and peak memory. See `process.py`.

A child's peak memory starts at that of its parent. The benchmark holds graphs, so it leaves the
starting of a solver to this script, which imports next to nothing.

python -I -S launcher.py REPORT_FILE SECONDS COMMAND...
"""

import contextlib
import os
import signal
import sys
import time


def main(report: str, seconds: str, *command: str) -> None:
    start = time.perf_counter()
    child = os.fork()
    if not child:
        try:
            os.execvp(command[0], command)
        except OSError as error:
            print(f"Cannot run {command[0]}: {error.strerror}.", file=sys.stderr, flush=True)
        os._exit(127)
    signals = []

    def end_child(number: int, _: object) -> None:
        signals.append(number)
        with contextlib.suppress(ProcessLookupError):
            os.kill(child, signal.SIGKILL)

    for number in (signal.SIGALRM, signal.SIGTERM, signal.SIGINT):
        signal.signal(number, end_child)
    signal.setitimer(signal.ITIMER_REAL, float(seconds))
    _, status, usage = os.wait4(child, 0)
    elapsed = time.perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)
    code = os.waitstatus_to_exitcode(status)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    with open(report, "w") as file:
        print(code, int(code != 0 and signal.SIGALRM in signals), elapsed, peak, file=file)


if __name__ == "__main__":
    main(*sys.argv[1:])
