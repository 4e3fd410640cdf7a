"""No schedule at all."""

from mdbkit.sdk import LEFT, RIGHT, Round, Stage, schedule


@schedule("single")
def single(stage: Stage) -> list[Round]:
    """One round for every shape, with the smaller side of the graph as the rows."""
    return [Round(row_side=LEFT if stage.graph.count(LEFT) <= stage.graph.count(RIGHT) else RIGHT)]
