"""Writing a result as xlsx, beside XlsxWriter alone on the same cells."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

import permeon
from permeon.tables.write import write_table
from timing import seconds


def measure():
    amounts = np.random.default_rng(0).lognormal(3, 2, 100_000)
    result = permeon.assess(
        pd.DataFrame({"site": np.arange(len(amounts)), "chemical": "benzene", "groundwater_ug_l": amounts})
    )
    rows = result.astype(object).where(result.notna(), "").to_numpy().tolist()
    with tempfile.TemporaryDirectory() as folder:

        def alone():
            with xlsxwriter.Workbook(Path(folder, "b.xlsx"), {"constant_memory": True}) as book:
                sheet = book.add_worksheet()
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)

        writers = (lambda: write_table(result, Path(folder, "a.xlsx")), alone)
        ours, theirs = np.median([[seconds(writer, 1) for writer in writers] for _ in range(3)], axis=0)
    yield f"seconds for 100,000 rows of {len(result.columns)} columns", ours, None
    yield "that over XlsxWriter's own write_row", ours / theirs, ("at most", 1.2)
