"""The life of a run: how it starts, is watched and saved, and ends with a result."""
