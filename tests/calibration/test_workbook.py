"""The real workbook against figures that were recomputed from it independently."""

import numpy as np
import pandas as pd
import pytest

from permeon import PermeonError, load_set
from permeon.calibration.checks.corrections import correct
from permeon.calibration.dataset import Dataset
from permeon.calibration.params import Corrections, read_params
from permeon.calibration.selection.points import Selection
from permeon.calibration.selection.rules import select
from permeon.chemicals.catalogue import shipped
from permeon.files import read_json
from support import LAB_HEADER, edit, run_stages, write

pytestmark = pytest.mark.xdist_group("real")
# n, slope, intercept, r², residual sd
FITS = {
    "kpw/PE40/1": (126, 1.095406, -0.680913, 0.9486, 0.3140),
    "kpw/PE40/2": (138, 1.058647, -0.669768, 0.9302, 0.2127),
    "kpw/PE40/3": (16, 0.979399, -1.796448, 0.7590, 0.8145),
    "kpw/PE80/1": (101, 1.172059, -1.416412, 0.5377, 0.9791),
    "kpw/PE80/3": (28, 1.230734, -2.606444, 0.6514, 1.3416),
    "dp/PE40/1": (21, -0.011234, -10.688345, 0.9073, 0.1957),
    "dp/PE40/2": (39, -0.006295, -11.000208, 0.9781, 0.0495),
    "ek": (27, 7.921698, -17.187561, 0.5881, 13.2239),
    "ed": (39, 61.856574, -78.919140, 0.6805, 11.6936),
    "kpw_solubility/PE40": (225, -1.060619, 4.723043, 0.9587, 0.3986),
}
MEANS = {
    "conc/k": (12, 0.103965, 0.2403),
    "conc/d": (12, 0.784077, 0.7055),
    "age/k": (20, -0.0415, 0.0540),
    "age/d": (20, 0.0114, 0.1660),
}


@pytest.fixture(scope="module")
def recorded(real):
    return Dataset.load(real.processed / "ingested")


def corrected(real, recorded, *ids):
    return correct(recorded, real.corrections, Corrections(apply="none", include=list(ids), exclude=[]))


def test_every_row_is_read_and_has_a_fate(real, recorded):
    rows = recorded.measurements
    assert set(range(1, 1043)) - set(rows["measurement"].astype(int)) == {
        209,
        211,
        213,
        216,
        218,
        221,
        223,
        233,
        235,
        237,
        239,
    }
    assert (len(rows), rows["log_kpw"].count(), rows["log_dp_m2_s"].count(), rows["study"].nunique()) == (
        1031,
        636,
        587,
        30,
    )
    assert (recorded.chemicals["sheet"] == "CompDbase").sum() == 368
    assert rows.set_index("measurement").loc["731", ["sheet", "row"]].tolist() == ["PermDbase", 766]
    selection_log = Selection.load(real.processed / "selected/candidate").selection_log
    every = pd.concat(
        frame["measurement"] for name, frame in recorded.tables().items() if name not in ("chemicals", "field")
    )
    assert set(selection_log["measurement"]) == set(every)


@pytest.mark.parametrize(("key", "expected"), FITS.items())
def test_fits_as_recorded(real, key, expected):
    entry = load_set(real.as_recorded).coefficients[key]
    assert entry["n"] == len(entry["rows"]) == expected[0]
    assert (entry["slope"], entry["intercept"]) == pytest.approx(expected[1:3], abs=1e-6)
    assert (entry["r2"], entry["residual_sd"]) == pytest.approx(expected[3:], abs=1e-4)
    assert load_set("kwr2016").coefficients[key]["x_range"] == pytest.approx(entry["x_range"], abs=3e-3)


@pytest.mark.parametrize(("key", "expected"), MEANS.items())
def test_means_as_recorded(real, key, expected):
    entry = load_set(real.as_recorded).coefficients[key]
    assert (entry["n"], entry["value"], entry["sd"]) == pytest.approx(expected, abs=5e-5)
    assert key.startswith("age") or entry["value"] == pytest.approx(expected[1], abs=1e-6)


@pytest.mark.parametrize(
    ("ids", "key", "line"),
    [
        (["kpw-units"], "kpw/PE80/1", (0.964384, -0.480568)),
        (["kpw-units"], "kpw/PE80/3", (0.920787, -1.582878)),
        (["ek-pasted"], "ek", (9.408160, -17.459778)),
        (["ek-pasted", "temp-links"], "ek", (9.677835, -17.638549)),
        (["gas-constant"], "ed", (60.609725, -76.422970)),
        (["mesitylene-solubility"], "kpw/PE40/1", (1.096765, -0.689041)),
    ],
)
def test_each_quantified_correction(real, recorded, ids, key, line):
    points = select(corrected(real, recorded, *ids), read_params(real.params).select).points.query("fit == @key")
    assert np.polyfit(points["x"], points["y"], 1) == pytest.approx(line, abs=1e-6)
    if len(ids) == 1:
        effects = pd.read_csv(real.reports / "correction_effects.csv", index_col=["correction", "fit"])
        assert effects.loc[(ids[0], key), ["slope", "intercept"]].tolist() == pytest.approx(line, abs=1e-5)


def test_the_three_cells_that_changed_after_the_report(real_copy, recorded):
    own = f"""  - {{id: as-in-2016, status: suspected, what: x, evidence: x, changes: [
      {{sheet: PermDbase, cells: {{W867: 373.74}}, new: {0.08 * 948000 / 209.09}}}]}}\n"""
    old = recorded.measurements.query("row == 867")["kpw"].item()
    edit(real_copy.corrections, "corrections:\n", "corrections:\n" + own.replace("373.74", str(old)))
    dataset = corrected(real_copy, recorded, "as-in-2016", "mesitylene-solubility", "xylene-properties")
    points = select(dataset, read_params(real_copy.params).select).points.query("fit == 'kpw/PE80/1'")
    assert np.polyfit(points["x"], points["y"], 1) == pytest.approx((1.185051, -1.436513), abs=2e-5)


def test_the_two_slips_of_a_thousand(real, recorded):
    after = corrected(real, recorded, "kpw-units", "saturation-units").measurements
    for column, count in (("kpw", 57), ("saturation", 204)):
        assert np.isclose(after[column] / recorded.measurements[column], 1000).sum() == count


def test_all_certain_corrections(real_copy):
    edit(real_copy.params, "form: descriptors", "form: published")
    run_stages(real_copy, ["fit"])
    entries = load_set(real_copy.candidate).coefficients
    for key, slope, intercept in (("kpw/PE40/1", 1.10, -0.71), ("kpw/PE80/1", 0.98, -0.52)):
        assert entries[key]["slope"] == pytest.approx(slope, abs=0.02)
        assert entries[key]["intercept"] == pytest.approx(intercept, abs=0.05)
    assert entries["dp/PE80/1"]["origin"] == entries["kpw/PE80/2"]["origin"] == "derived"
    assert entries["dp/PE80/1"]["intercept"] == pytest.approx(-11.188345)
    assert entries["dp/PE40/1"]["interval_90"] == pytest.approx(0.7, abs=0.1)


def test_the_checks_catch_the_errors_and_the_corrections_clear_them(real):
    findings = pd.read_csv(real.reports / "findings.csv")
    gone = findings[findings["status"] == "corrected"]
    assert {"far-study", "units", "energy", "link", "cas"} <= set(gone["check"])
    assert sorted(gone.query("check == 'far-study'")["finding"].str[:4]) == ["Chao", "Welt"]
    assert not {"far-study", "units", "energy"} & set(findings.query("status == 'open'")["check"])


def test_pipeline_and_catalogue_agree_on_properties(real):
    differing = pd.read_csv(real.reports / "findings.csv").query("check == 'catalogue' and status == 'open'")["finding"]
    lone = differing[~differing.str.contains("several rows|mineral oil")].str.split(":").str[0]
    listed = shipped().frame
    mended = set(listed["name"][listed["note"].str.contains("Set 1 has a")])
    assert set(lone) - mended == {"hexachlorobenzene", "1,2,4,5-tetrachlorobenzene"}


def test_an_own_property_reaches_the_workbook_rows(real_copy):
    write(real_copy.raw / "chemicals/own.csv", "name,log_kow\nbenzeen,2.5\n")
    run_stages(real_copy, ["ingest", "validate", "select"])
    points = Selection.load(real_copy.processed / "selected/candidate").points
    assert points.query("measurement == '731' and fit == 'kpw/PE80/1'")["x"].item() == 2.5


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("{J287: 11.45}", "{J287: 11.5}", "J287: expects 11.5, but the workbook has 11.45"),
        ("{J287: 11.45}", "{J999: 11.45}", "no such cell"),
        ("{J287: 11.45}, new: 20", "{J287: 11.45}, new: twenty", "does not fit that"),
    ],
)
def test_a_correction_that_does_not_match_fails(real_copy, old, new, said):
    edit(real_copy.corrections, old, new)
    with pytest.raises(PermeonError, match=said):
        run_stages(real_copy, ["validate"])


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("new: 114.23", "new: 114230", "CompDbase row 357: molar_mass_g_mol is 114230"),
        ("new: -1500", "new: -9", "PermDbase row 632.*ID of a chemical"),
    ],
)
def test_the_schema_refuses_a_bad_value_or_link(real_copy, old, new, said):
    edit(real_copy.corrections, old, new)
    with pytest.raises(PermeonError, match=said):
        run_stages(real_copy, ["validate"])


def test_suspected_corrections_and_another_cell_on_request(real_copy):
    edit(real_copy.params, "apply: certain", "apply: all")
    edit(real_copy.params, "form: descriptors", "form: published")
    edit(real_copy.params, "    - ek\n", "    - ek\n    - dp/PE80/1\n")
    run_stages(real_copy, ["validate", "select", "fit"])
    candidate = load_set("candidate")
    assert "lone-repeat" in candidate.coefficients["kpw/PE80/1"]["corrections"]
    assert (candidate.coefficients["dp/PE80/1"]["origin"], candidate.coefficients["dp/PE80/1"]["n"]) == ("fitted", 53)
    assert load_set("as_recorded").coefficients["dp/PE80/1"]["slope"] == pytest.approx(-0.0034, abs=5e-5)


def test_a_copy_of_a_workbook_row_does_not_count_again(real_copy, cli):
    run = cli(
        "add",
        "lab",
        write("../copy.csv", LAB_HEADER + "Chao et al. 2007,benzene,HDPE,immersion,25,1.6877,-11.2757,,,\n"),
    )
    assert "duplicate" in run.err and not real_copy.tables("lab")


def test_cross_validation(real):
    cv = read_json(real.reports / "metrics.json")["cv"]
    for form, quantity, rmse in (
        ("published", "kpw", 0.53),
        ("published", "dp", 0.91),
        ("pooled", "kpw", 0.41),
        ("pooled", "dp", 0.53),
        ("mixed", "dp", 0.46),
    ):
        assert cv[form][quantity]["rmse"] == pytest.approx(rmse, abs=0.025)
    assert cv["mixed"]["kpw"]["rmse"] <= 0.42 and cv["mixed"]["kpw"]["groups_1_2"]["rmse"] <= 0.30
    assert 0.85 <= cv["published"]["kpw"]["coverage"] <= 0.95
    assert 0.85 <= cv["published"]["dp"]["group_1"]["coverage"] <= 0.95


def test_the_shipped_set_verifies(workbook, monkeypatch, cli):
    monkeypatch.setenv("PERMEON_WORKBOOK", str(workbook))
    assert cli("verify", "shipped-1").status == 0
    rows = cli("explain", "kpw/PE80/1", "--set", "1", "--format", "csv").table
    assert rows.query("measurement == 731")[["source", "corrections"]].to_numpy().tolist() == [
        ["PermDbase row 766", "kpw-units"]
    ]


def test_cyclohexanone_is_no_cyclohexane_in_any_sheet(real):
    row = Dataset.load(real.processed / "validated").temperature_series.query("row == 61").iloc[0]
    assert (row["chemical"], row["chemical_id"]) == ("Cyclohexanone", "")
    assert row["molar_mass_g_mol"] == pytest.approx(6 * 12.011 + 10 * 1.008 + 15.999, abs=0.01)
    open_links = pd.read_csv(real.reports / "findings.csv").query("check == 'link' and status == 'open'")
    assert not open_links["finding"].str.contains("Cyclohexan|not that of the linked").any()


def test_the_series_of_conc_are_found_from_the_sheet(real):
    spans = [
        "8-21",
        "24-49",
        "52-63",
        "68-69",
        "74-75",
        "84-85",
        "87-88",
        "95-98",
        "101-103",
        "104-107",
        "110-112",
        "113-116",
    ]
    assert load_set(real.as_recorded).coefficients["conc/d"]["rows"] == [f"CONC:{span}" for span in spans]


def test_pex_diffuses_faster_than_hdpe_and_so_is_like_pe40(recorded):
    rows = recorded.measurements.query("study == 'Welton et al 2010'")
    log_d = rows.pivot_table("log_dp_m2_s", "chemical_id", "polymer")
    assert 0.1 < (log_d["PEX-A (MDPE)"] - log_d["HDPE"]).median() < 0.5
