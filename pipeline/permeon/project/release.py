"""Freezes the candidate, with its inputs, under the next number."""

import shutil
from pathlib import Path

from permeon.calibration.rebuild import copy_inputs, rebuild
from permeon.coefficients.coefficient_set import CoefficientSet, content_id
from permeon.coefficients.compare import departures, differences, provenance_changes
from permeon.coefficients.registry import RELEASE_FILE, RELEASE_FORMAT, SET_FILE, read_set
from permeon.errors import PermeonError, known_as
from permeon.files import partial_name, sha256, write_bytes, write_json
from permeon.paths import ProjectPaths
from permeon.project.lock import exclusive


def release(project: ProjectPaths, note: str = "") -> CoefficientSet:
    """As `Project.release`."""
    with exclusive(project):
        if not project.candidate.exists():
            raise PermeonError("There is no candidate yet. Run `permeon repro`.")
        candidate, numbers = read_set(project.candidate, "candidate"), project.releases()
        target = project.released / str(max(numbers, default=0) + 1)
        for leftover in project.released.glob(".*.partial*"):  # of a release that was killed
            shutil.rmtree(leftover, ignore_errors=True)
        scratch = partial_name(target)
        try:
            with known_as({str(scratch): str(target)}):
                frozen = copy_inputs(project, scratch)
            with known_as({str(scratch): str(project.root)}):
                _refuse_stale(candidate, rebuild(frozen, project).fit("candidate"))
            if numbers:
                newest = read_set(project.released / str(numbers[-1]) / SET_FILE, str(numbers[-1]))
                if _gives_the_same(newest, candidate):
                    raise PermeonError(
                        f"The candidate is unchanged since release {newest.name}. "
                        "Add data or change params.yaml, and run `permeon repro` first."
                    )
            write_bytes(scratch / SET_FILE, project.candidate.read_bytes())
            _write_record(scratch, int(target.name), candidate, note)
            # One rename publishes the whole folder, and fails rather than replace one.
            scratch.rename(target)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    return read_set(target / SET_FILE, target.name)


def _gives_the_same(newest: CoefficientSet, candidate: CoefficientSet) -> bool:
    """Other chemicals or materials give other results too, even with the same coefficients."""
    tables = ("catalogue", "materials", "data/raw/chemicals/", "data/raw/materials/")
    fitted = {key for key, entry in candidate.coefficients.items() if entry["origin"] == "fitted"}
    return not (
        departures(newest.coefficients, candidate.coefficients)
        or fitted - newest.coefficients.keys()
        or newest.groups != candidate.groups
        or any(change.startswith(tables) for change in provenance_changes(newest, candidate, "inputs"))
    )


def _refuse_stale(candidate: CoefficientSet, refit: CoefficientSet) -> None:
    """Refitting from the very copies that are frozen proves that the release will verify."""
    if differences(candidate.content(), refit.content()):
        causes = [change for part in ("inputs", "parameters") for change in provenance_changes(candidate, refit, part)]
        raise PermeonError(
            f"The candidate is stale: {'; '.join(causes) or 'the software changed'}. Run `permeon repro` first."
        )


def _write_record(folder: Path, number: int, candidate: CoefficientSet, note: str) -> None:
    files = {path.relative_to(folder).as_posix(): sha256(path) for path in folder.rglob("*") if path.is_file()}
    record = {"format": RELEASE_FORMAT, "number": number, "set": candidate.id, "note": note}
    record["files"] = dict(sorted(files.items()))
    write_json(folder / RELEASE_FILE, record | {"id": content_id(record)})
