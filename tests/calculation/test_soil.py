"""Tests of the step from a content in soil to its pore water."""

import numpy as np
import pytest

import permeon
from with_set_1 import assess, soil


def test_organic_matter_decides_in_soil():
    unknown, standard, sand = (assess(soil("benzene", 0.15, organic_matter_pct=om)).iloc[0] for om in (np.nan, 10, 0.5))
    assert unknown["peak_ug_l"] == standard["peak_ug_l"] == pytest.approx(0.82, abs=0.005)
    assert [row["verdict"] for row in (unknown, standard, sand)] == ["inconclusive", "below norm", "exceeds"]
    assert "0.5% organic matter" in unknown["flags"]
    assert "organic matter 10%" in unknown["defaults"]
    assert sand["groundwater_ug_l"] == pytest.approx(20 * standard["groundwater_ug_l"])
    # Below 0.44% the pore water holds more than the soil does.
    assert assess(soil("benzene", 0.15, organic_matter_pct=0))["groundwater_ug_l"][0] == pytest.approx(3 * 150 / 0.2)
    assert assess(soil("benzene", 0.15, organic_matter_pct=0.5, log_kd=1))["groundwater_ug_l"][0] == pytest.approx(45)


def test_a_missing_kd_is_estimated_and_flagged():
    result = assess(soil("1,2,4-trimethylbenzene", 1, organic_matter_pct=10)).iloc[0]
    log_kow = permeon.list_chemicals("1,2,4-trimethylbenzene")["log_kow"][0]
    assert result["groundwater_ug_l"] == pytest.approx(3000 / (0.058 * 0.411 * 10**log_kow))
    assert "Kd estimated" in result["flags"]
