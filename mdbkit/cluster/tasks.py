"""The functions that Dask runs.

They are made inside a function so that they travel as code. A scheduler then needs no mdbkit, and
a worker without it can say so.
"""

from types import SimpleNamespace


def _portable() -> SimpleNamespace:
    def load(run: str, payload: tuple[str, bytes], threads: int) -> str | None:
        from distributed import get_worker

        try:
            from mdbkit.cluster import worker_side

            own_load = worker_side.load
        except (AttributeError, ImportError, SyntaxError) as error:
            return f"it cannot import this version of mdbkit ({error})"
        return own_load(run, get_worker().address, payload, threads)

    def work(run: str, message: bytes) -> bytes:
        from distributed import get_worker

        from mdbkit.cluster import worker_side

        worker = get_worker()
        task = worker.state.tasks[worker.get_current_task()]
        return worker_side.work(run, worker.address, message, lambda: task.state == "cancelled")

    def forget(run: str) -> None:
        import sys

        if hasattr(module := sys.modules.get("mdbkit.cluster.worker_side"), "forget"):
            module.forget(run)  # type: ignore[union-attr]

    return SimpleNamespace(load=load, work=work, forget=forget)


TASKS = _portable()
