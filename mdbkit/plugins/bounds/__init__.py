"""Bounds: the most edges that a node can reach."""
