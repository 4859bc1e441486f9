"""Read laboratory reports of any known format into one table of results.

A result passes four steps, and `results.read_results` runs them all:

1. A module of `readers` recognises the format, and hands on the cells as they stand, in a `Batch`.
2. `interpretation` decides what each result of a batch is and whether it counts, and `unknown_columns` sets aside what
   is not understood.
3. `collector` joins the batches of all files into one table.
4. `sample_dates`, `whole_samples` and `positions` apply the rules that need several results at once.

Every step asks `parsing` what a text means.
"""
