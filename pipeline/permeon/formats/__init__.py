"""Lab reports as they arrive: a reader per kind of file, each giving the same batches of results."""
