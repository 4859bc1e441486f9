"""A result that cannot be used is left out with its reason, and the other results stand."""

import pytest

import permeon
from lab_writers import HEADER
from permeon import PermeonWarning
from support import write

GOOD_ROW = "z;toluene;2\n"


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        *(
            (HEADER, f"a;benzene;{cell}", message)
            for cell, message in {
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
def test_an_unusable_cell_leaves_out_only_its_own_row(header, row, message):
    path = write("in.csv", f"{header}{row}\n{GOOD_ROW}")
    odd, good = permeon.samples(path).itertuples()
    assert message in odd.left_out
    assert (good.value, good.left_out) == (2, "")
    verdicts = permeon.assess(path).set_index("sample_row")["verdict"]
    assert verdicts[2] == ("inconclusive" if ">" in row else "not assessed")
    assert verdicts[3] == "below norm"


@pytest.mark.parametrize(
    ("unit", "message"),
    [("ppm", "not a unit"), ("æg/l", "not a unit"), ("", "no unit"), ("ug/m3", "air"), ("%", "not one of")],
)
def test_a_unit_is_never_guessed(unit, message):
    path = write("in.csv", f"site;stof;waarde;eenheid\na;benzene;1;{unit}\nz;toluene;2;mg/kg ds\n")
    with pytest.warns(PermeonWarning, match="1 of its results get NO verdict"):
        table = permeon.samples(path)
    assert message in table["left_out"][0]
    assert table.loc[1, ["value", "unit", "matrix"]].tolist() == [2, "mg/kg", "soil"]
