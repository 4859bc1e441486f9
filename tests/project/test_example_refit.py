"""`permeon repro --or-example`, with a server on loopback in place of the workbook's address."""

import hashlib
import re
import subprocess
import sys
import threading
from contextlib import chdir
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from permeon import PermeonError, PermeonWarning, Project
from permeon.calibration.params import read_params
from permeon.paths import ProjectPaths
from support import ROOT, edit, git, set_url, shell, write

STAND_IN = "bytes that stand in for the workbook"


@pytest.fixture
def served(tmp_path):
    """The folder that the server offers. While it is empty, every request is answered with 404."""
    folder = tmp_path / "served"
    folder.mkdir()
    return folder


@pytest.fixture
def address(served, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("pooch.core.time.sleep", lambda _: None)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=served)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/workbook.xlsx"
        server.shutdown()


@pytest.fixture
def clone(tmp_path, address, monkeypatch):
    """A committed project that has results and a dvc.lock but no workbook, as a fresh clone does."""
    monkeypatch.delenv("PERMEON_WORKBOOK", raising=False)
    paths = ProjectPaths(Project.create(tmp_path / "deep" / "clone").root)
    set_url(paths, address)
    assert read_params(paths.params).workbook.url == address
    for name in ("models/candidate.json", "reports/summary.json", "dvc.lock"):
        (paths.root / name).parent.mkdir(exist_ok=True)
        (paths.root / name).write_bytes((ROOT / name).read_bytes())
    monkeypatch.chdir(paths.root)
    git("add", ".")
    git("commit", "-m", "first")
    return paths


@pytest.fixture
def dvc_runs(monkeypatch):
    """Record the folders in which DVC is started, without starting it."""
    folders = []
    monkeypatch.setattr("permeon.project.repro.run_dvc", lambda project, *_, **__: folders.append(project.root))
    return folders


def pin_the_stand_in(project):
    edit(project.params, read_params(project.params).workbook.sha256, hashlib.sha256(STAND_IN.encode()).hexdigest())


@pytest.mark.slow
def test_a_404_says_how_to_get_the_workbook_and_refits_the_example(clone, address, cli):
    first = cli("repro", "--or-example")
    assert first.status == 0, first.err
    assert "404" in first.err and f"Get it from {address}\nand save it as {clone.workbook}" in first.err
    assert "NOT refitted" in first.out and "It is SYNTHETIC" in first.out
    assert git("status", "--porcelain") == ""
    assert not clone.workbook.exists() and not clone.processed.exists()

    folder = Path(re.search(r"(?m)^  cd (.*)", first.out)[1])
    assert Project.open(folder).load_set("candidate").synthetic
    assert "synthetic" in (folder / "reports/report.html").read_text(encoding="utf-8").lower()
    suggestions = re.findall(r"(?m)^  permeon (.*)", first.out)
    with chdir(folder):
        assert {cli(*suggestion.split()).status for suggestion in suggestions} == {0}

    second = cli("repro", "--or-example")
    assert second.status == 0 and "Running stage" not in second.out and "It is SYNTHETIC" in second.out
    assert git("status", "--porcelain") == ""
    assert "synthetic-example" not in shell("dvc", "stage", "list", "--all").out


@pytest.mark.slow
def test_without_the_option_a_404_is_an_error(clone, cli):
    run = cli("repro", "fetch")
    assert run.status == 2 and "404" in run.err
    assert not (clone.root / "synthetic-example").exists()


def test_the_real_project_is_refitted_once_the_workbook_is_available(clone, served, dvc_runs):
    pin_the_stand_in(clone)
    project = Project.open()
    with pytest.warns(PermeonWarning, match="Refitting a SYNTHETIC example"):
        example = project.refit_or_example()
    write(served / "workbook.xlsx", STAND_IN)
    assert project.refit_or_example() == project != example
    assert dvc_runs == [example.root, project.root]


@pytest.mark.parametrize("place", ["data/raw", "download", "variable", "workbook.paths"])
def test_a_wrong_hash_is_an_error(place, clone, served, tmp_path, monkeypatch, cli):
    wrong = {"data/raw": clone.workbook, "download": served / "workbook.xlsx"}.get(place, tmp_path / "wrong.xlsx")
    write(wrong, "other bytes")
    if place == "variable":
        monkeypatch.setenv("PERMEON_WORKBOOK", str(wrong))
    if place == "workbook.paths":
        edit(clone.params, "paths: [", f"paths: ['{wrong}', ")
    run = cli("repro", "--or-example")
    assert run.status == 2 and re.search("truncated or altered|the file there differs", run.err)
    assert not (clone.root / "synthetic-example").exists()


@pytest.mark.slow
def test_a_stage_that_fails_is_an_error(clone, served, cli):
    pin_the_stand_in(clone)
    write(served / "workbook.xlsx", STAND_IN)
    run = cli("repro", "--or-example")
    assert run.status == 2 and "not the lab workbook" in run.err
    assert not (clone.root / "synthetic-example").exists()


def test_invalid_parameters_are_an_error(clone, cli):
    edit(clone.params, "apply: certain", "apply: perhaps")
    assert cli("repro", "--or-example").status == 2
    assert not (clone.root / "synthetic-example").exists()


def test_a_folder_of_the_user_with_the_same_name_is_left_alone(clone, dvc_runs):
    (clone.root / "synthetic-example").mkdir()
    notes = write(clone.root / "synthetic-example" / "notes.txt", "mine")
    with pytest.raises(PermeonError, match="does not hold the example"):
        Project.open().refit_or_example()
    assert list(notes.parent.iterdir()) == [notes] and dvc_runs == []


def test_a_project_on_generated_data_refits_itself(tmp_path, dvc_runs):
    project = Project.create(tmp_path / "generated", example=True)
    assert project.refit_or_example() == project
    assert dvc_runs == [project.root]


def test_the_command_starts_without_pandas():
    code = "import sys, permeon.cli, permeon.project.example, permeon.project.fit_summary\n"
    code += "print('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "False"
