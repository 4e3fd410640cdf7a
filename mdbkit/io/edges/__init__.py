"""Turns labels into a graph: numbers them, then handles look-alikes, lists and two-colouring."""
