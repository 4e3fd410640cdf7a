"""Times two one-thread Dask workers against two local threads, and estimates larger clusters.

    python -m benchmarks.cluster GRAPH -k 3 --theta 4

The comparison means little on a case of less than 10 seconds, and the estimate on one of less than
two minutes. Neither means much on a busy machine.
"""

from __future__ import annotations

import asyncio
import logging
import statistics
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import mdbkit
from benchmarks.cluster.simulated import DaskCosts, SimulatedCluster
from benchmarks.command import count, existing_file, exit_code, parser_for
from mdbkit.cluster.tasks import TASKS
from mdbkit.core.framework.pipeline import resolve
from mdbkit.core.framework.registry import installed
from mdbkit.core.run.context import Context

TARGET, LONG_ENOUGH = 1.2, 10
_TASKS, _BATCHES, _MESSAGE = 128, (1, 2, 4, 8, 16, 64), bytes(10_000)


@contextmanager
def two_workers(settings: dict[str, Any]) -> Iterator[Any]:
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            silence_logs=logging.ERROR,
        ) as cluster,
        Client(cluster) as client,
    ):
        client.run(load_kernels, settings)
        yield client


def load_kernels(settings: dict[str, Any]) -> None:
    """Load the compiled code now, since the times that it is compared with leave that out."""
    mdbkit.solve([(0, 0)], threads=1, **settings)


def dask_costs(client: Any) -> DaskCosts:
    """Measure Dask's overhead with jobs of a run that no worker has, which return at once."""
    workers = list(client.nthreads())

    async def send(size: int) -> None:
        for _ in range(_TASKS // size):
            keys = [f"empty-{uuid.uuid4().hex}" for _ in range(size)]
            futures = client.map(TASKS.work, keys, [_MESSAGE] * size, key=keys, workers=workers)
            await asyncio.gather(*futures)

    def timed(size: int) -> tuple[float, float]:
        """Wall seconds a batch, and processor seconds in this process, which has the scheduler."""
        wall, own, count = time.perf_counter(), time.process_time(), _TASKS // size
        client.sync(send, size)
        return (time.perf_counter() - wall) / count, (time.process_time() - own) / count

    timed(_TASKS)
    times = {size: timed(size) for size in _BATCHES}
    before = client.run(time.process_time)
    time.sleep(2)
    upkeep = [(now - before[x]) / 2 for x, now in client.run(time.process_time).items()]
    batches = {size: own for size, (_, own) in times.items()}
    return DaskCosts(times[1][0], batches, statistics.mean(upkeep))


def timed_solve(name: str, graph: mdbkit.Graph, **settings: Any) -> mdbkit.Result:
    result = mdbkit.solve(graph, **settings)
    if result.stop_reason != "completed":
        sys.exit(f"The run on {name} was stopped: {result.stop_reason}.")
    seconds, nodes = result.stats["solve_seconds"], result.stats["nodes"]
    print(f"{name}: {seconds:.2f} s, {nodes:,} nodes, {result.status}, {result.edges} edges")
    return result


def compare(graph: mdbkit.Graph, client: Any, repeat: int, settings: dict[str, Any]) -> None:
    """Time threads and workers in turns, so that a change in machine speed affects both alike."""
    ratios = []
    for _ in range(repeat):
        local = timed_solve("two threads", graph, threads=2, **settings)
        remote = timed_solve("two workers", graph, client=client, threads=2, **settings)
        if (remote.status, remote.edges) != (local.status, local.edges):
            sys.exit(f"The answers differ: {local!r} on threads, {remote!r} on workers.")
        ratios.append(remote.stats["solve_seconds"] / local.stats["solve_seconds"])
    ratio = statistics.median(ratios)
    verdict = "met" if ratio <= TARGET else "missed"
    if local.stats["solve_seconds"] < LONG_ENOUGH:
        verdict = f"not judged, as the case takes less than {LONG_ENOUGH} s"
    print(
        f"workers / threads: {ratio:.2f}, from {min(ratios):.2f} to {max(ratios):.2f} "
        f"(target, at most {TARGET}: {verdict})"
    )


def estimate(
    graph: mdbkit.Graph, sizes: list[int], costs: DaskCosts, settings: dict[str, Any]
) -> None:
    """Print the speed-up of a simulated cluster of each of `sizes` over one thread.

    The thread and the jobs are timed in processor time, which leaves out a busy machine's waits.
    Two threads would be a poor baseline, since they may share one physical core.
    """
    load_kernels(settings)
    started = time.process_time()
    single = timed_solve("one thread", graph, threads=1, **settings)
    alone = min(time.process_time() - started, single.stats["solve_seconds"])
    problem = single.config.problem.resolve(single.graph)
    pipeline = resolve(single.config.pipeline, problem, installed())
    print(
        "ESTIMATE, not a measurement: timed jobs on simulated one-thread workers, against "
        f"{alone:.1f} s of one core.\n"
        f"Dask takes {costs.round_trip * 1000:.1f} ms a round trip, {costs.upkeep:.1%} of a "
        f"worker, and {costs.of_batch(1) * 1000:.1f} ms to handle a task "
        f"({costs.of_batch(64) / 64 * 1000:.1f} ms in a batch of 64)."
    )
    for cores in sizes:
        context = Context(single.graph, problem, pipeline, single.config.limits)
        cluster = SimulatedCluster(context, cores, costs)
        if not cluster.run() or max(0, context.pool.edges) != single.edges:
            sys.exit(f"{cores} cores found {context.pool.edges} edges, and one {single.edges}.")
        print(
            f"  {cores:>3} cores: {cluster.now:.2f} s, {alone / cluster.now:.1f}x, "
            f"efficiency {alone / cluster.now / cores:.0%}; {context.nodes:,} nodes, "
            f"{len(cluster.jobs):,} jobs of "
            f"{sum(job.seconds for job in cluster.jobs):.1f} s in all; "
            f"driver {cluster.driver_seconds:.2f} s, Dask {cluster.dask_seconds:.2f} s"
        )


def main(arguments: list[str] | None = None) -> int:
    parser = parser_for("cluster", __doc__)
    parser.add_argument("graph", type=existing_file)
    parser.add_argument("-k", type=int, required=True)
    parser.add_argument("--theta", type=count)
    parser.add_argument("--preset", default="auto")
    parser.add_argument("--cores", type=count, nargs="*", default=[64], help="sizes to estimate")
    parser.add_argument("--repeat", type=count, default=1, help="comparisons; the median counts")
    parser.add_argument("--estimate-only", action="store_true", help="skip the comparison")
    args = parser.parse_args(arguments)
    graph = mdbkit.read_graph(args.graph)
    settings = {"k": args.k, "theta": args.theta, "preset": args.preset}
    with two_workers(settings) as client:
        if not args.estimate_only:
            compare(graph, client, args.repeat, settings)
        if not args.cores:
            return 0
        costs = dask_costs(client)
    estimate(graph, args.cores, costs, settings)
    return 0


if __name__ == "__main__":
    sys.exit(exit_code(main))
