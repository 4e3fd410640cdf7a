"""The time and memory of whole processes, from start to exit."""
