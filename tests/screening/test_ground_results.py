"""Tests of which results from the ground count."""

import pandas as pd
import pytest

from maps import CORNER, screened, wells
from permeon import PermeonWarning


def rounds(*values):
    return wells(*(("a", (10, 2), value, {"date": f"{2022 + year}-03-17"}) for year, value in enumerate(values)))


@pytest.mark.parametrize(
    ("values", "action"),
    [
        ((2400, "<5000"), "sample the tap"),
        ((6000, "<5000"), "sample the tap"),
        ((2400, "<5000", "<0.2"), "none"),
        ((2400, "<0.2", "<5000"), "investigate"),
        (("<5000", "<0.2"), "none"),
    ],
)
def test_a_bound_replaces_only_what_it_rules_out(values, action):
    assert screened(rounds(*values)).loc["p", "action"] == action


@pytest.mark.parametrize(
    ("later", "action"),
    [
        ("101-1-2 101 (150-250)", "none"),
        ("101-2-1 101 (150-250)", "sample the tap"),
        ("101-1-2 101 (300-400)", "sample the tap"),
        ("102-1-2 102 (150-250)", "sample the tap"),
    ],
)
def test_the_name_of_a_sample_tells_its_well_and_its_filter(later, action):
    report = rounds(2400, "<0.2").drop(columns="site").assign(Monsteromschrijving=["101-1-1 101 (150-250)", later])
    assert screened(report).loc["p", "action"] == action


def test_a_mixed_sample_stands_at_each_borehole_in_its_name():
    report = pd.DataFrame({"monster": ["MM1 01 (0-50) 02 (20-70)"], "stof": "benzeen", "grond (mg/kg)": 50})
    boreholes = pd.DataFrame({"boring": ["01", "02"], "x": CORNER[0] + [500, 10], "y": CORNER[1]})
    row = screened([report, boreholes]).loc["p"]
    assert row["action"] == "sample the tap" and "diluted: mixed from 2 samples" in row["flags"]


@pytest.mark.parametrize(
    ("earlier", "later", "action"),
    [
        ("Pb101 (1,5-2,5)", "Pb101 (3,0-4,0)", "sample the tap"),
        ("101 150-250", "101 300-400", "sample the tap"),
        ("101A", "101B", "sample the tap"),
        ("101 F1", "101 F2", "sample the tap"),
        ("101-O", "101-D", "sample the tap"),
        ("101.1", "101.2", "sample the tap"),
        ("influent", "effluent", "sample the tap"),
        ("Pb101 mrt 2022", "Pb101 apr 2023", "none"),
        ("MW1_20220317", "MW1_20230317", "none"),
    ],
)
def test_names_that_may_be_of_two_filters_are_no_rounds(earlier, later, action):
    assert screened(rounds(2400, "<0.2").assign(monster=[earlier, later])).loc["p", "action"] == action


def test_one_later_result_does_not_replace_two_that_are_plainly_of_two_filters():
    def action(*of_first_day):
        return screened([*map(rounds, of_first_day), rounds(None, "<0.2")[1:]]).loc["p", "action"]

    assert action(2400, 2100) == "none"
    with pytest.warns(PermeonWarning, match="probably of two filters"):
        assert action(2400, "<0.2") == "sample the tap"
