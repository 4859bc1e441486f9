"""The predicted gain from one measurement by a new study."""

import pandas as pd
import pytest

from permeon.calibration.evaluation.influence import estimator_of
from permeon.calibration.evaluation.new_study import RegressionPrecision
from permeon.calibration.rebuild import rebuild
from permeon.chemicals.properties import VOLUME
from permeon.coefficients.terms import ROOT_OF_VOLUME, predictors_of


@pytest.fixture(scope="module")
def inputs(real, real_as_set_2):
    return {"joint": rebuild(real, real), "descriptors": rebuild(real_as_set_2, real_as_set_2)}


@pytest.mark.parametrize(
    ("form", "cell", "volume"),
    [
        ("descriptors", "dp/PE40/1", 0.5),
        ("descriptors", "dp/PE80/1", 1.0),
        ("descriptors", "dp/PE40/1", 3.0),
        ("joint", "dp/PE80/1", 1.0),
        ("joint", "dp/PE100/1", 1.0),
        ("joint", "kpw/PE40/1", 1.0),
    ],
)
def test_the_gain_of_a_new_study_is_what_adding_its_row_gives(inputs, form, cell, volume):
    points = inputs[form].selection.points
    described = (inputs[form].dataset, inputs[form].params)
    model, own = estimator_of(cell, points, *described)
    model.fit(model.plan.features(own), own["y"].to_numpy())
    added = own.iloc[[0]].assign(fit=cell, study="new", study_group="new", chemical_key="new", saturation=0.0)
    added = added.assign(**{VOLUME: volume, ROOT_OF_VOLUME: volume**0.5})
    predictors = added[predictors_of(model.lines_[cell])].to_numpy()[0]

    before = RegressionPrecision.for_cell(cell, points, *described)
    point = before.point(cell, predictors, "new")
    # The row lies one standard deviation off, so that the scatter stays as it was.
    added["y"] = model.predict(model.plan.features(added)) + point.scatter**0.5
    after = RegressionPrecision.for_cell(cell, pd.concat([points, added], ignore_index=True), *described)
    found = before.variance(point) - after.variance(after.point(cell, predictors, "new"))
    assert found == pytest.approx(before.gain(point, point), rel=0.35)
