"""The signs, letters, units and footnote marks around a number."""

import pytest

import permeon
from lab_writers import HEADER
from support import write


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
def test_text_around_a_number_is_understood(cell, value, below, above):
    (row,) = permeon.samples(write("in.csv", f"{HEADER}a;benzene;{cell}\n")).itertuples()
    assert (row.value, row.below_limit, row.above_limit, row.left_out) == (pytest.approx(value), below, above, "")


@pytest.mark.parametrize(
    "layout",
    [
        "site;chemical;groundwater_ug_l\na;benzene;{sign}5000\n",
        "site;chemical;qualifier;groundwater_ug_l\na;benzene;{sign};5000\n",
        "site;chemical;;groundwater_ug_l\na;benzene;{sign};5000\n",
        "site;;benzene (ug/l)\na;{sign};5000\n",
        "stof;eenheid;;a\nbenzeen;ug/l;{sign};5000\n",
    ],
)
@pytest.mark.parametrize("sign", ["<", "<=", "≤", ">", ">=", "≥"])
def test_a_sign_means_the_same_in_every_layout(layout, sign):
    (row,) = permeon.samples(write("in.csv", layout.format(sign=sign))).itertuples()
    is_below = sign in ("<", "<=", "≤")
    assert (row.value, row.below_limit, row.above_limit) == (5000, is_below, not is_below)
