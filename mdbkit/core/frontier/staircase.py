"""What is known of the valid shapes: those that were found, and those that are ruled out."""

from __future__ import annotations

from bisect import bisect_left
from functools import cache

from mdbkit.core.framework.stage import Stage
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.results.block import Block

Shape = tuple[int, int]


def contains(outer: Shape, inner: Shape) -> bool:
    return outer[LEFT] >= inner[LEFT] and outer[RIGHT] >= inner[RIGHT]


class Staircase:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self.blocks: list[Block] = []
        """The blocks found, by rising left size. No block's shape contains another's."""
        self._refuted: list[Shape] = []
        """Also by rising left size. In both lists the right sizes then fall, so bisection works."""
        self._largest = cache(stage.largest)

    def add(self, block: Block) -> None:
        """Keep a block of a new shape, or one with more edges than the block of its shape."""
        shape = block.shape
        for old in self.blocks:
            if contains(old.shape, shape) and (old.shape != shape or old.edges >= block.edges):
                return
        others = [old for old in self.blocks if not contains(shape, old.shape)]
        self.blocks = sorted([*others, block], key=lambda item: item.shape)

    def refute(self, shape: Shape) -> None:
        """Record that no valid block is at least as large as `shape` on both sides."""
        if not self.is_refuted(shape):
            others = [old for old in self._refuted if not contains(old, shape)]
            self._refuted = sorted([*others, shape])

    def is_reached(self, shape: Shape) -> bool:
        blocks = self.blocks
        at = bisect_left(blocks, shape[LEFT], key=lambda block: block.shape[LEFT])
        return at < len(blocks) and contains(blocks[at].shape, shape)

    def is_refuted(self, shape: Shape) -> bool:
        too_large = not contains(self._stage.max_size, shape)
        return too_large or shape[RIGHT] > self._most_right(shape[LEFT])

    def is_proved(self, block: Block) -> bool:
        left, right = block.shape
        return self.is_refuted((left + 1, right)) and self.is_refuted((left, right + 1))

    def open_corners(self) -> list[Shape]:
        """The smallest shapes that are neither reached nor ruled out."""
        shapes, least = [block.shape for block in self.blocks], self._stage.min_size
        lefts = [least[LEFT], *(left + 1 for left, _ in shapes)]
        rights = [*(right + 1 for _, right in shapes), least[RIGHT]]
        return [shape for shape in zip(lefts, rights, strict=True) if not self.is_refuted(shape)]

    def reach(self) -> list[Shape]:
        """The largest shapes that degrees and the search still allow, less those reached."""
        stage, steps = self._stage, dict[int, int]()
        left = stage.min_size[LEFT]
        while left <= stage.max_size[LEFT]:
            right = min(self._largest(RIGHT, left), self._most_right(left))
            if right < stage.min_size[RIGHT]:
                break
            # The right size never rises, so a new step can contain only one of the same right size.
            steps[right] = max(left, min(self._largest(LEFT, right), self._most_left(right)))
            left = steps[right] + 1
        return [(a, b) for b, a in steps.items() if not self.is_reached((a, b))]

    def _most_right(self, left: int) -> int:
        """The largest right size that the refuted shapes allow with this left size."""
        refuted = self._refuted
        at = bisect_left(refuted, (left + 1, 0))
        return refuted[at - 1][RIGHT] - 1 if at else self._stage.max_size[RIGHT]

    def _most_left(self, right: int) -> int:
        """The largest left size that the refuted shapes allow with this right size."""
        refuted = self._refuted
        at = bisect_left(refuted, -right, key=lambda shape: -shape[RIGHT])
        return refuted[at][LEFT] - 1 if at < len(refuted) else self._stage.max_size[LEFT]
