"""The entry point. mdbkit finds every plugin at this module's top level."""

from mdbkit.sdk import PipelineConfig, Preset, hookimpl
from mdbkit_demo.forced import forced
from mdbkit_demo.staircase import staircase
from mdbkit_demo.weakest import weakest

__all__ = ["forced", "staircase", "weakest"]


@hookimpl
def mdbkit_presets() -> list[Preset]:
    pipeline = {
        "heuristics": ["greedy"],
        "schedule": "progressive",
        "graph_reductions": ["core"],
        "decomposition": "ordering",
        "bounds": ["vertex", "demo-staircase"],
        "node_reductions": ["degree", "demo-forced", "universal"],
        "branchings": [{"name": "demo-weakest", "options": {"least": 8}}, "binary"],
    }
    return [Preset("demo", "The example package's plugins.", PipelineConfig.parse(pipeline))]
