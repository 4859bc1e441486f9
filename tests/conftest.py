import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from permeon.cli import main
from permeon.paths import WORKBOOK_NAME
from permeon.project.init import init
from support import ROOT, STAGES, Run, Workbench, run_stages, set_url

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
NAMED_WORKBOOK = os.environ.pop("PERMEON_WORKBOOK", "")


@pytest.fixture(autouse=True)
def isolated(tmp_path, tmp_path_factory, monkeypatch):
    """Outside any project, so that what a user added to this checkout cannot reach a test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DVC_NO_ANALYTICS", "1")
    monkeypatch.setenv("DVC_SITE_CACHE_DIR", str(tmp_path_factory.getbasetemp() / "dvc"))
    for role in ("AUTHOR", "COMMITTER"):
        monkeypatch.setenv(f"GIT_{role}_NAME", "test")
        monkeypatch.setenv(f"GIT_{role}_EMAIL", "test@example.org")


@pytest.fixture
def cli(capsys, monkeypatch):
    def run(*arguments):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["permeon", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return Run(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def workbook():
    places = (ROOT / NAMED_WORKBOOK, ROOT / "data/raw" / WORKBOOK_NAME, ROOT.parent / "shared/data" / WORKBOOK_NAME)
    if found := next(filter(Path.is_file, places), None):
        return found
    stop = pytest.fail if os.environ.get("CI") else pytest.skip
    return stop("needs the KWR workbook: run `make repro` first, or name it in PERMEON_WORKBOOK")


@pytest.fixture(scope="session")
def real(workbook, tmp_path_factory):
    """A finished project on the real workbook. Read only."""
    project = init(tmp_path_factory.mktemp("real") / "project", workbook)
    set_url(project)
    run_stages(project, STAGES)
    return project


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """A project on synthetic data, fitted. Read only."""
    project = init(tmp_path_factory.mktemp("example") / "project", example=True)
    run_stages(project)
    return project


def _working_copy(project, tmp_path, monkeypatch):
    root = shutil.copytree(project.root, tmp_path / "mijn projéct")
    monkeypatch.chdir(root)
    return Workbench(Path.cwd())


@pytest.fixture
def project(example, tmp_path, monkeypatch):
    return _working_copy(example, tmp_path, monkeypatch)


@pytest.fixture
def real_copy(real, tmp_path, monkeypatch):
    return _working_copy(real, tmp_path, monkeypatch)
