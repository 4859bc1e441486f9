"""Fits of raw readings that an independent solver made from known K and D."""

import numpy as np
import pandas as pd
import pytest

import permeon
from curve_runs import LOG_D, LOG_K, exact_run, fit_first_run
from finite_volumes import SETUPS, random_runs


@pytest.mark.parametrize("setup", SETUPS)
def test_every_setup_recovers_the_true_coefficients(setup):
    result = fit_first_run(exact_run(setup))
    assert (result["setup"], result["flags"]) == (setup, "")
    assert result["log_dp_m2_s"] == pytest.approx(LOG_D, abs=3e-3)
    expected = np.nan if setup in ("desorption", "stack") else LOG_K
    assert result["log_kpw"] == pytest.approx(expected, abs=3e-3, nan_ok=True)


def test_90_percent_intervals_cover_the_truth_and_every_empty_value_has_a_reason():
    readings, truth = random_runs(360, seed=2016)
    results = permeon.curves(readings)
    for column, name in (("log_kpw", "Kpw"), ("log_dp_m2_s", "Dp")):
        given = results[column].notna()
        assert 0.85 <= truth[column].between(results[f"{column}_low"], results[f"{column}_high"])[given].mean() <= 0.95
        assert (results[column] - truth[column]).abs().max() < 0.5
        expected = ~results["setup"].isin(["desorption", "stack"]) | (name == "Dp")
        assert results["flags"][expected & ~given].str.contains(f"no (?:Kpw or )?{name}").all()
        well_planned = expected & truth["last_tau"].between(0.5, 2) & truth["alpha"].between(0.1, 1.5)
        assert well_planned.sum() > 10 and given[well_planned].mean() > 0.9


def test_absolute_noise_is_not_taken_as_relative():
    """With relative errors alone, the lowest reading would decide, and few intervals would hold the truth."""
    table = exact_run("sheet", np.linspace(20, 480, 14))
    rng, clean = np.random.default_rng(0), table["permeated_ug_cm2"]
    runs = [table.assign(run=n, permeated_ug_cm2=(clean + rng.normal(0, 1, 14)).clip(0)) for n in range(30)]
    results = permeon.curves(pd.concat(runs))
    assert ((results["log_dp_m2_s_low"] < LOG_D) & (results["log_dp_m2_s_high"] > LOG_D)).mean() >= 0.6


def test_a_non_detect_is_fitted_as_a_limit_and_not_as_a_value():
    table = exact_run("sheet").astype(object)
    table.loc[:4, "permeated_ug_cm2"] = "<0.5"
    apart = table.replace("<0.5", 0.5)
    apart.insert(apart.columns.get_loc("permeated_ug_cm2"), "<", ["<"] * 5 + [""] * 6)
    for form in (table, apart):
        assert fit_first_run(form)["log_dp_m2_s"] == pytest.approx(LOG_D, abs=2e-3)
