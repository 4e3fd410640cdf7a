"""Other programs, and other versions of mdbkit, as solvers in a suite."""
