"""Tests of a pipe that clears, and of the arguments of each scenario."""

import numpy as np
import pytest

import permeon
from permeon import PermeonError, Settings
from support import pipe, sample

INSIDE = {"scenario": "inside", "exposure_days": 7, "water_ug_l": 2000}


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


@pytest.mark.parametrize("groundwater_ug_l", [50, 500, 50_000])
def test_a_spill_reaches_the_norm_on_the_day_that_its_course_shows(groundwater_ug_l):
    run = permeon.simulate("benzene", scenario="start-up", groundwater_ug_l=groundwater_ug_l, days=200)
    assert run.summary["norm_reached_day"][0] == run.series.query("peak_ug_l >= 1")["day"].min()


def test_a_spill_reaches_half_its_steady_level_when_a_flat_wall_does():
    """By Crank (1975), section 4.3, the flow through a flat wall is half its steady value at D t / L² = 0.1388."""
    options = {"groundwater_ug_l": 1000, "flushing": "ideal"}
    own = {"log_k": 1, "log_d_m2_s": -13.5}
    pipe = permeon.standard_pipe("PE40", inner_diameter_mm=200, wall_mm=2)
    steady = permeon.simulate("benzene", pipe, settings=permeon.Settings(**own), **options).summary["peak_ug_l"][0]
    settings = permeon.Settings(**own, norm_ug_l=steady / 2)
    spill = permeon.simulate("benzene", pipe, scenario="start-up", days=1, settings=settings, **options).summary
    assert spill["norm_reached_day"][0] == pytest.approx(0.1388 * 0.002**2 / 10**-13.5 / 86400, abs=1.5)


def test_a_small_spill_never_reaches_the_norm():
    run = permeon.simulate("benzene", scenario="start-up", groundwater_ug_l=5, days=1)
    assert run.summary["norm_reached_day"][0] == float("inf")


def test_a_content_in_soil_gives_the_pore_water_and_a_day_for_lean_soil():
    def spill(**options):
        return permeon.simulate("benzene", scenario="start-up", days=1, soil_mg_kg=0.5, **options).summary.iloc[0]

    assert spill(settings=permeon.Settings(log_kd=1))["groundwater_ug_l"] == pytest.approx(50)
    unknown = spill()
    lean = spill(settings=permeon.Settings(organic_matter_pct=0.5))
    assert unknown["lean_soil_norm_reached_day"] == lean["norm_reached_day"] < unknown["norm_reached_day"]
    assert "organic matter 10%" in unknown["flags"] and "lean_soil_norm_reached_day" not in lean
    with pytest.raises(permeon.PermeonError, match="Give one of the two"):
        spill(groundwater_ug_l=5)
