"""Brings the workbook into a project, from the first place that has the right bytes."""

import os
import shutil
import tempfile
from pathlib import Path

from permeon.calibration.params import Workbook
from permeon.errors import PermeonError, warn
from permeon.files import replacing, sha256
from permeon.project import Project

VARIABLE = "PERMEON_WORKBOOK"
_MOVE_IT = (
    "Move that file away, and `permeon repro` fetches an untouched copy. "
    "Changes belong in data/raw/corrections.yaml, and new rows in `permeon add lab`."
)


def _fault(path: Path, expected: str) -> str:
    """Why `path` is not the workbook; empty if it is."""
    try:
        found = sha256(path)
    except OSError as error:
        return f"{path}: {error.strerror}"
    if found == expected:
        return ""
    return f"{path}: truncated or altered ({path.stat().st_size:,} bytes, SHA-256 {found[:12]}, not {expected[:12]})"


def check_workbook(path: Path, expected: str, remedy: str = _MOVE_IT) -> None:
    if fault := _fault(path, expected):
        raise PermeonError(f"Not the pinned KWR workbook: {fault}. {remedy}")


def local_workbook(project: Project, settings: Workbook) -> tuple[Path | None, list[str]]:
    """The first good copy on this machine, and what was wrong with the places before it."""
    named = os.environ.get(VARIABLE)
    faults: list[str] = []
    for path in [
        *([Path(named)] if named else []),
        project.workbook,
        *(project.root / path for path in settings.paths),
    ]:
        if not (fault := _fault(path, settings.sha256)):
            return path, faults
        faults.append(fault)
        if named and path == Path(named):
            warn(f"{VARIABLE} does not name the workbook. {fault}.")
    return None, faults


def fetch(project: Project, settings: Workbook) -> None:
    if project.workbook.exists():
        check_workbook(project.workbook, settings.sha256)
        return
    source, faults = local_workbook(project, settings)
    with tempfile.TemporaryDirectory() as folder:
        if source is None and settings.url:
            import pooch

            try:
                # Into an empty folder, since pooch overwrites a file whose hash differs.
                pooch.get_logger().setLevel("WARNING")
                source = Path(pooch.retrieve(settings.url, f"sha256:{settings.sha256}", "workbook.xlsx", folder))
            except (OSError, ValueError) as error:
                changed = str(error).startswith("SHA256")
                faults.append(f"the download: {'the file there differs' if changed else f'{error!s:.160}'}")
        if source is None:
            origin = settings.url or "KWR's repository of pipepermcalc"
            raise PermeonError(
                "\n  ".join(["No good copy of the KWR workbook was found:", *faults])
                + f"\nGet it from {origin}\nand save it as {project.workbook}, or name it in {VARIABLE}."
                + "\nTo try Permeon without it, run `permeon init DIR --example`."
            )
        with replacing(project.workbook) as scratch:
            shutil.copyfile(source, scratch)
