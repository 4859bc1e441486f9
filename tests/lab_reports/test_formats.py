"""Every kind of lab file gives back what was written in it, and a damaged one gives our own error."""

import random
import warnings
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import permeon
from lab_writers import CHEMICALS, WRITERS, Result, gwsdat, sikb
from permeon import PermeonError, PermeonWarning
from permeon.lab_reports.readers import safe_xml
from support import pipe, write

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
SOME = [Result("GMW01", name, 12.5, name == "toluene", False) for name in CHEMICALS]
quiet = pytest.mark.filterwarnings("ignore::permeon.PermeonWarning")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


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
    path, generator = Path(writer(SOME)[0]), random.Random(0)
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


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE or entities"),
        ('<!DOCTYPE a SYSTEM "other.dtd"><a/>', "DOCTYPE or entities"),
        ("<a>" * 101 + "</a>" * 101, "nests over 100"),
        ("<bodeminformatie><analysemonster/></bodeminformatie>", "version 9"),
        ("<labresultaat/>", "version 9"),
        ("<html><body/></html>", "neither SIKB0101 nor a GAR"),
        ('<?xml version="1.0" encoding="none"?><a/>', "damaged"),
        ("<a><b>", "cut short"),
    ],
)
def test_xml_that_is_refused(text, said):
    with pytest.raises(PermeonError, match=said):
        permeon.samples(write("in.xml", text))


def test_xml_has_a_limit_on_size(monkeypatch):
    monkeypatch.setattr(safe_xml, "MAX_BYTES", 100)
    with pytest.raises(PermeonError, match="the limit for XML"):
        permeon.samples(sikb(SOME))


def test_a_point_in_xml_is_decimal():
    (name,) = sikb([Result("a", "benzene", 1.234, False, False)])
    write(name, Path(name).read_text(encoding="utf-8").replace("1.23400000", "1.234"))
    assert permeon.samples(name)["value"].tolist() == [1.234]


def test_gwsdat_takes_its_coordinates_from_a_second_file():
    wells = write("wells.csv", "WellName,XCoord,YCoord\ngmw01,97.4,57.8\nother,1,2\n")
    table = permeon.samples([wells, *gwsdat(SOME)])
    assert table[["x", "y"]].drop_duplicates().to_numpy().tolist() == [[97.4, 57.8]]


def test_the_portals_water_alone_can_be_a_river():
    header = "Location_Identifier,Location_Type,Activity_Media,Result_Characteristic,Result_Measure,Result_MeasureUnit"
    table = permeon.samples(write("in.csv", f"{header}\na,Stream,Water,Benzene,5,ug/L\nb,Well,Water,Benzene,5,ug/L\n"))
    assert ["river" in reason for reason in table["left_out"]] == [True, False]


def test_every_visible_sheet_is_read_or_the_one_that_is_named():
    def rows(unit, value):
        return [["site", "stof", "waarde", "eenheid"], ["a", "benzeen", value, unit]]

    book = workbook(water=rows("ug/l", 1), grond=rows("mg/kg", 2), Bodemlucht=rows("ug/l", 3), old=rows("ug/l", 4))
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
    book = workbook(a=[["site", "stof", "groundwater_ug_l"], ["PB1", "tolueen", 1], [None, "benzeen", 720]])
    book["a"].merge_cells("A2:A3")
    book.save("in.xlsx")
    assert permeon.samples("in.xlsx")["site"].tolist() == ["PB1", "PB1"]


def test_a_certificate_with_numbered_columns_a_legend_and_two_pages():
    rows = [
        ["Nr.", "Monsteromschrijving", "Datum monstername"],
        [1, "PB1", "12-03-2025"],
        [2, "PB2", "13-03-2025"],
        [3, "PB3", "14-03-2025"],
        [],
        ["Analyse", "Eenheid", 1, 2],
        ["Q Benzeen", "µg/L", 460, "<0.20"],
        ["Analyse", "Eenheid", 3],
        ["Q Benzeen", "mg/L", 0.5],
    ]
    workbook(a=rows).save("in.xlsx")
    table = permeon.samples("in.xlsx")
    assert table[["site", "value", "date"]].to_numpy().tolist() == [
        ["PB1", 460, "2025-03-12"],
        ["PB2", 0.2, "2025-03-13"],
        ["PB3", 500, "2025-03-14"],
    ]


def test_a_dataframe_may_have_chemicals_in_columns():
    frame = pd.DataFrame({"well": ["a", "b"], "benzene (ug/l)": [1.234, None], "toluene (mg/l)": ["<0.1", 2]})
    table = permeon.samples(frame)
    assert table[["site", "value", "below_limit"]].to_numpy().tolist() == [
        ["a", 1.234, False],
        ["a", 100, True],
        ["b", 2000, False],
    ]


def test_own_columns_come_along_and_never_replace_ours():
    text = (
        "adres;peilbuis;datum;x;y;verdict;stof;groundwater_ug_l\nWeg 1;PB1;5-3-2026;150100,5;450200;mine;benzeen;640\n"
    )
    (row,) = permeon.assess(write("in.csv", text)).to_dict("records")
    wanted = {
        "site": "PB1",
        "adres": "Weg 1",
        "date": "2026-03-05",
        "x": 150100.5,
        "verdict": "exceeds",
        "verdict (own)": "mine",
    }
    assert {name: row[name] for name in wanted} == wanted


def test_wells_of_one_name_at_two_addresses_stay_apart_and_pipes_find_them_by_address():
    path = write("in.csv", "adres;peilbuis;stof;groundwater_ug_l\nWeg 1;PB1;benzeen;640\nWeg 3;PB1;benzeen;0,4\n")
    result = permeon.assess(path, pipe({"pipe": "one", "site": "weg 1"}, {"pipe": "three", "site": "Weg 3"}))
    assert result[["site", "pipe", "verdict"]].to_numpy().tolist() == [
        ["Weg 1, PB1", "one", "exceeds"],
        ["Weg 3, PB1", "three", "below norm"],
    ]


def test_a_temperature_row_serves_its_own_sample_alone():
    text = "site;date;stof;waarde;eenheid\na;2024;Temperatuur;25;°C\na;2024;benzeen;100;ug/l\na;2025;benzeen;100;ug/l\n"
    peaks = permeon.assess(write("in.csv", text)).set_index("sample_row")["peak_ug_l"]
    columns = pd.DataFrame({"site": "a", "chemical": "benzene", "groundwater_ug_l": 100, "temperature_c": [25, 12]})
    assert peaks[[3, 4]].tolist() == permeon.assess(columns)["peak_ug_l"].tolist()


@pytest.mark.parametrize(
    ("ortho", "total", "below"), [("<0,1", "0,21", True), ("0,1", "0,24", False), ("<0,1", "5", False)]
)
def test_a_sum_is_a_non_detect_only_if_its_members_show_that(ortho, total, below):
    text = f"stof;eenheid;PB1\nxylenen (0.7 factor);ug/l;{total}\no-xyleen;ug/l;{ortho}\np- en m-xyleen;ug/l;<0,2\n"
    assert permeon.samples(write("in.csv", text))["below_limit"][0] == below


def test_a_lone_row_of_nines_is_taken_with_a_warning():
    with pytest.warns(PermeonWarning, match="row of nines"):
        table = permeon.samples(write("in.csv", "site,chemical,groundwater_ug_l\na,benzene,999\na,toluene,5\n"))
    assert table["value"].tolist() == [999, 5]
