"""A team's year, with real git branches and a real DVC remote."""

import json
import re
import subprocess
from pathlib import Path

import pytest

import permeon
from permeon import PermeonError, PermeonWarning
from support import LAB_HEADER, Workbench, edit, git, run_stages, shell, snapshot, write

SPRING = {"benzene": 1.55, "toluene": 2.95, "naphthalene": 3.0}


def study(name, material, log_kpw):
    """Write a study beside the project. Every colleague calls the file `study.csv`."""
    rows = (f"{name},{chemical},{material},sorption,25,{value},,,,\n" for chemical, value in log_kpw.items())
    return write("../study.csv", LAB_HEADER + "".join(rows))


def commit(message, day):
    git("add", "--all")
    git("commit", "--message", message, "--date", f"2026-{day}T12:00:00")


def succeed(*command):
    run = shell(*command)
    assert run.status == 0, run.err
    return run


def why(a, b, coefficient):
    """Return the reason that `diff` gives for the move of a slope."""
    return permeon.diff(a, b).query("id == @coefficient and term == 'slope'")["why"].item()


def test_a_year_of_adding_revising_merging_withdrawing_and_handing_over(released_project, tmp_path, monkeypatch, cli):
    ours = released_project
    succeed("dvc", "remote", "add", "--default", "team", tmp_path / "remote")
    succeed("permeon", "repro")
    commit("The first release", "01-10")
    succeed("dvc", "push")
    git("clone", ".", tmp_path / "colleague")

    ours.add("lab", study("Spring", "PE40", SPRING))
    run_stages(ours)
    spring = ours.release("With the spring study")
    assert why(1, 2, "kpw/PE40/1") == "3 rows added (study.csv:2, study.csv:3, study.csv:4); rows 100%"
    commit("Release the spring study", "03-10")

    ours.add("lab", study("Spring", "PE40", SPRING | {"toluene": 2.095}), replace="study.csv", reason="A lost zero")
    succeed("permeon", "repro")
    mended = ours.release("With toluene mended")
    assert why(2, 3, "kpw/PE40/1") == "rows 100% (data/raw/lab/study.csv revised: A lost zero)"
    commit("Mend a typing error", "04-10")

    monkeypatch.chdir(tmp_path / "colleague")
    succeed("dvc", "pull")
    theirs = Workbench.open()
    theirs.add("lab", study("Summer", "PE80", {"benzene": 0.9, "toluene": 1.5}))
    succeed("permeon", "repro")
    summer = theirs.release("With the summer study", by="The other team")
    assert summer.name == "2"
    commit("Release the summer study", "07-10")
    succeed("dvc", "push")

    monkeypatch.chdir(ours.root)
    git("fetch", theirs.root)
    assert subprocess.run(["git", "merge", "FETCH_HEAD"], capture_output=True).returncode == 1
    with pytest.raises(PermeonError, match=r"damaged.*run `permeon repro`"):
        ours.load_set(2)
    assert "is now release 4" in " ".join(succeed("permeon", "repro").err.split())
    assert git("ls-files", "--unmerged") == "" and json.loads(succeed("dvc", "status", "--json").out) == {}
    commit("Merge", "08-10")
    assert [ours.load_set(number).id for number in (2, 3, 4)] == [spring.id, mended.id, summer.id]
    assert [ours.verify(number).faults for number in (1, 2, 3, 4)] == [()] * 4
    assert why(3, "candidate", "kpw/PE80/1") == "2 rows added (study-2.csv:2, study-2.csv:3); rows 100%"
    assert permeon.diff(3, "candidate").query("id == 'kpw/PE40/1' and term == 'slope'").empty

    assert ours.withdraw(4, "It lacks the spring study") == "3"
    ours.release("With both studies")
    with pytest.warns(PermeonWarning, match="WITHDRAWN: It lacks the spring study"):
        assert why(4, 5, "kpw/PE40/1").endswith("rows 100% (data/raw/lab/study.csv revised: A lost zero)")

    assert cli("dossier", 5, "-o", "dossier.html").status == 0
    text = re.sub(r"<[^>]*>|\s+", " ", Path("dossier.html").read_text(encoding="utf-8"))
    laxer = len(ours.laxer_limits(5))
    assert laxer > 0 and f"Against set {mended.label}, {laxer} of" in text
    assert "lab/study-2.csv added" in text and f"main cause of {laxer} laxer" in text
    assert re.search("Earlier revisions: +lab/study.csv revised: A lost zero", text)

    commit("Release both studies", "09-10")
    succeed("dvc", "push")
    monkeypatch.chdir(theirs.root)
    git("pull", "--ff-only", ours.root)
    succeed("dvc", "pull")
    assert "Running stage" not in succeed("permeon", "repro").out and theirs.load_set().name == "5"


@pytest.fixture
def branches(released_project):
    """Return the project, which is on its branch `late`, and the ids of release 2 on `early` and on `late`."""
    commit("The first release", "01-10")
    git("branch", "late")
    git("checkout", "-b", "early")
    ids = []
    for name, material, day in (("early", "PE40", "03-10"), ("late", "PE80", "04-10")):
        git("checkout", name)
        released_project.add("lab", study(name, material, SPRING).rename(f"../{name}.csv"))
        run_stages(released_project)
        ids.append(released_project.release().id)
        commit(name, day)
    return released_project, ids


@pytest.mark.parametrize("how", ["merge", "rebase", "merge and commit the conflicts", "merge in favour of ours"])
def test_the_earlier_release_keeps_its_number_however_the_branches_meet(branches, how):
    project, ids = branches
    options = ["-X", "ours", "--no-edit"] if "favour" in how else []
    subprocess.run(["git", how.split()[0], *options, "early"], capture_output=True)
    if "commit" in how:
        commit("A careless merge", "05-10")
    succeed("permeon", "repro", "fit")
    assert [project.load_set(number).id for number in (2, 3)] == ids
    assert project.verify(2) and project.verify(3)
    assert {"early", "late"} <= set(project.explain("kpw/PE40/1", "candidate").papers["study"]) | set(
        project.explain("kpw/PE80/1", "candidate").papers["study"]
    )
    settled = snapshot(project.released)
    succeed("permeon", "repro", "ingest")
    assert snapshot(project.released) == settled


def test_a_conflict_in_the_parameters_is_left_to_the_user(released_project):
    commit("The first release", "01-10")
    git("branch", "other")
    for branch, seed in (("HEAD", 1), ("other", 2)):
        git("checkout", branch)
        edit(released_project.params, "seed: 2016", f"seed: {seed}")
        commit("Another seed", "02-10")
    subprocess.run(["git", "merge", "-"], capture_output=True)
    with pytest.raises(PermeonError, match=r"Both sides of the merge changed params\.yaml"):
        released_project.refit()
