"""Freezes the candidate, with its inputs, under the next number."""

import shutil
from pathlib import Path
from typing import Any

from permeon.coefficients.compare import differences, provenance_changes
from permeon.coefficients.model import CoefficientSet, content_id
from permeon.coefficients.registry import RELEASE_FILE, RELEASE_FORMAT, SET_FILE, load_set, read_set
from permeon.errors import PermeonError
from permeon.files import partial_name, sha256, write_bytes, write_json
from permeon.project import Project
from permeon.workspace.lock import exclusive
from permeon.workspace.rebuild import copy_inputs, rebuild


def _content(coefficient_set: CoefficientSet) -> dict[str, Any]:
    return {"coefficients": coefficient_set.coefficients, "provenance": coefficient_set.provenance}


def release(project: Project, note: str = "") -> CoefficientSet:
    with exclusive(project):
        if not project.candidate.exists():
            raise PermeonError("There is no candidate yet. Run `permeon repro`.")
        candidate, numbers = read_set(project.candidate, "candidate"), project.releases()
        target = project.released / str(max(numbers, default=0) + 1)
        for leftover in project.released.glob(".*.partial*"):  # of a release that was killed
            shutil.rmtree(leftover, ignore_errors=True)
        scratch = partial_name(target)
        try:
            _refuse_stale(candidate, rebuild(copy_inputs(project, scratch), project).fit("candidate"))
            if numbers:
                newest = read_set(project.released / str(numbers[-1]) / SET_FILE, str(numbers[-1]))
                if not differences(newest.coefficients, candidate.coefficients):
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
    return load_set(target)


def _refuse_stale(candidate: CoefficientSet, refit: CoefficientSet) -> None:
    """Refitting from the very copies that are frozen proves that the release will verify."""
    if differences(_content(candidate), _content(refit)):
        causes = [change for part in ("inputs", "parameters") for change in provenance_changes(candidate, refit, part)]
        raise PermeonError(
            f"The candidate is stale: {'; '.join(causes) or 'the software changed'}. Run `permeon repro` first."
        )


def _write_record(folder: Path, number: int, candidate: CoefficientSet, note: str) -> None:
    files = {path.relative_to(folder).as_posix(): sha256(path) for path in folder.rglob("*") if path.is_file()}
    record = {"format": RELEASE_FORMAT, "number": number, "set": candidate.id, "note": note}
    record["files"] = dict(sorted(files.items()))
    write_json(folder / RELEASE_FILE, record | {"id": content_id(record)})
