"""Independent checks."""
