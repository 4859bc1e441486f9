"""What holds for every form, including a new one."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

from fit_points import partition_of
from permeon import load_set
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.pooled import Pooled
from permeon.calibration.selection.points import Selection, points_of, with_residuals
from permeon.files import read_json
from support import edit, run_stages


@pytest.mark.parametrize("form", FORMS)
def test_the_stored_lines_are_those_that_were_validated(project, form):
    edit(project.params, "form: published", f"form: {form}")
    run_stages(project, ["select", "fit"])
    points = Selection.load(project.processed / "selected/candidate").points
    chosen, entries = points_of(points, "dp"), load_set("candidate").coefficients
    model = FORMS[form](partition_of(project, points, "dp").plan)
    rows, y = model.plan.features(chosen), chosen["y"].to_numpy()
    stored = with_residuals(chosen, load_set("candidate"))["predicted"].to_numpy()
    assert model.fit(rows, y).predict(rows) == pytest.approx(stored, abs=1e-5)
    predicted = cross_val_predict(model, rows, y, groups=chosen["study"], cv=LeaveOneGroupOut())
    errors = np.abs(y - predicted)[chosen["fit"].str.endswith("1")]
    tolerance = 0.05 if form == "joint" else 0.01  # The other forms take their interval from these very errors.
    assert (errors <= entries["dp/PE40/1"]["interval_90"] + 1e-9).mean() == pytest.approx(0.9, abs=tolerance)
    assert "rule" in entries["dp/PE80/2"] and "rule" not in entries["dp/PE40/2"]
    assert "form" not in load_set("as_recorded").coefficients["dp/PE40/1"]


def test_a_new_form_is_one_estimator(project, monkeypatch):
    class Level(Pooled):
        """Every study weighs the same, however many rows it has."""

        def regressions(self, rows, y):
            weight = np.bincount(rows["study"])[rows["study"]] ** -0.5
            for pooled in super().regressions(rows, y):
                yield replace(pooled, design=pooled.design * weight[:, None], response=y * weight)

    monkeypatch.setitem(FORMS, "level", Level)
    edit(project.params, "form: published", "form: level")
    run_stages(project, ["fit", "evaluate"])
    entry = load_set("candidate").coefficients["dp/PE40/1"]
    assert entry["form"] == "level" and entry["interval_from"] == "held-out studies"
    assert read_json(project.reports / "metrics.json")["cv"]["level"]["dp"]["n"] == entry["n"]
