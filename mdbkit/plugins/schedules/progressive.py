"""The paper's progressive bounding."""

from collections.abc import Iterator

from mdbkit.sdk import LEFT, RIGHT, UNLIMITED, Round, Stage, schedule


@schedule("progressive")
def progressive(stage: Stage) -> Iterator[Round]:
    """Halve the left side's minimum each round, down to the user's.

    The windows tile every left size that degrees allow. In each, the engine raises the right
    side's minimum to what beating the best block takes. The side with the lower minimum makes the
    rows, since a root's subproblem shrinks with the other side's minimum.
    """
    high = stage.largest(LEFT, stage.min_size[RIGHT])
    while high >= stage.min_size[LEFT]:
        low = max(stage.min_size[LEFT], high // 2)
        right = max(stage.min_size[RIGHT], stage.best // high)
        yield Round((low, 1), (high, UNLIMITED), LEFT if low <= right else RIGHT)
        high = low - 1
