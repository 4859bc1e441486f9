"""The real workbook and its fits, against figures that were recalculated from it independently."""

import pandas as pd
import pytest

from permeon import PermeonError, load_set
from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.holdout import held_out_errors
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.partition import partition_for_forms
from permeon.calibration.rebuild import rebuild
from permeon.calibration.selection.points import Selection
from permeon.calibration.sources.workbook import read_workbook
from support import LAB_HEADER, write

# The number of points, slope, intercept, r² and residual standard deviation of each line.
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
# The number of points, mean and standard deviation of each mean effect.
MEANS = {
    "conc/k": (12, 0.103965, 0.2403),
    "conc/d": (12, 0.784077, 0.7055),
    "age/k": (20, -0.0415, 0.0540),
    "age/d": (20, 0.0114, 0.1660),
}


@pytest.fixture(scope="module")
def recorded(real):
    """Return the real workbook's dataset before any correction."""
    return Dataset.load(real.processed / "ingested")


def test_every_row_is_read_and_appears_in_the_selection_log(real, recorded):
    rows = recorded.measurements
    unused_ids = {209, 211, 213, 216, 218, 221, 223, 233, 235, 237, 239}
    assert set(range(1, 1043)) - set(rows["measurement"].astype(int)) == unused_ids
    assert len(rows) == 1031
    assert rows["log_kpw"].count() == 636
    assert rows["log_dp_m2_s"].count() == 587
    assert rows["study"].nunique() == 30
    assert (recorded.chemicals["sheet"] == "CompDbase").sum() == 368
    assert rows.set_index("measurement").loc["731", ["sheet", "row"]].tolist() == ["PermDbase", 766]
    selection_log = Selection.load(real.processed / "selected/candidate").selection_log
    all_ids = pd.concat(
        frame["measurement"] for name, frame in recorded.tables().items() if name not in ("chemicals", "field")
    )
    assert set(selection_log["measurement"]) == set(all_ids)


def test_the_concentration_series_are_found_from_the_marks_in_the_sheet(real):
    spans = "8-21 24-49 52-63 68-69 74-75 84-85 87-88 95-98 101-103 104-107 110-112 113-116"
    assert load_set(real.as_recorded).coefficients["conc/d"]["rows"] == [f"CONC:{span}" for span in spans.split()]


def test_a_file_that_is_not_the_workbook_is_refused(cli):
    with pytest.raises(PermeonError, match="not the lab workbook"):
        read_workbook(write("other.xlsx", "some text"))
    run = cli("init", "new", "--workbook", "other.xlsx")
    assert run.status == 2 and "truncated or altered" in run.err


@pytest.mark.parametrize(("key", "expected"), FITS.items())
def test_the_lines_as_recorded_match_the_recalculated_ones(real, key, expected):
    entry = load_set(real.as_recorded).coefficients[key]
    assert entry["n"] == len(entry["rows"]) == expected[0]
    assert (entry["slope"], entry["intercept"]) == pytest.approx(expected[1:3], abs=1e-6)
    assert (entry["r2"], entry["residual_sd"]) == pytest.approx(expected[3:], abs=1e-4)
    assert load_set("kwr2016").coefficients[key]["x_range"] == pytest.approx(entry["x_range"], abs=3e-3)


@pytest.mark.parametrize(("key", "expected"), MEANS.items())
def test_the_means_as_recorded_match_the_recalculated_ones(real, key, expected):
    entry = load_set(real.as_recorded).coefficients[key]
    assert (entry["n"], entry["value"], entry["sd"]) == pytest.approx(expected, abs=5e-5)
    assert key.startswith("age") or entry["value"] == pytest.approx(expected[1], abs=1e-6)


def test_the_held_out_errors_around_the_lines_match_the_recalculated_ones(real):
    inputs = rebuild(real, real)
    for quantity, expected in (
        ("kpw", {"published": 0.53, "pooled": 0.41, "mixed": 0.41, "descriptors": 0.30}),
        ("dp", {"published": 0.91, "pooled": 0.53, "mixed": 0.46, "descriptors": 0.31}),
    ):
        partitions = partition_for_forms(inputs.selection.points, quantity, inputs.dataset, inputs.params, [*expected])
        for form, partition in partitions.items():
            rows = partition.plan.features(partition.points)
            errors = held_out_errors(FORMS[form](partition.plan), rows, partition.points["y"].to_numpy())
            assert (errors**2).mean() ** 0.5 == pytest.approx(expected[form], abs=0.025)


def test_the_shipped_set_verifies(workbook, monkeypatch, cli):
    monkeypatch.setenv("PERMEON_WORKBOOK", str(workbook))
    assert cli("verify", "shipped-1").status == 0
    rows = cli("explain", "kpw/PE80/1", "--set", "1", "--format", "csv").table
    assert rows.query("measurement == 731")[["source", "corrections"]].to_numpy().tolist() == [
        ["PermDbase row 766", "kpw-units"]
    ]


def test_an_added_copy_of_a_workbook_row_is_refused_as_a_duplicate(real_copy, cli):
    run = cli(
        "add",
        "lab",
        write("../copy.csv", LAB_HEADER + "Chao et al. 2007,benzene,HDPE,immersion,25,1.6877,-11.2757,,,\n"),
    )
    assert "duplicate" in run.err and not real_copy.tables("lab")


def test_diffusion_is_faster_in_pex_than_in_hdpe_which_makes_pex_like_pe40(recorded):
    rows = recorded.measurements.query("study == 'Welton et al 2010'")
    log_d = rows.pivot_table("log_dp_m2_s", "chemical_id", "polymer")
    assert 0.1 < (log_d["PEX-A (MDPE)"] - log_d["HDPE"]).median() < 0.5
