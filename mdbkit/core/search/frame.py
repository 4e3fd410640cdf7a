"""What the engine and the plugins know of each side of the round in hand."""

from mdbkit.core.native.pointers import Ids, Words
from mdbkit.core.native.struct import Struct


class Frame(Struct):
    """What holds for one side throughout a round."""

    vertices: int
    origin: Ids
    """The id of each vertex in the graph that the run searches."""
    input_ids: Ids
    """The same in the user's graph. They differ if the run has left isolated vertices out."""
    input_side: int
    problem_min: int
    problem_max: int
    degrees: Words
    free_degrees: Words
    clean_degrees: Words
    planes: Words
