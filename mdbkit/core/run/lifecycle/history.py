"""The best block and the upper bound of a run, against time."""

Point = tuple[float, int, int]
_MOST_POINTS = 400


class History:
    def __init__(self) -> None:
        self.points: list[Point] = []

    def note(self, seconds: float, edges: int, bound: int) -> None:
        """Add a point if `edges` or `bound` changed. A full history drops every other point."""
        points = self.points
        if not points or points[-1][1:] != (edges, bound):
            kept = points if len(points) < _MOST_POINTS else points[::2]
            self.points = [*kept, (round(seconds, 4), edges, bound)]
