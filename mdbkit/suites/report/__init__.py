"""From the runs of a suite to its table, summary and plots."""
