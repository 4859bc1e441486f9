"""Every kind of lab file gives back what was written in it, and a damaged one is refused with a message."""

import random
import re
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import permeon
from lab_writers import CHEMICALS, FOUR_RESULTS, HEADER, WRITERS, Result, make_workbook
from permeon import PermeonError, PermeonWarning
from permeon.tables import grid
from support import write

RESULTS = st.lists(
    st.builds(
        Result,
        st.sampled_from(["GMW01", "GMW02", "GMW03"]),
        st.sampled_from(list(CHEMICALS)),
        st.integers(1, 900_000).map(lambda hundredths: hundredths / 100).filter(lambda value: value != 999),
        st.booleans(),
        st.booleans(),
    ),
    min_size=1,
    max_size=8,
    unique_by=lambda result: result[:2],
)


quiet = pytest.mark.filterwarnings("ignore::permeon.PermeonWarning")


def refusal_of(text):
    with pytest.raises(PermeonError) as raised:
        permeon.assess(write("in.csv", text))
    return str(raised.value)


@quiet
@pytest.mark.parametrize("writer", WRITERS)
@settings(max_examples=15)
@given(results=RESULTS)
def test_what_is_written_is_read(writer, results):
    table = permeon.samples(writer(results))
    found = sorted(zip(table["site"], table["chemical"], table["value"].round(6), table["below_limit"], strict=True))
    assert found == sorted(result[:4] for result in results)
    assert table[["unit", "date", "left_out"]].drop_duplicates().to_numpy().tolist() == [["ug/l", "2025-03-12", ""]]


def damaged(content, generator):
    content = bytearray(content)
    for _ in range(generator.randint(1, 4)):
        at, span = generator.randrange(len(content) or 1), generator.choice([0, 1, 1, 5, 40])
        other = generator.randrange(len(content) or 1)
        content[at : at + span] = generator.choice(
            [b"", content[other : other + 30], *(bytes([c]) for c in b'",;\t\n<>&0-\xff\0')]
        )
    return bytes(content)


@pytest.mark.parametrize("writer", WRITERS)
def test_a_damaged_file_gives_sound_numbers_or_our_own_error(writer):
    path, generator = Path(writer(FOUR_RESULTS)[0]), random.Random(0)
    content = path.read_bytes()
    for _ in range(25):
        path.write_bytes(damaged(content, generator))
        try:
            with warnings.catch_warnings(action="ignore", category=PermeonWarning):
                table = permeon.samples(path)
        except PermeonError as refusal:
            assert path.name in str(refusal)
        else:
            assert ((table["value"] >= 0) | (table["left_out"] != "")).all()


def test_every_visible_sheet_is_read_or_the_one_that_is_named():
    def rows(unit, value):
        return [["site", "stof", "waarde", "eenheid"], ["a", "benzeen", value, unit]]

    book = make_workbook(water=rows("ug/l", 1), grond=rows("mg/kg", 2), Bodemlucht=rows("ug/l", 3), old=rows("ug/l", 4))
    book["old"].sheet_state = "hidden"
    book.save("in.xlsx")
    with pytest.warns(PermeonWarning, match="hidden sheet 'old' is NOT read"):
        table = permeon.samples("in.xlsx")
    assert table["matrix"].tolist() == ["groundwater", "soil", "soil gas"]
    assert table["value"].dropna().tolist() == [1, 2]
    assert permeon.samples("in.xlsx", sheet="OLD")["value"].tolist() == [4]
    with pytest.raises(PermeonError, match=r"no sheet 'new'\. Its sheets are 'water'"):
        permeon.assess("in.xlsx", sheet="new")


def test_merged_cells_hold_for_all_their_rows():
    book = make_workbook(a=[["site", "stof", "groundwater_ug_l"], ["PB1", "tolueen", 1], [None, "benzeen", 720]])
    book["a"].merge_cells("A2:A3")
    book.save("in.xlsx")
    assert permeon.samples("in.xlsx")["site"].tolist() == ["PB1", "PB1"]


def test_a_dataframe_may_have_chemicals_in_columns():
    frame = pd.DataFrame({"well": ["a", "b"], "benzene (ug/l)": [1.234, None], "toluene (mg/l)": ["<0.1", 2]})
    table = permeon.samples(frame)
    assert table[["site", "value", "below_limit"]].to_numpy().tolist() == [
        ["a", 1.234, False],
        ["a", 100, True],
        ["b", 2000, False],
    ]


@pytest.mark.parametrize("cell", ["#VALUE!", "=1.4*1000"])
def test_a_broken_cell_does_not_pass_for_an_empty_one(cell):
    book = openpyxl.Workbook()
    for row in (["stof", "eenheid", "PB1", "PB2"], ["tolueen", "µg/l", 1, None], ["benzeen", "µg/l", None, cell]):
        book.active.append(row)
    book.save("in.xlsx")
    with pytest.warns(PermeonWarning, match="row 3, column PB2: '#ERROR"):
        assert permeon.assess("in.xlsx")["verdict"].tolist() == ["not assessed", "below norm"]


def test_files_that_are_no_table_or_too_large_are_refused(monkeypatch):
    with zipfile.ZipFile("word.xlsx", "w") as archive:
        archive.writestr("word/document.xml", "<w/>")
    Path("cut.xlsx").write_bytes(Path("word.xlsx").read_bytes()[:40])
    Path("image.csv").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)))
    for name, message in {
        "word.xlsx": "workbook",
        "cut.xlsx": "workbook",
        "image.csv": "not a table",
        "none.csv": "Cannot read",
        ".": "Cannot read",
    }.items():
        with pytest.raises(PermeonError, match=message):
            permeon.samples(name)
    monkeypatch.setattr(grid, "MAX_TEXT_BYTES", 10)
    assert "the limit is" in refusal_of(HEADER + "a;b;1\n")


@given(
    st.one_of(
        st.binary(max_size=200), st.text(';,"\n<-.e019 nd%', max_size=60).map(lambda body: (HEADER + body).encode())
    )
)
def test_any_bytes_give_a_message_or_sound_numbers(content):
    Path("in.csv").write_bytes(content)
    try:
        with warnings.catch_warnings(action="ignore", category=PermeonWarning):
            frame = permeon.samples("in.csv")
    except PermeonError as refusal:
        assert "in.csv" in str(refusal)
    else:
        assert frame["value"].dropna().between(0, 2e9).all()


def test_a_sheet_of_results_with_unknown_headers_is_not_passed_over():
    book = make_workbook(
        first=[["site", "stof", "groundwater_ug_l"], ["a", "benzeen", 1]],
        second=[["Station nr", "Analyte name", "Amount", "UoM"], ["b", "benzene", 4100, "ug/l"]],
    )
    book.save("in.xlsx")
    with pytest.raises(PermeonError, match=r"(?s)sheet second cannot be used.*--column Amount=value"):
        permeon.assess("in.xlsx")


@pytest.mark.parametrize(
    "text",
    [
        "Stn;Det;Amt;UoM\nW1;benzene;410;ug/l\nW2;toluene;22;ug/l\n",
        "well,lon,lat,Det,Amt,UoM\nW1,5.2,52.1,benzene,410,ug/l\n",
        "Monitoring report\n\nPoint code,Parameter,Unit,Reported conc,Lab limit used\n101,benzene,ug/l,410,1\n",
    ],
)
def test_a_row_per_result_under_unknown_headers_is_read_as_no_other_layout(text):
    write("in.csv", text)
    try:
        table = permeon.samples("in.csv")
    except PermeonError as refusal:
        table = permeon.samples("in.csv", columns=dict(re.findall(r'--column "?([^=]+)=(\w+)', str(refusal))))
    assert table.loc[0, ["chemical", "value"]].tolist() == ["benzene", 410] and table["site"][0] in ("W1", "101")


@pytest.mark.parametrize("header_of_the_results", ["Result", "Reported Result"])
def test_the_layout_is_told_apart_even_if_the_first_rows_hold_no_substance(header_of_the_results):
    rows = f"Station Code,Parameter,{header_of_the_results},Unit\n" + "W0,Turbidity,3,NTU\n" * 60
    with pytest.raises(PermeonError, match='--column "Station Code=site"'):
        permeon.samples(write("long.csv", rows + "W1,Benzene,410,ug/l\n"))

    certificate = "Parameter,Unit,W1,W2\n" + "Turbidity,NTU,3,4\n" * 60 + "Benzene,ug/l,410,2\n"
    table = permeon.samples(write("certificate.csv", certificate)).query("chemical == 'benzene'")
    assert table[["site", "value"]].to_numpy().tolist() == [["W1", 410], ["W2", 2]]
