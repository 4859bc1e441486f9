"""The statistics that a set stores with each line."""

from dataclasses import replace

import pytest
from scipy import stats

from permeon import load_set
from permeon.calibration.rebuild import rebuild
from permeon.calibration.selection.points import Selection
from support import LAB_HEADER, run_stages, write


@pytest.fixture(scope="module")
def points(example):
    return Selection.load(example.processed / "selected/candidate").points


@pytest.fixture(scope="module")
def inputs(real_as_set_2):
    return rebuild(real_as_set_2, real_as_set_2)


def test_statistics_agree_with_scipy(example, points):
    rows, entry = points.query("fit == 'dp/PE40/1'"), load_set(example.candidate).coefficients["dp/PE40/1"]
    line = stats.linregress(rows["x"], rows["y"])
    found = [entry[name] for name in ("slope", "intercept", "slope_se", "intercept_se", "r2")]
    assert found == pytest.approx([line.slope, line.intercept, line.stderr, line.intercept_stderr, line.rvalue**2])
    assert entry["covariance"][0][1] == pytest.approx(-rows["x"].mean() * line.stderr**2)


def test_an_outlier_is_listed_as_influential(project):
    write(project.raw / "lab/wild.csv", LAB_HEADER + "x,pyrene,PE40,sorption,25,1,,,,\n")
    run_stages(project)
    assert "wild.csv:2" in load_set("candidate").coefficients["kpw/PE40/1"]["influential"]


def test_errors_by_study_of_the_published_form(inputs):
    fit = inputs.params.fit.model_copy(update={"form": "published"})
    entries = replace(inputs, params=inputs.params.model_copy(update={"fit": fit})).fit("published").coefficients
    found = [
        entries[key][name] for key in ("kpw/PE40/1", "kpw/PE80/3", "ed") for name in ("slope_se", "slope_se_by_study")
    ]
    assert found == pytest.approx([0.021, 0.067, 0.091, 0.39, 7.0, 14.4], rel=0.02)
    assert entries["kpw/PE40/1"]["interval_from"] == "held-out studies"
    assert "needs 3 studies and has 1" in entries["dp/PE40/2"]["interval_from"]
    assert "has no rows" in entries["kpw/EPDM/1"]["interval_from"]
