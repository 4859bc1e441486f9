"""Tests of running the pipeline with DVC itself."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import chdir
from pathlib import Path

import psutil
import pytest

from permeon import Project
from permeon.files import read_json
from support import (
    DATA,
    Workbench,
    edit,
    git,
    set_url,
    shell,
    write,
)


def stages_in(output):
    """Return the names of the stages that DVC says it ran."""
    return re.findall(r"Running stage '(\w+)'", output)


def repro(*targets):
    """Run `permeon repro`, check that it leaves nothing out of date, and return what it printed."""
    run = shell("permeon", "repro", *targets)
    assert run.status == 0, run.err
    assert json.loads(shell("dvc", "status", "--json", *targets).out) == {}
    return run.out


@pytest.fixture(scope="module")
def first_repro(shared_project, example):
    """Return the shared example project after its first `permeon repro`, and what that command printed."""

    def prepare(project):
        with chdir(project.root):
            write(project.root.with_name("output.txt"), repro())

    project = shared_project("first repro", prepare, copy_of=example)
    return project, project.root.with_name("output.txt").read_text(encoding="utf-8")


def test_the_output_ends_with_what_was_fitted(first_repro):
    project, out = first_repro
    assert "git add" not in out and "dvc push" not in out and "autostage" not in out
    assert (
        project.load_set("candidate").id in out
        and f"The report is {Path('reports/report.html')}" in out.splitlines()[-1]
    )


def test_parameters_experiments_and_a_remote(first_repro, working_copy, tmp_path, monkeypatch):
    original, output = first_repro
    project = working_copy(original)
    assert stages_in(output) == ["ingest", "curves", "validate", "select", "fit", "evaluate", "field", "report"]
    assert shell("dvc", "remote", "add", "--default", "team", tmp_path / "remote").status == 0
    git("add", ".")
    git("commit", "-m", "first")
    assert "data/processed" not in git("ls-files")
    assert shell("dvc", "push").status == 0

    edit(project.params, "seed: 2016", "seed: 1")
    assert stages_in(repro()) == ["field", "report"]
    assert json.loads(shell("dvc", "params", "diff", "--json").out)["params.yaml"]["field.seed"]["new"] == 1
    experiment = shell("dvc", "exp", "run", "-S", "fit.form=pooled")
    assert stages_in(experiment.out) == ["select", "fit", "evaluate", "field", "report"], experiment.err
    assert "ug_l.benzene" in json.loads(shell("dvc", "metrics", "diff", "--json").out)["reports/summary.json"]
    assert "reports/plots/kpw.csv" in json.loads(shell("dvc", "plots", "show", "--json").out)["data"]

    git("clone", "--config", "core.autocrlf=true", ".", tmp_path / "colleague")
    monkeypatch.chdir(tmp_path / "colleague")
    assert shell("dvc", "pull").status == 0
    assert stages_in(repro()) == []


def test_a_new_norm_reaches_the_summary_and_repeats_no_fit(first_repro, working_copy):
    project = working_copy(first_repro[0])
    before = read_json(project.reports / "summary.json")["ug_l"]
    project.add("law", DATA / "refit/law_benzene.csv")
    assert stages_in(shell("dvc", "repro").out) == ["report"]
    after = read_json(project.reports / "summary.json")["ug_l"]
    assert after["benzene"] == pytest.approx(before["benzene"] / 2, rel=0.01) and after["toluene"] == before["toluene"]
    assert after["all"] < before["all"]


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
    assert stages_in(repro("ingest")) == ["ingest"]


@pytest.mark.parametrize("ending", ["kill", "terminate"])
def test_dvc_and_its_stage_end_with_permeon(project, ending):
    slow = f'cmd: \'"{sys.executable}" -c "import time; print(12345, flush=True); time.sleep(100)"\''
    edit(project.stages, "cmd: permeon-stage ingest", slow)
    with subprocess.Popen([sys.executable, "-m", "permeon", "repro"], stdout=subprocess.PIPE, text=True) as started:
        assert "12345\n" in started.stdout
        children = psutil.Process(started.pid).children(recursive=True)
        getattr(started, ending)()

    def running():
        return [child for child in children if child.is_running() and child.status() != psutil.STATUS_ZOMBIE]

    for _ in range(200):
        time.sleep(0.05 * bool(running()))
    assert len(children) >= 2 and running() == []


def test_a_project_works_with_and_without_git(project):
    shutil.rmtree(project.root / ".git")
    shutil.rmtree(project.raw / "field")
    assert stages_in(repro("ingest")) == ["ingest"]
    assert b"no_scm" not in (project.root / ".dvc/config").read_bytes()
    git("init")
    write(project.root / "software.stamp", "an older Permeon")
    assert stages_in(repro("ingest")) == []
    assert b"no_scm" not in (project.root / ".dvc/config.local").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("content", [None, "altered"])
def test_a_missing_or_altered_workbook_gives_a_plain_message(tmp_path, content):
    project = Workbench(Project.create(tmp_path / "deep/new").root)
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


def test_a_stage_finds_its_project_if_the_shell_starts_elsewhere(project, tmp_path, monkeypatch):
    shutil.rmtree(project.processed)
    monkeypatch.setenv("DVC_ROOT", str(project.root))
    assert shell("permeon.stages.ingest", cwd=tmp_path).status == 0 and project.processed.exists()
