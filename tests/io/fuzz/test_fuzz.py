"""A short fuzz of the parsers. It has a process of its own, since it caps that one's memory."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[3]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="the caps need POSIX")
def test_a_damaged_file_is_read_or_refused_within_the_caps():
    command = [sys.executable, "-m", "tests.io.fuzz", "400"]
    done = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert min(int(re.search(rf"(\d+) {x}", done.stdout)[1]) for x in ("read", "refused")) > 80
