"""The cross-validation on held-out studies."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

from fit_points import PLAN, generate_points
from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.cross_validation import COMPARED, cross_validate, validate_forms
from permeon.calibration.evaluation.metrics import scores
from permeon.calibration.forms.conditions import ConditionEffects
from permeon.calibration.forms.partition import CellPartition
from permeon.calibration.forms.pooled import Pooled
from permeon.calibration.params import read_params
from permeon.calibration.selection.points import Selection
from permeon.physics.conditions import arrhenius_mol_kj

PUBLISHED_SLOPE_ON_SATURATION = 0.784077209735583


@pytest.fixture(scope="module")
def inputs(example):
    points = Selection.load(example.processed / "selected/candidate").points
    return points, Dataset.load(example.processed / "validated"), read_params(example.params)


@pytest.fixture(scope="module")
def held_out(inputs):
    return cross_validate(*inputs)


def validate(points, forms, plan=PLAN):
    partition = CellPartition(replace(plan, cells=("dp/PE40/1",)), points)
    found = validate_forms(dict.fromkeys(forms, partition), points.assign(purpose=COMPARED), forms[0])
    return found.assign(quantity="dp")


def test_intervals_cover_nine_in_ten_and_all_forms_have_the_same_rows(held_out):
    found = scores(held_out)
    assert found["published"]["kpw"]["rmse"] == pytest.approx(np.hypot(0.2, 0.08), abs=0.02)
    assert found["published"]["kpw"]["coverage"] == pytest.approx(0.9, abs=0.03)
    assert len({result["dp"]["n"] for result in found.values()}) == 1 < len(found)


def test_a_study_does_not_affect_its_own_prediction_or_interval(inputs, held_out):
    points, *rest = inputs
    own_rows = "study == 'synthetic study 1' and quantity == 'dp' and form != 'chosen'"
    shifted = points.assign(y=points["y"] + 5 * (points["study"] == "synthetic study 1") * ~points["fit"].eq("ed"))
    before = held_out.query(own_rows)
    after = cross_validate(shifted, *rest).query(own_rows)
    assert (after["error"] - before["error"]).to_numpy() == pytest.approx(5)
    assert after["half_width"].tolist() == before["half_width"].tolist()


def test_it_finds_the_true_scatter_and_the_better_form():
    found = scores(validate(generate_points(0, 8, 15), ["descriptors", "mixed"]))
    assert found["descriptors"]["dp"]["rmse"] == pytest.approx(np.hypot(0.25, 0.15), rel=0.35)
    assert found["descriptors"]["dp"]["rmse"] < found["mixed"]["dp"]["rmse"]


def test_each_fold_chooses_the_form_that_the_other_studies_favour():
    points = generate_points(0, 6).assign(molar_mass_g_mol=np.random.default_rng(0).uniform(80, 300, 48))
    errors = validate(points, ["mixed", "descriptors"]).groupby("form")["error"].agg(list)
    assert errors["chosen"] == errors["descriptors"] != errors["mixed"]


def test_the_nested_errors_and_intervals_are_those_of_separate_holdouts():
    points = generate_points(0, 5, rows=6)
    found = validate(points, ["pooled"]).query("form == 'pooled'")
    rows = PLAN.features(points)
    y = points["y"].to_numpy()
    by_saturation = PUBLISHED_SLOPE_ON_SATURATION * (rows["saturation"] - 0.5)
    for train, test in LeaveOneGroupOut().split(rows, groups=rows["study"]):
        model = Pooled(PLAN)
        errors = y[test] - model.fit(rows[train], y[train]).predict(rows[test]) - by_saturation[test]
        inner = cross_val_predict(model, rows[train], y[train], groups=rows["study"][train], cv=LeaveOneGroupOut())
        bound = np.sort(np.abs(y[train] - inner))[int(np.ceil(0.9 * (len(train) + 1))) - 1]
        assert found["error"].to_numpy()[test] == pytest.approx(errors)
        assert found["half_width"].to_numpy()[test] == pytest.approx(bound)


def test_a_row_is_scored_at_its_own_temperature_with_the_energy_of_the_other_studies():
    points = generate_points(0, 5, rows=6)
    series = pd.DataFrame({"fit": "ed", "study": ["s0", "s1", "s1"], "x": [2.5, 2, 3], "y": [500.0, 40, 40]})
    plan = replace(PLAN, effects=ConditionEffects.from_points(series, ["ed"]))
    is_first = points["study"] == "s0"
    cold = points.assign(temperature_k=np.where(is_first, 278.0, 298.0))
    before, after = (validate(table, ["joint"], plan).query("form == 'joint'")["error"] for table in (points, cold))
    assert (before - after)[is_first].to_numpy() == pytest.approx(40 * arrhenius_mol_kj(278.0))


def test_many_studies_are_held_out_in_batches_that_do_not_depend_on_the_order():
    points = generate_points(0, 25, rows=4)
    before = validate(points, ["pooled"]).query("form == 'pooled'")["error"]
    after = validate(points[::-1], ["pooled"]).query("form == 'pooled'")["error"]
    assert len(before) == 100 and after.sort_index().tolist() == pytest.approx(before.tolist())
