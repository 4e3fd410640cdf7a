"""Branchings: how a node is split."""
