"""Many workers, on the benchmark's simulated clock: real jobs, dealt by the real driver."""

import pytest

import mdbkit
from benchmarks.cluster.simulated import DaskCosts, SimulatedCluster
from mdbkit.cluster import worker_side
from mdbkit.core.framework.pipeline import compose, resolve
from mdbkit.core.framework.registry import installed
from mdbkit.core.run.context import Context
from mdbkit.generate import uniform
from mdbkit.verify import brute_force, random_cases

COSTS = DaskCosts(round_trip=0.01, batches={1: 0.004, 64: 0.064}, upkeep=0.05)


def simulated(graph, problem, cores, scale):
    config = mdbkit.Config.parse({"pipeline": {"heuristics": []}}).updated(slice_scale=scale)
    pipeline = resolve(compose(config, installed()), problem, installed())
    context = Context(graph, problem, pipeline, config.updated(threads=1).limits)
    cluster = SimulatedCluster(context, cores, COSTS)
    assert cluster.run()
    return cluster, context.pool.edges


def test_the_cost_of_a_batch_lies_between_those_measured():
    assert [COSTS.of_batch(size) for size in (0, 1, 128)] == pytest.approx([0, 0.004, 0.128])
    assert 0.032 < COSTS.of_batch(32) < 0.128


def test_tiny_jobs_on_several_workers_equal_brute_force():
    for case in random_cases(8, seed=15, max_side=9, wide=False, required=True, maximums=True):
        best = brute_force(case.graph, case.problem)
        assert simulated(case.graph, case.problem, 3, 1e-5)[1] == (best.edges if best else -1)


def test_every_kind_of_job_runs_on_the_workers():
    graph = uniform(60, 60, density=0.6, seed=1)
    local = mdbkit.solve(graph, 4, threads=1)
    cluster, edges = simulated(graph, local.config.problem.resolve(graph), 8, 0.02)
    assert edges == local.edges
    orders = [job.order for job in cluster.jobs]
    assert any(order.sample for order in orders)
    assert any(not order.sample and not order.place for order in orders)
    assert {order.place.first_only for order in orders if order.place} == {False, True}
    at_once = [sum(x.start <= job.start < x.end for x in cluster.jobs) for job in cluster.jobs]
    assert 1 < max(at_once) <= 8
    assert not worker_side.RUNS
