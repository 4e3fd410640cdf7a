"""What the real libraries write comes back as the same graph, or with a message that helps."""

from collections import Counter

import pytest

from tests.io.tables.writers import WRITERS, trial


@pytest.mark.slow
def test_no_written_graph_is_misread(tmp_path):
    trials = [trial(seed, tmp_path) for seed in range(2 * len(WRITERS))]
    assert [found for found in trials if found[1] in ("misread", "stuck")] == []
    plain = Counter(outcome for name, outcome, _ in trials if "absent" not in name)
    print(f"{plain['right'] / plain.total():.1%} of {plain.total()} need no flag")
    assert plain["right"] > 0.95 * plain.total()
