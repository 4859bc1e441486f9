"""The effect of each correction on its own."""

import pytest
from scipy import stats

from permeon.calibration.checks.corrections import locate_cells, read_corrections, with_corrections
from permeon.calibration.evaluation.correction_effects import correction_effects
from permeon.calibration.rebuild import rebuild
from permeon.calibration.selection.points import points_of
from permeon.calibration.selection.rules import select
from support import ROOT


def test_each_effect_is_that_of_a_whole_selection_with_that_correction_alone(real_copy):
    # Added rows are compared with other rows, as duplicates and within a series, and the versions must not mix.
    real_copy.add("lab", real_copy.root / "examples/lab.csv")
    inputs = rebuild(real_copy, real_copy, as_recorded=True)
    corrections = {correction.id: correction for correction in read_corrections(real_copy.corrections)}
    cells = locate_cells(inputs.dataset.tables(), list(corrections.values()), real_copy.corrections)
    effects = correction_effects(inputs.dataset, real_copy.corrections, inputs.params)

    for name in ("methylphenanthrene", "cyclohexanone", "lone-repeat"):
        corrected = with_corrections(inputs.dataset, [corrections[name]], cells)
        points = select(corrected, inputs.params).points
        moved = effects[(effects["correction"] == name) & effects["fit"].str.startswith("kpw")]
        assert len(moved)
        for effect in moved.itertuples():
            line = stats.linregress(*points_of(points, effect.fit)[["x", "y"]].to_numpy().T)
            assert (effect.slope, effect.intercept) == pytest.approx((line.slope, line.intercept), rel=1e-9)


def test_the_effects_on_the_workbook_are_the_committed_ones(real):
    name = "reports/correction_effects.csv"
    assert (real.root / name).read_text(encoding="utf-8") == (ROOT / name).read_text(encoding="utf-8")
