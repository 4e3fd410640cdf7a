"""All that a plugin may use. The built-in plugins import nothing else from mdbkit."""

from mdbkit.core.config.pipeline_config import PipelineConfig, Step
from mdbkit.core.framework.hookspecs import hookimpl
from mdbkit.core.framework.plugin import Declare, Options, Plugin, Preset
from mdbkit.core.framework.questions import Finding, Question
from mdbkit.core.framework.stage import Stage
from mdbkit.core.framework.windows import Ceiling, Round
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.native.bits import count_and, members, popcount
from mdbkit.core.native.kernel import helper, kernel
from mdbkit.core.native.loops import items
from mdbkit.core.native.pointers import Ids, Marks, Words, fresh, shift
from mdbkit.core.native.sorting import sort
from mdbkit.core.problem import UNLIMITED
from mdbkit.core.search.node import Node
from mdbkit.core.search.restrict import Keep
from mdbkit.core.search.sparse import COLS, ROWS, SparseGraph
from mdbkit.core.search.subproblem import Subproblem

NO_BOUND = 2**62
"""What a bound returns when it has nothing to say."""

# The second argument is the default of `keeps`. It is "optimum" for the kinds that can choose
# between equally good blocks.
heuristic = Declare("heuristic", "maximal")
schedule = Declare("schedule", "maximal")
graph_reduction = Declare("graph_reduction", "optimum")
decomposition = Declare("decomposition", "optimum")
bound = Declare("bound", "maximal")
node_reduction = Declare("node_reduction", "optimum")
branching = Declare("branching", "optimum")
improver = Declare("improver", "maximal")
prover = Declare("prover", "maximal")

__all__ = [
    "COLS",
    "LEFT",
    "NO_BOUND",
    "RIGHT",
    "ROWS",
    "UNLIMITED",
    "Ceiling",
    "Finding",
    "Ids",
    "Keep",
    "Marks",
    "Node",
    "Options",
    "PipelineConfig",
    "Plugin",
    "Preset",
    "Question",
    "Round",
    "SparseGraph",
    "Stage",
    "Step",
    "Subproblem",
    "Words",
    "bound",
    "branching",
    "count_and",
    "decomposition",
    "fresh",
    "graph_reduction",
    "helper",
    "heuristic",
    "hookimpl",
    "improver",
    "items",
    "kernel",
    "members",
    "node_reduction",
    "popcount",
    "prover",
    "schedule",
    "shift",
    "sort",
]
