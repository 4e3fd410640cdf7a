"""A second exact solver, which shares no code with the engine, its plugins or its kernel cache.

It answers one question: is there a valid block with at least `min_edges` edges, which is no part of
a block in a given list? Adding a vertex never loses an edge, so if there is such a block, there is
a maximal one. Call the maximal ones the *targets*.

Call a target's shorter side its *rows*, and the other its *columns*. A row is *full* if it misses
none of the target's columns. The argument has three steps, a file for each:

1. `parts.py` sorts the targets into four parts, and drops the vertices that a part cannot use.
2. `row_search.py` lists sets of rows, among which are the rows of every target of a part.
3. `best_columns.py` decides for one set of rows whether any columns complete it to an answer.

So "yes" comes with a block, and "no" means that step 3 refused every set that step 2 listed.
`run.py` joins the steps, on several threads.
"""
