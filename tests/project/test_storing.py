"""Revising and removing a stored table, also when the process is killed or the disk is full."""

import errno
import io
import itertools
import os
import shutil
from contextlib import contextmanager

import pandas as pd
import pytest

from permeon import PermeonError
from permeon.coefficients.release_folder import release_faults, withdrawal_reason
from permeon.files import read_json, sha256
from permeon.paths import origin_of
from permeon.project.lock import lock_project
from support import DATA, EXAMPLES, Workbench, run_stages, snapshot, write, write_lab

WRONG = ["benzene,PE40,sorption,25,1.5,,,,", "toluene,PE40,sorption,25,2.9,,,,", "naphthalene,PE40,sorption,25,3,,,,"]
RIGHT = [WRONG[0], "toluene,PE40,sorption,25,2.09,,,,", WRONG[2]]


@pytest.fixture
def stored(project):
    """Return a stored lab table that has a typing error."""
    return project.root / project.add("lab", write_lab(*WRONG)).stored_as


def test_a_corrected_file_is_not_stored_beside_the_wrong_one(project, stored, cli):
    before = snapshot(project.root)
    run = cli("add", "lab", write_lab(*RIGHT))
    assert run.status == 2 and '--replace "data/raw/lab/new.csv"' in run.err and "--also" in run.err
    assert snapshot(project.root) == before
    run = cli("add", "lab", write_lab(*RIGHT), "--also")
    assert "Stored as data/raw/lab/new-2.csv" in run.err and "git add data/raw" in run.err


def test_a_revision_takes_the_place_of_the_table_and_keeps_the_old_one(project, stored, cli):
    wrong = stored.read_bytes()
    assert "--reason TEXT" in cli("add", "lab", write_lab(*RIGHT), "--replace", "new.csv").err
    assert cli("add", "lab", write_lab(*RIGHT), "--replace", "new.csv", "--reason", "A zero was lost").status == 0
    assert [path.read_bytes() for path in project.revisions.rglob("new.csv")] == [wrong]
    run_stages(project)
    rows = project.explain("kpw/PE40/1", "candidate").rows
    assert rows.loc[rows["study"] == "x", "y"].tolist() == [1.5, 2.09, 3]
    assert [each["reason"] for each in project.release().provenance["revisions"]] == ["A zero was lost"]
    assert project.verify(1)


def test_a_revision_may_come_in_another_format(project, stored):
    pd.read_csv(write_lab(*RIGHT)).to_excel("../mended.xlsx", index=False)
    assert project.add("lab", "../mended.xlsx", replace=stored, reason="Typed anew").stored_as.endswith("new.xlsx")
    assert not stored.exists() and project.measurements(row="new.xlsx:3")["log_kpw"].item() == 2.09


def test_a_revision_that_fails_its_checks_leaves_the_old_table(project, stored):
    project.add("materials", EXAMPLES / "materials.csv")
    project.add("lab", EXAMPLES / "lab-pe-rt.csv")
    before = snapshot(project.root)
    with pytest.raises(PermeonError, match="Did you mean 'benzene'"):
        project.add("lab", write_lab("benzen,PE40,sorption,25,1.5,,,,"), replace="new.csv", reason="Worse")
    with pytest.raises(PermeonError, match="'PE-RT' is not known"):
        project.add("materials", write("../m.csv", "material,like\nother,PE40\n"), replace="materials.csv", reason="x")
    with pytest.raises(PermeonError, match="NOT removed, since the project needs it"):
        project.remove("materials.csv", "Not needed")
    assert snapshot(project.root) == before


def test_an_unknown_table_gets_the_near_ones(project, stored, cli):
    assert "Did you mean 'new.csv'" in cli("remove", "nwe.csv", "--reason", "x").err
    assert "can mean" in cli("remove", "synthetic.csv", "--reason", "x").err
    assert (
        "no stored field table" in cli("add", "field", EXAMPLES / "field.csv", "--replace", stored, "--reason", "x").err
    )
    assert cli("remove", "../../params.yaml", "--reason", "x").status == 2


def test_a_removed_table_leaves_the_fit_and_diff_says_why(released_project, cli):
    released_project.add("lab", write_lab(*RIGHT))
    run_stages(released_project)
    released_project.release()
    assert cli("remove", "lab/new.csv", "--reason", "The vials leaked").status == 0
    run_stages(released_project)
    assert released_project.diff(1, "candidate").empty and released_project.verify(2)
    assert "data/raw/lab/new.csv removed: The vials leaked" in cli("diff", 2, "candidate").err


@contextmanager
def before_each_change(root, action):
    """Call `action` with the kind of change before a file or folder below `root` is made, renamed or removed."""
    is_acting = False

    def watched(function, kind, is_change=lambda *arguments, **options: True):
        def wrapper(path, *arguments, **options):
            nonlocal is_acting
            if (
                not is_acting
                and str(path).startswith(str(root))
                and ".dvc" not in str(path)
                and is_change(*arguments, **options)
            ):
                is_acting = True
                try:
                    action(kind)
                finally:
                    is_acting = False
            return function(path, *arguments, **options)

        return wrapper

    with pytest.MonkeyPatch.context() as patch:
        for name in ("replace", "rename", "unlink", "rmdir"):
            patch.setattr(os, name, watched(getattr(os, name), name))
        patch.setattr(io, "open", watched(io.open, "write", lambda mode="r", *_, **__: "r" not in mode))
        yield


def states_after_a_kill(project, command, folder):
    """Run a command, and return a copy of the project as it was before each of its changes, and at its end."""
    copies = []

    def keep_a_copy(_kind):
        ignored = shutil.ignore_patterns(".git", "processed", "examples")
        copies.append(Workbench(shutil.copytree(project.root, folder / str(len(copies)), ignore=ignored)))

    with before_each_change(project.root, keep_a_copy):
        command(project)
    keep_a_copy("end")
    return copies


def states_after_a_full_disk(project, command, folder, stride=1):
    """Run a command on copies of the project, whose disk fills up at the first write, at the second, and so on."""
    copies = []
    for room in itertools.count(0, stride):
        copy = Workbench(shutil.copytree(project.root, folder / f"full {room}"))
        copies.append(copy)
        writes = itertools.count()

        def fail_if_full(kind, writes=writes, room=room):
            if kind == "write" and next(writes) >= room:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        try:
            with before_each_change(copy.root, fail_if_full):
                command(copy)
            break
        except PermeonError as error:
            assert "No space" in str(error)
    return copies


INTERRUPTIONS = pytest.mark.parametrize("interrupt", [states_after_a_kill, states_after_a_full_disk])


@INTERRUPTIONS
@pytest.mark.parametrize("successor", ["law.csv", "law.txt", None])
def test_an_interrupted_revision_is_whole_or_did_not_happen(project, successor, interrupt, tmp_path):
    old = (DATA / "refit/law_benzene.csv").read_bytes()
    new = old.replace(b"0.5", b"0.4")
    project.add("law", DATA / "refit/law_benzene.csv")

    def command(copy):
        if successor:
            copy.add("law", write(tmp_path / successor, new.decode()), replace="law_benzene.csv", reason="Why")
        else:
            copy.remove("law_benzene.csv", "Why")

    outcomes = []
    for state in interrupt(project, command, tmp_path / "states"):
        assert [path.read_bytes() for path in state.tables("law")] in ([old], [new] if successor else [])
        with lock_project(state):  # The next command does this first.
            tables = state.tables("law")
        reasons = [read_json(path)["reason"] for path in state.revision_records()]
        kept = [path.read_bytes() for path in state.revisions.glob("*/before/*")]
        outcomes.append(([path.read_bytes() for path in tables], reasons, kept))
        assert all(read_json(origin_of(path))["sha256"] == sha256(path) for path in tables)
    untouched = ([old], [], [])
    revised = ([new] if successor else [], ["Why"], [old])
    assert len(outcomes) > 2 and (outcomes[0], outcomes[-1]) == (untouched, revised)
    assert all(outcome in (untouched, revised) for outcome in outcomes)


@pytest.mark.parametrize("interrupt", [states_after_a_kill, lambda *arguments: states_after_a_full_disk(*arguments, 3)])
def test_an_interrupted_release_is_whole_or_did_not_happen(project, interrupt, tmp_path):
    states = interrupt(project, Workbench.release, tmp_path / "states")
    assert [state.releases() for state in states[:-2]] == [[]] * (len(states) - 2) and states[-1].releases() == [1]
    assert all(release_faults(state.released / "1", exactly=True) == [] for state in states if state.releases())
    halfway = states[len(states) // 2]
    assert halfway.release().name == "1" and [path.name for path in halfway.released.iterdir()] == ["1"]


@INTERRUPTIONS
def test_an_interrupted_withdrawal_is_whole_or_did_not_happen(released_project, interrupt, tmp_path):
    states = interrupt(released_project, lambda copy: copy.withdraw(1, "Why"), tmp_path / "states")
    reasons = [withdrawal_reason(state.released / "1") for state in states]
    assert (reasons[0], reasons[-1]) == ("", "Why") and set(reasons) == {"", "Why"}
    assert all(release_faults(state.released / "1", exactly=True) == [] for state in states)
