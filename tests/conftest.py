"""The fixtures that all tests share, and the rules for which tests are slow and in which order they run."""

import gc
import os
import shutil
import sys
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from app_support import RunningApp
from permeon import Project
from permeon.cli import main
from permeon.paths import WORKBOOK_NAME
from support import ROOT, STAGES, Run, Workbench, edit, run_stages, set_url

pytest_plugins = ["no_skipping", "pytester"]

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A test that uses one of these, also through another fixture, is marked `slow`.
SLOW_FIXTURES = {"shared_project", "workbook", "browser", "libreoffice", "running_app"}


def pytest_configure():
    """Set up the test processes for speed."""
    # The workers already fill the cores, so more BLAS threads would only compete with them.
    os.environ["OMP_NUM_THREADS"] = "1"
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # With all libraries loaded, collecting garbage at the default rate takes about a tenth of the time.
    gc.set_threshold(50_000)


@pytest.hookimpl(tryfirst=True)  # The markers must be in place before `-m` selects by them.
def pytest_collection_modifyitems(items):
    """Mark the slow tests, and put their files first, so that the workers end on short files and finish together."""
    for item in items:
        if SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.slow)
    slow_files = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: item.path not in slow_files)


@pytest.fixture(scope="session", autouse=True)
def environment(tmp_path_factory):
    """Keep the tests apart from the user's workbook, DVC state and git identity, and return the original variables."""
    original = dict(os.environ)
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PERMEON_WORKBOOK", raising=False)
        patch.setenv("DVC_NO_ANALYTICS", "1")
        patch.setenv("DVC_SITE_CACHE_DIR", str(tmp_path_factory.getbasetemp() / "dvc"))
        for role in ("AUTHOR", "COMMITTER"):
            patch.setenv(f"GIT_{role}_NAME", "test")
            patch.setenv(f"GIT_{role}_EMAIL", "test@example.org")
        yield original


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """Run each test outside any project, so that what a user added to this checkout cannot reach it."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capsys, monkeypatch):
    """Return a function that runs a `permeon` command in this process."""

    def run(*arguments):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["permeon", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return Run(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def workbook(environment):
    """Return the path of the KWR workbook."""
    places = (
        ROOT / environment.get("PERMEON_WORKBOOK", ""),
        ROOT / "data/raw" / WORKBOOK_NAME,
        ROOT.parent / "shared/data" / WORKBOOK_NAME,
    )
    for place in places:
        if place.is_file():
            return place
    return pytest.skip("needs the KWR workbook: run `make repro` first, or name it in PERMEON_WORKBOOK")


@pytest.fixture(scope="session")
def libreoffice():
    """Return the path of LibreOffice."""
    path = shutil.which("soffice") or shutil.which("libreoffice")
    return path or pytest.skip(
        "needs LibreOffice on the path, to recalculate the workbook: `apt-get install libreoffice-calc-nogui`"
    )


@pytest.fixture(scope="module")
def browser():
    """Start Chromium."""
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("needs Chromium on the path")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def offline_page(browser):
    """Return a tab without a network, in which the test opens one file that must load nothing and log nothing."""
    context = browser.new_context(offline=True)
    page = context.new_page()
    faults = []
    requests = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    yield page
    context.close()
    assert faults == [] and len(requests) == 1


@pytest.fixture(scope="module")
def running_app(tmp_path_factory):
    """Start the app on an empty folder, for all tests of one file. Each of those makes a site of its own."""
    with RunningApp(tmp_path_factory.mktemp("app") / "mijn locaties") as app:
        yield app


@pytest.fixture(scope="session")
def shared_project(tmp_path_factory):
    """Return a function that builds a project once per run, for all workers.

    It takes a unique name, a function that prepares the project, and where to start: a project to copy, or the options
    of `Project.create`. No test may change the result. `working_copy` gives a copy that it may change.
    """
    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        folder = folder.parent

    def build(name, prepare, copy_of=None, **options):
        root = folder / "shared" / name / "gedeeld projéct"
        finished = root.with_name("finished")
        with FileLock(folder / f"{name}.lock"):
            if not finished.exists():
                shutil.rmtree(root, ignore_errors=True)  # Another worker may have failed halfway.
                if copy_of:
                    shutil.copytree(copy_of.root, root)
                else:
                    Project.create(root, **options)
                prepare(Workbench(root))
                finished.touch()
        return Workbench(root)

    return build


@pytest.fixture
def working_copy(tmp_path, monkeypatch):
    """Return a function that copies a shared project to a folder with an awkward name, and goes there."""

    def copy(original):
        monkeypatch.chdir(shutil.copytree(original.root, tmp_path / "mijn projéct"))
        return Workbench(Path.cwd())

    return copy


@pytest.fixture(scope="session")
def real(shared_project, workbook):
    """Return the shared project on the KWR workbook, with all stages run."""

    def prepare(project):
        set_url(project)
        run_stages(project, STAGES)

    return shared_project("real", prepare, workbook=workbook)


@pytest.fixture(scope="session")
def real_as_set_2(shared_project, real):
    """Return the shared project on the KWR workbook in the form `descriptors`, with the stages run up to the report."""

    def prepare(project):
        edit(project.params, "form: joint", "form: descriptors")
        run_stages(project, STAGES[3:-1])

    return shared_project("real as set 2", prepare, copy_of=real)


@pytest.fixture(scope="session")
def example(shared_project):
    """Return the shared project on synthetic data, with the stages run up to the fit."""
    return shared_project("example", run_stages, example=True)


@pytest.fixture(scope="session")
def released_example(shared_project, example):
    """Return the shared project on synthetic data, with its fit as release 1."""
    return shared_project("released example", Workbench.release, copy_of=example)


@pytest.fixture
def project(example, working_copy):
    """Return a copy of `example` that the test may change."""
    return working_copy(example)


@pytest.fixture
def released_project(released_example, working_copy):
    """Return a copy of `released_example` that the test may change."""
    return working_copy(released_example)


@pytest.fixture
def real_copy(real, working_copy):
    """Return a copy of `real` that the test may change."""
    return working_copy(real)
