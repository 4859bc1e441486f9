"""Tests of bringing the files of an older project up to date."""

import json
import re
import shutil

import pandas as pd
import pytest

from finite_volumes import run
from support import (
    DATA,
    Workbench,
    shell,
)

HOURS = [1, 3, 6, 12, 24, 48, 96, 168, 240, 480]


@pytest.mark.slow
def test_an_older_project_gains_the_stage_curves_which_runs_only_for_new_readings(tmp_path, monkeypatch):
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
