"""The record of the proof: which work is still open, and what bounds its blocks."""
