"""Tests of the legal sums at a tap that was sampled on several days. Tri and per together may reach 10 µg/L."""

import numpy as np
import pandas as pd
import pytest

import permeon
from maps import line, register, wells

REPLACE = "replace or protect"


def report(*results):
    """Build a lab report of one tap. A result is a day, a chemical and a concentration."""
    table = pd.DataFrame(results, columns=["day", "chemical", "concentration_ug_l"])
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(table.pop("day"), "D")
    return table.assign(site="p", matrix="drinking water", date=dates.dt.strftime("%Y-%m-%d"))


def assessed(samples):
    return permeon.assess(samples).sort_values("sample_row")


@pytest.mark.parametrize(
    ("results", "sum_ratios"),
    [
        pytest.param([(0, "tri", 0.9), (29, "per", 9.5), (58, "lead", 1)], [1.04, 1.04, np.nan], id="another chemical"),
        pytest.param([(0, "tri", 0.9), (29, "per", 9.5), (58, "tri", 0.1)], [1.04, 1.04, 0.96], id="rounds overlap"),
        pytest.param([(0, "tri", 0.9), (0, "per", 9.5), (90, "per", 1)], [1.04, 1.04, 0.19], id="cleaner later"),
        pytest.param([(0, "per", 9.5), (90, "per", 1), (90, "tri", 0.9)], [0.95, 0.19, 0.19], id="superseded"),
        pytest.param([(0, "per", 9.5), (89, "tri", 0.9), (90, "per", 1)], [0.95, 0.19, 0.19], id="a day early"),
        pytest.param([(0, "per", 9.5), (45, "tri", 0.9), (90, "per", 1)], [1.04, 1.04, 0.19], id="between rounds"),
    ],
)
def test_a_result_counts_in_a_sum_until_its_chemical_is_measured_again(results, sum_ratios):
    table = assessed(report(*results))
    assert table["sum_ratio"].tolist() == pytest.approx(sum_ratios, nan_ok=True)
    assert table["action"].tolist() == [REPLACE if ratio > 1 else "none" for ratio in sum_ratios]


def test_a_detection_limit_above_the_norm_supersedes_nothing():
    table = assessed(report((0, "per", 9.5), (90, "per", "<20"), (90, "tri", 0.9)))
    assert table["action"].tolist() == [REPLACE, "investigate", REPLACE]


@pytest.mark.parametrize(("day_of_total", "action"), [(0, "none"), (400, "investigate")])
def test_only_members_of_the_same_date_account_for_a_total(day_of_total, action):
    members = [(0, name, 0.9) for name in ("benzene", "toluene", "ethylbenzene")]
    assert assessed(report(*members, (day_of_total, "BTEX", 2.7)))["action"].iloc[-1] == action


def random_histories(seed):
    """Build the reports of 40 taps, at which no chemical exceeds its own norm."""
    rng = np.random.default_rng(seed)
    levels_ug_l = {"tri": [0.2, 0.9], "per": [1, 9.5], "benzene": [0.1]}
    return pd.concat(
        report(
            *((rng.integers(200), name, rng.choice(levels_ug_l[name])) for name in rng.choice(list(levels_ug_l), 6))
        ).assign(site=f"p{number}")
        for number in range(40)
    ).reset_index(drop=True)


def taps_to_replace(table, name):
    return set(table.loc[table["action"] == REPLACE, name])


@pytest.mark.parametrize("seed", range(4))
def test_assess_finds_every_sum_that_screen_finds(seed):
    samples = random_histories(seed)
    pipes = register(*((line((0, 5 * number), (9, 5 * number)), {"pipe": f"p{number}"}) for number in range(40)))
    far_well = wells(("far", (500, 0), 1))
    by_assess = taps_to_replace(permeon.assess(samples), "site")

    tap = samples.drop(columns="matrix").rename(columns={"site": "pipe", "concentration_ug_l": "drinking_water_ug_l"})
    exceeds_today = taps_to_replace(permeon.screen(far_well, pipes, tap=tap), "pipe")
    assert set() < exceeds_today <= by_assess < set(samples["site"])
    with pytest.warns(permeon.PermeonWarning, match="clear no pipe"):
        assert taps_to_replace(permeon.screen([far_well, samples], pipes), "pipe") == by_assess


@pytest.mark.parametrize("seed", range(4))
def test_no_other_result_hides_a_sum_that_exceeds_within_30_days(seed):
    samples = random_histories(seed)
    dated = samples.assign(date=pd.to_datetime(samples["date"]))
    both = dated.query("concentration_ug_l == 0.9").merge(dated.query("concentration_ug_l == 9.5"), on="site")
    within_a_round = set(both.loc[(both["date_x"] - both["date_y"]).abs() <= pd.Timedelta(days=30), "site"])
    found = taps_to_replace(permeon.assess(samples), "site")
    assert set() < within_a_round <= found <= set(both["site"])
    assert taps_to_replace(permeon.assess(samples.sample(frac=1, random_state=seed)), "site") == found
