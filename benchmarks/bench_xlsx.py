"""The time to write a result as xlsx, beside that of XlsxWriter alone on the same cells."""

import statistics
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

import permeon
from permeon.tables.write import write_table
from result import Result
from timing import median_seconds

ROWS = 100_000


def write_with_xlsxwriter(rows, path):
    """Write the cells without any formatting."""
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


def measure():
    amounts = np.random.default_rng(0).lognormal(3, 2, ROWS)
    table = permeon.assess(pd.DataFrame({"site": np.arange(ROWS), "chemical": "benzene", "groundwater_ug_l": amounts}))
    rows = table.astype(object).where(table.notna(), "").to_numpy().tolist()
    our_times = []
    their_times = []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(3):  # They take turns, so that a change in the machine's load affects both.
            our_times.append(median_seconds(lambda: write_table(table, Path(folder, "a.xlsx")), repeats=1))
            their_times.append(median_seconds(lambda: write_with_xlsxwriter(rows, Path(folder, "b.xlsx")), repeats=1))
    ours_s = statistics.median(our_times)
    yield Result(f"seconds for 100,000 rows of {len(table.columns)} columns", ours_s)
    yield Result("that over XlsxWriter's own write_row", ours_s / statistics.median(their_times), at_most=1.2)
