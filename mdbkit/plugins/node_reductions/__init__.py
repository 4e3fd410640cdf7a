"""Node reductions: candidates that can be decided without branching."""
