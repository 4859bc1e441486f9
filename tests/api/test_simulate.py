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
