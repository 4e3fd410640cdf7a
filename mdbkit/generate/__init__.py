"""Seeded random graphs, and random changes to any graph."""

from mdbkit.generate.changes import add_hubs, plant_block, sample_edges, sample_vertices
from mdbkit.generate.models import normal, power_law, uniform
from mdbkit.generate.writing import write_graph

__all__ = [
    "add_hubs",
    "normal",
    "plant_block",
    "power_law",
    "sample_edges",
    "sample_vertices",
    "uniform",
    "write_graph",
]
