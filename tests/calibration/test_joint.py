"""The form `joint`, on generated points with known offsets and on the workbook."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import permeon
from permeon.calibration.fitting.joint_cells import joint_entries
from permeon.calibration.forms.joint import Joint
from permeon.calibration.forms.partition import partition_cells
from permeon.calibration.forms.plan import FitPlan
from permeon.calibration.rebuild import rebuild
from permeon.chemicals.properties import DESCRIPTORS
from permeon.coefficients.terms import Z_90
from permeon.files import read_json

MATERIALS = ("PE40", "PE80", "PE100")
PLAN = FitPlan(
    ("log_kow",),
    cells=tuple(f"kpw/{material}/1" for material in MATERIALS),
    materials=MATERIALS,
    material_likes={"PE100": "PE80"},
)


def generate(seed, studies=12, chemicals=25, rows=12):
    """Generate log Kpw = 1.1·log Kow - 0.6 - 0.2·[PE80 or PE100] with offsets. Three studies have PE100."""
    rng = np.random.default_rng(seed)
    truth = {"study": rng.normal(0, 0.2, studies), "chemical": rng.normal(0, 0.25, chemicals)}
    truth["material"] = rng.normal(0, PLAN.offset_prior_sd)
    study = np.repeat(np.arange(studies), rows)
    chemical = rng.integers(chemicals, size=len(study))
    material = np.where(study < 3, 2, rng.integers(2, size=len(study)))
    log_kow = np.linspace(1, 6, chemicals)[chemical]
    y = 1.1 * log_kow - 0.6 - 0.2 * (material > 0) + truth["material"] * (material == 2)
    y += truth["study"][study] + truth["chemical"][chemical] + rng.normal(0, 0.1, (studies, chemicals))[study, chemical]
    names = [f"c{number}" for number in chemical]
    points = pd.DataFrame({"y": y + rng.normal(0, 0.15, len(y)), "log_kow": log_kow, "x": log_kow, "saturation": 1.0})
    return truth, points.assign(
        **dict.fromkeys((*DESCRIPTORS, "standard_error", "log_solubility_g_m3"), np.nan),
        study=[f"s{number}" for number in study],
        study_group=lambda table: table["study"],
        chemical_key=names,
        catalogue_name=names,
        fit=np.array(PLAN.cells)[material],
        temperature_k=298.0,
        measurement=points.index.astype(str),
        corrections="",
    )


def fit(points, plan=PLAN):
    cells, offsets = joint_entries(Joint(plan), points)
    return cells | offsets


@pytest.fixture(scope="module")
def trials():
    return [(truth, points, fit(points)) for truth, points in map(generate, range(40))]


def test_known_offsets_come_back_with_intervals_that_cover(trials):
    found = {"study": [], "chemical": [], "material": [], "slope": []}
    for truth, _, entries in trials:
        line = entries["kpw/PE100/1"]
        found["slope"].append((1.1, line["slope"], line["slope_se"]))
        found["material"].append((truth["material"], line["offsets"]["PE100"]["value"], line["offsets"]["PE100"]["se"]))
        found["study"] += [(truth["study"][int(name[1:])], *pair) for name, pair in line["study_offsets"].items()]
        for number, true_offset in enumerate(truth["chemical"]):
            if entry := entries.get(f"kpw_offset/c{number}"):
                found["chemical"].append((true_offset, entry["value"], entry["value_se"]))
    for name, triples in found.items():
        true, estimate, standard_error = np.array(triples).T
        coverage = np.mean(np.abs(estimate - true) <= Z_90 * standard_error)
        assert coverage == pytest.approx(0.9, abs=0.04 if len(true) > 100 else 0.1), name
        if name != "slope":
            assert np.corrcoef(true, estimate)[0, 1] > 0.8, name


def test_the_intervals_cover_the_rows_of_a_new_study():
    covered = []
    for _, points in map(generate, range(60)):
        rows = PLAN.features(points)
        y = points["y"].to_numpy()
        is_new = points["study"].isin(["s0", "s11"]).to_numpy()
        model = Joint(PLAN).fit(rows[~is_new], y[~is_new])
        covered += list(np.abs(y[is_new] - model.predict(rows[is_new])) <= model.half_widths(rows[is_new]))
    assert 0.85 <= np.mean(covered) <= 0.95


@given(st.integers(0, 1000))
def test_the_order_of_the_rows_changes_nothing(seed):
    _, points = generate(seed % 3, rows=5)
    before = fit(points)
    after = fit(points.sample(frac=1, random_state=seed))
    assert before.keys() == after.keys()
    for key, entry in before.items():
        for name in entry.keys() - {"rows", "influential"}:
            assert after[key][name] == entry[name], (key, name)


@given(st.floats(-1.5, 1.5), st.integers(1, 6))
def test_one_small_study_moves_a_new_material_no_further_than_its_evidence(distance, count):
    _, points = generate(0)
    known = points[points["fit"] != "kpw/PE100/1"]
    base = fit(known)["kpw/PE80/1"]
    added = known.drop_duplicates("chemical_key").head(count).assign(fit="kpw/PE100/1", study="new", study_group="new")
    model = Joint(PLAN).fit(PLAN.features(known), known["y"].to_numpy())
    added["y"] = model.predict(PLAN.features(added)) + distance
    after = fit(pd.concat([known, added], ignore_index=True))

    # However many rows a study has, its own offset leaves this share of the distance to the material at most.
    sd_between_studies = after["kpw/PE100/1"]["sd_by_term"]["study"]
    largest_share = PLAN.offset_prior_sd**2 / (PLAN.offset_prior_sd**2 + sd_between_studies**2)
    offset = after["kpw/PE100/1"]["offsets"]["PE100"]
    assert abs(offset["value"]) <= largest_share * abs(distance) + 0.005
    assert offset["value"] * distance >= 0.4 * distance**2 - 0.005
    assert offset["se"] >= sd_between_studies * largest_share**0.5
    assert after["kpw/PE100/1"]["slope"] == pytest.approx(base["slope"], abs=0.3 * base["slope_se"])


def test_a_standard_error_takes_weight_from_its_row_and_a_narrow_prior_holds_a_material():
    _, points = generate(1)
    outlier = points.index == points.index[points["chemical_key"] == "c3"][0]
    points["y"] += 2 * outlier
    without = fit(points[~outlier])["kpw_offset/c3"]["value"]
    exact = fit(points)["kpw_offset/c3"]["value"]
    vague = fit(points.assign(standard_error=np.where(outlier, 1.0, np.nan)))["kpw_offset/c3"]["value"]
    assert abs(vague - without) < 0.3 * abs(exact - without)
    assert abs(fit(points, replace(PLAN, offset_prior_sd=0.01))["kpw/PE100/1"]["offsets"]["PE100"]["value"]) < 0.01


def test_the_fit_is_that_of_the_independent_recomputation(real):
    inputs = rebuild(real, real)
    points = inputs.selection.points
    is_new_kpw = points["fit"].str.startswith("kpw/") & ~points["in_selection_of_2016"]
    its_rows = replace(inputs.selection, points=points[~points["fit"].str.contains("/PEX/") & ~is_new_kpw])
    entries = replace(inputs, selection=its_rows).fit("on 481 and 407 rows").coefficients
    line = entries["dp/PE40/1"]
    found = [line["intercept"], line["slope"], entries["dp/PE80/1"]["intercept"] - line["intercept"]]
    assert [*found, line["saturation_slope"]] == pytest.approx([-10.16, -2.06, -0.38, 0.65], abs=0.02)
    assert list(line["sd_by_term"].values()) == pytest.approx([0.33, 0.36], abs=0.015)
    assert entries["dp/PE40/3"]["saturation_slope"] == 0
    between_chemicals = [entries[f"kpw/PE40/{group}"]["sd_by_term"]["chemical"] for group in (1, 3)]
    assert between_chemicals == pytest.approx([0.19, 0.47], abs=0.04)
    assert "saturation-units" in line["corrections"]
    assert line["study_offsets"]["Welton 2009"] == line["study_offsets"]["Welton et al 2010"]


def test_the_errors_on_unseen_studies_meet_their_aims(real):
    found = read_json(real.reports / "metrics.json")["cv"]["joint"]
    kpw, dp = found["kpw"], found["dp"]
    parts = (dp["selection_of_2016"], dp, kpw["selection_of_2016"], found["p"]["group_1"])
    assert [part["n"] for part in parts] == [116, 481, 407, 81]
    assert all(part["rmse"] <= aim for part, aim in zip(parts, (0.30, 0.47, 0.30, 0.8), strict=True))
    assert max(abs(dp[name]["bias"]) for name in ("group_2", "large_molecules")) <= 0.15
    assert all(0.85 <= part["coverage"] <= 0.95 for part in (kpw, dp))
    assert dp["by_experiment"]["compiled"]["n"] == 163


@pytest.mark.parametrize(("quantity", "column"), [("kpw", "log_kpw"), ("dp", "log_dp_m2_s")])
def test_the_set_predicts_what_was_validated(real, quantity, column):
    inputs = rebuild(real, real)
    partition = partition_cells(inputs.selection.points, quantity, inputs.dataset, inputs.params)
    points = partition.points
    rows = partition.plan.features(points)
    model = Joint(partition.plan).fit(rows, points["y"].to_numpy())
    points = points.assign(expected=model.predict_as_used(rows), half_width=model.half_widths(rows))
    names = ["benzene", "tetrachloroethene", "phenol", "acetone", "4-tert-octylphenol"]
    chosen = points[points["catalogue_name"].isin(names)].dropna(subset=["temperature_k", "saturation"])
    chosen = chosen.drop_duplicates(["fit", "catalogue_name"])
    assert len(chosen) >= 5
    for point in chosen.itertuples():
        arguments = (point.catalogue_name, point.fit.split("/")[1])
        conditions = {"temperature_c": point.temperature_k - 273, "saturation": point.saturation}
        found = permeon.predict(*arguments, **conditions, coefficient_set="candidate", project=real).iloc[0]
        assert found[column] == pytest.approx(point.expected, abs=1e-4)
        at_reference = {"temperature_c": 25, "saturation": float(quantity == "kpw")}
        found = permeon.predict(*arguments, **at_reference, coefficient_set="candidate", project=real).iloc[0]
        assert found[f"{column}_high"] - found[column] == pytest.approx(point.half_width, abs=1e-3)
