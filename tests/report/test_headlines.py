"""The metrics that DVC shows."""

import json

import pytest

import permeon
from permeon.files import read_json
from support import DATA, STAGES, run_stages


@pytest.fixture(scope="module")
def candidate(real):
    return permeon.load_set(real.candidate)


def test_dvc_gets_one_screen_of_metrics_with_limits(real, candidate):
    summary = read_json(real.reports / "summary.json")
    assert len(json.dumps(summary)) < 600
    assert summary["ug_l"]["benzene"] == pytest.approx(
        permeon.limits("benzene", "PE40", coefficient_set=candidate)["limit_peak_ug_l"][0], rel=5e-3
    )
    assert [name for name in summary if name.startswith("ug_l")] == ["ug_l", "ug_l_PE80", "ug_l_PEX"]


def test_data_on_a_material_bring_it_into_the_summary(real_copy):
    real_copy.add("lab", DATA / "refit/pe100_four_dp.csv")
    run_stages(real_copy, STAGES)
    peak = permeon.limits("benzene", "PE100", coefficient_set="candidate")["limit_peak_ug_l"].item()
    assert read_json(real_copy.reports / "summary.json")["ug_l_PE100"]["benzene"] == pytest.approx(peak, rel=5e-3)
