"""One run from start to end: heuristics, rounds, units of work, and the record of them."""
