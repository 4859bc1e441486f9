"""Freeze the candidate, together with its inputs, under the next release number."""

import shutil
from pathlib import Path

from permeon.calibration.rebuild import copy_inputs, rebuild
from permeon.coefficients.coefficient_set import CoefficientSet, content_id
from permeon.coefficients.compare import differences, differences_in_stored_fields, provenance_changes
from permeon.coefficients.registry import RELEASE_FILE, RELEASE_FORMAT, SET_FILE, read_set
from permeon.errors import PermeonError, show_original_paths
from permeon.files import partial_name, sha256, write_bytes, write_json
from permeon.paths import ProjectPaths
from permeon.project.lock import lock_project
from permeon.tables.read import Progress

# Other chemicals or materials give other results, even with the same coefficients.
_INPUTS_THAT_CHANGE_RESULTS = ("catalogue", "materials", "data/raw/chemicals/", "data/raw/materials/")


def release(project: ProjectPaths, note: str = "", progress: Progress | None = None) -> CoefficientSet:
    """Release the project's candidate, unless it is stale or equal to the newest release.

    Parameters
    ----------
    project
        The project.
    note
        The reason for the release.
    progress
        Called before and after the refit that checks the candidate.

    Returns
    -------
    CoefficientSet
        The set, read back from its new folder.
    """
    with lock_project(project):
        if not project.candidate.exists():
            raise PermeonError("There is no candidate yet. Run `permeon repro`.")
        candidate = read_set(project.candidate, "candidate")
        number = max(project.releases(), default=0) + 1
        target = project.released / str(number)
        for leftover in project.released.glob(".*.partial*"):  # A release that was killed leaves its scratch folder.
            shutil.rmtree(leftover, ignore_errors=True)

        scratch = partial_name(target)
        try:
            if progress:
                progress("Releasing", 0, 1)
            with show_original_paths({str(scratch): str(target)}):
                frozen_inputs = copy_inputs(project, scratch)
            # A refit from the very copies that are frozen proves that the release will verify.
            with show_original_paths({str(scratch): str(project.root)}):
                _check_not_stale(candidate, rebuild(frozen_inputs, project, progress=progress).fit("candidate"))
            _check_differs_from_newest_release(candidate, project)
            write_bytes(scratch / SET_FILE, project.candidate.read_bytes())
            _write_release_record(scratch, number, candidate, note)
            # One rename publishes the whole folder, and it fails rather than replace an existing release.
            scratch.rename(target)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    if progress:
        progress("Releasing", 1, 1)
    return read_set(target / SET_FILE, target.name)


def _check_not_stale(candidate: CoefficientSet, refitted: CoefficientSet) -> None:
    """Raise an error if the current inputs give another set than the candidate."""
    if differences(candidate.content(), refitted.content()):
        causes = "; ".join(refitted.changes_since(candidate)) or "the software changed"
        raise PermeonError(f"The candidate is stale: {causes}. Run `permeon repro` first.")


def _check_differs_from_newest_release(candidate: CoefficientSet, project: ProjectPaths) -> None:
    """Raise an error if the newest release already gives the same results as the candidate."""
    numbers = project.releases()
    if not numbers:
        return
    name = str(numbers[-1])
    newest = read_set(project.released / name / SET_FILE, name)
    if not _gives_other_results(candidate, newest):
        raise PermeonError(
            f"The candidate is unchanged since release {name}. "
            "Add data or change params.yaml, and run `permeon repro` first."
        )


def _gives_other_results(candidate: CoefficientSet, released: CoefficientSet) -> bool:
    """Return whether the two sets differ in their coefficients, groups, chemicals or materials."""
    fitted_ids = {key for key, entry in candidate.coefficients.items() if entry["origin"] == "fitted"}
    changed_inputs = provenance_changes(released, candidate, "inputs")
    return bool(
        differences_in_stored_fields(released.coefficients, candidate.coefficients)
        or fitted_ids - released.coefficients.keys()
        or released.groups != candidate.groups
        or any(change.startswith(_INPUTS_THAT_CHANGE_RESULTS) for change in changed_inputs)
    )


def _write_release_record(folder: Path, number: int, candidate: CoefficientSet, note: str) -> None:
    """Write the file that lists the hash of every other file in the release."""
    hashes = {path.relative_to(folder).as_posix(): sha256(path) for path in folder.rglob("*") if path.is_file()}
    record = {
        "format": RELEASE_FORMAT,
        "number": number,
        "set": candidate.id,
        "note": note,
        "files": dict(sorted(hashes.items())),
    }
    write_json(folder / RELEASE_FILE, record | {"id": content_id(record)})
