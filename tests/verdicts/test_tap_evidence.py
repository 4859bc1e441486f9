"""Tests of what a sample from the tap proves in a screening."""

import math

import pandas as pd
import pytest

import permeon
from maps import clean_well, line, register, screened, tap, wells
from permeon import Clearance, PermeonWarning

HOT = wells(("a", (10, 2), 2400, {"date": "2026-03-17"}))
OLD_SPILL = {"contaminated_since": "1995-01-01"}


def samples(*dated, **cells):
    """Build samples of benzene, each from its date and its concentration."""
    return tap(*(("benzene", value) for _, value in dated)).assign(date=[date for date, _ in dated], **cells)


def action(ground, at_the_tap, **options):
    return screened(ground, tap=at_the_tap, **options).loc["p", "action"]


@pytest.mark.parametrize("ground", [HOT, clean_well()], ids=["contaminated", "clean"])
@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ([], "replace or protect"),
        ([("2026-07-01", "<0.1")], "replace or protect"),
        ([("", "<0.1"), ("2026-06-01", "<0.1")], "replace or protect"),
        ([("2026-08-01", "<5"), ("2026-10-01", 0)], "replace or protect"),
        ([("2026-07-02", "<0.1")], "sample the tap"),
        ([("2026-08-01", "<0.1"), ("2026-08-30", 0.5)], "sample the tap"),
        ([("2026-08-01", "<0.1"), ("2026-08-31", 0.5)], "none"),
        ([("2026-08-01", "<0.1"), ("2026-08-10", 2), ("2026-10-01", 0.5)], "sample the tap"),
    ],
)
def test_an_exceedance_stands_until_two_clean_samples_answer_it(ground, later, expected):
    assert action(ground, samples(("2026-07-01", 14), *later)) == expected
    assert action(ground, samples(("2026-07-01", 14), *later), rounds="highest") == "replace or protect"


def test_after_one_clean_sample_the_date_of_the_second_is_given():
    history = samples(("2026-07-01", 14), ("2026-09-15", 0.8))
    row = screened(HOT, tap=history, clearance=Clearance(repeat_tap_days=10)).loc["p"]
    assert row["evidence_needed"] == "sample the tap after stagnation, on or after 2026-09-25"


def test_an_undated_exceedance_is_never_answered():
    assert action(HOT, samples(("", 14), ("2026-08-01", "<0.1"), ("2026-10-01", "<0.1"))) == "replace or protect"


def test_a_sum_that_exceeded_stands_for_each_of_its_members():
    exceeding = tap(("tri", 0.9), ("per", 9.5)).assign(date="2026-01-01")
    answers = [tap(("tri", 0.1), ("per", 1)).assign(date=date) for date in ("2026-06-01", "2026-08-01")]
    assert action(clean_well(), [exceeding, answers[0][1:], answers[1][1:]]) == "replace or protect"
    assert action(clean_well(), [exceeding, answers[0]]) == "sample the tap"
    assert action(clean_well(), [exceeding, *answers]) == "none"


def test_replacing_the_pipe_sets_earlier_samples_aside_and_starts_the_time_lag_anew():
    def replaced(on, ground, at_the_tap):
        pipes = register((line((0, 0), (20, 0)), {"replaced_on": on}))
        return screened(ground, pipes, tap=at_the_tap, **OLD_SPILL).loc["p", "action"]

    assert replaced("2026-08-01", clean_well(), samples(("2026-07-01", 14))) == "none"
    assert replaced("2026-06-01", clean_well(), samples(("2026-07-01", 14))) == "replace or protect"
    assert replaced("2026-08-01", HOT, samples(("2026-08-02", "<0.1"))) == "sample the tap"
    assert replaced("2026-08-01", HOT, samples(("2026-12-01", "<0.1"))) == "none"
    with pytest.warns(PermeonWarning, match="NOT taken as replaced"):
        assert replaced("2027-06-01", clean_well(), samples(("2026-07-01", 14))) == "replace or protect"


@pytest.mark.parametrize(
    ("cells", "clears"),
    [
        ({"sample_type": "stagnation"}, True),
        ({"monstertype": "na 8 uur stilstand"}, True),
        ({"sample_type": "first draw"}, True),
        ({"sample_type": "flushed"}, False),
        ({"sample_type": "na doorstromen"}, False),
        ({"sample_type": "30 min stagnation"}, False),
        ({"sample_type": "zonder stilstand"}, False),
        ({"sample_type": "something else"}, False),
        ({"opmerking": "5 minuten doorgespoeld"}, False),
    ],
    ids=str,
)
def test_only_a_sample_after_stagnation_clears_but_any_can_exceed(cells, clears):
    row = screened(HOT, tap=samples(("2026-09-15", "<0.1"), **cells)).loc["p"]
    assert row["action"] == ("none" if clears else "sample the tap")
    assert "taken to be from after stagnation" not in row["flags"]
    assert action(HOT, samples(("2026-09-15", 3), **cells)) == "replace or protect"


def test_a_sample_of_no_stated_type_clears_with_a_flag():
    row = screened(HOT, tap=samples(("2026-09-15", "<0.1"))).loc["p"]
    assert row["action"] == "none" and "taken to be from after stagnation" in row["flags"]


def test_a_clean_sample_counts_from_two_time_lags_after_the_first_detection():
    log_d = permeon.predict("benzene", "PE40")["log_dp_m2_s"].item()
    first_day = pd.Timestamp("2026-03-17") + pd.Timedelta(days=math.ceil(0.0027**2 / (3 * 10**log_d) / 86_400))
    early = screened(HOT, tap=samples((first_day - pd.Timedelta(days=1), "<0.1"))).loc["p"]
    assert (early["action"], early["evidence_needed"][-10:]) == ("sample the tap", str(first_day.date()))
    assert action(HOT, samples((first_day, "<0.1"))) == "none"


@pytest.mark.parametrize(
    ("earlier_ug_l", "expected"), [("<0.2", "sample the tap"), (239, "sample the tap"), (241, "none")]
)
def test_an_earlier_detection_dates_the_arrival_unless_it_is_a_trace(earlier_ug_l, expected):
    ground = [HOT, HOT.assign(date="2020-01-01", groundwater_ug_l=earlier_ug_l)]
    assert action(ground, samples(("2026-03-18", "<0.1"))) == expected


@pytest.mark.parametrize(
    ("newer_ug_l", "date", "expected"),
    [
        (3000, "2026-10-15", "none"),
        (3000, "2026-10-16", "sample the tap"),
        (900, "2026-10-16", "sample the tap"),
        (1, "2026-12-01", "none"),
    ],
)
def test_a_sample_may_be_a_month_older_than_the_newest_result_that_raises_the_action(newer_ug_l, date, expected):
    ground = [HOT, wells(("newer", (12, 2), newer_ug_l, {"date": date}))]
    assert action(ground, samples(("2026-09-15", "<0.1"))) == expected


def test_a_sample_must_be_recent_and_does_not_make_up_for_old_results_from_the_ground():
    old = HOT.assign(date="2010-01-01")
    assert action([old, clean_well("b")], samples(("2015-01-01", "<0.1"))) == "sample the tap"
    assert action([old, clean_well("b")], samples(("2026-09-15", "<0.1"))) == "none"
    assert screened(old, tap=samples(("2026-09-15", "<0.1"))).loc["p", "evidence_needed"] == "sample a again"


@pytest.mark.parametrize(("date", "expected"), [("2025-12-25", "none"), ("2025-12-24", "sample the tap")])
def test_only_a_sample_of_the_last_year_clears_an_undated_result(date, expected):
    assert action(HOT.assign(date=""), samples((date, "<0.1"))) == expected


def test_more_than_a_trace_in_running_water_asks_for_a_sample_after_stagnation():
    flushed = samples(("2026-09-15", 0.95), sample_type="flushed")
    assert action(clean_well(), flushed) == "sample the tap"
    assert action(clean_well(), flushed.assign(drinking_water_ug_l=0.09)) == "none"
    assert action(HOT, [flushed, samples(("2026-09-01", "<0.1"))]) == "sample the tap"
    assert action(HOT, [flushed, samples(("2026-09-15", "<0.1"))]) == "none"


@pytest.mark.parametrize("oil_ug_l", [80, 5000])
def test_a_sample_without_oil_settles_oil_in_the_ground_once_it_has_had_time(oil_ug_l):
    ground = [clean_well(), HOT.assign(chemical="mineral oil", groundwater_ug_l=oil_ug_l)]
    assert screened(ground).loc["p", "evidence_needed"].endswith("analysed for oil too")
    no_oil = tap(("mineral oil", "<50")).assign(date="2026-03-18")
    assert action(ground, no_oil) != "none"
    assert action(ground, no_oil, **OLD_SPILL) == "none"


def test_only_all_its_members_clear_a_total():
    ground = HOT.assign(chemical="xylenes")
    members = tap(("o-xylene", "<0.1"), ("m+p-xylene", "<0.2")).assign(date="2026-09-15")
    assert action(ground, members, **OLD_SPILL) == "none"
    assert action(ground, members[:1], **OLD_SPILL) == "sample the tap"
    assert action(ground, members.assign(sample_type=["stagnation", "flushed"]), **OLD_SPILL) == "sample the tap"


@pytest.mark.parametrize(("oil", "expected"), [(60, "replace or protect"), ("<50", "none")])
def test_oil_at_the_tap_counts_if_it_is_detected(oil, expected):
    assert action(clean_well(), tap(("minerale olie C10-C40", oil), ("zinc", 40))) == expected


@pytest.mark.parametrize(("earlier_ug_l", "since", "count"), [("<0.2", 1990, 1), (700, 1990, 0), ("<0.2", 2026, 0)])
def test_a_stated_date_gets_a_warning_if_a_well_lacked_the_chemical_since(earlier_ug_l, since, count):
    rounds = wells(("a", (10, 2), earlier_ug_l, {"date": "2025-12-01"}), ("a", (10, 2), 900, {"date": "2026-03-01"}))
    sample = tap(("benzene", "<0.1")).assign(date="2026-03-02")
    with permeon.collect_warnings() as warnings:
        screened(rounds, tap=sample, contaminated_since=f"{since}-01-01")
    assert sum("in a a chemical has appeared only since" in warning for warning in warnings) == count
