"""Heuristics: quick blocks, for the search to beat."""
