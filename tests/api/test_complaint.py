"""Tests of the way from a sample at the tap back to the ground."""

import numpy as np
import pytest

import permeon
from permeon import PermeonError, Settings
from support import pipe, sample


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
