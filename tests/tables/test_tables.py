"""The one reader and the writers."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import permeon
from permeon import PermeonError, PermeonWarning
from permeon.calibration.sources.lab_table import LAB
from permeon.pathways.spread_table import CELLS
from permeon.tables.cells import parse_date
from permeon.tables.read import read_table
from permeon.tables.write import write_table
from support import write


def error(text, table):
    with pytest.raises(PermeonError) as raised:
        read_table(write("in.csv", text), table)
    return str(raised.value)


def test_all_problems_come_at_once():
    said = error("site;stof;kh_m_day;head_difference_m;distance_m\na;b;x;1;9\n\n;c;1;1;9\na;d;1;1;-2\n", CELLS)
    assert [line.split(",")[0].strip() for line in said.splitlines()[1:]] == ["row 2", "row 4", "row 5"]


def test_a_table_with_fixed_columns_is_read_from_the_visible_sheet_and_others_are_pointed_out():
    book = openpyxl.Workbook()
    for title, log_k in (("old", 1), ("new", 2), ("more", 3)):
        sheet = book.create_sheet(title)
        sheet.append(["study", "chemical", "material", "experiment", "temperature_c", "log_kpw"])
        sheet.append(["s", "benzene", "PE40", "sorption", 20, log_k])
    book["old"].sheet_state = "hidden"
    book.save("in.xlsx")
    with pytest.warns(PermeonWarning, match="only sheet 'new' is read, NOT 'old', 'more'"):
        assert read_table("in.xlsx", LAB)["log_kpw"][0] == 2
    with pytest.warns(PermeonWarning, match="only sheet 'old'"):
        assert read_table("in.xlsx", LAB, as_shown=False)["log_kpw"][0] == 1


@pytest.mark.parametrize(
    ("header", "cell", "code"),
    [("saturation (%)", 0.2, "0%"), ("saturation", 0.2, "0.0%"), ("saturation (%)", 20, "0")],
)
def test_twenty_percent_in_excel_is_a_fifth(header, cell, code):
    book = openpyxl.Workbook()
    book.active.append(["study", "chemical", "material", "experiment", "temperature_c", "log_kpw", header])
    book.active.append(["s", "benzene", "PE40", "sorption", 20, 1, cell])
    book.active["G2"].number_format = code
    book.save("in.xlsx")
    assert read_table("in.xlsx", LAB)["saturation"][0] == pytest.approx(0.2)


def test_thousands_are_possible_in_a_smaller_unit():
    assert "ambiguous" in error("site;stof;kh_m_day;head_difference (mm);distance_m\na;b;1;1.500;9\n", CELLS)


def test_units_of_temperature_diffusion_and_soil():
    text = (
        "study;stof;materiaal;proef;Temperatuur [K];log Dp (cm²/s);verzadiging\ns;c;hdpe;Permeatie;293,15;-8,345;50%\n"
    )
    run = read_table(write("in.csv", text), LAB).iloc[0]
    assert (run.temperature_c, run.log_dp_m2_s, run.saturation) == pytest.approx((20, -12.345, 0.5))
    assert (run.material, run.experiment) == ("PE80", "permeation")


@pytest.mark.parametrize(
    ("cell", "date"),
    [
        *(
            (cell, "2026-03-05")
            for cell in (
                "2026-03-05",
                "5-3-2026",
                "05.03.2026",
                "5 maart 2026",
                "Mar 5, 2026",
                "20260305",
                "2026-03-05 00:00",
                "5-mrt-26",
            )
        ),
        *((cell, "2010-08") for cell in ("2010-08", "aug-10", "08/2010", "augustus 2010")),
        *((cell, "2026-11-23") for cell in ("23/11/2026", "11/23/2026")),
        *((cell, None) for cell in ("01/02/2024", "31-02-2024", "45000", "soon", "5-mrt")),
    ],
)
def test_dates(cell, date):
    assert parse_date(cell) == date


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
