"""The paper's progressive bounding."""

from collections.abc import Iterator

from mdbkit.sdk import LEFT, RIGHT, UNLIMITED, Round, Stage, schedule


@schedule("progressive")
def progressive(stage: Stage) -> Iterator[Round]:
    """Halve one side's minimum each round, down to the user's; the longer side, so thin first.

    The windows tile every size of that side that degrees allow. In each, the engine raises the
    other side's minimum to what beating the best block takes. The side with the lower minimum
    makes the rows, since a root's subproblem shrinks with the other side's minimum.
    """
    largest = [stage.largest(side, stage.min_size[1 - side]) for side in (LEFT, RIGHT)]
    side = LEFT if largest[LEFT] >= largest[RIGHT] else RIGHT
    high = largest[side]
    while high >= stage.min_size[side]:
        low = max(stage.min_size[side], high // 2)
        other = max(stage.min_size[1 - side], stage.best // high)
        rows = side if low <= other else 1 - side
        if side == LEFT:
            yield Round((low, 1), (high, UNLIMITED), rows)
        else:
            yield Round((1, low), (UNLIMITED, high), rows)
        high = low - 1
