"""Seeded random graphs, and random changes to any graph."""

from mdbkit.generate.changes import add_hubs, plant_block, renumber, sample_edges, sample_vertices
from mdbkit.generate.families import family
from mdbkit.generate.models import normal, power_law, uniform
from mdbkit.generate.writing import write_graph

__all__ = [
    "add_hubs",
    "family",
    "normal",
    "plant_block",
    "power_law",
    "renumber",
    "sample_edges",
    "sample_vertices",
    "uniform",
    "write_graph",
]
