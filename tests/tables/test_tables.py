"""The one reader and the writers."""

import csv
import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from permeon import PermeonError, PermeonWarning
from permeon.assessment.samples import SAMPLES
from permeon.calibration.sources.added import LAB
from permeon.pathways.spread_table import CELLS
from permeon.tables import grid
from permeon.tables.cells import parse_date
from permeon.tables.read import read_table
from permeon.tables.write import write_table
from support import sample, write

HEADER = "site;chemical;groundwater_ug_l\n"
WANTED = [("Café", "1,2-dichloorethaan", 1500.5, False), ("B", "benzeen", 0.05, True)]


def rows(source):
    frame = read_table(source, SAMPLES)
    return [(r.site, r.chemical, pytest.approx(r.groundwater_ug_l), r.below_detection) for r in frame.itertuples()]


def error(text, table=SAMPLES):
    with pytest.raises(PermeonError) as raised:
        read_table(write("in.csv", text), table)
    return str(raised.value)


@pytest.mark.parametrize(
    "text",
    [
        'site,chemical,groundwater_ug_l\nCafé,"1,2-dichloorethaan",1500.5\nB,benzeen,<0.05\n',
        "Rapport 12, blad 1\r\n\r\nLOCATIE;Stof;Grondwater (µg/l)\r\n"
        "Café;1,2-dichloorethaan;1.500,5\r\n;;\r\nB;benzeen;< 0,05",
        "sep=;\nsite;chemical;concentratie\n;;mg/l\n Café ;1,2-dichloorethaan;1,5005\nB;benzeen;<5E-05\n",
        "site\tchemical\twaarde\teenheid\nCafé\t1,2-dichloorethaan\t1,5005\tg/m³\nB\tbenzeen\t<50\tng/l\n",
        "site;chemical;<;groundwater_ug_l\nCafé;1,2-dichloorethaan;;1500,5\nB;benzeen;<;0,05\n",
        "site;chemical;;groundwater_ug_l\nCafé;1,2-dichloorethaan;;1500,5\nB;benzeen;<;0,05\n",
        "site;chemical;groundwater_ug_l;rapportagegrens\nCafé;1,2-dichloorethaan;1500,5;0,1\nB;benzeen;n.d.;0,05\n",
        "site;chemical;groundwater_ug_l;LOD (mg/l)\nCafé;1,2-dichloorethaan;1500,5;\nB;benzeen;ND;0,00005\n",
        HEADER + "Café;1,2-dichloorethaan;1 500,5\nB;benzeen;n.d. (<0,05)\n",
        "Parameter;Eenheid;Café;B\n1,2-dichloorethaan;mg/l;1,5005;\nbenzeen;µg/l;-;<0,05\n",
        "Stof;Eenheid;;Café;;B;Status\n1,2-dichloorethaan;µg/l;;1500,5;;;ok\nbenzeen;µg/l;;;<;0,05;ok\n",
        "Locatie;Kerkstraat\nStof;<;Café (µg/l);<;B (µg/l)\n1,2-dichloorethaan;;1500,5;<;\nbenzeen;;;<;0,05\n",
        HEADER + "Café;1,2-dichloorethaan;1500,5\n" + HEADER + "B;benzeen;<0,05\n",
        "site;stof;groundwater_ug_l;lod;lod unit\nCafé;1,2-dichloorethaan;1500,5;;\nB;benzeen;n.d.;50;ng/l\n",
        "Stof;Café (µg/l);B (mg/l)\n1,2-dichloorethaan;1500,5;\nbenzeen;;<0,00005\n",
        "Locatie;1,2-dichloorethaan;benzeen\n;µg/l;µg/l\nCafé;1500,5;\nB;;<0,05\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_forms_of_one_table(text, encoding):
    assert rows(write("in.csv", text, encoding)) == WANTED


def test_xlsx_with_a_title_numbers_and_text():
    book = openpyxl.Workbook()
    book.active.append(["cover sheet"])
    sheet = book.create_sheet()
    for row in (
        ["Title"],
        [],
        [None, "site", "chemical", "groundwater_ug_l"],
        [None, 12, "a", 1.234],
        [None, "B", "b", "<0,05"],
    ):
        sheet.append(row)
    book.save("in.xlsx")
    assert rows("in.xlsx") == [("12", "a", 1.234, False), ("B", "b", 0.05, True)]
    assert list(read_table("in.xlsx", SAMPLES)["row"]) == [4, 5]


def test_another_sheet_with_a_table_is_pointed_out():
    with pd.ExcelWriter("in.xlsx") as book:
        sample(temperature_c=10).to_excel(book, sheet_name="water", index=False)
        sample().to_excel(book, sheet_name="soil", index=False)
    with pytest.warns(PermeonWarning, match="NOT 'soil'"):
        read_table("in.xlsx", SAMPLES)


@pytest.mark.parametrize("cell", ["#VALUE!", "=1.4*1000"])
def test_a_broken_cell_does_not_pass_for_an_empty_one(cell):
    book = openpyxl.Workbook()
    for row in (["stof", "eenheid", "PB1", "PB2"], ["tolueen", "µg/l", 1, None], ["benzeen", "µg/l", None, cell]):
        book.active.append(row)
    book.save("in.xlsx")
    with pytest.raises(PermeonError, match="row 3, column PB2: '#ERROR"):
        read_table("in.xlsx", SAMPLES)


def test_thousands_are_possible_in_a_smaller_unit():
    assert "ambiguous" in error("site;stof;kh_m_day;head_difference (mm);distance_m\na;b;1;1.500;9\n", CELLS)


def test_units_of_temperature_diffusion_and_soil():
    text = (
        "study;stof;materiaal;proef;Temperatuur [K];log Dp (cm²/s);verzadiging\ns;c;hdpe;Permeatie;293,15;-8,345;50%\n"
    )
    run = read_table(write("in.csv", text), LAB).iloc[0]
    assert (run.temperature_c, run.log_dp_m2_s, run.saturation) == pytest.approx((20, -12.345, 0.5))
    assert (run.material, run.experiment) == ("PE80", "permeation")
    mixed = read_table(write("in.csv", "site;stof;waarde;eenheid\na;b;2;mg/kg ds\na;c;3;µg/l\n"), SAMPLES)
    np.testing.assert_array_equal(mixed[["groundwater_ug_l", "soil_mg_kg"]], [[np.nan, 2], [3, np.nan]])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEADER + "a;b;1,234\n", "row 2, column groundwater_ug_l: '1,234' is ambiguous"),
        (HEADER + "a;b;0,5\na;c;1.234\n", "row 3, column groundwater_ug_l: '1.234' is ambiguous"),
        ('site,chemical,groundwater_ug_l\na,b,"1,234"\n', "ambiguous"),
        ("site,chemical,groundwater_ug_l\na,1,2-dichloorethaan,5\n", "more cells than the header"),
        (HEADER + "a;b;n.d.\n", "without a limit"),
        (HEADER + "a;b;<0\n", "detection limit above 0"),
        (HEADER + "a;b;-1\n", "at least 0"),
        (HEADER + "a;b;NaN\n", "not a number"),
        (HEADER + "a;b;1e999\n", "out of range"),
        (HEADER + "a;b;>100\n", "not a number"),
        (HEADER + ";b;1\n", "column site: is empty"),
        (HEADER + 'a;"b;1\nc;d;2\n', "quotation mark"),
        (HEADER + "a;b;1\nTotaal;b;1\n", "row 3: looks like a row of totals"),
        (HEADER + "a;b;1\nsite;chemical;groundwater_mg_l;temperature_c\nc;b;1\n", "row 3: is a second header"),
        ("Stof;Eenheid;PB1\nb;µg/l;1\nStof;Eenheid;PB2\nb;µg/l;2\n", "row 3: is a second header"),
        ("site;chemical;grondwater (?g/l)\na;b;1\n", "unknown unit"),
        ("site;chemical;waarde;eenheid\na;b;1;æg/l\n", "is not a unit"),
        ("site;chemical;;groundwater_ug_l\na;b;>;100\n", "'>' gives no value"),
        ("Stof;Eenheid;;PB1\nb;µg/l;>;100\n", "column PB1: '>100' is not a number"),
        ("site;chemical;groundwater_ug_l;lod\na;b;NA;1\n", "not a number"),
        (HEADER + "a;b;<0.20\na;c;1.400\n", "'1.400' is ambiguous"),
        (HEADER, "no rows"),
        ("", "no content"),
        ("one;two\n1;2\n", "no header"),
        ("site;chemical;concentratie\na;b;1\n", "no unit"),
        ("site;chemical;grondwater (ppm)\na;b;1\n", "unknown unit"),
        ("site;chemical;waarde;eenheid\na;b;1;ppm\n", "'ppm' is not a unit"),
        ("site;chemical;groundwater_ug_l;unit\na;b;1;mg/l\n", "differs from the unit in the header"),
        (HEADER + ";;mg/l\na;b;1\n", "units row says mg/l"),
        ("site;chemical;groundwater_ug_l;grondwater (mg/l)\na;b;1;2\n", "each could be groundwater_ug_l"),
        ("site;chemical;groundwater_ug_l;temperature_c\na;b;1;285\n", "kelvin"),
        ("Stof;PB1\nbenzeen;1\n", "is not a unit"),
    ],
)
def test_what_is_unclear_is_refused(text, said):
    assert said in error(text)


def test_other_cells_settle_the_decimal_mark():
    assert rows(write("in.csv", HEADER + "a;b;1,234\na;c;0,5\n"))[0][2] == 1.234
    assert rows(write("in.csv", "site,chemical,groundwater_ug_l\na,b,1.234\n"))[0][2] == 1.234


def test_all_problems_come_at_once():
    said = error(HEADER + "a;b;x\n\n;c;1\na;d;-2\n")
    assert [line.split(",")[0].strip() for line in said.splitlines()[1:]] == ["row 2", "row 4", "row 5"]


def test_a_mistyped_optional_header_is_not_passed_over():
    with pytest.warns(PermeonWarning, match="'temprature_c' is not used. Did you mean 'temperature_c'"):
        read_table(write("in.csv", "site,chemical,groundwater_ug_l,temprature_c\na,b,1,20\n"), SAMPLES)


def test_wrong_and_huge_files(monkeypatch):
    with zipfile.ZipFile("word.xlsx", "w") as archive:
        archive.writestr("word/document.xml", "<w/>")
    Path("cut.xlsx").write_bytes(Path("word.xlsx").read_bytes()[:40])
    Path("image.csv").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)))
    for name, said in {
        "word.xlsx": "workbook",
        "cut.xlsx": "workbook",
        "image.csv": "not a table",
        "none.csv": "Cannot read",
        ".": "Cannot read",
    }.items():
        with pytest.raises(PermeonError, match=said):
            read_table(name, SAMPLES)
    monkeypatch.setattr(grid, "MAX_TEXT_BYTES", 10)
    assert "the limit is" in error(HEADER + "a;b;1\n")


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


@given(
    values=st.lists(
        st.tuples(st.text("aë ,;'\"=1", min_size=1), st.floats(1e-6, 1e8), st.booleans()), min_size=1, max_size=6
    ),
    separator=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16"]),
    titles=st.integers(0, 3),
)
def test_any_dialect_gives_the_values_or_calls_them_ambiguous(values, separator, mark, encoding, titles):
    values = [(f"s{site}e", float(f"{value:.4g}"), below) for site, value, below in values]
    text = io.StringIO()
    body = [[site, "x", "<" * below + f"{value:.10g}".replace(".", mark)] for site, value, below in values]
    csv.writer(text, delimiter=separator).writerows([*[["title"]] * titles, HEADER.split()[0].split(";"), *body])
    try:
        found = rows(write("in.csv", text.getvalue(), encoding))
    except PermeonError as refusal:
        assert all("is ambiguous" in line for line in str(refusal).splitlines()[1:])
    else:
        assert found == [(" ".join(site.split()), "x", value, below) for site, value, below in values]


@given(
    st.one_of(
        st.binary(max_size=200), st.text(';,"\n<-.e019 nd%', max_size=60).map(lambda body: (HEADER + body).encode())
    )
)
def test_any_bytes_give_a_message_or_sound_numbers(content):
    Path("in.csv").write_bytes(content)
    try:
        frame = read_table("in.csv", SAMPLES)
    except PermeonError as refusal:
        assert "in.csv" in str(refusal)
    else:
        assert frame["groundwater_ug_l"].dropna().between(0, 2e9).all()


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_text_stays_text(name):
    sites = ["=1+1", "{=SUM(A1)}", "@x", "-3", "'t Zand"]
    write_table(pd.DataFrame({"site": sites, "chemical": "b", "groundwater_ug_l": 1.5}), Path(name))
    assert [row[0] for row in rows(name)] == sites
    if name.endswith("xlsx"):
        assert {cell.data_type for cell in openpyxl.load_workbook(name).active["A"]} == {"s"}
    else:
        assert pd.read_csv(name)["site"][0] == "'=1+1"


def test_parquet_keeps_types():
    frame = pd.DataFrame({"a": [1.5, np.inf, np.nan], "b": pd.Categorical(["x", "y", "x"])})
    write_table(frame, Path("out.parquet"))
    pd.testing.assert_frame_equal(pd.read_parquet("out.parquet"), frame)
