"""Tests of the rules for samples at the tap, which `assess` and `screen` share."""

import numpy as np
import pandas as pd
import pytest

import permeon
from maps import FORTY_METRES, decision, line, register, tap, wells
from support import pipe, sample


@pytest.mark.parametrize(
    ("ground", "found", "verdict", "action"),
    [
        (("a", (20, 0), 5000), [("benzene", 0.4)], "below norm", "none"),
        (("a", (20, 0), 5000), [("benzene", "<0.1")], "below norm", "none"),
        (("a", (20, 0), 5000), [("benzene", "<5")], "exceeds", "sample the tap"),
        (("a", (20, 0), 5000), [("toluene", 0.1)], "exceeds", "sample the tap"),
        (("a", (20, 0), 1), [("benzene", 3)], "exceeds", "replace or protect"),
        (("a", (20, 0), 1), [("per", 6), ("tri", 0.9), ("per", 9.5)], "exceeds", "replace or protect"),
        (("a", (20, 90), 1), [("benzene", 3)], "exceeds", "replace or protect"),
        (("a", (20, 90), 1), [("benzene", "<5")], "inconclusive", "investigate"),
    ],
)
def test_the_tap_overrules(ground, found, verdict, action):
    assert decision(wells(ground), tap=tap(*found))[["verdict", "action"]].tolist() == [verdict, action]


def test_a_clean_tap_does_not_save_softened_pvc():
    pvc = register((FORTY_METRES, {"material": "PVC"}))
    assert decision(wells(("a", (20, 0), 3e5)), pvc, tap=tap(("benzene", 0.1)))["verdict"] == "pipe fails"


def test_a_weak_tap_sample_clears_nothing():
    ground = wells(("a", (20, 0), 1, {"date": "2026-03-17"}))
    twice = tap(("benzene", 4), ("benzene", "<5")).assign(date=["2026-01-05", "2026-06-05"])
    assert decision(ground, tap=twice)["action"] == "replace or protect"
    old = decision(ground.assign(groundwater_ug_l=5000), tap=tap(("benzene", "<0.1")).assign(date="2005"))
    assert old["verdict"] == "exceeds" and "clears nothing" in old["reason"]


@pytest.mark.parametrize(
    ("sampled", "verdict", "said"),
    [
        ("2026-11-01", "below norm", "measured at the tap"),
        ("2026-10-01", "below norm", "measured at the tap"),
        ("2026-08-01", "exceeds", "clears nothing"),
        ("", "exceeds", "an undated tap sample does not clear"),
    ],
)
def test_a_clean_tap_counts_from_the_round_of_the_ground_on(sampled, verdict, said):
    ground = wells(("a", (20, 0), 5000, {"date": "2026-10-12"}))
    row = decision(ground, tap=tap(("benzene", "<0.1")).assign(date=sampled), contaminated_since="2000-01-01")
    assert row["verdict"] == verdict and said in row["flags"]


@pytest.mark.parametrize(
    ("ground", "verdict"),
    [(("a", (20, 90), 1), "not assessed"), (("a", (20, 0), 50, {"chemical": "zinc"}), "inconclusive")],
)
def test_a_clean_tap_alone_clears_no_pipe(ground, verdict):
    row = decision(wells(ground), tap=tap(("toluene", "<0.1")))
    assert (row["verdict"], row["action"], row["chemical"]) == (verdict, "investigate", "")


def in_assess(found, **more):
    """Assess some results from drinking water, and return the most urgent row."""
    samples = pd.DataFrame(found, columns=["chemical", "concentration_ug_l"])
    return permeon.assess(samples.assign(site="a", matrix="drinking water").assign(**more)).iloc[0]


# The Drinkwaterbesluit gives 10 µg/L for tri and per together, and 0.10 µg/L for the sum of the PAH.
@pytest.mark.parametrize(
    ("found", "sum_ratio"),
    [
        ([("tri", 0.9), ("per", 9.5)], 1.04),
        ([("phenanthrene", 0.06), ("anthracene", 0.06)], 1.2),
    ],
)
def test_a_sum_that_was_measured_exceeds_in_both_commands(found, sum_ratio):
    for row in (in_assess(found), decision(wells(("a", (20, 0), 1)), tap=tap(*found))):
        assert (row["verdict"], row["action"]) == ("exceeds", "replace or protect")
        assert row["sum_ratio"] == pytest.approx(sum_ratio)
        assert row["norm_ratio"] < 1 and "its sum exceeds" in row["flags"]


@pytest.mark.parametrize("seed", range(12))
def test_both_commands_give_the_same_action_for_the_same_tap_samples(seed):
    rng = np.random.default_rng(seed)
    norms_ug_l = {"trichloroethene": 1, "tetrachloroethene": 10, "phenanthrene": 0.1, "anthracene": 0.1, "benzene": 1}
    found = pd.DataFrame(
        (f"p{number}", name, f"{rng.choice(['', '', '<'])}{norm_ug_l * rng.uniform(0.3, 1.2):.2g}")
        for number in range(20)
        for name, norm_ug_l in norms_ug_l.items()
        if rng.random() < 0.7
    ).set_axis(["pipe", "chemical", "drinking_water_ug_l"], axis=1)
    pipes = register(*((line((0, 5 * number), (9, 5 * number)), {"pipe": f"p{number}"}) for number in range(20)))
    screened = permeon.screen(wells(("far", (500, 0), 1)), pipes, tap=found, by="chemical").query("chemical != ''")
    as_report = found.rename(columns={"pipe": "site", "drinking_water_ug_l": "concentration_ug_l"})
    assessed = permeon.assess(as_report.assign(matrix="drinking water"))

    columns = ["action", "peak_ug_l", "norm_ratio", "sum_ratio"]
    in_screen = screened.astype(str).set_index(["pipe", "chemical"])[columns].sort_index()
    by_assess = assessed.astype(str).set_index(["site", "chemical"])[columns].sort_index()
    assert in_screen.fillna("").to_numpy().tolist() == by_assess.fillna("").to_numpy().tolist()
    assert {"replace or protect", "none"} <= set(by_assess["action"])


@pytest.mark.parametrize(
    ("found", "verdict", "action", "flag"),
    [
        ([("tri", 0.4), ("per", 5)], "not assessed", "none", "measured at the tap"),
        ([("tri", "<0.9"), ("per", 9.5)], "inconclusive", "investigate", "its sum may exceed"),
        ([("benzene", "<5")], "inconclusive", "investigate", "the detection limit of the tap sample"),
        ([("benzene", ">0.5")], "inconclusive", "investigate", "lower bound"),
        ([("unobtainium", 5)], "not assessed", "investigate", "no norm"),
        ([("unobtainium", "<5")], "not assessed", "none", "non-detect"),
        ([("mineral oil", 300)], "exceeds", "replace or protect", "oil does not belong"),
        ([("mineral oil", "<50")], "not assessed", "none", "non-detect"),
        ([("BTEX", 4)], "inconclusive", "investigate", "taken as its worst member"),
        ([("BTEX", 0.5), ("benzene", 0.2), ("toluene", 0.3)], "not assessed", "none", "measured at the tap"),
        ([("lead", 50)], "not assessed", "none", "drinking water"),
    ],
)
def test_drinking_water_asks_no_action_only_if_it_is_shown_to_be_clean(found, verdict, action, flag):
    row = in_assess(found)
    assert (row["verdict"], row["action"]) == (verdict, action)
    assert flag in row["flags"]


@pytest.mark.parametrize(
    "apart",
    [
        {"date": ["2024-01-01", "2024-01-02"]},
        {"date": ["2024-01-01", "2024-01-31"]},
        {"date": ["2020-01-01", "2024-02-01"]},
        {"date": ["2024", "2024-06-01"]},
        {"date": ["", "2024-06-01"]},
        {"sample_id": ["bottle 1", "bottle 2"]},
    ],
)
def test_the_samples_of_one_tap_are_added_up(apart):
    assert in_assess([("tri", 0.9), ("per", 9.5)], **apart)["action"] == "replace or protect"


def test_assess_does_not_add_up_other_taps():
    assert in_assess([("tri", 0.9), ("per", 9.5)], site=["a", "b"])["action"] == "none"


@pytest.mark.parametrize(
    ("in_the_ground", "at_the_tap", "action"), [(0.1, 50, "replace or protect"), (5000, 0.1, "sample the tap")]
)
def test_drinking_water_in_a_lab_report_counts_in_both_commands_and_clears_nothing(in_the_ground, at_the_tap, action):
    report = pd.concat([sample("benzene", in_the_ground), sample("benzene", at_the_tap, matrix="drinking water")])
    pipes = pipe({"site": "a"})
    assert permeon.assess(report, pipes)["action"][0] == action
    with pytest.warns(permeon.PermeonWarning, match="clear no pipe"):
        assert permeon.screen(report, pipes)["action"][0] == action


def test_drinking_water_that_names_no_pipe_of_the_register_is_pointed_out():
    report = pd.concat([sample(), sample("benzene", 50, site="kitchen", matrix="drinking water")])
    with pytest.warns(permeon.PermeonWarning, match="as at kitchen, and are NOT used"):
        permeon.screen(report, pipe({"site": "a"}))


def test_a_tap_sample_at_softened_pvc_keeps_its_value():
    pvc = register((line((0, 0), (40, 0)), {"material": "PVC"}))
    row = decision(wells(("a", (20, 0), 1e6)), pvc, tap=tap(("benzene", 50)))
    assert (row["verdict"], row["peak_ug_l"]) == ("pipe fails", 50)


def test_a_tap_above_the_norm_counts_where_no_pipe_is_known():
    samples = sample("benzene", 3, matrix="drinking water")
    row = permeon.assess(samples, pipe({"site": "elsewhere"})).iloc[0]
    assert (row["site"], row["action"]) == ("a", "replace or protect")
    assert "no pipe at this site" in row["flags"]


def test_an_old_tap_sample_whose_sum_exceeds_still_counts():
    ground = wells(*(("a", (20, 0), 1, {"chemical": name, "date": "2024-06-01"}) for name in ("tri", "per")))
    row = decision(ground, tap=tap(("tri", 0.9), ("per", 9.5)).assign(date="2022-01-01"))
    assert (row["verdict"], row["action"]) == ("exceeds", "replace or protect")


def test_a_non_detect_in_the_ground_does_not_make_the_tap_sample_one():
    row = decision(wells(("a", (20, 0), "<0.2")), tap=tap(("benzene", 3)))
    assert "measured at the tap: 3 µg/L" in row["reason"]
    assert "non-detect" not in row["flags"]
