"""Written tables keep their text and their types."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import permeon
from permeon.tables.write import write_table


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_text_stays_text(name):
    sites = ["=1+1", "{=SUM(A1)}", "@x", "-3", "'t Zand"]
    write_table(pd.DataFrame({"site": sites, "chemical": "b", "groundwater_ug_l": 1.5}), Path(name))
    assert permeon.samples(name)["site"].tolist() == sites
    if name.endswith("xlsx"):
        assert {cell.data_type for cell in openpyxl.load_workbook(name).active["A"]} == {"s"}
    else:
        assert pd.read_csv(name)["site"][0] == "'=1+1"


def test_parquet_keeps_types():
    frame = pd.DataFrame({"a": [1.5, np.inf, np.nan], "b": pd.Categorical(["x", "y", "x"])})
    write_table(frame, Path("out.parquet"))
    pd.testing.assert_frame_equal(pd.read_parquet("out.parquet"), frame)
