"""Carrying jobs out: what a job is, how long it may be, and the threads that run it."""
