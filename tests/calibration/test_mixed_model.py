"""The solver of the form `joint`, against statsmodels and against the dense equations of the textbooks."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.optimize import minimize

from permeon.calibration.forms import mixed_model
from permeon.calibration.forms.mixed_model import Observations, Variances, estimate_variances, solve_mixed_model

EXPECTED = {"a": Variances(0.1, 0.1, 0.1, 0.1), "b": Variances(0.2, 0.3, 0, 0.1)}
PRECISION = np.array([0.0, 0.0, 4.0])


def generate(seed, count=150, kinds=("a", "b")):
    """Generate rows with crossed offsets, repeated pairs, and a known variance for a third of them."""
    rng = np.random.default_rng(seed)
    study = rng.integers(7, size=count)
    chemical = rng.integers(12, size=count)
    design = np.column_stack([rng.normal(size=count), np.ones(count), rng.random(count) < 0.2])
    known_variance = rng.uniform(0, 0.2, count) * (rng.random(count) < 0.3)
    offsets = rng.normal(0, 0.4, 7)[study] + rng.normal(0, 0.5, 12)[chemical]
    offsets += rng.normal(0, 0.3, (7, 12))[study, chemical]
    response = design @ [1.5, -2, 0.4] + offsets + rng.normal(0, np.sqrt(0.04 + known_variance))
    return Observations(design, response, known_variance, rng.choice(kinds, count), study, chemical)


def dense_covariance(rows, variances):
    """Write out the covariance of every pair of rows."""
    same_kind, same_study, same_chemical = (codes[:, None] == codes for codes in (rows.kind, rows.study, rows.chemical))
    study, chemical, pair, residual = np.array([variances[kind] for kind in rows.kind]).T
    shared = study * same_study + chemical * same_chemical + pair * same_study * same_chemical
    return same_kind * shared + np.diag(residual + rows.known_variance)


def dense_solution(rows, variances):
    """Return the coefficients, their covariance, the projection matrix of REML, and its deviance."""
    inverse = np.linalg.inv(dense_covariance(rows, variances))
    covariance = np.linalg.inv(rows.design.T @ inverse @ rows.design + np.diag(PRECISION))
    projection = inverse - inverse @ rows.design @ covariance @ rows.design.T @ inverse
    determinants = np.linalg.slogdet(inverse)[1] + np.linalg.slogdet(covariance)[1]
    coefficients = covariance @ rows.design.T @ inverse @ rows.response
    return coefficients, covariance, projection, rows.response @ projection @ rows.response - determinants


@pytest.mark.parametrize("seed", range(3))
def test_the_solution_is_that_of_generalised_least_squares(seed):
    rows = generate(seed)
    found = solve_mixed_model(rows, PRECISION, EXPECTED)
    coefficients, covariance, projection, _ = dense_solution(rows, EXPECTED)
    assert found.coefficients == pytest.approx(coefficients)
    assert found.covariance == pytest.approx(covariance)
    for kind, variances in EXPECTED.items():
        for offsets, codes, variance in (
            (found.study_offsets[kind], rows.study, variances.study),
            (found.chemical_offsets[kind], rows.chemical, variances.chemical),
        ):
            links = variance * ((codes == offsets.numbers[:, None]) & (rows.kind == kind))
            assert offsets.values == pytest.approx(links @ projection @ rows.response)
            assert offsets.variances == pytest.approx(variance - np.diag(links @ projection @ links.T))


def test_the_variances_maximise_the_restricted_likelihood_with_its_prior():
    rows = generate(0, count=80)
    expected = np.concatenate(list(EXPECTED.values()))
    is_used = expected > 0

    def penalised_deviance(logarithms):
        values = np.zeros(8)
        values[is_used] = np.exp(logarithms)
        penalty = np.sum(logarithms + expected[is_used] / values[is_used])
        return dense_solution(rows, {"a": values[:4], "b": values[4:]})[-1] + penalty

    best = minimize(penalised_deviance, np.log(expected[is_used]), method="L-BFGS-B").x
    found = np.concatenate(list(estimate_variances(rows, PRECISION, EXPECTED).values()))
    assert np.sqrt(found[is_used]) == pytest.approx(np.exp(best / 2), abs=2e-3)
    assert found[~is_used].tolist() == [0]


def test_without_priors_and_known_variances_it_agrees_with_statsmodels(monkeypatch):
    monkeypatch.setattr(mixed_model, "WEIGHT_OF_EXPECTED", 1e-9)
    rows = replace(generate(1, kinds=("a",)), known_variance=np.zeros(150))
    table = pd.DataFrame({"y": rows.response, "x": rows.design[:, 0], "z": rows.design[:, 2], "all": 1})
    table = table.assign(study=rows.study, chemical=rows.chemical, pair=rows.study * 100 + rows.chemical)
    terms = {name: f"0 + C({name})" for name in ("chemical", "pair", "study")}
    theirs = smf.mixedlm("y ~ x + z", table, groups="all", vc_formula=terms).fit()

    variances = estimate_variances(rows, np.zeros(3), EXPECTED)
    ours = solve_mixed_model(rows, np.zeros(3), variances)
    assert ours.coefficients == pytest.approx(theirs.fe_params[["x", "Intercept", "z"]].tolist(), abs=2e-3)
    chemical, pair, study = theirs.vcomp
    assert np.sqrt(variances["a"]) == pytest.approx(np.sqrt([study, chemical, pair, theirs.scale]), abs=5e-3)
