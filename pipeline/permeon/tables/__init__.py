"""Read and write users' tables.

`read.read_table` is the entry point for reading. It takes rows of text from `grid`, finds the columns with `header`,
cuts the rows into `blocks`, and has `convert` turn those into typed columns. Faults are collected in `problems`.
"""
