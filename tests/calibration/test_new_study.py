"""The predicted gain from one measurement by a new study."""

import pandas as pd
import pytest

from permeon.calibration.evaluation.new_study import RegressionPrecision
from permeon.calibration.forms.by_descriptors import ByDescriptors
from permeon.calibration.forms.partition import partition_cells
from permeon.calibration.rebuild import rebuild
from permeon.chemicals.properties import VOLUME


@pytest.fixture(scope="module")
def inputs(real):
    return rebuild(real, real)


@pytest.mark.parametrize(("cell", "volume"), [("dp/PE40/1", 0.5), ("dp/PE80/1", 1.0), ("dp/PE40/1", 3.0)])
def test_the_gain_of_a_new_study_is_what_adding_its_row_gives(inputs, cell, volume):
    points, described = inputs.selection.points, (inputs.dataset, inputs.params)
    before = RegressionPrecision.for_cell(cell, points, *described)
    model = ByDescriptors(partition_cells(points, "dp", *described).plan)
    own = points[points["fit"].str.startswith("dp/")]
    line = model.fit(model.plan.features(own), own["y"].to_numpy()).lines_[cell]
    # One standard deviation off, so that the scatter stays as it was.
    y = line[VOLUME] * volume + line["intercept"] + before.scatter**0.5
    added = own.iloc[[0]].assign(fit=cell, study="new", saturation=0.0, y=y, **{VOLUME: volume})
    after = RegressionPrecision.for_cell(cell, pd.concat([points, added], ignore_index=True), *described)
    row = before.row(cell, [volume])
    assert before.variance(row) - after.variance(row) == pytest.approx(before.gain(row, row), rel=0.35)
