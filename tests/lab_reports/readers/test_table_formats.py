"""A user's own table is read alike in every layout and dialect, or is refused."""

import csv
import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import permeon
from lab_writers import HEADER
from permeon import PermeonError, PermeonWarning
from support import write

WANTED = [("Café", "1,2-dichloroethane", 1500.5, False), ("B", "benzene", 0.05, True)]


def read_rows(source):
    return [(r.site, r.chemical, pytest.approx(r.value), r.below_limit) for r in permeon.samples(source).itertuples()]


def refusal_of(text):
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
def test_every_layout_of_one_table_gives_the_same_results(text, encoding):
    assert read_rows(write("in.csv", text, encoding)) == WANTED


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
    assert read_rows("in.xlsx") == [("12", "x", 1.234, False), ("B", "y", 0.05, True)]
    assert list(permeon.assess("in.xlsx")["sample_row"]) == [4, 5]


@pytest.mark.parametrize(
    ("text", "message"),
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
def test_an_error_that_affects_the_whole_table_refuses_the_file(text, message):
    assert message in refusal_of(text)


def test_a_ditto_mark_repeats_the_cell_above():
    table = permeon.samples(write("in.csv", HEADER + 'W1;toluene;3\n"""";benzene;720\nidem;styrene;4\n'))
    assert table["site"].tolist() == ["W1"] * 3


def test_a_mistyped_optional_header_is_not_passed_over():
    with pytest.warns(PermeonWarning, match="'temprature_c' is not used. Did you mean 'temperature_c'"):
        permeon.samples(write("in.csv", "site,chemical,groundwater_ug_l,temprature_c\na,b,1,20\n"))


def test_other_cells_settle_the_decimal_mark():
    assert read_rows(write("in.csv", HEADER + "a;b;1,234\na;c;0,5\n"))[0][2] == 1.234
    assert read_rows(write("in.csv", "site,chemical,groundwater_ug_l\na,b,1.234\n"))[0][2] == 1.234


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
        found = read_rows(write("in.csv", text.getvalue(), encoding))
    except PermeonError as refusal:
        assert all("is ambiguous" in line for line in str(refusal).splitlines()[1:])
    else:
        assert found == [(" ".join(site.split()), "xx", value, below) for site, value, below in values]
