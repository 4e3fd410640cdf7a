"""`mdbkit.dropna` beside OptiMask."""
