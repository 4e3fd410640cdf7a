"""Runs the search's units on a Dask cluster. Only `open_cluster` imports Dask."""

from mdbkit.cluster.connection import open_cluster

__all__ = ["open_cluster"]
