"""Make the releases of both sides of a git merge whole again.

Two colleagues who each release on a branch take the same number, and git mixes the two folders. Both are still whole
in the two commits, so they are written again from there. The side that released first keeps its numbers.
"""

import json
import shutil
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from permeon.coefficients.release_folder import RELEASE_FILE, WITHDRAWAL_FILE, hash_files, write_record
from permeon.errors import warn
from permeon.files import content_id, partial_name, read_json, write_bytes
from permeon.paths import ProjectPaths
from permeon.project.git import files_in_commit, read_blob, run_git

_FOLDER = "models/released"


@dataclass(frozen=True)
class _CommittedRelease:
    """A release as one commit has it. `blobs` has git's hash of each file, by its path within the release."""

    number: int
    record: dict[str, Any]
    blobs: dict[str, str]


def separate_releases(project: ProjectPaths, ours: str, theirs: str) -> None:
    """Give every release of two commits a folder of its own, and stage the result in git.

    This changes nothing if the two sides agree on the numbers, or if it has been done before.

    Parameters
    ----------
    project
        The project, in which the commits have been merged.
    ours, theirs
        The two commits.
    """
    first = _releases_in(project, ours)
    second = _releases_in(project, theirs)
    numbers_of_second = {release.number: key for key, release in second.items()}
    disputed = [release.number for key, release in first.items() if numbers_of_second.get(release.number, key) != key]
    if not disputed:
        return
    if _time_of_release(project, theirs, min(disputed)) < _time_of_release(project, ours, min(disputed)):
        first, second = second, first

    committed_numbers = {release.number for release in (*first.values(), *second.values())}
    numbers = {key: release.number for key, release in first.items()}
    for key in second:
        if key not in numbers:
            later_numbers = count(max(numbers.values()) + 1)
            numbers[key] = next(n for n in later_numbers if n in committed_numbers or _is_free_for(project, n, key))

    for key, number in numbers.items():
        release = first.get(key) or second[key]
        if key in second:  # That side may have withdrawn it.
            release = replace(release, blobs=second[key].blobs | release.blobs)
        if number >= min(disputed) and _restore(project, release, number) and number != release.number:
            warn(
                f"Both sides of the merge had a release {min(disputed)}, so "
                f"{release.number}@{release.record.get('set')} is now release {number}. "
                "It lacks the other side's data; `permeon release` makes one that has both."
            )
    run_git(project, "add", "--all", "--", *(f"{_FOLDER}/{number}" for number in numbers.values()))


def _releases_in(project: ProjectPaths, commit: str) -> dict[str, _CommittedRelease]:
    """Read the releases of a commit in rising order, each by what identifies it whatever its number."""
    blobs_by_number: dict[int, dict[str, str]] = {}
    for path, blob in files_in_commit(project, commit, _FOLDER).items():
        number, _, name = path.removeprefix(f"{_FOLDER}/").partition("/")
        if number.isdecimal():
            blobs_by_number.setdefault(int(number), {})[name] = blob
    releases = {}
    for number_of_release, blobs in sorted(blobs_by_number.items()):
        try:
            record = json.loads(read_blob(project, blobs[RELEASE_FILE]))
        except (KeyError, ValueError):  # This side had a damaged release already, which the merge did not cause.
            continue
        releases[_identity(record)] = _CommittedRelease(number_of_release, record, blobs)
    return releases


def _identity(record: dict[str, Any]) -> str:
    """Calculate a hash of a release's record that stays the same when it gets another number."""
    return content_id(record | {"number": record.get("first_number", record.get("number")), "first_number": None})


def _time_of_release(project: ProjectPaths, commit: str, number: int) -> int:
    """Return when the record of a release was committed, in seconds."""
    return int(run_git(project, "log", "-1", "--format=%at", commit, "--", f"{_FOLDER}/{number}/{RELEASE_FILE}"))


def _is_free_for(project: ProjectPaths, number: int, key: str) -> bool:
    """Check that no other release has this number, as one might that is not committed yet."""
    folder = project.released / str(number)
    return not folder.exists() or _identity(read_json(folder / RELEASE_FILE)) == key


def _restore(project: ProjectPaths, release: _CommittedRelease, number: int) -> bool:
    """Write a release under a number, and return whether its folder held anything else."""
    target = project.released / str(number)
    scratch = partial_name(target)
    try:
        for name, blob in release.blobs.items():
            write_bytes(scratch / name, read_blob(project, blob))
        if number != release.number:
            write_record(scratch, {"first_number": release.number} | release.record | {"number": number})
        if _was_withdrawn_since(target, release):
            write_bytes(scratch / WITHDRAWAL_FILE, (target / WITHDRAWAL_FILE).read_bytes())
        if hash_files(scratch) == hash_files(target):
            return False
        shutil.rmtree(target, ignore_errors=True)
        scratch.rename(target)
        return True
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _was_withdrawn_since(folder: Path, release: _CommittedRelease) -> bool:
    """Check whether a folder holds the withdrawal of this very release, which may be younger than the merge."""
    try:
        return read_json(folder / WITHDRAWAL_FILE).get("set") == release.record.get("set")
    except ValueError:
        return False
