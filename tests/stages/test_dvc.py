"""The pipeline under DVC itself."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from permeon.project.init import init
from support import edit, set_url, shell, write


def git(*arguments):
    return subprocess.run(["git", *map(str, arguments)], check=True, capture_output=True, text=True).stdout


def stages_run(*targets):
    run = shell("permeon", "repro", *targets)
    assert run.status == 0, run.err
    assert json.loads(shell("dvc", "status", "--json", *targets).out) == {}
    return re.findall(r"Running stage '(\w+)'", run.out)


def test_parameters_experiments_and_a_remote(project, tmp_path, monkeypatch):
    assert stages_run() == ["ingest", "curves", "validate", "select", "fit", "evaluate", "field", "report"]
    assert shell("dvc", "remote", "add", "--default", "team", tmp_path / "remote").status == 0
    git("add", ".")
    git("commit", "-m", "first")
    assert "data/processed" not in git("ls-files")
    assert shell("dvc", "push").status == 0

    edit(project.params, "seed: 2016", "seed: 1")
    assert stages_run() == ["field", "report"]
    assert json.loads(shell("dvc", "params", "diff", "--json").out)["params.yaml"]["field.seed"]["new"] == 1
    experiment = shell("dvc", "exp", "run", "-S", "fit.form=pooled")
    assert re.findall(r"Running stage '(\w+)'", experiment.out) == ["fit", "evaluate", "field", "report"], (
        experiment.err
    )
    assert "ug_l.benzene" in json.loads(shell("dvc", "metrics", "diff", "--json").out)["reports/summary.json"]
    assert "reports/plots/kpw.csv" in json.loads(shell("dvc", "plots", "show", "--json").out)["data"]

    git("clone", "--config", "core.autocrlf=true", ".", tmp_path / "colleague")
    monkeypatch.chdir(tmp_path / "colleague")
    assert shell("dvc", "pull").status == 0
    assert stages_run() == []


def test_a_killed_repro_does_not_block_the_next(project):
    with subprocess.Popen(
        [sys.executable, "-m", "permeon", "repro"],
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONUNBUFFERED": "1"},
    ) as started:
        assert "Running stage" in started.stdout.readline()
        for process in [psutil.Process(started.pid), *psutil.Process(started.pid).children(recursive=True)]:
            process.kill()
    assert stages_run("ingest") == ["ingest"]


def test_without_git(project):
    shutil.rmtree(project.root / ".git")
    shutil.rmtree(project.raw / "field")
    assert stages_run("ingest") == ["ingest"]
    assert b"no_scm" not in (project.root / ".dvc/config").read_bytes()
    git("init")
    write(project.root / "software.stamp", "an older Permeon")
    assert stages_run("ingest") == []
    assert b"no_scm" not in (project.root / ".dvc/config.local").read_bytes()


@pytest.mark.parametrize("content", [None, "altered"])
def test_a_missing_or_altered_workbook(tmp_path, content):
    project = init(tmp_path / "deep/new")
    set_url(project)
    if content:
        write(project.workbook, content)
    run = shell("permeon", "repro", cwd=project.root)
    assert run.status == 2 and "Traceback" not in run.err
    assert ("Move that file away" if content else "save it as") in run.err
    assert not content or project.workbook.read_bytes() == b"altered"


def test_another_python_on_the_path_does_not_run_the_stages(project, tmp_path):
    assert "python" not in project.stages.read_text(encoding="utf-8")
    path = os.pathsep.join(str(Path(shutil.which(name)).parent) for name in ("git", "cmd" if os.name == "nt" else "sh"))
    command = [sys.executable, "-m", "permeon", "repro", "ingest"]
    done = subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0 and "measurements" in done.stdout, done.stderr


def test_a_stage_finds_its_project_where_the_shell_starts_elsewhere(project, tmp_path, monkeypatch):
    shutil.rmtree(project.processed)
    monkeypatch.setenv("DVC_ROOT", str(project.root))
    assert shell("permeon.stages.ingest", cwd=tmp_path).status == 0 and project.processed.exists()
