"""The form on descriptors, errors by study, and intervals that cover what they claim."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import permeon
from permeon.calibration.evaluation.holdout import cross_validate, scores
from permeon.calibration.evaluation.new_study import Precision
from permeon.calibration.fitting.fit_statistics import line_entries
from permeon.calibration.fitting.intervals import HalfWidths
from permeon.calibration.forms.by_descriptors import ByDescriptors
from permeon.calibration.forms.partition import CellPartition, partition_cells
from permeon.calibration.forms.plan import FitPlan
from permeon.calibration.rebuild import rebuild
from permeon.chemicals.properties import DESCRIPTORS, VOLUME
from permeon.files import read_json

MATERIALS = ("PE40", "PE80")


@pytest.fixture(scope="module")
def inputs(real):
    return rebuild(real, real)


@pytest.fixture(scope="module")
def candidate(real):
    return permeon.load_set(real.candidate)


def generated(seed, studies=12, rows=8):
    """Log Dp = -11 - 1.2·V - 0.5·[PE80] + 0.8·x. Each study has an offset, and its own range of V."""
    rng = np.random.default_rng(seed)
    study, count = np.repeat(np.arange(studies), rows), studies * rows
    volume = rng.uniform(0.8, 2, studies)[study] + rng.uniform(-0.3, 0.3, count)
    is_pe80, saturation = rng.random(count) < 0.4, rng.uniform(0, 1, count)
    y = (
        -11
        - 1.2 * volume
        - 0.5 * is_pe80
        + 0.8 * saturation
        + rng.normal(0, 0.25, studies)[study]
        + rng.normal(0, 0.15, count)
    )
    points = pd.DataFrame(dict.fromkeys(DESCRIPTORS, np.nan) | {VOLUME: volume, "molar_mass_g_mol": 130 * volume})
    names = {
        "measurement": np.arange(count).astype(str),
        "study": [f"s{number}" for number in study],
        "corrections": "",
    }
    return points.assign(fit=np.where(is_pe80, "dp/PE80/1", "dp/PE40/1"), x=volume, y=y, saturation=saturation, **names)


PLAN = FitPlan(("molar_mass_g_mol",), (), MATERIALS, concentration_series=((frozenset({"other"}), 0.8),))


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


def test_the_errors_on_unseen_studies_and_in_the_field(real):
    found = read_json(real.reports / "metrics.json")["cv"]["descriptors"]
    for quantity, wanted in (("kpw", [0.30, 0.29, 0.22, 0.51]), ("dp", [0.31, 0.32, 0.26, 0.56])):
        parts = [found[quantity], *(found[quantity][f"group_{number}"] for number in (1, 2, 3))]
        assert [part["rmse"] for part in parts] == pytest.approx(wanted, abs=0.006)
        assert 0.85 <= found[quantity]["coverage"] <= 0.95
    field = read_json(real.reports / "field.json")["sets"]["candidate"]["steady"]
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
    series = ((frozenset({"s0"}), 5.0), (frozenset({"s0", "s1"}), 3.0), (frozenset({"s1"}), 1.0))
    points = generated(0)
    model = ByDescriptors(replace(PLAN, concentration_series=series, studies=frozenset(points["study"])))
    rows, y, others = model.plan.features(points), points["y"].to_numpy(), (points["study"] != "s0").to_numpy()
    assert (model.fit(rows, y).saturation_slope_, model.fit(rows[others], y[others]).saturation_slope_) == (3, 1)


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


def test_on_data_with_study_effects_the_intervals_cover_what_they_claim():
    by_study, new_rows = [], []
    for seed in range(40):
        points, unseen = generated(seed), generated(1000 + seed)
        entry = line_entries(ByDescriptors(PLAN), points)["dp/PE40/1"]
        by_study.append(abs(entry["slope"] + 1.2) <= 1.796 * entry["slope_se_by_study"])  # Student's t, 11 degrees
        width = HalfWidths.from_holdout(ByDescriptors(PLAN), points, [1]).by_group[1]
        model = ByDescriptors(PLAN).fit(PLAN.features(points), points["y"].to_numpy())
        new_rows.append(np.mean(np.abs(unseen["y"] - model.predict(PLAN.features(unseen))) <= width))
    assert 0.85 <= np.mean(new_rows) <= 0.95
    assert 0.8 <= np.mean(by_study) <= 0.98  # 90%, within the scatter of 40 trials


def test_the_cross_validation_reports_that_coverage():
    found = scores(
        cross_validate(CellPartition(replace(PLAN, cells=("dp/PE40/1",)), generated(0, 8, 15), {}, {}), "dp")
    )
    assert found["descriptors"]["dp"]["rmse"] == pytest.approx(np.hypot(0.25, 0.15), rel=0.35)
    assert found["descriptors"]["dp"]["rmse"] < found["mixed"]["dp"]["rmse"]


@pytest.mark.parametrize("studies", [1, 2])
def test_with_too_few_studies_the_interval_says_so_and_stays_wide(studies):
    points = generated(0, studies, 30)
    entry = line_entries(ByDescriptors(PLAN), points)["dp/PE40/1"]
    given = HalfWidths.from_holdout(ByDescriptors(PLAN), points, [1]).apply_to(entry, "dp")
    assert entry["interval_90"] < 0.5 < 0.73 == given["interval_90"]
    assert f"needs 3 studies and has {studies}" in given["interval_from"]
    assert "slope_se_by_study" not in entry


def test_a_chemical_far_from_the_data_gets_a_wider_interval(candidate):
    own = pd.DataFrame(
        {
            "name": ["near", "far"],
            "molar_mass_g_mol": 200,
            "solubility_g_m3": 1,
            "log_kow": 4,
            "group": 1,
            "V": [1.5, 5],
        }
    )
    found = permeon.predict(["near", "far"], "PE40", temperature_c=25, coefficient_set=candidate, chemicals=own)
    entry, (near, far) = candidate.coefficients["dp/PE40/1"], found["log_dp_m2_s_high"] - found["log_dp_m2_s"]

    def variance(volume):
        return np.array([volume, 1]) @ np.array(entry["covariance_by_study"]) @ [volume, 1]

    assert near == pytest.approx(entry["interval_90"])
    assert far == pytest.approx(np.sqrt(near**2 + 1.645**2 * (variance(5) - variance(entry["x_range"][1]))), rel=1e-3)


@pytest.mark.parametrize(("cell", "volume"), [("dp/PE40/1", 0.5), ("dp/PE80/1", 1.0), ("dp/PE40/1", 3.0)])
def test_the_gain_of_a_new_study_is_what_adding_its_row_gives(inputs, cell, volume):
    points, described = inputs.selection.points, (inputs.dataset, inputs.params)
    before = Precision.of(cell, points, *described)
    model = ByDescriptors(partition_cells(points, "dp", *described).plan)
    own = points[points["fit"].str.startswith("dp/")]
    line = model.fit(model.plan.features(own), own["y"].to_numpy()).lines_[cell]
    # One standard deviation off, so that the scatter stays as it was.
    y = line[VOLUME] * volume + line["intercept"] + before.scatter**0.5
    added = own.iloc[[0]].assign(fit=cell, study="new", saturation=0.0, y=y, **{VOLUME: volume})
    after = Precision.of(cell, pd.concat([points, added], ignore_index=True), *described)
    row = before.row(cell, [volume])
    assert before.variance(row) - after.variance(row) == pytest.approx(before.gain(row, row), rel=0.35)


def test_dvc_gets_one_screen_of_metrics_with_limits(real, candidate):
    summary = read_json(real.reports / "summary.json")
    assert len(json.dumps(summary)) < 400
    assert summary["ug_l"]["benzene"] == pytest.approx(
        permeon.limits("benzene", "PE40", coefficient_set=candidate)["limit_peak_ug_l"][0], rel=5e-3
    )
