"""Tests of the legal sums, and of the totals that a lab reports."""

import pandas as pd
import pytest

from support import sample, well
from with_set_1 import assess, verdicts


@pytest.mark.parametrize(
    ("amounts", "sum_ratio", "name"),
    [
        ({"trichloroethene": 218, "tetrachloroethene": 2434}, 1.06, "Tetra- en trichlooretheen (som)"),
        ({"phenanthrene": 5.6, "anthracene": 5.6, "fluoranthene": 2.4}, 2.7, "PAK"),
    ],
)
def test_members_that_pass_alone_exceed_together(amounts, sum_ratio, name):
    result = assess(well(amounts))
    assert (result["norm_ratio"] < 1).all()
    assert result[["verdict", "action"]].drop_duplicates().to_numpy().tolist() == [["exceeds", "sample the tap"]]
    assert result["sum_ratio"].tolist() == pytest.approx([sum_ratio] * len(amounts), rel=0.02)
    assert name in result["sum_name"][0]


def test_only_the_results_of_one_sample_are_added_and_each_once():
    both = well({"tri": 218, "per": 2434})
    assert verdicts(both.assign(site=["a", "b"])) == verdicts(both.assign(date=["2024", "2025"])) == ["below norm"] * 2
    assert verdicts(pd.concat([sample("per", 2000)] * 2)) == ["below norm"] * 2
    assert verdicts(well({"tri": "<218", "per": 2434})) == ["inconclusive", "below norm"]
    chlordanes = well({"cis-chlordane": 1e-4, "trans-chlordane": 1e-4, "chlordane": 1e-4})
    assert assess(chlordanes)["sum_ratio"][0] < assess(chlordanes)["norm_ratio"].sum() * 0.1 / 0.5 * 0.99


def test_a_sum_in_the_report_goes_by_its_members_or_else_by_the_worst():
    members = {"benzene": 500, "toluene": 1, "ethylbenzene": 1, "xylenes": 1}
    assert verdicts(well(members | {"BTEX": 503}))[-1] == "exceeds"
    assert verdicts(well(members | {"benzene": 1, "BTEX": 4}))[-1] == "below norm"
    assert [verdicts(well({"BTEX": total}))[0] for total in (5, 500)] == ["below norm", "inconclusive"]
