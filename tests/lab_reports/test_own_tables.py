"""A user's own tables of samples: their dialects, and what is refused or left out."""

import csv
import io
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import permeon
from permeon import PermeonError, PermeonWarning
from permeon.tables import grid
from support import write

HEADER = "site;chemical;groundwater_ug_l\n"
GOOD = "z;toluene;2\n"
WANTED = [("Café", "1,2-dichloroethane", 1500.5, False), ("B", "benzene", 0.05, True)]


def rows(source):
    return [(r.site, r.chemical, pytest.approx(r.value), r.below_limit) for r in permeon.samples(source).itertuples()]


def error(text):
    with pytest.raises(PermeonError) as raised:
        permeon.assess(write("in.csv", text))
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
@pytest.mark.filterwarnings("ignore:.*(Status|is not used)")
def test_forms_of_one_table(text, encoding):
    assert rows(write("in.csv", text, encoding)) == WANTED


@pytest.mark.filterwarnings("ignore:.*holds no samples")
def test_xlsx_with_a_title_numbers_and_text():
    book = openpyxl.Workbook()
    book.active.append(["cover sheet"])
    sheet = book.create_sheet()
    for row in (
        ["Title"],
        [],
        [None, "site", "chemical", "groundwater_ug_l"],
        [None, 12, "x", 1.234],
        [None, "B", "y", "<0,05"],
    ):
        sheet.append(row)
    book.save("in.xlsx")
    assert rows("in.xlsx") == [("12", "x", 1.234, False), ("B", "y", 0.05, True)]
    assert list(permeon.assess("in.xlsx")["sample_row"]) == [4, 5]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEADER + "a;b;1,234\n", "row 2, column groundwater_ug_l: '1,234' is ambiguous"),
        (HEADER + "a;b;0,5\na;c;1.234\n", "row 3, column groundwater_ug_l: '1.234' is ambiguous"),
        ('site,chemical,groundwater_ug_l\na,b,"1,234"\n', "ambiguous"),
        (HEADER + "a;b;<0.20\na;c;1.400\n", "'1.400' is ambiguous"),
        ("site,chemical,groundwater_ug_l\na,1,2-dichloorethaan,5\n", "more cells than the header"),
        (HEADER + 'a;"b;1\nc;d;2\n', "quotation mark"),
        (HEADER + "a;b;1\nsite;chemical;groundwater_mg_l;temperature_c\nc;b;1\n", "row 3: is a second header"),
        ("site;chemical;grondwater (?g/l)\na;b;1\n", "unknown unit"),
        ("site;chemical;grondwater (ppm)\na;b;1\n", "unknown unit"),
        (HEADER + ";;mg/l\na;b;1\n", "units row says mg/l"),
        ("site;chemical;groundwater_ug_l;grondwater (mg/l)\na;b;1;2\n", "each could be groundwater_ug_l"),
        (HEADER, "no rows"),
        ("", "no content"),
        ("one;two\n1;2\n", "no header"),
        ("site;chemical;grundwater\na;benzene;1\n", "no unit"),
        ("chemical;groundwater_ug_l\nbenzene;1\n", "no column site"),
        # No result at all can be read.
        ("site;chemical;concentratie\na;benzene;1\n", "no unit"),
        ("Stof;PB1\nbenzeen;1\n", "no unit"),
        (HEADER + "a;benzene;-1\n", "row 2, column groundwater_ug_l: the value is negative"),
    ],
)
def test_what_puts_the_whole_reading_in_doubt_refuses_the_file(text, said):
    assert said in error(text)


@pytest.mark.parametrize(
    ("header", "row", "said"),
    [
        *(
            (HEADER, f"a;benzene;{cell}", said)
            for cell, said in {
                "n.d.": "without a limit",
                "<0": "without a limit",
                "": "no concentration",
                "n.a.": "gives no result",
                "-1": "negative",
                "-9999": "filler",
                "1e999": "more than the pure substance",
                "3 of 4": "not a number",
                "5-10": "not a number",
                "5 R": "rejected",
                "2 mg/kg": "does not fit its matrix",
                ">0,5": "a lower bound cannot show",
            }.items()
        ),
        (HEADER, ";benzene;1", "no site"),
        (HEADER, "a;;1", "names no chemical"),
        (HEADER, "Totaal;benzene;1", "a row of totals"),
        (HEADER, "a;benzeeen;1", "Did you mean 'benzeen'"),
        ("site;chemical;groundwater_ug_l;unit\n", "a;benzene;1;mg/l", "unit differs"),
        ("site;chemical;groundwater_ug_l;temperature_c\n", "a;benzene;1;285", "kelvin"),
        ("site;chemical;groundwater_ug_l;qualifier\n", "a;benzene;1;Z9", "qualifier 'Z9' is not known"),
        ("site;chemical;groundwater_ug_l;detected\n", "a;benzene;<1;yes", "both as detected and as not"),
        ("site;chemical;groundwater_ug_l;matrix\n", "a;benzene;1;bodemlucht", "from soil gas"),
        ("site;chemical;groundwater_ug_l;matrix\n", "a;benzene;1;grondwatr", "matrix 'grondwatr' is not known"),
        ("site;chemical;groundwater_ug_l;type\n", "a;benzene;1;trip blank", "control sample"),
        ("site;chemical;groundwater_ug_l;cas\n", "a;benzene;1;108-88-3", "is that of toluene"),
    ],
)
@pytest.mark.filterwarnings("ignore:(?s).*NO verdict")
def test_an_odd_cell_costs_its_row_and_no_other(header, row, said):
    path = write("in.csv", f"{header}{row}\n{GOOD}")
    odd, good = permeon.samples(path).itertuples()
    assert said in odd.left_out
    assert (good.value, good.left_out) == (2, "")
    verdicts = permeon.assess(path).set_index("sample_row")["verdict"]
    assert verdicts[2] == ("inconclusive" if ">" in row else "not assessed")
    assert verdicts[3] == "below norm"


@pytest.mark.parametrize(
    ("unit", "said"),
    [("ppm", "not a unit"), ("æg/l", "not a unit"), ("", "no unit"), ("ug/m3", "air"), ("%", "not one of")],
)
def test_a_unit_is_never_guessed(unit, said):
    path = write("in.csv", f"site;stof;waarde;eenheid\na;benzene;1;{unit}\nz;toluene;2;mg/kg ds\n")
    with pytest.warns(PermeonWarning, match="1 of its results get NO verdict"):
        table = permeon.samples(path)
    assert said in table["left_out"][0]
    assert table.loc[1, ["value", "unit", "matrix"]].tolist() == [2, "mg/kg", "soil"]


@pytest.mark.parametrize(
    ("cell", "value", "below", "above"),
    [
        ("ND<10", 10, True, False),
        ("5 U", 5, True, False),
        ("5 J", 5, False, False),
        ("≤0,2", 0.2, True, False),
        ("1,2 mg/l", 1200, False, False),
        ("<2,0 2)", 2, True, False),
        ("0,21¹⁾", 0.21, False, False),
        (">1000", 1000, False, True),
    ],
)
def test_what_is_typed_around_a_number(cell, value, below, above):
    (row,) = permeon.samples(write("in.csv", f"{HEADER}a;benzene;{cell}\n")).itertuples()
    assert (row.value, row.below_limit, row.above_limit, row.left_out) == (pytest.approx(value), below, above, "")


@pytest.mark.parametrize("cell", ["#VALUE!", "=1.4*1000"])
def test_a_broken_cell_does_not_pass_for_an_empty_one(cell):
    book = openpyxl.Workbook()
    for row in (["stof", "eenheid", "PB1", "PB2"], ["tolueen", "µg/l", 1, None], ["benzeen", "µg/l", None, cell]):
        book.active.append(row)
    book.save("in.xlsx")
    with pytest.warns(PermeonWarning, match="row 3, column PB2: '#ERROR"):
        assert permeon.assess("in.xlsx")["verdict"].tolist() == ["not assessed", "below norm"]


def test_a_ditto_mark_repeats_the_cell_above():
    table = permeon.samples(write("in.csv", HEADER + 'W1;toluene;3\n"""";benzene;720\nidem;styrene;4\n'))
    assert table["site"].tolist() == ["W1"] * 3


def test_a_mistyped_optional_header_is_not_passed_over():
    with pytest.warns(PermeonWarning, match="'temprature_c' is not used. Did you mean 'temperature_c'"):
        permeon.samples(write("in.csv", "site,chemical,groundwater_ug_l,temprature_c\na,b,1,20\n"))


def test_other_cells_settle_the_decimal_mark():
    assert rows(write("in.csv", HEADER + "a;b;1,234\na;c;0,5\n"))[0][2] == 1.234
    assert rows(write("in.csv", "site,chemical,groundwater_ug_l\na,b,1.234\n"))[0][2] == 1.234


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
            permeon.samples(name)
    monkeypatch.setattr(grid, "MAX_TEXT_BYTES", 10)
    assert "the limit is" in error(HEADER + "a;b;1\n")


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
    body = [[site, "xx", "<" * below + f"{value:.10g}".replace(".", mark)] for site, value, below in values]
    csv.writer(text, delimiter=separator).writerows([*[["title"]] * titles, HEADER.split()[0].split(";"), *body])
    try:
        found = rows(write("in.csv", text.getvalue(), encoding))
    except PermeonError as refusal:
        assert all("is ambiguous" in line for line in str(refusal).splitlines()[1:])
    else:
        assert found == [(" ".join(site.split()), "xx", value, below) for site, value, below in values]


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
