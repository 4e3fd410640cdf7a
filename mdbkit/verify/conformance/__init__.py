"""Tests a plugin against its kind's contract, and then inside the presets."""
