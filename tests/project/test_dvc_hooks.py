"""The changes that `permeon repro` makes to DVC leave the same files as DVC alone."""

import json

from support import edit, shell


def test_the_lock_is_the_one_that_plain_dvc_writes(project):
    assert shell("permeon", "repro", "curves").status == 0
    lock = project.root / "dvc.lock"
    ours = lock.read_bytes()
    lock.unlink()
    assert shell("dvc", "repro", "--force", "curves").status == 0
    assert lock.read_bytes() == ours


def test_stages_that_finished_before_a_failure_are_recorded(project):
    edit(project.params, "include: []", "include: [no-such-correction]")
    run = shell("permeon", "repro")
    assert run.status == 2 and "'no-such-correction' is not in" in run.err and "Traceback" not in run.err
    out_of_date = json.loads(shell("dvc", "status", "--json").out)
    assert "validate" in out_of_date and "ingest" not in out_of_date and "curves" not in out_of_date


def test_a_stage_of_the_users_own_runs_in_a_shell_and_is_recorded(project):
    own_stage = "  note:\n    cmd: echo done > note.txt\n    deps: [data/processed/ingested]\n    outs: [note.txt]\n"
    edit(project.stages, "stages:\n", f"stages:\n{own_stage}")
    assert shell("permeon", "repro", "note").status == 0
    assert (project.root / "note.txt").read_text(encoding="utf-8").strip() == "done"
    assert json.loads(shell("dvc", "status", "--json", "note").out) == {}
