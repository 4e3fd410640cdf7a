"""The compiled search: nodes, subproblems and the engine that runs plugins on them."""
