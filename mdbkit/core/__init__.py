"""The graph, the search engine and the run. Imports no other mdbkit package."""
