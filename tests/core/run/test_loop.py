"""The rule for which source goes next, and the one standing that a run ends with."""

from types import SimpleNamespace

import mdbkit
from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.lifecycle.driver import Driver
from mdbkit.core.run.sharing.shares import IMPROVER, PROVER, Outlook
from mdbkit.core.run.sharing.side_work import SideWork
from mdbkit.core.run.sharing.source import FIRST, THE_REST, Claim, fill_slots
from mdbkit.io.saved.checkpoint import Checkpoint
from tests.long_runs import graph


class Greedy:
    """A source that takes every slot it is offered, up to `most`."""

    def __init__(self, name, claim, most=99):
        self.name, self.claim, self.most, self.take = name, lambda _: claim, most, None

    def deal(self, free, quota, packing):
        return [self.name] * min(free, self.most)


def dealt(slots, *sources):
    jobs = []
    dispatcher = SimpleNamespace(
        free=lambda: slots - len(jobs),
        size_jobs=lambda _: (10, Packing.SINGLY),
        submit=lambda some, _: jobs.extend(some),
    )
    fill_slots(dispatcher, sources, lambda: Outlook(0, 0, 0))
    return "".join(jobs)


def test_sources_go_by_priority_and_get_the_slots_that_they_claim():
    sources = [
        Greedy("s", THE_REST),
        Greedy("a", Claim(6, 6)),
        Greedy("b", Claim(16, 16)),
        Greedy("x", Claim(99, 4)),  # Less than half a job.
        Greedy("f", FIRST, most=1),
    ]
    assert [dealt(slots, *sources) for slots in (0, 1, 2, 7)] == ["", "f", "fb", "fbbasss"]


def test_side_work_takes_turns_when_a_run_is_found_late_to_be_at_risk():
    outlook = Outlook(total=4 * 10**9, searched=3 * 10**9, expected=5e9, at_risk=4e9)
    improver, prover = SideWork(), SideWork()
    improver.share, prover.share = IMPROVER, PROVER
    assert improver.claim(outlook).effort == 2 * prover.claim(outlook).effort
    for _ in range(9):
        max(improver, prover, key=lambda work: work.claim(outlook).priority).effort += 6 * 10**7
    assert improver.effort == 2 * prover.effort


def test_a_block_that_comes_during_the_last_save_is_not_in_the_result_alone(tmp_path, monkeypatch):
    best, drivers, saved = mdbkit.solve(graph(24), 2).blocks[0], [], []
    run, record = Driver.run, Checkpoint.record

    def record_as_a_block_comes(journal, snapshot):
        saved.append(snapshot)
        record(journal, snapshot)
        assert drivers[0].context.pool.offer(*best.ids)

    monkeypatch.setattr(Driver, "run", lambda driver: drivers.append(driver) or run(driver))
    monkeypatch.setattr(Checkpoint, "record", record_as_a_block_comes)
    result = mdbkit.solve(graph(24), 2, time_limit=0, checkpoint=tmp_path / "run.checkpoint")
    assert drivers[0].context.pool.edges == best.edges
    assert result.blocks == saved[-1].blocks == []
    assert result.upper_bound >= best.edges
