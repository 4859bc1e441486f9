"""The metrics that DVC shows."""

import json

import pytest

import permeon
from permeon.files import read_json


@pytest.fixture(scope="module")
def candidate(real):
    return permeon.load_set(real.candidate)


def test_dvc_gets_one_screen_of_metrics_with_limits(real, candidate):
    summary = read_json(real.reports / "summary.json")
    assert len(json.dumps(summary)) < 400
    assert summary["ug_l"]["benzene"] == pytest.approx(
        permeon.limits("benzene", "PE40", coefficient_set=candidate)["limit_peak_ug_l"][0], rel=5e-3
    )
