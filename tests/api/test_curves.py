"""The function `curves` and its command."""

import pandas as pd
import pytest

import permeon
from curve_runs import LOG_D, LOG_K, exact_run
from permeon.calibration.sources.lab_table import read_lab
from permeon.chemicals.catalogue import shipped
from permeon.pipes.materials import shipped_materials
from support import ROOT


def test_the_command_plots_on_request_and_stores_nothing_else(cli, tmp_path):
    example = ROOT / "examples/curves.csv"
    assert cli("curves", example, "--format", "csv").table["log_kpw"].count() == 4
    assert list(tmp_path.iterdir()) == []
    assert "stopped too early" in cli("curves", example, "--plot").out
    assert cli("curves", example, "--plot", "all.pdf").status == 0
    assert {path.name: path.read_bytes()[1:4] for path in tmp_path.iterdir()} == {
        "curves.png": b"PNG",
        "all.pdf": b"PDF",
    }
    assert cli("curves", example, example).status == 2
    assert cli("template", "curves", "-o", "empty.xlsx").status == 0
    assert "no rows below its header" in cli("curves", "empty.xlsx").err


def test_progress_counts_the_fitted_and_the_drawn_runs(tmp_path):
    readings = pd.concat([exact_run(name="first"), exact_run("sheet", name="second")], ignore_index=True)
    calls = []
    permeon.curves(readings, plot="runs.pdf", progress=lambda *call: calls.append(call))
    assert calls == [("Fitting", 1, 2), ("Fitting", 2, 2), ("Drawing", 2, 2)]
    assert (tmp_path / "runs.pdf").read_bytes().startswith(b"%PDF")


def test_the_result_can_be_read_as_a_lab_table(tmp_path):
    permeon.write_table(permeon.curves(exact_run()), "lab.csv")
    [row] = read_lab(tmp_path / "lab.csv", shipped(), shipped_materials()).to_dict("records")
    assert (row["chemical"], row["polymer"], row["experiment"]) == ("toluene", "PE40", "sorption")
    assert (row["log_kpw"], row["log_dp_m2_s"]) == pytest.approx((LOG_K, LOG_D), abs=3e-3)
