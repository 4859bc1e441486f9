"""The 90% intervals of the lines."""

import numpy as np
import pandas as pd
import pytest

import permeon
from fit_points import PLAN, generate_points
from permeon.calibration.fitting.fit_statistics import line_entries
from permeon.calibration.fitting.intervals import HalfWidths
from permeon.calibration.forms.by_descriptors import ByDescriptors


@pytest.fixture(scope="module")
def candidate(real_as_set_2):
    return permeon.load_set(real_as_set_2.candidate)


def test_on_data_with_study_effects_the_intervals_cover_what_they_claim():
    by_study, new_rows = [], []
    for seed in range(40):
        points, unseen = generate_points(seed), generate_points(1000 + seed)
        entry = line_entries(ByDescriptors(PLAN), points)["dp/PE40/1"]
        by_study.append(abs(entry["slope"] + 1.2) <= 1.796 * entry["slope_se_by_study"])  # Student's t, 11 degrees
        width = HalfWidths.from_holdout(ByDescriptors(PLAN), points, [1]).by_group[1]
        model = ByDescriptors(PLAN).fit(PLAN.features(points), points["y"].to_numpy())
        new_rows.append(np.mean(np.abs(unseen["y"] - model.predict(PLAN.features(unseen))) <= width))
    assert 0.85 <= np.mean(new_rows) <= 0.95
    assert 0.8 <= np.mean(by_study) <= 0.98  # 90%, within the scatter of 40 trials


@pytest.mark.parametrize("studies", [1, 2])
def test_with_too_few_studies_the_interval_says_so_and_stays_wide(studies):
    points = generate_points(0, studies, 30)
    entry = line_entries(ByDescriptors(PLAN), points)["dp/PE40/1"]
    given = HalfWidths.from_holdout(ByDescriptors(PLAN), points, [1]).apply_to(entry, "dp")
    assert entry["interval_90"] < 0.5 < 0.73 == given["interval_90"]
    assert f"needs 3 studies and has {studies}" in given["interval_from"]
    assert "slope_se_by_study" not in entry


def test_a_chemical_far_from_the_data_gets_a_wider_interval(candidate):
    own = pd.DataFrame(
        {
            "name": ["near", "far"],
            "molar_mass_g_mol": 200,
            "solubility_g_m3": 1,
            "log_kow": 4,
            "group": 1,
            "V": [1.5, 5],
        }
    )
    found = permeon.predict(["near", "far"], "PE40", temperature_c=25, coefficient_set=candidate, chemicals=own)
    entry, (near, far) = candidate.coefficients["dp/PE40/1"], found["log_dp_m2_s_high"] - found["log_dp_m2_s"]

    def variance(volume):
        return np.array([volume, 1]) @ np.array(entry["covariance_by_study"]) @ [volume, 1]

    assert near == pytest.approx(entry["interval_90"])
    assert far == pytest.approx(np.sqrt(near**2 + 1.645**2 * (variance(5) - variance(entry["x_range"][1]))), rel=1e-3)
