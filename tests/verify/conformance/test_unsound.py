"""The checks can fail."""

import json
from pathlib import Path

import pytest

from mdbkit.core.config.pipeline_config import KIND_KEYS
from mdbkit.core.framework.registry import installed
from mdbkit.verify import NodeCase

UNSOUND = installed().extended([Path(__file__).with_name("unsound.py")]).extras

SAYS = {
    "one-too-low": "Expected: a bound of at least 1",
    "first-word-only": "apart",
    "assumes-growth": 'with needs="no-maximums" it passes',
    "assumes-connected": 'with needs="minimums-above-k" it passes',
    "dominated-row": 'with needs="no-required" it passes',
    "keeps-only-one": 'with keeps="optimum" it passes',
    "absorbs-too-soon": "`absorb`",
    "absorbs-a-cost": "the budget is not k less",
    "absorbs-a-passed-row": "not a candidate",
    "writes-to-degrees": "wrote to the array",
    "drops-after-branching": "after branching on it",
    "no-progress": "would never end",
    "defers-in-a-cycle": "a cycle",
    "best-stands-still": "best may rise",
    "edges-outside-squares": "it removed the edges",
    "depends-on-threads": "threads",
    "peels-in-place": "wrote to an array of the stage",
    "repeats-a-vertex": "distinct left ids",
}


def test_there_are_enough_of_every_kind():
    assert len(UNSOUND) >= 20
    assert {plugin.kind for plugin in UNSOUND} == set(KIND_KEYS)
    assert set(SAYS) <= {plugin.name for plugin in UNSOUND}


@pytest.mark.slow
@pytest.mark.parametrize("name", [plugin.name for plugin in UNSOUND])
def test_it_is_caught_shrunk_and_replayed(name, cli, unsound_file):
    run = cli("check", name, "--plugin", unsound_file)
    assert run.code == 1
    assert f"'{name}' FAILS its contract" in run.out
    assert "Expected: " in run.out and "Happened: " in run.out
    assert SAYS.get(name, "") in run.out

    saved = json.loads(Path(f"{name}.failure.json").read_text())
    assert saved["version"] == 1
    assert sum(NodeCase.from_json(json.dumps(saved["case"])).case.graph.shape) <= 8
    again = cli("check", "--plugin", unsound_file, "--replay", f"{name}.failure.json")
    assert again.code == 1
    assert run.out.startswith(again.out.rstrip())
