"""Settle what a git merge leaves in conflict, as far as that needs no decision of the user's."""

from pathlib import Path

from permeon.coefficients.release_folder import WITHDRAWAL_FILE, release_faults
from permeon.errors import PermeonError, warn
from permeon.files import write_bytes
from permeon.paths import STORED_KINDS, ProjectPaths, is_table_name, origin_of
from permeon.project.git import conflicts, files_in_commit, find_commit, read_blob, run_git
from permeon.project.merged_releases import separate_releases
from permeon.project.scaffold import STAMP_FILE
from permeon.project.storing import unused_path

_LOCK_FILE = "dvc.lock"
_CONFLICT_MARK = b"\n<<<<<<< "


def settle_merge(project: ProjectPaths) -> list[str]:
    """Keep the releases and the added tables of both sides of a merge, and clear the way for a new run of the stages.

    Parameters
    ----------
    project
        The project. Nothing happens if it has not just been merged.

    Returns
    -------
    list of str
        The files in conflict that the stages will write anew. Give them to `stage_outputs` afterwards.

    Raises
    ------
    PermeonError
        If both sides changed the same parameters, corrections or table.
    """
    outputs = []
    if find_commit(project, "HEAD"):
        unresolved = conflicts(project)
        if sides := _merged_commits(project, in_conflict=bool(unresolved)):
            separate_releases(project, *sides)
            _keep_one_withdrawal(project)
            _keep_both_tables(project, sides[1])
            unresolved = conflicts(project)
        outputs = [name for name in unresolved if _is_written_by_repro(project, name)]
        if inputs := [name for name in unresolved if name not in outputs and _is_input(project, name)]:
            raise PermeonError(
                f"Both sides of the merge changed {', '.join(inputs)}. Choose what is to stand there, `git add` it, "
                "and run `permeon repro` again."
            )
    # DVC cannot read a lock in conflict, and its own advice is to remove it and run again.
    if _LOCK_FILE in outputs or _has_conflict_marks(project.root / _LOCK_FILE):
        (project.root / _LOCK_FILE).unlink(missing_ok=True)
    return outputs


def stage_outputs(project: ProjectPaths, names: list[str]) -> None:
    """Tell git that the files which the stages have written anew are no longer in conflict."""
    settled = [name for name in names if not _has_conflict_marks(project.root / name)]
    if settled:
        run_git(project, "add", "--all", "--", *settled)
        warn("The outputs that were in conflict are made anew. Commit them with all other changes, and run `dvc push`.")


def _merged_commits(project: ProjectPaths, *, in_conflict: bool) -> tuple[str, str] | None:
    """Find the two sides of a merge or rebase under way, or of a committed merge that may have mixed releases."""
    theirs = find_commit(project, "MERGE_HEAD")
    if in_conflict and not theirs:  # Git may leave REBASE_HEAD behind, so it counts only while there are conflicts.
        theirs = find_commit(project, "REBASE_HEAD")
    if theirs:
        return "HEAD", theirs
    if find_commit(project, "HEAD^2"):
        return "HEAD^1", "HEAD^2"
    if any(release_faults(project.released / str(number)) for number in project.releases()):
        arguments = ("rev-list", "-1", "--merges", "--full-history", "HEAD", "--", project.relative(project.released))
        if merge := run_git(project, *arguments).decode().strip():
            return f"{merge}^1", f"{merge}^2"
    return None


def _keep_one_withdrawal(project: ProjectPaths) -> None:
    """Keep our reason where both sides withdrew the same release."""
    for name, versions in conflicts(project).items():
        if name.endswith(f"/{WITHDRAWAL_FILE}") and 2 in versions:
            write_bytes(project.root / name, read_blob(project, versions[2]))
            run_git(project, "add", "--", name)


def _keep_both_tables(project: ProjectPaths, theirs: str) -> None:
    """Where each side added a different table under one name, store theirs under the next free name."""
    folders = [project.raw / kind for kind in STORED_KINDS]
    for name, versions in conflicts(project).items():
        table = project.root / name
        if versions.keys() != {2, 3} or table.parent not in folders or not is_table_name(table.name):
            continue
        renamed = unused_path(table.parent, table.name)
        for commit, blob, target in ((theirs, versions[3], renamed), ("HEAD", versions[2], table)):
            origin_name = project.relative(origin_of(table))
            if origin := files_in_commit(project, commit, origin_name).get(origin_name):
                write_bytes(origin_of(target), read_blob(project, origin))
            write_bytes(target, read_blob(project, blob))
        written = filter(Path.exists, (table, origin_of(table), renamed, origin_of(renamed)))
        run_git(project, "add", "--", *map(project.relative, written))
        warn(
            f"Both sides of the merge added a table {name}. The one that was merged in is now "
            f"{project.relative(renamed)}, and both count. If one corrects the other, use `permeon remove`."
        )


def _is_written_by_repro(project: ProjectPaths, name: str) -> bool:
    """Check whether `permeon repro` writes a file anew."""
    return name in (_LOCK_FILE, STAMP_FILE) or (project.keeps(project.root / name) and not _is_input(project, name))


def _is_input(project: ProjectPaths, name: str) -> bool:
    """Check whether a file is one that the pipeline reads, or is part of a release."""
    path = project.root / name
    return path in (project.params, project.stages) or any(
        map(path.is_relative_to, (project.raw, project.released, project.root / ".dvc"))
    )


def _has_conflict_marks(path: Path) -> bool:
    """Check whether git has written both sides of a conflict into a file."""
    return path.is_file() and _CONFLICT_MARK in b"\n" + path.read_bytes()
