"""However the work is cut up, stored and taken up again, the answer is that of brute force."""

import random
from collections import Counter
from dataclasses import replace
from queue import SimpleQueue

import numpy as np
import pytest

import mdbkit
from mdbkit import sdk
from mdbkit.core.framework.pipeline import compose, resolve
from mdbkit.core.framework.registry import installed
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.executor import Donated, Finished, JobCosts
from mdbkit.core.run.lifecycle.driver import Driver
from mdbkit.core.run.record.snapshot import Snapshot
from mdbkit.core.search import engine
from mdbkit.core.search.searcher import RETURN, SHARE, Outcome
from mdbkit.io.saved.checkpoint_format import Search
from mdbkit.verify import brute_force, maximal_blocks, random_cases
from tests.long_runs import WEAK, optimum, solve


@sdk.branching("rash", keeps="maximal")
def rash(node):
    """Branches on a row, and only then drops it if it cannot reach the least width."""
    for row in node.candidates(0):
        node.branch(0, row)
        node.branch_rest()
        node.search_backward()
        if node.size(1) + node.degree(0, row) + node.k < node.min_size(1):
            node.drop(0, row)
        return


PIPELINES = {
    "weak": {"pipeline": WEAK},
    "whole": {"pipeline": {**WEAK, "decomposition": "whole"}},
    "rash": {"pipeline": {**WEAK, "branchings": ["rash", "binary"]}},
    "auto": {"preset": "auto", "pipeline": {"heuristics": []}},
    "mdbp": {"preset": "mdbp", "pipeline": {"heuristics": []}},
}


class Meddler:
    """An executor that runs a few nodes at a time, and then shares, returns, loses or stops."""

    def __init__(self, context, rng, seen):
        self.events, self.packing = SimpleQueue(), rng.choice(list(Packing))
        self.costs = JobCosts(rounds_at_once=rng.choice((1, 6)))
        self.context, self.rng, self.seen = context, rng, seen
        self.searcher = context.searcher()
        self.searcher.call = self.step

    def slots(self):
        return 3

    cores = slots

    def size_jobs(self, load):
        return 10**8, self.packing

    def step(self, _kernel):
        """With the count of nodes as its signal, the engine pauses after each node."""
        work = self.searcher.work
        work.signal = work._memory.views[np.int64][work.layout["nodes"][0] :]
        for _ in range(self.rng.choice((0, 1, 1, 2, 5, 50))):
            work.nodes = 0
            status = engine.search(work)
            if status != engine.PAUSED:
                return status
        self.signal[0] = self.rng.choice((SHARE, RETURN))
        return engine.PAUSED

    def submit(self, job):
        if self.rng.random() < 0.05:
            self.events.put(Finished(job, Outcome(job.units)))
            return

        def donate(unit):
            self.seen["donated"] += 1
            self.events.put(Donated(job, unit))

        self.signal = np.zeros(1, np.int64)
        self.searcher.enter(job.search.graph)
        outcome = self.searcher.run(job.units[0], self.signal, self.context.found, donate)
        self.seen.update(type(unit).__name__ for unit in outcome.leftover)
        parts = [part for unit in outcome.leftover for part in unit.split()]
        parts = [replace(part, size=self.rng.choice((0, 1, 1e7, 1e12))) for part in parts]
        self.events.put(Finished(job, replace(outcome, leftover=parts + job.units[1:], effort=1)))
        if self.rng.random() < 0.05:
            self.context.stop("interrupt")

    def request(self, job, request):
        pass

    def expect(self, effort):
        pass

    def close(self):
        pass


def meddled_with(case, settings, best, rng, seen):
    config = mdbkit.Config.parse(settings).updated(matrix_mb=rng.choice((128, 128, 1e-4)))
    pipeline = resolve(compose(config, installed()), case.problem, installed().extended([rash]))
    snapshot = Snapshot()
    while True:
        context = Context(case.graph, case.problem, pipeline, config.limits)
        driver = Driver(context, Meddler(context, rng, seen), resumable=True)
        assert driver.restore(snapshot) is None
        driver.run()
        if driver.standing.complete:
            return [block.edges for block in context.pool.blocks()]
        assert max(driver.standing.bound, context.pool.edges) >= best
        seen["resumed"] += 1
        stored = Search.model_validate_json(Search.of(driver.read().snapshot()).model_dump_json())
        snapshot = stored.snapshot(case.graph.shape, case.problem)


@pytest.mark.parametrize("listing", [False, True], ids=["best", "top"])
@pytest.mark.parametrize("name", PIPELINES)
def test_interrupted_search_equals_brute_force(name, listing, caplog):
    rng, seen = random.Random(name), Counter()
    options = {"max_side": 5 if listing else 8, "wide": False, "required": True, "maximums": True}
    for case in random_cases(40, seed=7, **options):
        if listing:
            case = type(case).from_matrix(case.matrix, replace(case.problem, top=rng.randint(1, 9)))
            blocks = maximal_blocks(case.graph, case.problem)
        else:
            blocks = filter(None, [brute_force(case.graph, case.problem)])
        expected = [block.edges for block in blocks]
        found = meddled_with(case, PIPELINES[name], max(expected, default=-1), rng, seen)
        assert found == expected, repr(case)
    assert all(seen[key] for key in ("Roots", "Subtree", "donated", "resumed")), seen
    assert "starts again" not in caplog.text


@pytest.mark.parametrize("decomposition", ["ordering", "whole"])
def test_threads_share_the_work(decomposition):
    pipeline = {**WEAK, "decomposition": decomposition}
    one, many = (solve(28, pipeline=pipeline, top=20, threads=count) for count in (1, 5))
    assert [block.edges for block in many.blocks] == [block.edges for block in one.blocks]
    assert (many.status, many.edges) == ("optimal", optimum(28))
