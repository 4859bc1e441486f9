"""Freeze the candidate, together with its inputs, under the next release number, and withdraw a release."""

import datetime
import shutil
from pathlib import Path

import pandas as pd

from permeon import schemas
from permeon.calculation.limit_changes import compare_limits, inputs_for_comparison, laxer_limits
from permeon.calibration.rebuild import copy_inputs, rebuild
from permeon.calibration.storage import load_csv, save_csv
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.compare import differences, differences_in_stored_fields, provenance_changes
from permeon.coefficients.registry import default_set_name, read_set, set_before, standing_releases
from permeon.coefficients.release_folder import (
    LAXER_FILE,
    RELEASE_FILE,
    RELEASE_FORMAT,
    SET_FILE,
    WITHDRAWAL_FILE,
    hash_files,
    is_withdrawn,
    withdrawal_reason,
    write_record,
)
from permeon.errors import PermeonError, collect_warnings, show_original_paths, warn
from permeon.files import has_same_bytes, partial_name, read_json, sha256, write_bytes, write_json
from permeon.paths import ProjectPaths
from permeon.project.lock import lock_project
from permeon.tables.read import Progress

# Other chemicals or materials give other results, even with the same coefficients.
_INPUTS_THAT_CHANGE_RESULTS = ("catalogue", "materials", "data/raw/chemicals/", "data/raw/materials/")


def release(project: ProjectPaths, note: str = "", by: str = "", progress: Progress | None = None) -> CoefficientSet:
    """Release the project's candidate, unless it is stale or equal to the newest release.

    Parameters
    ----------
    project
        The project.
    note
        The reason for the release.
    by
        Who makes it.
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
            _warn_if_it_was_withdrawn(candidate, project)
            write_bytes(scratch / SET_FILE, project.candidate.read_bytes())
            laxer = _record_laxer_limits(scratch, candidate, set_before(number, project), project)
            record = {"format": RELEASE_FORMAT, "number": number, "set": candidate.id, "note": note, **_signature(by)}
            write_record(scratch, record | {"laxer": laxer, "files": hash_files(scratch)})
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
    numbers = standing_releases(project)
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


def _warn_if_it_was_withdrawn(candidate: CoefficientSet, project: ProjectPaths) -> None:
    """Warn if the candidate is the very set of a release that was withdrawn."""
    digest = sha256(project.candidate)
    for folder in (project.released / str(number) for number in project.releases()):
        if is_withdrawn(folder) and has_same_bytes(folder / SET_FILE, digest):
            warn(f"{candidate.id} was withdrawn as release {folder.name}: {withdrawal_reason(folder)}")


def _record_laxer_limits(
    folder: Path, candidate: CoefficientSet, before: str, project: ProjectPaths
) -> dict[str, object]:
    """Write every limit that is higher than under the set before, and return what the record says of them."""
    old = inputs_for_comparison(before, project)
    new = inputs_for_comparison(candidate, project)
    with collect_warnings():  # The name of the release will say whether it is synthetic.
        compared = compare_limits(old, new, every_chemical=True)
    laxer = laxer_limits(compared)
    save_csv(laxer.drop(columns=["set_a", "set_b"]), folder / LAXER_FILE, digits=6)
    return {"than": old.set.label, "count": len(laxer), "of": len(compared), "law": new.law.label}


def recorded_laxer_limits(released: CoefficientSet) -> pd.DataFrame:
    """Read the limits that `_record_laxer_limits` wrote, with the names of the two sets."""
    if released.folder is None or not (released.folder / LAXER_FILE).exists():
        raise PermeonError(f"Set {released.name} has no record of laxer limits. Use `permeon diff A B --limits`.")
    before = read_json(released.folder / RELEASE_FILE)["laxer"]["than"]
    texts = dict.fromkeys(("chemical", "material", "limit", "crosses"), str)
    table = load_csv(released.folder / LAXER_FILE, dtype=texts).fillna({"crosses": ""})
    return schemas.DIFF_LIMITS.arrange(table.assign(set_a=before, set_b=released.label))


def _signature(by: str) -> dict[str, str]:
    """Return who acts, and today's date. Neither is part of a set, so they do not change its id."""
    return {"by": by, "date": datetime.date.today().isoformat()}


def withdraw(project: ProjectPaths, name: str, reason: str, by: str) -> str:
    """Mark a release as withdrawn. Its files stay as they are.

    Parameters
    ----------
    project
        The project.
    name
        The number of the release.
    reason, by
        Why it is withdrawn, and who does so.

    Returns
    -------
    str
        The name of the set that is now the project's default.
    """
    with lock_project(project):
        numbers = [str(number) for number in project.releases()]
        if name not in numbers:
            known = f"It has {', '.join(numbers)}." if numbers else "It has none."
            raise PermeonError(f"The project has no release '{name}'. {known}")
        folder = project.released / name
        if is_withdrawn(folder):
            raise PermeonError(f"Release {name} was already withdrawn: {withdrawal_reason(folder)}")
        withdrawal = {"format": RELEASE_FORMAT, "set": _recorded_id(folder), "reason": reason, **_signature(by)}
        write_json(folder / WITHDRAWAL_FILE, withdrawal)
        return default_set_name(project)


def _recorded_id(folder: Path) -> str | None:
    """Return the id of a release's set. A release whose record is damaged can be withdrawn too, and gives None."""
    try:
        return read_json(folder / RELEASE_FILE).get("set")
    except PermeonError:
        return None
