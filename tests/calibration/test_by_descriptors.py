"""The form `descriptors`, on the workbook and on generated points."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import permeon
from fit_points import PLAN, generate_points
from permeon.calibration.forms.by_descriptors import ByDescriptors
from permeon.calibration.forms.conditions import SeriesPoint
from permeon.calibration.rebuild import rebuild
from permeon.chemicals.properties import VOLUME
from permeon.coefficients.compare import differences_in_stored_fields
from permeon.files import read_json


@pytest.fixture(scope="module")
def inputs(real_as_set_2):
    return rebuild(real_as_set_2, real_as_set_2)


@pytest.fixture(scope="module")
def candidate(real_as_set_2):
    return permeon.load_set(real_as_set_2.candidate)


def test_the_default_parameters_in_this_form_give_the_lines_of_set_2(candidate):
    assert differences_in_stored_fields(permeon.load_set("shipped-2").coefficients, candidate.coefficients) == {}


def test_the_coefficients_of_the_workbook(candidate):
    terms = {key: list(entry.get("terms", {}).values()) for key, entry in candidate.coefficients.items()}
    assert terms["kpw/PE40/1"] == pytest.approx([1.064, -0.530], abs=6e-4)
    assert terms["dp/PE40/1"] == terms["dp/PE40/3"] == pytest.approx([-1.212, -11.110], abs=6e-4)
    offsets = [
        terms[cell][1] - terms[base][1]
        for cell, base in [("kpw/PE80/1", "kpw/PE40/1"), ("kpw/PE40/2", "kpw/PE40/1"), ("dp/PE80/1", "dp/PE40/1")]
    ]
    assert offsets == pytest.approx([-0.201, -0.153, -0.517], abs=6e-4)
    assert candidate.coefficients["kpw/PE80/3"]["origin"] == "published"
    assert candidate.coefficients["dp/EPDM/1"]["reference"]["saturation"] == 0


def test_the_fit_of_dp_agrees_with_statsmodels(inputs, candidate):
    points = inputs.selection.points.query("fit.str.startswith('dp/')")
    dilute = points["y"] - candidate.coefficients["conc/d"]["value"] * points["saturation"].fillna(0)
    rows = points.assign(dilute=dilute, pe80=points["fit"].str.contains("PE80"))
    theirs = smf.mixedlm(f"dilute ~ {VOLUME} + pe80", rows, groups=rows["study"]).fit()
    assert candidate.coefficients["dp/PE40/1"]["slope"] == pytest.approx(theirs.params[VOLUME], abs=2e-3)


def test_the_errors_on_unseen_studies_and_in_the_field(real, real_as_set_2):
    found = read_json(real_as_set_2.reports / "metrics.json")["cv"]["descriptors"]
    assert [found[quantity]["n"] for quantity in ("kpw", "dp")] == [407, 116]
    assert all(0.85 <= found[quantity]["coverage"] <= 0.95 for quantity in ("kpw", "dp"))
    # The independent recomputation has 0.57 and -1.28 for set 2 itself, which has seen some of these studies.
    dp = read_json(real.reports / "metrics.json")["cv"]["descriptors"]["dp"]
    assert dp["selection_of_2016"]["rmse"] == pytest.approx(found["dp"]["rmse"], abs=1e-4)
    assert dp["beyond_selection_of_2016"]["rmse"] == pytest.approx(0.57, abs=0.02)
    assert dp["large_molecules"]["bias"] == pytest.approx(-1.28, abs=0.1)
    field = read_json(real_as_set_2.reports / "field.json")["sets"]["candidate"]["steady"]
    assert (field["under_predicted"], field["ratio"]["detects"]["median"]) == (1, pytest.approx(13.6, abs=0.05))


def test_predictions_and_the_lines_for_a_chemical_without_descriptors(candidate):
    mtbe = permeon.predict("MTBE", "PE40", temperature_c=25, saturation=1, coefficient_set=candidate).iloc[0]
    assert mtbe["log_kpw"] == pytest.approx(-0.529 + 1.098 * 0.024 - 1.557 * 0.22 - 4.617 * 0.59 + 3.886 * 0.8718)
    own = pd.DataFrame(
        {"name": ["bare", "described"], "molar_mass_g_mol": 88, "solubility_g_m3": 4e4, "log_kow": 0.94, "group": 3}
    )
    own = own.join(pd.DataFrame([[0.024, 0.22, 0, 0.59, 0.8718]], [1], list("ESABV")))
    options = {"temperature_c": 25, "saturation": 1, "coefficient_set": candidate, "chemicals": own}
    bare, described = permeon.predict(["bare", "described"], "PE40", **options).to_dict("records")
    assert (described["log_kpw"], described["log_dp_m2_s"]) == pytest.approx((mtbe["log_kpw"], mtbe["log_dp_m2_s"]))
    assert bare["log_kpw"] == pytest.approx(1.064 * 0.94 - 0.530, abs=2e-3)
    assert ["no descriptors" in row["flags"] for row in (bare, described)] == [True, False]
    for name in ("log_kpw", "log_dp_m2_s"):
        assert bare[f"{name}_high"] - bare[name] > described[f"{name}_high"] - described[name]


def test_a_fold_takes_the_effect_of_concentration_from_the_other_studies():
    slopes = {("s0",): 5.0, ("s0", "s1"): 3.0, ("s1",): 1.0}
    series = tuple(SeriesPoint(frozenset(studies), np.nan, slope) for studies, slope in slopes.items())
    points = generate_points(0)
    model = ByDescriptors(replace(PLAN, concentration_series=series, studies=frozenset(points["study"])))
    rows, y, others = model.plan.features(points), points["y"].to_numpy(), (points["study"] != "s0").to_numpy()
    assert (model.fit(rows, y).saturation_slope_, model.fit(rows[others], y[others]).saturation_slope_) == (3, 1)
