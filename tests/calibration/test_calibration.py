"""Selection, fits and cross-validation, on data generated from known coefficients."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

from permeon import PermeonError, load_set
from permeon.calibration.checks.findings import median_of_others
from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation import holdout
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.partition import partition_cells
from permeon.calibration.forms.pooled import Pooled
from permeon.calibration.params import read_params
from permeon.calibration.selection.points import Selection, points_of, with_residuals
from permeon.calibration.sources.synthetic import TRUE_LINES, TRUE_MEANS, generate
from permeon.files import read_json
from permeon.tables.write import write_table
from support import LAB_HEADER, edit, run_stages, write

FITTED = [key for key in TRUE_LINES if key != "dp/PE80/1"]


@pytest.fixture(scope="module")
def points(example):
    return Selection.load(example.processed / "selected/candidate").points


def divided(project, points, quantity):
    return partition_cells(points, quantity, Dataset.load(project.processed / "validated"), read_params(project.params))


def test_without_noise_the_truth_comes_back(project):
    for kind, table in generate(noise=0).items():
        write_table(table, project.raw / kind / "synthetic.csv")
    run_stages(project)
    entries = load_set("candidate").coefficients
    for key, line in TRUE_LINES.items():
        assert (entries[key]["slope"], entries[key]["intercept"]) == pytest.approx(line, abs=1e-5)
    assert {key: entries[key]["value"] for key in TRUE_MEANS} == pytest.approx(TRUE_MEANS, abs=1e-6)


def test_with_noise_it_lies_within_the_standard_errors(example):
    candidate = load_set(example.candidate)
    assert candidate.synthetic and "synthetic" in candidate.label
    for key in FITTED:
        entry = candidate.coefficients[key]
        for term, truth in zip(("slope", "intercept"), TRUE_LINES[key], strict=True):
            assert abs(entry[term] - truth) < 3.5 * entry[f"{term}_se"], key


def test_statistics_agree_with_scipy(example, points):
    rows, entry = points.query("fit == 'dp/PE40/1'"), load_set(example.candidate).coefficients["dp/PE40/1"]
    line = stats.linregress(rows["x"], rows["y"])
    found = [entry[name] for name in ("slope", "intercept", "slope_se", "intercept_se", "r2")]
    assert found == pytest.approx([line.slope, line.intercept, line.stderr, line.intercept_stderr, line.rvalue**2])
    assert entry["covariance"][0][1] == pytest.approx(-rows["x"].mean() * line.stderr**2)


def test_a_wild_row_is_influential(project):
    write(project.raw / "lab/wild.csv", LAB_HEADER + "x,pyrene,PE40,sorption,25,1,,,,\n")
    run_stages(project)
    assert "wild.csv:2" in load_set("candidate").coefficients["kpw/PE40/1"]["influential"]


def test_each_row_gets_its_reason(project):
    runs = {
        "benzene,PE40,sorption,25,1.5,,,,": "",
        "benzene,PE40,sorption,20,1.6,,,,": "",
        "benzene,PE40,sorption,26,1.7,,,,": "outside the temperature window",
        "benzene,PEX,sorption,25,1.5,,,,": "",
        "benzene,PVC,sorption,25,1.5,,,,": "other material",
        "benzene,PE40,permeation,25,1.5,,,,": "other type of experiment",
        "benzene,PE40,sorption,25,1.4,,,,yes": "aged polymer",
        "benzene,PE40,sorption,25,,-12,,,": "no log_kpw",
        "benzeen,LDPE,immersion,25,1.50,,,,": "duplicate of another row",
        "toluene,PE40,sorption,25,2.1,,0.1,s,": "repeat at another concentration",
        "toluene,PE40,sorption,25,2.2,,0.9,s,": "",
    }
    write(project.raw / "lab/new.csv", LAB_HEADER + "".join(f"x,{run}\n" for run in runs))
    run_stages(project, ["ingest", "validate", "select"])
    selection = Selection.load(project.processed / "selected/candidate")
    assert selection.selection_log.query("study == 'x' and quantity == 'kpw'")["reason"].tolist() == list(runs.values())
    assert selection.points.query("study == 'x' and fit == 'conc/k'")["y"].item() == pytest.approx(0.1 / 0.8)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("min_rows: 3", "min_row: 3", "fit.min_row is not a known key. Did you mean 'min_rows'"),
        ("kpw: [sorption]", "kpw: [sorbtion]", "select.experiments.kpw.0 is 'sorbtion'"),
        ("min: 293", "min: 20", "select.temperature_k.min is 20"),
        ("max: 298", "max: 290", "min lies above max"),
        ("assessment_factor: 3", "assessment_factor: -3", "above 0, or the word estimate"),
        ("format: 1", "format: 2", "Install a newer Permeon"),
        ("form: published", "form: [published", "not valid YAML"),
        ("include: []", "include: [kpw-unit]", "'kpw-unit' is not in"),
        ("[LDPE, PE40]", "[LDPE, PE04]", "no row has 'PE04'"),
        ("- kpw/PE40/2", "- kpw/PE40/4", "'kpw/PE40/4' is no coefficient"),
        ("form: published", "form: poled", "Use one of published, pooled, mixed, descriptors. Did you mean 'pooled'"),
        ("min_rows: 3", "min_rows: 3\n  predictors: {}", "fit.predictors is not a known key. It belongs under select"),
        ("group_3: [Cl, O2]", "group_4: [Cl, O2]", "Put group_4 under select.own_groups"),
        ("own_groups: {}", "own_groups: {ethers: {like: 3}}", "Rename ethers to group_4"),
        ("own_groups: {}", "own_groups: {group_4: {like: 5}}", "must be like 1, 2, 3"),
        ("own_groups: {}", "own_groups: {group_4: {like: 3, chemicals: [MBTE]}}", "group_4: 'MBTE': unknown chemical"),
        ("predictors: {}", "predictors: {ek: [log_kow]}", "Write ek as dp"),
        ("predictors: {}", "predictors: {dp: [volume]}", "no chemicals table has a column volume"),
        ("predictors: {}", "predictors: {dp: [study]}", "'study' has a meaning of its own"),
        ("predictors: {}", "predictors: {dp: [molar_mass]}", "Write molar_mass_g_mol"),
        ("predictors: {}", "predictors: {dp/PEXX: [log_kow]}", "there is no material 'PEXX'. Did you mean 'PEX'"),
        ("predictors: {}", "predictors: {dp/*/4: [log_kow]}", "there is no group '4'"),
        ("SBR: [SBR]", "PVC: [PVC]", "there is no material 'PVC'"),
        ("max: 298", "max: 295", "(?s)kpw/PE40/1 has 0 rows.*outside the temperature window.*Widen"),
    ],
)
def test_bad_parameters(project, old, new, said):
    edit(project.params, old, new)
    with pytest.raises(PermeonError, match=said):
        run_stages(project)


def test_one_value_of_x_is_no_line(project):
    write(project.raw / "lab/new.csv", LAB_HEADER + "".join(f"x,benzene,SBR,sorption,25,{k},,,,\n" for k in (1, 2, 3)))
    edit(project.params, "    - ek\n", "    - ek\n    - kpw/SBR/1\n")
    with pytest.raises(PermeonError, match="kpw/SBR/1 has 3 rows, all with one value of x"):
        run_stages(project)


@pytest.mark.filterwarnings("ignore:The MLE may be on the boundary")
def test_the_study_effect_agrees_with_statsmodels(example, points):
    chosen, plan = points_of(points, "dp"), divided(example, points, "dp").plan
    rows, y = plan.features(chosen), chosen["y"].to_numpy()
    design = np.column_stack([chosen["x"], np.ones(len(y)), chosen["fit"] == "dp/PE80/1", chosen["fit"] == "dp/PE40/2"])
    ours = FORMS["mixed"](plan).fit(rows, y).coefficients_[0]
    theirs = sm.MixedLM(y, design, chosen["study"]).fit(method="powell").fe_params
    assert ours == pytest.approx(theirs, abs=2e-4)
    assert np.abs(np.linalg.lstsq(design, y)[0] - theirs).max() > 2e-3


@pytest.mark.parametrize("form", FORMS)
def test_the_stored_lines_are_those_that_were_validated(project, points, form):
    edit(project.params, "form: published", f"form: {form}")
    run_stages(project, ["fit"])
    chosen, entries = points_of(points, "dp"), load_set("candidate").coefficients
    model = FORMS[form](divided(project, points, "dp").plan)
    rows, y = model.plan.features(chosen), chosen["y"].to_numpy()
    stored = with_residuals(chosen, load_set("candidate"))["predicted"].to_numpy()
    assert model.fit(rows, y).predict(rows) == pytest.approx(stored, abs=1e-7)
    predicted = cross_val_predict(model, rows, y, groups=chosen["study"], cv=LeaveOneGroupOut())
    errors = np.abs(y - predicted)[chosen["fit"].str.endswith("1")]
    assert (errors <= entries["dp/PE40/1"]["interval_90"] + 1e-9).mean() == pytest.approx(0.9, abs=0.01)
    assert "rule" in entries["dp/PE80/2"] and "rule" not in entries["dp/PE40/2"]
    assert "form" not in load_set("as_recorded").coefficients["dp/PE40/1"]


def test_intervals_cover_nine_in_ten(example, points):
    scores = holdout.scores(holdout.cross_validate(divided(example, points, "kpw"), "kpw"))["published"]["kpw"]
    assert scores["rmse"] == pytest.approx(np.hypot(0.2, 0.08), abs=0.02)
    assert scores["coverage"] == pytest.approx(0.9, abs=0.03)


def test_a_study_has_no_say_in_its_own_prediction_or_interval(example, points):
    shifted = points["study"] == "synthetic study 1"
    before, after = (
        holdout.cross_validate(divided(example, table, "dp"), "dp").query("study == 'synthetic study 1'")
        for table in (points, points.assign(y=points["y"] + 5 * shifted))
    )
    assert (after["error"] - before["error"]).to_numpy() == pytest.approx(5)
    assert after["half_width"].tolist() == before["half_width"].tolist()


@given(st.lists(st.integers(-5, 5), min_size=2, max_size=12))
def test_the_median_of_the_others_needs_no_pairs(values):
    expected = [np.median(np.delete(values, index)) for index in range(len(values))]
    assert median_of_others(np.array(values, float)).tolist() == expected


def test_a_new_form_is_one_estimator(project, monkeypatch):
    class Level(Pooled):
        """Every study weighs the same, however many rows it has."""

        def _weighted(self, design, y, study):
            weight = np.bincount(study)[study] ** -0.5
            return design * weight[:, None], y * weight

    monkeypatch.setitem(FORMS, "level", Level)
    edit(project.params, "form: published", "form: level")
    run_stages(project, ["fit", "evaluate"])
    entry = load_set("candidate").coefficients["dp/PE40/1"]
    assert entry["form"] == "level" and entry["interval_from"] == "held-out studies"
    assert read_json(project.reports / "metrics.json")["cv"]["level"]["dp"]["n"] == entry["n"]
