"""Makes and times the runs, apart from this process, and keeps them for a later call."""
