"""Complaints, pollution from within, and simulations in µg/L."""

import numpy as np
import pytest

import permeon
from permeon import PermeonError, Settings
from support import pipe, sample

INSIDE = {"scenario": "inside", "exposure_days": 7, "water_ug_l": 2000}


@pytest.mark.parametrize("method", ["steady", "curved", "practical"])
def test_the_explanation_gives_back_the_sample(method):
    short = pipe({"length_m": 12, "material": "PE80"})
    found = permeon.complaint("toluene", 40, short, method=method).iloc[0]
    for ground in (
        sample("toluene", found["groundwater_ug_l"]),
        sample("toluene", None, soil_mg_kg=found["soil_mg_kg"]),
    ):
        assert permeon.assess(ground, short, method=method)["peak_ug_l"].item() == pytest.approx(40)
    assert (found["groundwater_ug_l_low"] < found["groundwater_ug_l"] < found["groundwater_ug_l_high"]) == (
        method != "practical"
    )


def test_litres_and_recovery():
    found = permeon.complaint("benzene", 20).iloc[0]
    assert found["pipe_volume_l"] == pytest.approx(7.543, abs=1e-3) and found["flush_litres"] == 31
    usual = permeon.simulate("benzene").summary["peak_ratio"].item()
    course = 20 / usual * permeon.simulate("benzene", scenario="recovery", days=400).series["peak_ratio"]
    assert found["recovery_days"] == pytest.approx((course > 1).sum() + 1, abs=1)
    assert permeon.complaint("benzene", 0.5)["recovery_days"].item() == 0
    heavy = permeon.complaint("benzene", 500_000).iloc[0]
    assert np.isnan(heavy["flush_litres"]) and "do not drink" in heavy["flags"] and "cannot explain" in heavy["flags"]
    with pytest.raises(PermeonError, match="PE or rubber"):
        permeon.complaint("benzene", 5, pipe({"material": "Cu"}))


@pytest.mark.parametrize(("groundwater_ug_l", "hours"), [(300, 1), (300, 336), (3000, 1)])
def test_the_same_ground_recovers_alike_however_long_the_sample_stood(groundwater_ug_l, hours):
    def after(stagnation_h):
        options = {"method": "curved", "settings": Settings(stagnation_h=stagnation_h)}
        tap_ug_l = permeon.assess(sample("benzene", groundwater_ug_l), **options)["peak_ug_l"].item()
        return permeon.complaint("benzene", tap_ug_l, **options).iloc[0]

    other, usual = after(hours), after(8)
    assert other["recovery_days"] == pytest.approx(usual["recovery_days"], abs=3) and usual["recovery_days"] > 0
    assert other["flush_litres"] >= usual["flush_litres"] - 2
    assert ("after a whole night" in other["flags"]) == (other["tap_ug_l"] <= 1)


def test_the_mass_in_a_flat_wall_follows_its_closed_form():
    main = pipe({"inner_diameter_mm": 2000, "wall_mm": 20, "water_use_m3_day": 1000})
    settings = Settings(log_k=1, log_d_m2_s=-13, stagnation_h=0.1)
    run = permeon.simulate(
        None, main, scenario="inside", exposure_days=10, days=100, flushing="ideal", settings=settings
    )
    days = run.series["day"]
    assert run.series["share_in_wall"].to_numpy() == pytest.approx(
        (np.sqrt(10 + days) - np.sqrt(days)) / np.sqrt(10), rel=5e-3
    )


def test_the_day_on_which_the_norm_is_met():
    run = permeon.simulate("benzene", **INSIDE)
    met, peaks = run.summary["norm_met_day"].item(), run.series.set_index("day")["peak_ug_l"]
    assert peaks[met] <= 1 < peaks[met - 1] and peaks.is_monotonic_decreasing and peaks[1] < 2000
    assert f"Until day {met}" in run.summary["advice"].item()
    assert 0.5 * met < run.summary["running_days"].item() <= met
    assert permeon.simulate("benzene", **INSIDE | {"exposure_days": 70}).summary["norm_met_day"].item() > met


def test_a_known_concentration_gives_ug_l_and_the_norm(cli, tmp_path):
    row = cli("simulate", "benzene", "--groundwater-ug-l", 300, "--format", "csv", "--plot", "a.svg").table.iloc[0]
    theirs = permeon.assess(sample("benzene", 300), method="transient", settings=Settings(assessment_factor=1)).iloc[0]
    columns = ["peak_ug_l", "mean_ug_l", "norm_ug_l"]
    assert row[columns].tolist() == pytest.approx(theirs[columns].tolist())
    assert "norm, 1 µg/L" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "peak_ug_l" not in permeon.simulate("benzene").summary


@pytest.mark.parametrize("options", [{"scenario": "inside"}, {"water_ug_l": 5}, INSIDE | {"groundwater_ug_l": 5}])
def test_the_options_of_another_scenario_are_refused(options):
    with pytest.raises(PermeonError, match="scenario inside needs"):
        permeon.simulate("benzene", **options)
