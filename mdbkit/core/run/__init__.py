"""A run of the search. The files here are what its four folders share."""
