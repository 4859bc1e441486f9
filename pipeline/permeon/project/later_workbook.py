"""Makes a later version of the lab workbook the project's own."""

from pathlib import Path
from typing import Any

import pandas as pd

from permeon.calibration.checks.carry_over import CarriedOver, carry_over
from permeon.calibration.checks.findings import findings, warn_of_unit_errors
from permeon.calibration.checks.unit_errors import far_from_fit
from permeon.calibration.params import Workbook, read_params
from permeon.calibration.rebuild import Rebuilt, find_workbook, rebuild, trial_copy
from permeon.calibration.sources.copies import fetch, keep
from permeon.calibration.sources.layout import SHEETS
from permeon.calibration.sources.versions import compare_versions
from permeon.calibration.sources.workbook import read_workbook
from permeon.calibration.yaml_file import edited
from permeon.chemicals.catalogue import shipped
from permeon.errors import PermeonError, warn
from permeon.files import sha256, write_bytes, write_together
from permeon.paths import ProjectPaths
from permeon.project.lock import exclusive
from permeon.project.outcome import Addition, current_set, destinations, moves_to
from permeon.project.scaffold import bring_up_to_date
from permeon.tables.problems import row_ranges
from permeon.tables.read import Progress
from permeon.tables.sheets import uncalculated_cells


def add_workbook(
    project: ProjectPaths, path: Path, *, dry_run: bool = False, progress: Progress | None = None
) -> Addition:
    """As `Project.add`. Nothing changes unless a whole fit on the new version succeeds."""
    with exclusive(project, needed=not dry_run), trial_copy(project, {}) as trial:
        params = read_params(project.params)
        _check_file(path)
        if (pinned := params.workbook) is None or (current := find_workbook(params, project)) is None:
            raise PermeonError("This project has no workbook to replace. Make one that has with `permeon init DIR`.")
        if (digest := sha256(path)) == pinned.sha256:
            warn(f"{path} is the workbook that the project already has.")
            return Addition(None)
        old, new = read_workbook(current), read_workbook(path)
        changes, moves = compare_versions(old, new)
        carried = carry_over(project.corrections, old, new, moves)

        def texts(target: ProjectPaths) -> dict[Path, str]:
            corrections = {} if carried.text is None else {target.corrections: carried.text}
            return corrections | {target.params: _pinning(project, pinned, digest, carried)}

        write_together(texts(trial))
        after = rebuild(trial, project, workbook=path, progress=progress)
        rows = _with_destinations(changes, after)
        _warn_of_doubts(project, path, changes, after)
        if digest in pinned.earlier and (backup := _backup(project, digest)).exists():
            warn(f"The project had this version before. Its corrections then are in {project.relative(backup)}.")
        moved = moves_to(project, after.fit("with it"))
        if dry_run:
            return Addition(None, rows, moved, carried.lapsed)

        bring_up_to_date(project)
        keep(project, current)
        stored = keep(project, path)
        if carried.text is not None:
            write_bytes(_backup(project, pinned.sha256), project.corrections.read_bytes())
        write_together(texts(project))
        fetch(project, pinned.model_copy(update={"sha256": digest}))
        return Addition(project.relative(stored), rows, moved, carried.lapsed)


def _check_file(path: Path) -> None:
    if not path.is_file():
        raise PermeonError(f"There is no file {path}. Give the path of the later workbook.")
    if empty := {name: cells for name, cells in uncalculated_cells(path).items() if name in SHEETS and cells}:
        raise PermeonError(
            f"{path} was saved without the results of {sum(map(len, empty.values())):,} formulas, in "
            f"{', '.join(empty)}. Open it in Excel and save it again."
        )


def _backup(project: ProjectPaths, digest: str) -> Path:
    """Where the corrections of one version stay when another takes its place."""
    return project.corrections.with_stem(f"corrections-for-{digest[:16]}")


def _pinning(project: ProjectPaths, pinned: Workbook, digest: str, carried: CarriedOver) -> str:
    """`params.yaml` for the new version. The old paths and address lead to the old one."""

    def change(params: Any) -> None:
        earlier = [other for other in dict.fromkeys([*pinned.earlier, pinned.sha256]) if other != digest]
        params["workbook"].update({"sha256": digest, "paths": [], "earlier": earlier, "url": None})
        if "url" in params["workbook"].ca.items:  # the comment after the section hangs on this key
            params["workbook"].move_to_end("url")
        for names in (params["corrections"]["include"], params["corrections"]["exclude"]):
            for name in set(carried.retired).intersection(names):
                names.remove(name)

    return edited(project.params.read_text(encoding="utf-8-sig"), change)


def _with_destinations(changes: pd.DataFrame, after: Rebuilt) -> pd.DataFrame:
    """With the fits that each new or changed row enters, so that none is left out without a word."""
    ids = {
        (sheet, row): measurement
        for frame in after.dataset.tables().values()
        if "measurement" in frame
        for sheet, row, measurement in frame[["sheet", "row", "measurement"]].itertuples(index=False)
    }
    here = [ids.get(place, "") for place in zip(changes["sheet"], changes["row"].fillna(0), strict=True)]
    return changes.assign(**destinations(after, pd.Series(here, dtype=str)))


def _warn_of_doubts(project: ProjectPaths, path: Path, changes: pd.DataFrame, after: Rebuilt) -> None:
    """A new row may repeat an old error, and a cell whose correction has lapsed may still be wrong."""
    rows = after.dataset.measurements
    touched = rows["row"].isin(changes["row"][changes["sheet"] == "PermDbase"].dropna()) & (rows["sheet"] != "")
    for message in far_from_fit(after.dataset, touched, current_set(project)):
        warn(f"{path}, PermDbase {message}")
    if len(new := changes["row"][(changes["sheet"] == "TEMP") & (changes["change"] == "new")]):
        warn(
            f"{path}, TEMP {row_ranges(new.astype(int))}: that sheet names no polymer, so these count as polyethylene. "
            "Give series in other materials to `permeon add lab`."
        )
    warn_of_unit_errors(findings(after.dataset, shipped()))
