"""Decompositions: one subproblem for each root row."""
