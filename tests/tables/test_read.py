"""Reading a table with known columns."""

import openpyxl
import pytest

from permeon import PermeonError, PermeonWarning
from permeon.calibration.sources.lab_table import LAB
from permeon.pathways.spread_table import CELLS
from permeon.tables.read import read_table
from support import write


def error_message(text, table):
    with pytest.raises(PermeonError) as raised:
        read_table(write("in.csv", text), table)
    return str(raised.value)


def test_all_problems_are_reported_in_one_error():
    message = error_message(
        "site;stof;kh_m_day;head_difference_m;distance_m\na;b;x;1;9\n\n;c;1;1;9\na;d;1;1;-2\n", CELLS
    )
    assert [line.split(",")[0].strip() for line in message.splitlines()[1:]] == ["row 2", "row 4", "row 5"]


def test_the_visible_sheet_is_read_and_a_warning_names_the_others():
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


def test_a_number_in_a_smaller_unit_may_hold_a_thousands_separator():
    assert "ambiguous" in error_message("site;stof;kh_m_day;head_difference (mm);distance_m\na;b;1;1.500;9\n", CELLS)


def test_kelvin_square_centimetres_and_percentages_are_converted():
    text = (
        "study;stof;materiaal;proef;Temperatuur [K];log Dp (cm²/s);verzadiging\ns;c;hdpe;Permeatie;293,15;-8,345;50%\n"
    )
    run = read_table(write("in.csv", text), LAB).iloc[0]
    assert (run.temperature_c, run.log_dp_m2_s, run.saturation) == pytest.approx((20, -12.345, 0.5))
    assert (run.material, run.experiment) == ("PE80", "permeation")
