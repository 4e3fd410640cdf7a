"""Who gets time: the sources of jobs, and the loop that shares an executor between them."""
