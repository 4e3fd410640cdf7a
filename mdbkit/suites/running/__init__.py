"""Makes and times the runs in child processes, and saves them for a later call to reuse."""
