"""The cross-validation on held-out studies."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.model_selection import cross_val_predict

from fit_points import PLAN, generate_points, partition_of
from permeon.calibration.evaluation import holdout
from permeon.calibration.evaluation.holdout import cross_validate, scores
from permeon.calibration.forms.partition import CellPartition
from permeon.calibration.forms.pooled import Pooled
from permeon.calibration.selection.points import Selection


@pytest.fixture(scope="module")
def points(example):
    return Selection.load(example.processed / "selected/candidate").points


def test_intervals_cover_nine_in_ten(example, points):
    scores = holdout.scores(holdout.cross_validate(partition_of(example, points, "kpw"), "kpw"))["published"]["kpw"]
    assert scores["rmse"] == pytest.approx(np.hypot(0.2, 0.08), abs=0.02)
    assert scores["coverage"] == pytest.approx(0.9, abs=0.03)


def test_a_study_does_not_affect_its_own_prediction_or_interval(example, points):
    shifted = points["study"] == "synthetic study 1"
    before, after = (
        holdout.cross_validate(partition_of(example, table, "dp"), "dp").query("study == 'synthetic study 1'")
        for table in (points, points.assign(y=points["y"] + 5 * shifted))
    )
    assert (after["error"] - before["error"]).to_numpy() == pytest.approx(5)
    assert after["half_width"].tolist() == before["half_width"].tolist()


def test_the_cross_validation_finds_the_true_scatter_and_the_better_form():
    found = scores(
        cross_validate(CellPartition(replace(PLAN, cells=("dp/PE40/1",)), generate_points(0, 8, 15), {}, {}), "dp")
    )
    assert found["descriptors"]["dp"]["rmse"] == pytest.approx(np.hypot(0.25, 0.15), rel=0.35)
    assert found["descriptors"]["dp"]["rmse"] < found["mixed"]["dp"]["rmse"]


@pytest.mark.parametrize("studies", [5, holdout.MOST_FOLDS + 3])
def test_the_nested_errors_and_intervals_are_those_of_separate_holdouts(studies):
    points = generate_points(0, studies, rows=6)
    partition = CellPartition(replace(PLAN, cells=("dp/PE40/1",)), points, {}, {})
    found = cross_validate(partition, "dp").query("form == 'pooled'")
    rows = PLAN.features(points)
    y = points["y"].to_numpy()
    for train, test in holdout.split_by_study(rows["study"]):
        model = Pooled(PLAN)
        errors = y[test] - model.fit(rows[train], y[train]).predict(rows[test])
        inner_folds = holdout.split_by_study(rows["study"][train])
        inner_errors = np.abs(y[train] - cross_val_predict(model, rows[train], y[train], cv=inner_folds))
        bound = np.sort(inner_errors)[int(np.ceil(0.9 * (len(train) + 1))) - 1]
        assert found["error"].to_numpy()[test] == pytest.approx(errors)
        assert found["half_width"].to_numpy()[test] == pytest.approx(bound)
