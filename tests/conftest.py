import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.checkout_guard import CheckoutGuard
from tests.long_runs import QUICK, Processes, solve

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


def pytest_configure(config):
    os.environ["MDBKIT_INTERPRET"] = "0"  # Test the machine code, even with an empty cache.
    config.pluginmanager.register(CheckoutGuard(ROOT, config.option.basetemp))


@pytest.fixture(scope="session")
def _compiled():
    """Compile once, here, rather than in every process that a test starts."""
    solve(QUICK)


@pytest.fixture
def processes(tmp_path, _compiled):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party graphs beside the checkout. Tests that need it skip without it."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("no third-party graphs beside the checkout")
    return folder
