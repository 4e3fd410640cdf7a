"""What the engine and the plugins know of each side of the current round."""

from mdbkit.core.native.pointers import Ids, Words
from mdbkit.core.native.struct import Struct


class Frame(Struct):
    """The data of one side that lasts for a whole round, and the buffers for its nodes' degrees."""

    vertices: int
    origin: Ids
    """The id of each vertex in the graph that the run searches."""
    input_ids: Ids
    """The id of each vertex in the user's graph. It differs if isolated vertices were left out."""
    input_side: int
    problem_min: int
    problem_max: int
    degrees: Words
    free_degrees: Words
    clean_degrees: Words
    planes: Words
