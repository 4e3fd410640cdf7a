"""Runs a command as a process of its own, and measures it."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from mdbkit.core.errors import MdbkitError

MDBKIT = (sys.executable, "-m", "mdbkit")
_LAUNCHER = Path(__file__).with_name("launcher.py")


@dataclass(frozen=True)
class Finished:
    code: int
    """The exit code, or minus the signal that ended the process."""
    timed_out: bool
    seconds: float
    peak_bytes: int
    output: str
    errors: str

    @property
    def peak_mb(self) -> float:
        return self.peak_bytes / 1e6

    @property
    def failure(self) -> str:
        """How the process ended, and the last line of its standard error."""
        ending = f"signal {-self.code}" if self.code < 0 else f"exit code {self.code}"
        return ": ".join([ending, *self.errors.strip().splitlines()[-1:]])

    def checked(self) -> "Finished":
        if self.code:
            error = MdbkitError(f"A measured command failed with {self.failure}")
            error.exit_code = 2 if self.code == 2 else 1
            raise error
        return self


def run(
    command: Sequence[object], timeout: float = 0, env: Mapping[str, str] | None = None
) -> Finished:
    """Kills the process after `timeout` seconds, unless that is 0. `env` adds variables."""
    with tempfile.TemporaryDirectory() as folder:
        report, output, errors = (Path(folder, name) for name in ("report", "output", "errors"))
        launch = [sys.executable, "-I", "-S", _LAUNCHER, report, timeout, *command]
        with (
            output.open("wb") as output_file,
            errors.open("wb") as errors_file,
            subprocess.Popen(
                list(map(str, launch)),
                stdin=subprocess.DEVNULL,
                stdout=output_file,
                stderr=errors_file,
                env={**os.environ, **(env or {})},
            ) as launcher,
        ):
            try:
                launcher.wait()
            finally:
                launcher.terminate()
        texts = [path.read_text(errors="replace") for path in (output, errors)]
        if not report.exists():
            raise MdbkitError(f"Could not measure {command[0]}. {texts[1].strip()}")
        code, timed_out, seconds, peak = report.read_text().split()
        return Finished(int(code), timed_out == "1", float(seconds), int(peak), *texts)


def run_compiled(command: Sequence[object], timeout: float = 0) -> Finished:
    """Run a command of mdbkit, and once more if it had to compile its kernels."""
    finished = run(command, timeout)
    return run(command, timeout) if "compiling" in finished.errors else finished
