"""Runs every case of a suite with every pipeline, for `grid`, `compare` and the benchmarks.

`plan` decides what runs, `running` runs it, and `report` presents the results.
"""
