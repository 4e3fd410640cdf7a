import pytest

from tests.long_runs.support import QUICK, Processes, solve


@pytest.fixture(scope="session")
def _compiled():
    """Compile once, here, rather than in every process that a test starts."""
    solve(QUICK)


@pytest.fixture
def processes(tmp_path, _compiled):
    with Processes(tmp_path) as started:
        yield started
