"""The regression with a random offset per study, against statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.regression.mixed_linear_model import MixedLM

from fit_points import PLAN, generate_points, partition_of
from permeon.calibration.fitting.fit_statistics import line_entries
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.pooled import Mixed
from permeon.calibration.forms.study_effects import study_variance_ratio
from permeon.calibration.selection.points import Selection, points_of


@pytest.fixture(scope="module")
def points(example):
    return Selection.load(example.processed / "selected/candidate").points


@pytest.mark.filterwarnings("ignore:The MLE may be on the boundary")
def test_the_study_effect_agrees_with_statsmodels(example, points):
    chosen, plan = points_of(points, "dp"), partition_of(example, points, "dp").plan
    rows, y = plan.features(chosen), chosen["y"].to_numpy()
    design = np.column_stack([chosen["x"], np.ones(len(y)), chosen["fit"] == "dp/PE80/1", chosen["fit"] == "dp/PE40/2"])
    ours = FORMS["mixed"](plan).fit(rows, y).coefficients_[0]
    theirs = sm.MixedLM(y, design, chosen["study"]).fit(method="powell").fe_params
    assert ours == pytest.approx(theirs, abs=2e-4)
    assert np.abs(np.linalg.lstsq(design, y)[0] - theirs).max() > 2e-3


def design_of(points):
    """Return the design matrix of the mixed form on the molar mass, built without Permeon."""
    return np.column_stack([points["molar_mass_g_mol"], np.ones(len(points)), points["fit"] == "dp/PE80/1"])


@pytest.mark.filterwarnings("ignore:The MLE may be on the boundary")
@pytest.mark.parametrize("seed", range(5))
def test_the_variance_ratio_is_the_one_that_mixedlm_finds_by_itself(seed):
    points = generate_points(seed)
    design = design_of(points)
    y = points["y"].to_numpy()
    theirs = MixedLM(y, design, points["study"]).fit(method="powell", ftol=1e-10)
    ours = study_variance_ratio(design, y, pd.factorize(points["study"])[0])
    assert ours == pytest.approx(theirs.cov_re.item() / theirs.scale, rel=0.007)  # Its logarithm has two decimals.


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("study_means", ["as generated", "removed", "far apart"])
def test_mixedlm_and_the_fast_fit_both_give_generalised_least_squares(seed, study_means):
    points = generate_points(seed)
    design = design_of(points)
    y = points["y"].to_numpy()
    residuals = pd.Series(y - design @ np.linalg.lstsq(design, y)[0])
    scale = {"as generated": 0, "removed": -1, "far apart": 5}[study_means]
    y = y + scale * residuals.groupby(points["study"]).transform("mean").to_numpy()
    model = Mixed(PLAN).fit(PLAN.features(points), y)
    (final,) = model.final_fits()

    same_study = points["study"].to_numpy(str)[:, None] == points["study"].to_numpy(str)
    correlation = np.eye(len(y)) + model.regressions_[0].variance_ratio * same_study
    truth = sm.GLS(y, design, sigma=correlation).fit()
    for lines in (final.lines, model.lines_):
        assert list(lines["dp/PE40/1"].values()) == pytest.approx(truth.params[:2], rel=1e-11)
    assert final.covariances["dp/PE40/1"] == pytest.approx(truth.cov_params()[:2, :2], rel=1e-10)


@pytest.mark.parametrize(("studies", "expected_fits"), [(12, 1), (1, 0)])
def test_a_stored_line_comes_from_mixedlm_unless_there_is_one_study(monkeypatch, studies, expected_fits):
    results = []
    original_fit = MixedLM.fit

    def recording_fit(model, **options):
        results.append(original_fit(model, **options))
        return results[-1]

    monkeypatch.setattr(MixedLM, "fit", recording_fit)
    entry = line_entries(Mixed(PLAN), generate_points(0, studies))["dp/PE40/1"]
    assert len(results) == expected_fits
    for result in results:
        assert (entry["slope"], entry["slope_se"]) == (result.fe_params[0], result.bse_fe[0])
