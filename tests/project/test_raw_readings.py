"""From a file of readings to a release, and back."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest

import permeon
from finite_volumes import run
from support import DATA, STAGES, Workbench, edit, run_stages, shell

HOURS = [1, 3, 6, 12, 24, 48, 96, 168, 240, 480]


def test_a_coefficient_leads_to_the_readings_and_a_release_holds_them(project, cli):
    example = project.root / "examples/curves.csv"
    added = project.add("curves", example)
    assert (project.root / added.stored_as).read_bytes() == example.read_bytes()
    rows = added.rows.set_index("run")
    assert rows["fits"]["bath"].startswith("kpw/PE40/1") and rows["fits"]["pipe"] == "dp/PE40/1"
    assert rows["fits"]["short"] == "" and "stopped too early" in rows["left_out"]["short"]

    run_stages(project, STAGES)
    page = (project.reports / "report.html").read_text(encoding="utf-8")
    assert "curves/curves.csv:short" in page and "own-size" in page.partition('id="curves"')[2]
    released = project.release()
    shutil.rmtree(project.raw / "curves")
    assert project.verify(1)

    found = project.explain("kpw/PE40/1", 1)
    alone = permeon.curves(example).set_index("run")
    assert found.rows.set_index("measurement")["y"]["curves/curves.csv:bath"] == alone["log_kpw"]["bath"]
    assert found.runs.set_index("run")["log_kpw_se"].to_dict() == alone["log_kpw_se"][["bath", "vial"]].to_dict()
    assert found.readings.iloc[0][["row", "time_h", "value"]].tolist() == [2, 1, 84.5]
    assert "stopped too early, which fixes only K·√D" in set(found.left_out["reason"])
    assert "Their readings" in cli("explain", "kpw/PE40/1").out

    edit(released.folder / added.stored_as, "84.5", "94.5")
    assert not project.verify(1)


def test_runs_make_a_series_and_a_doubt_enters_no_fit(project):
    """D doubles from 10 to 25 °C, which is 32.4 kJ/mol."""
    runs = [
        run("sheet", 2, -12.3 + np.log10(factor), HOURS, name=f"at {warm}", temperature_c=warm, series="T")
        for warm, factor in ((10, 1), (25, 2))
    ]
    runs.append(run("sheet", 2, -12.3, np.linspace(30, 150, 8), name="early", temperature_c=22, series="T"))
    rows = project.add("curves", pd.concat(runs)).rows
    assert rows["fits"].iloc[2] == "" and "twice the time lag" in rows["left_out"].iloc[2]
    run_stages(project)
    found = project.explain("ed", "candidate")
    assert found.rows["y"].iloc[-1] == pytest.approx(32.4, abs=0.2)
    assert found.runs["run"].tolist() == ["at 10", "at 25"]


def test_the_same_run_in_another_file_counts_once(project):
    table = run("constant water", 2, -12.3, HOURS)
    assert project.add("curves", table).stored_as
    assert project.add("curves", table.assign(run="again")).stored_as is None


def test_an_older_project_gains_the_stage_which_runs_only_for_new_readings(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA / "format-1", tmp_path / "old"))
    shutil.move("dvc.yaml.in", "dvc.yaml")
    project = Workbench.open()
    project.add("curves", run("constant water", 2, -12.3, HOURS))

    def stages_run():
        done = shell("permeon", "repro", "validate")
        assert done.status == 0, done.err
        return re.findall(r"Running stage '(\w+)'", done.out)

    assert stages_run() == ["ingest", "curves", "validate"]
    lab = {"study": "x", "chemical": "benzene", "material": "LDPE", "experiment": "sorption", "temperature_c": 21}
    project.add("lab", pd.DataFrame([lab | {"log_kpw": 1.5}]))
    assert stages_run() == ["ingest", "validate"]
    assert json.loads(shell("dvc", "status", "--json", "curves").out) == {}
    assert project.verify(1)
