"""Workbooks read the same in every spelling that XML and the xlsx format allow, and in xls and ods."""

import datetime
import re
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

import permeon
from permeon import PermeonError
from permeon.tables import workbooks
from permeon.tables.cells import STORED_NUMBER_MARK, parse_text
from permeon.tables.sheets import NO_VALUE
from permeon.tables.workbooks import read_sheets
from support import DATA

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
SHEET = "xl/worksheets/sheet1.xml"
FOOTNOTE = '<r><t>0,21</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>1</t></r>'

# Style 1 shows a `>`, style 2 is a percentage and style 3 a date.
ROWS = (
    '<row r="1"><c r="A1"><v>7</v></c><c r="B1" s="1"><v>100</v></c><c r="C1" s="2"><v>0.2</v></c></row>'
    '<row r="2"><c r="A2" t="e"><v>#DIV/0!</v></c><c r="B2"><f>A1*2</f></c>'
    '<c r="C2" s="1"><f t="shared" si="0">A1*2</f><v>14</v></c></row>'
    f'<row r="3"><c r="A3" t="s"><v>0</v></c><c r="B3" t="inlineStr"><is>{FOOTNOTE}</is></c>'
    '<c r="C3" t="s"><v>1</v></c></row>'
    '<row r="4"><c r="A4" t="str"><f>T(1)</f><v></v></c><c r="B4" t="str"><f>T(1)</f></c>'
    '<c r="C4" s="3"><v>46086</v></c></row>'
)
SHOWN = [
    [7, f">{STORED_NUMBER_MARK}100.0", f"{STORED_NUMBER_MARK}20.0 %"],
    [NO_VALUE, NO_VALUE, f">{STORED_NUMBER_MARK}14.0"],
    ["0,21 1)", "0,21 1)", "0,211"],
    ["", NO_VALUE, datetime.datetime(2026, 3, 5)],
]


def workbook_parts(rows=ROWS):
    links = (("worksheet", "worksheets/sheet1"), ("styles", "styles"), ("sharedStrings", "sharedStrings"))
    return {
        "_rels/.rels": f'<Relationships xmlns="{PACKAGE}/relationships">'
        f'<Relationship Id="a" Type="{LINKS}/officeDocument" Target="xl/workbook.xml"/></Relationships>',
        "xl/_rels/workbook.xml.rels": f'<Relationships xmlns="{PACKAGE}/relationships">'
        + "".join(f'<Relationship Id="{kind}" Type="{LINKS}/{kind}" Target="{name}.xml"/>' for kind, name in links)
        + "</Relationships>",
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}">'
        '<sheets><sheet name="data" sheetId="1" r:id="worksheet"/></sheets></workbook>',
        "xl/styles.xml": f'<styleSheet xmlns="{MAIN}">'
        '<numFmts><numFmt numFmtId="164" formatCode="&quot;&gt;&quot;0"/></numFmts><fills><fill/></fills><cellXfs>'
        '<xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="9"/><xf numFmtId="14"/></cellXfs></styleSheet>',
        "xl/sharedStrings.xml": f'<sst xmlns="{MAIN}"><si>{FOOTNOTE}</si><si><t>0,211</t></si></sst>',
        SHEET: f'<worksheet xmlns="{MAIN}"><dimension ref="A1:C4"/><sheetData>{rows}</sheetData></worksheet>',
    }


def save(parts):
    with zipfile.ZipFile("in.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return Path("in.xlsx")


def first_sheet(path, **options):
    """Return the values of the first sheet as a rectangle from A1 on."""
    sheet = read_sheets(path, **options)[0]
    return [
        [sheet.cells.get(row, {}).get(column, "") for column in sheet.columns()] for row in range(max(sheet.cells) + 1)
    ]


def with_prefix(text):
    if MAIN not in text:
        return text
    return re.sub(r"<(/?)", r"<\1x:", text).replace(f'xmlns="{MAIN}"', f'xmlns:x="{MAIN}"')


def as_strict(text):
    text = text.replace(MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main")
    return text.replace(LINKS, "http://purl.oclc.org/ooxml/officeDocument/relationships")


SPELLINGS = {
    "as Excel writes it": lambda text: text,
    "cells without r": lambda text: re.sub(r' r="[A-Z]\d"', "", text),
    "some cells without r": lambda text: re.sub(r' r="[AC]\d"', "", text),
    "rows without r": lambda text: re.sub(r' r="\d"', "", text),
    "nothing with r": lambda text: re.sub(r' r="\w+"', "", text),
    "r after the other attributes": lambda text: re.sub(r'<c( r="\w+")([^>]*)>', r"<c\2\1>", text),
    "single quotes": lambda text: text.replace('"', "'"),
    "spaces around equals signs": lambda text: re.sub(r' ([rst])="', r' \1 = "', text),
    "line breaks": lambda text: re.sub(r"<(c|row|f|v)\b", r"\n  <\1", text).replace("<c ", "<c\n"),
    "a namespace prefix": with_prefix,
    "a namespace prefix and no r": lambda text: with_prefix(re.sub(r' r="\w+"', "", text)),
    "the strict namespaces": as_strict,
    "no dimension": lambda text: text.replace('<dimension ref="A1:C4"/>', ""),
    "too small a dimension": lambda text: text.replace("A1:C4", "A1"),
    "too large a dimension": lambda text: text.replace("A1:C4", "A1:XFD1048576"),
    "rows out of order": lambda text: re.sub(r'(<row r="2">.*?</row>)(<row r="3">.*?</row>)', r"\2\1", text),
    "cells out of order": lambda text: re.sub(r'(<c r="B1".*?</c>)(<c r="C1".*?</c>)', r"\2\1", text),
    "a cell in a comment": lambda text: text.replace("</sheetData>", '<!-- <c r="A1" t="e"/> --></sheetData>'),
    "an empty value after a formula": lambda text: text.replace("<f>A1*2</f></c>", "<f>A1*2</f><v/></c>"),
    "absolute links": lambda text: text.replace('Target="worksheets', 'Target="/xl/worksheets'),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_the_xml_shows_the_same_cells(spelling):
    parts = {name: SPELLINGS[spelling](text) for name, text in workbook_parts().items()}
    assert (parts == workbook_parts()) == (spelling == "as Excel writes it")
    assert first_sheet(save(parts)) == SHOWN
    assert read_sheets(Path("in.xlsx"))[0].uncalculated == [(1, 1), (3, 1)]


def test_the_case_of_the_names_in_the_archive_does_not_matter():
    assert first_sheet(save({name.title(): text for name, text in workbook_parts().items()})) == SHOWN


def test_a_cell_or_row_without_r_follows_the_one_before_it():
    rows = '<row r="2"><c r="B2"/><c s="1"><v>1</v></c></row><row/><row><c/><c s="1"><v>2</v></c></row>'
    assert first_sheet(save(workbook_parts(rows))) == [
        ["", "", ""],
        ["", "", f">{STORED_NUMBER_MARK}1.0"],
        ["", "", ""],
        ["", f">{STORED_NUMBER_MARK}2.0", ""],
    ]


def test_a_cell_without_a_style_has_the_first_style():
    parts = workbook_parts("<row><c><v>5</v></c></row>")
    parts["xl/styles.xml"] = parts["xl/styles.xml"].replace('<xf numFmtId="0"/>', '<xf numFmtId="164"/>')
    assert first_sheet(save(parts)) == [[f">{STORED_NUMBER_MARK}5.0"]]


def test_text_that_is_stored_as_a_number_does_not_shift_the_next_cell():
    rows = '<row><c><v>1,5</v></c><c s="1"><v>2</v></c></row>'
    assert first_sheet(save(workbook_parts(rows))) == [["1,5", f">{STORED_NUMBER_MARK}2.0"]]


def test_stored_values_ignore_formats_and_superscripts_but_not_errors():
    rows = first_sheet(save(workbook_parts()), as_shown=False)
    assert rows[:3] == [[7, 100, 0.2], [NO_VALUE, NO_VALUE, 14], ["0,211"] * 3]


def test_a_lower_bound_in_a_number_format_reaches_the_samples_without_r():
    with xlsxwriter.Workbook("whole.xlsx") as book:
        book.add_worksheet("cover")
        sheet = book.add_worksheet("data")
        sheet.write_row(0, 0, ["site", "chemical", "groundwater_ug_l"])
        sheet.write_row(1, 0, ["a", "benzene"])
        sheet.write(1, 2, 100, book.add_format({"num_format": '">"0'}))
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=data!$C$2:$C$2"})
        book.add_chartsheet().set_chart(chart)
    with zipfile.ZipFile("whole.xlsx") as archive:
        path = save({name: re.sub(rb' r="\w+"', b"", archive.read(name)) for name in archive.namelist()})
    assert permeon.samples(path).loc[0, ["value", "above_limit"]].tolist() == [100, True]
    assert [sheet.name for sheet in read_sheets(path)] == ["cover", "data"]


def test_formulas_that_openpyxl_saved_have_no_result():
    book = openpyxl.Workbook()
    book.active["C2"] = "=1+1"
    book.save("in.xlsx")
    assert read_sheets(Path("in.xlsx"))[0].uncalculated == [(1, 2)]
    assert first_sheet(Path("in.xlsx"))[1][2] == NO_VALUE


def test_a_stray_cell_far_away_adds_one_row_and_one_column():
    far = '<row r="1048576"><c r="XFC1048576" t="str"><v> </v></c><c r="XFD1048576"><v>1</v></c></row>'
    rows = list(read_sheets(save(workbook_parts(ROWS + far)))[0].text_rows())
    assert [number for number, _ in rows] == [1, 2, 3, 4, 1_048_576]
    assert rows[-1][1] == [""] * 100 + ["1"]


def test_a_zero_is_no_result_only_in_a_workbook_that_awaits_calculation():
    parts = workbook_parts("<row><c><f>1-1</f><v>0</v></c><c><v>0</v></c><c><f>1+1</f><v>2</v></c></row>")
    assert first_sheet(save(parts)) == [[0, 0, 2]]
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace("</sheets>", '</sheets><calcPr fullCalcOnLoad="1"/>')
    assert first_sheet(save(parts)) == [[NO_VALUE, 0, 2]]


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_what_libreoffice_saves_in_another_format_reads_as_the_xlsx(libreoffice, tmp_path, suffix):
    with xlsxwriter.Workbook("in.xlsx") as book:
        sheet = book.add_worksheet("data")
        formats = ['">"0', '"<"0.0', "0%", '0.0 "mg/l"', '0.0;"<"0.0', "0.00", "dd-mm-yyyy"]
        for column, (value, code) in enumerate(zip([100, 0.25, 0.2, 1.25, -0.5, 1.234, 45728], formats, strict=True)):
            sheet.write(0, column, value, book.add_format({"num_format": code}))
        sheet.merge_range("A2:A3", "PB  1")
        sheet.write_row("B2", [7, 7, 7])
        sheet.write_formula("B3", "=1/0", value="#DIV/0!")
        book.add_worksheet("old").hide()
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run([libreoffice, profile, "--headless", "--convert-to", suffix, "in.xlsx"], check=True)

    def content(path):
        sheets = read_sheets(Path(path))
        sheets[0].fill_merged_rows()
        return [sheet.hidden for sheet in sheets], [list(map(parse_text, row)) for _, row in sheets[0].text_rows()]

    hidden, rows = content(f"in.{suffix}")
    assert rows[0] == [">100.0", "<0.25", "20.0 %", "1.25 mg/l", "<0.5", "1.234", "2025-03-12"]
    assert rows[2][:2] == ["PB 1", NO_VALUE]
    assert (hidden, rows) == content("in.xlsx")


def test_an_ods_file_that_repeats_a_cell_without_end_is_refused():
    with zipfile.ZipFile(DATA / "reading/across.ods") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    repeated = b'<table:table-row table:number-rows-repeated="99999999">'
    parts["content.xml"] = parts["content.xml"].replace(b"<table:table-row>", repeated)
    with pytest.raises(PermeonError, match="too many cells"):
        read_sheets(save(parts))


def test_an_empty_cell_far_away_is_no_obstacle():
    path = save(workbook_parts(ROWS + '<row r="1000000"><c r="CZ1000000" s="1"/></row>'))
    assert first_sheet(path) == SHOWN


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 1024**2)
    with pytest.raises(PermeonError, match="holds 2 MB; the limit is 1 MB"):
        read_sheets(save(workbook_parts(" " * 2 * 1024**2)))


@pytest.mark.parametrize("part", [SHEET, "xl/workbook.xml", "xl/styles.xml", "xl/sharedStrings.xml"])
@pytest.mark.parametrize("damage", ["cut short", "empty", "declares an entity"])
def test_a_damaged_part_gives_our_own_error(part, damage):
    parts = workbook_parts()
    parts[part] = {
        "cut short": parts[part][:-40],
        "empty": "",
        "declares an entity": '<!DOCTYPE a [<!ENTITY b "c">]>' + parts[part],
    }[damage]
    with pytest.raises(PermeonError, match=r"in\.xlsx is no readable workbook"):
        read_sheets(save(parts))


def test_a_missing_sheet_gives_our_own_error():
    parts = workbook_parts()
    del parts[SHEET]
    with pytest.raises(PermeonError, match="no readable workbook"):
        read_sheets(save(parts))
