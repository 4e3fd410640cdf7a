"""What degrees alone say about the shape of a block."""

from __future__ import annotations

import numpy as np

from mdbkit.core.native.pointers import Words


class Shapes:
    """Bounds the edges of the blocks of a given shape.

    In a block with a vertices on one side, the lowest degree among them is at most the a-th
    highest of that side, so the other side has at most that degree + k vertices. The block also
    has no more edges than those a highest degrees add up to.
    """

    def __init__(self, degrees: tuple[Words, Words], k: int) -> None:
        self._k = k
        self._counts = (len(degrees[0]), len(degrees[1]))
        # _at_least[side][d]: the number of vertices with degree d or more.
        self._at_least = [np.cumsum(np.bincount(d, minlength=1)[::-1])[::-1] for d in degrees]

    def largest(self, side: int, other_size: int) -> int:
        """The most vertices that `side` can have opposite `other_size` vertices."""
        own, far = self._at_least[side], self._at_least[1 - side]
        degree = max(0, other_size - self._k)
        if other_size > self._counts[1 - side] or degree >= len(own):
            return 0
        return min(int(own[degree]), int(np.count_nonzero(far >= other_size)) - 1 + self._k)

    def bound(self, min_size: tuple[int, int], max_size: tuple[int, int]) -> int:
        """The most edges of a block within these sizes, or -1 if there can be none."""
        most = [min(max_size[side], self.largest(side, min_size[1 - side])) for side in range(2)]
        if most[0] < min_size[0] or most[1] < min_size[1]:
            return -1
        side = int(most[1] - min_size[1] < most[0] - min_size[0])
        own, far = self._at_least[side], self._at_least[1 - side]
        sizes = np.arange(1, most[side] + 1)
        highest = len(own) - 1 - np.searchsorted(own[::-1], sizes)
        opposite = far[np.clip(sizes - self._k, 0, len(far) - 1)]
        widths = np.minimum(np.minimum(highest + self._k, opposite), most[1 - side])
        edges = np.minimum(sizes * widths, np.cumsum(highest))
        fits = (sizes >= min_size[side]) & (widths >= min_size[1 - side])
        fits &= sizes * min_size[1 - side] - self._k <= edges
        return int(edges[fits].max(initial=-1))
