"""What commands do with odd names, hostile text, no room, and a kill."""

import errno
import inspect
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import permeon
from maps import line, register, wells
from permeon import PermeonError, Settings, Uncertainty
from permeon.tables import xlsx_writer
from permeon.verdicts.rules import Judge
from support import LAB_HEADER, ROOT, STAGES, edit, run_stages, sample, shell, snapshot, write

EXAMPLES = ROOT / "examples"
ESCAPE = "a\x1b[2J\x1b]0;title\x07\x9b1m"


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


def test_repro_ends_with_what_was_fitted(project):
    out = shell("permeon", "repro").out
    assert "git add" not in out and "dvc push" not in out and "autostage" not in out
    assert (
        project.load_set("candidate").id in out
        and f"The report is {Path('reports/report.html')}" in out.splitlines()[-1]
    )


def test_no_output_replaces_one_of_the_pipeline(project, cli, tmp_path, monkeypatch):
    before = snapshot(project.root)
    run_stages(project, STAGES)
    written = [
        path for path, content in snapshot(project.root).items() if path not in before or "processed" in path.parts
    ]
    assert len(written) > 20 and all(map(project.keeps, [*written, project.candidate, project.as_recorded]))
    assert "Write it somewhere else" in cli("limits", "benzene", "-o", "reports/Findings.csv").err
    assert cli("limits", "benzene", "-o", "reports/mine.csv").status == 0
    monkeypatch.chdir(tmp_path)
    assert cli("limits", "benzene", "-o", project.reports / "plots/kpw.csv").status == 2


@pytest.mark.parametrize(
    "command",
    [
        ("vapour", EXAMPLES / "vapour.csv", "-o", "a.csv", "--profile", "./A.csv"),
        ("simulate", "benzene", "-o", "a.csv", "--series", "a.csv"),
        ("screen", EXAMPLES / "street.csv", "--pipes", EXAMPLES / "pipes.csv", "-o", "a.csv", "-o", "a.csv"),
    ],
)
def test_two_outputs_cannot_share_a_name(cli, command, tmp_path):
    assert "named for two outputs" in cli(*command).err and list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "command", [("assess", EXAMPLES / "street.csv"), ("materials", EXAMPLES / "site.csv"), ("limits",)]
)
def test_a_result_too_large_for_a_sheet_is_refused_before_the_work(cli, command, monkeypatch):
    monkeypatch.setattr(xlsx_writer, "EXCEL_ROWS", 3)
    monkeypatch.setattr(Judge, "judge", None)
    monkeypatch.setattr("permeon.calculation.limits._solve", None)
    assert "do not fit in an Excel sheet" in cli(*command, "-o", "a.xlsx").err


def test_long_work_reports_its_progress(project):
    for work in (
        lambda told: permeon.vapour(EXAMPLES / "vapour.csv", progress=told),
        lambda told: permeon.materials(EXAMPLES / "street.csv", progress=told),
        lambda told: project.add("lab", EXAMPLES / "lab.csv", progress=told),
        lambda told: permeon.curves(EXAMPLES / "curves.csv", progress=told),
    ):
        steps = []
        work(lambda *step, steps=steps: steps.append(step))
        assert any(total and 0 < done < total for _, done, total in steps) and steps[-1][1] == steps[-1][2]


def test_escape_codes_do_not_reach_the_terminal(project, cli):
    sample(ESCAPE, **{ESCAPE: ESCAPE}).assign(site=ESCAPE).to_csv("wells.csv", index=False)
    write("bad.csv", f"{LAB_HEADER}s,{ESCAPE},LDPE,sorption,21,1.5,,,,\n")
    write("lab.csv", f"{LAB_HEADER}{ESCAPE},benzene,LDPE,sorption,21,1.5,,,,\n")
    runs = [cli(command, "wells.csv") for command in ("samples", "assess", "materials")]
    runs += [cli("add", "lab", name) for name in ("bad.csv", "lab.csv")]
    run_stages(project)
    project.release(ESCAPE)
    for run in (*runs, cli("sets"), cli("explain", "kpw/PE40/1")):
        assert "\\x1b" in run.out + run.err and not {"\x1b[2J", "\x07", "\x9b"} & set(run.out + run.err)
        assert "\x1b[2J" not in run.out + run.err
    assert ESCAPE in cli("assess", "wells.csv", "--format", "csv").out


def test_no_table_of_the_pipeline_holds_a_formula(project):
    project.add(
        "lab",
        write(
            "lab.csv", f"{LAB_HEADER}=1+1,benzene,LDPE,sorption,21,1.5,,,@x,\n't Hoen,toluene,LDPE,sorption,21,2,,,,\n"
        ),
    )
    run_stages(project, STAGES)
    for path in (*project.reports.rglob("*.csv"), *project.processed.rglob("*.csv")):
        cells = pd.read_csv(path, dtype=str, keep_default_na=False).stack()
        assert not any(cell.startswith(("=", "@")) for cell in cells), path
    assert "'=1+1" in (project.reports / "plots/kpw.csv").read_text(encoding="utf-8")
    assert {"=1+1", "'t Hoen"} <= set(project.release().coefficients["kpw/PE40/1"]["studies"])


def test_messages_name_the_users_file_and_no_copy(project, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(scratch := tmp_path / "scratch"))
    scratch.mkdir()
    write("mine.csv", "name,group\nbenzene,7\n")
    said = cli("add", "chemicals", "mine.csv").err
    assert "mine.csv" in said and "scratch" not in said and "data/raw" not in said
    write(broken := project.raw / "lab" / "broken.csv", f"{LAB_HEADER}s,benzene,LDPE,sorption,21,many,,,,\n")
    for command in (("add", "lab", EXAMPLES / "lab.csv"), ("release",)):
        assert f"{broken} cannot be used" in cli(*command).err
    broken.unlink()
    with pytest.warns(permeon.PermeonWarning) as caught:
        project.add(
            "lab", pd.read_csv(write("a.csv", f"{LAB_HEADER}s,benzene,LDPE,sorption,21,4.5,,,,\n")).assign(odd=1)
        )
    assert all(str(item.message).startswith("The lab table") for item in caught)


def test_numbers_and_lists_of_another_type_are_taken():
    assert len(permeon.simulate("benzene", scenario="start-up", days=10.0).series) == 10
    assert permeon.materials(sample(), rings=2.0).equals(permeon.materials(sample(), rings=2))
    assert Uncertainty(draws=1e3, seed=np.int64(1), percentiles=np.array([5, 95])) == Uncertainty(
        draws=1000, seed=1, percentiles=(5, 95)
    )
    names = pd.Series(["benzene", "toluene"])
    assert permeon.limits(names, {"PE40"}, coefficient_set=np.int64(1))["chemical"].tolist() == names.tolist()
    for wrong in ({"days": 2.5}, {"days": "10"}, {"days": np.nan}, {"settings": {"temperature_c": 5}}):
        with pytest.raises(PermeonError, match=f"{next(iter(wrong))} is"):
            permeon.simulate("benzene", scenario="start-up", **wrong)


@pytest.mark.parametrize(
    "function",
    [
        item
        for item in map(
            permeon.__getattr__, [name for name in permeon.__all__ if not name.startswith(("_", "Permeon"))]
        )
        if inspect.isfunction(item) or item in (Settings, Uncertainty)
    ],
)
def test_any_argument_of_the_wrong_type_is_named(function):
    parameters = inspect.signature(function).parameters
    needed = {name: 1 if name == "tap_ug_l" else "a" for name, item in parameters.items() if item.default is item.empty}
    for name in parameters.keys() - {"crs"}:
        with pytest.raises(PermeonError, match=f"^{name} is a complex. Give "):
            function(**needed | {name: 1j})


@pytest.fixture
def read_only(project, monkeypatch):
    """The tests may run as root, whom permissions do not stop."""

    def guard(owner, name, writes):
        real = getattr(owner, name)

        def guarded(path, *arguments, **options):
            if writes(*arguments, **options) and Path(path).absolute().is_relative_to(project.root):
                raise PermissionError(errno.EACCES, "Permission denied", str(path))
            return real(path, *arguments, **options)

        monkeypatch.setattr(owner, name, guarded)

    guard(Path, "open", lambda mode="r", *_, **__: set("wa+") & set(mode))
    guard(Path, "mkdir", lambda *_, **__: True)
    guard(os, "open", lambda flags, *_, **__: flags & os.O_CREAT)


def test_a_read_only_folder_stops_only_what_must_write(read_only, cli):
    assert cli("add", "lab", EXAMPLES / "lab.csv", "--dry-run").status == 0
    for command in (("vapour", EXAMPLES / "vapour.csv"), ("simulate", "benzene")):
        run = cli(*command)
        assert run.status == 0 and "There is no plot" in run.err
        assert cli(*command, "--plot", "a.png").status == 2
    assert "Permission denied" in cli("add", "lab", EXAMPLES / "lab.csv").err


@pytest.mark.parametrize("name", ["a.html", "a.xlsx", "a.gpkg", "a.geojson"])
def test_a_full_disk_leaves_the_old_report(name, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    write(name, "the old one")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(PermeonError, match=f"Cannot write {name}: No space"):
        permeon.screen(wells(("a", (0, 0), 5)), register(line((0, 0), (9, 0))), output=name)
    assert snapshot(tmp_path) == {tmp_path / name: b"the old one"}
