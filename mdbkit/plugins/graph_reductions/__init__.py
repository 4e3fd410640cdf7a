"""Graph reductions: what a round can do without."""
