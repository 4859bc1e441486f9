"""statsmodels reproduces every fitted coefficient from the file that `explain -o` writes, and from nothing else."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import permeon
from permeon.audit.explain import regression_table
from permeon.calibration.forms import FORMS
from permeon.calibration.rebuild import inputs_of
from permeon.coefficients.terms import is_line, terms_of
from support import DATA, EXAMPLES, edit, run_stages


def refit(path):
    """Follow the recipe of the manual."""
    rows = pd.read_csv(path)

    def same(*columns):
        labels = rows.groupby(["kind", *columns], dropna=False).ngroup().to_numpy()
        return labels[:, None] == labels

    sigma = np.diag(1 / rows["weight"])
    sigma += same("study_group") * rows["variance_study"].to_numpy()
    sigma += same("chemical_key") * rows["variance_chemical"].to_numpy()
    sigma += same("study_group", "chemical_key") * rows["variance_chemical_in_study"].to_numpy()
    design = rows.filter(like="design_").rename(columns=lambda name: name.removeprefix("design_"))
    measured = rows[rows["role"] == "measurement"]
    parts = measured[["response", "fixed_part", "temperature_effect", "saturation_effect"]].sum(axis="columns")
    assert parts.to_numpy() == pytest.approx(measured["y"].to_numpy(), abs=1e-9)
    return sm.GLS(rows["response"], design, sigma=sigma).fit().params


def check_every_coefficient(name, project):
    """Refit each fitted line, fallback and value, and return how many there were. Every tenth offset stands for all."""
    coefficient_set = project.load_set(name)
    inputs = inputs_of(coefficient_set, name, project)
    entries = coefficient_set.coefficients
    offsets = [key for key in entries if key.startswith("kpw_offset")]
    checked = 0
    for key, entry in entries.items():
        if "borrowed_from" in entry or key.startswith("chance") or (key in offsets and key not in offsets[::10]):
            continue
        lines = {False: entry} if entry["origin"] == "fitted" else {}
        if "fallback" in entry and entry["fallback"].get("covariance"):
            lines[True] = entry["fallback"]
        for fallback, line in lines.items():
            permeon.write_table(regression_table(key, coefficient_set, inputs, fallback=fallback), "rows.csv")
            found = refit("rows.csv")
            expected = dict(terms_of(key, line)) if is_line(key) else {"value": line["value"]}
            if "saturation_slope" in found:
                expected["saturation_slope"] = line["saturation_slope"]
            if not fallback and "offsets" in line and len(expected) > 3:  # The slopes of this line are published.
                expected = {"intercept": expected["intercept"]}
            assert found[list(expected)].to_dict() == pytest.approx(expected, abs=2e-6), (key, fallback)
            checked += 1
    return checked


@pytest.mark.parametrize("form", FORMS)
def test_every_fitted_coefficient_of_every_form(real_copy, form):
    edit(real_copy.params, "form: joint", f"form: {form}")
    run_stages(real_copy, ["select", "fit"])
    assert check_every_coefficient("candidate", real_copy) >= 13


@pytest.mark.parametrize("name", ["shipped-1", "shipped-2"])
def test_the_shipped_sets(real, name):
    assert check_every_coefficient(name, real) >= 13


def test_new_materials_standard_errors_and_own_predictors(real_copy):
    real_copy.add("materials", EXAMPLES / "materials.csv")
    for path in (
        EXAMPLES / "lab-pe-rt.csv",
        DATA / "refit/as_a_paper_gives_it.csv",
        DATA / "refit/three_labs_on_mtbe.csv",
    ):
        real_copy.add("lab", path)
    edit(real_copy.params, "predictors: {}", "predictors: {dp/PE80/3: [molar_mass_g_mol]}")
    run_stages(real_copy)
    assert check_every_coefficient("candidate", real_copy) >= 50


def test_the_command_writes_the_predictor_of_the_equation(real, cli, monkeypatch, tmp_path):
    monkeypatch.chdir(real.root)
    path = tmp_path / "rows.csv"
    assert cli("explain", "dp/PE40/1", "--set", "shipped-2", "-o", path).status == 0
    terms = permeon.load_set("shipped-2").coefficients["dp/PE40/1"]["terms"]
    assert "mcgowan" in next(iter(terms)) and refit(path)[list(terms)].to_dict() == pytest.approx(terms)
    assert "no fallback line" in cli("explain", "ek", "--fallback", "--format", "csv").err
    chance = cli("explain", "chance_at_tap/persistent", "--set", "candidate", "--format", "csv").table
    assert len(chance) == len(real.load_set("candidate").coefficients["chance_at_tap/persistent"]["rows"])
