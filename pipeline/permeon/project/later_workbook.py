"""Replace the project's lab workbook by a later version."""

from pathlib import Path
from typing import Any

import pandas as pd

from permeon.calibration.checks.carry_over import CarriedOver, carry_over
from permeon.calibration.checks.findings import find_inconsistencies, warn_of_unit_errors
from permeon.calibration.checks.unit_errors import describe_outliers
from permeon.calibration.params import Workbook, read_params
from permeon.calibration.rebuild import RebuiltData, find_workbook, rebuild, trial_copy
from permeon.calibration.row_use import fit_columns
from permeon.calibration.sources.copies import archive_workbook, fetch
from permeon.calibration.sources.layout import SHEETS
from permeon.calibration.sources.versions import compare_versions
from permeon.calibration.sources.workbook import read_workbook
from permeon.calibration.yaml_file import edit_yaml
from permeon.chemicals.catalogue import shipped
from permeon.errors import PermeonError, warn
from permeon.files import sha256, write_bytes, write_together
from permeon.paths import ProjectPaths
from permeon.project.addition import Addition, coefficient_moves, current_set
from permeon.project.lock import lock_project
from permeon.project.upgrade import upgrade_project
from permeon.tables.problems import row_ranges
from permeon.tables.read import Progress
from permeon.tables.workbooks import read_sheets


def add_workbook(
    project: ProjectPaths, path: Path, *, dry_run: bool = False, progress: Progress | None = None
) -> Addition:
    """Pin a later version of the workbook, and carry the corrections over to it.

    Nothing changes unless a whole fit on the new version succeeds.

    Parameters
    ----------
    project
        A project that has a workbook.
    path
        The later version.
    dry_run
        Calculate what it would change, and store nothing.
    progress
        Called after each step of the check, and for each curve that is fitted.

    Returns
    -------
    Addition
        The rows that differ, the moves of the coefficients, and the corrections that have lapsed.
    """

    def report_step(done: int) -> None:
        if progress:
            progress("Checking", done, 3)

    with lock_project(project, dry_run=dry_run), trial_copy(project, {}) as trial_folder:
        params = read_params(project.params)
        _check_file(path)
        pinned = params.workbook
        current_path = find_workbook(params, project)
        if pinned is None or current_path is None:
            raise PermeonError("This project has no workbook to replace. Make one that has with `permeon init DIR`.")
        digest = sha256(path)
        if digest == pinned.sha256:
            warn(f"{path} is the workbook that the project already has.")
            return Addition(None)

        old = read_workbook(current_path)
        new = read_workbook(path)
        changes, moved_rows = compare_versions(old, new)
        carried = carry_over(project.corrections, old, new, moved_rows)
        params_text = _params_for_new_version(project, pinned, digest, carried)
        report_step(1)

        _write_params_and_corrections(trial_folder, params_text, carried)
        trial = rebuild(trial_folder, project, workbook=path, progress=progress)
        rows = _add_fit_columns(changes, trial)
        _warn_of_doubtful_rows(project, path, changes, trial)
        earlier_corrections = _corrections_backup(project, digest)
        if digest in pinned.earlier and earlier_corrections.exists():
            backup_name = project.relative(earlier_corrections)
            warn(f"The project had this version before. Its corrections then are in {backup_name}.")
        report_step(2)

        moves = coefficient_moves(project, trial.fit("with it"))
        report_step(3)
        if dry_run:
            return Addition(None, rows, moves, carried.lapsed)

        upgrade_project(project)
        archive_workbook(project, current_path)
        stored = archive_workbook(project, path)
        if carried.text is not None:
            write_bytes(_corrections_backup(project, pinned.sha256), project.corrections.read_bytes())
        _write_params_and_corrections(project, params_text, carried)
        fetch(project, pinned.model_copy(update={"sha256": digest}))
        return Addition(project.relative(stored), rows, moves, carried.lapsed)


def _check_file(path: Path) -> None:
    """Raise an error if the file is missing, or was saved without the results of its formulas."""
    if not path.is_file():
        raise PermeonError(f"There is no file {path}. Give the path of the later workbook.")
    sheets = read_sheets(path, as_shown=False)
    uncalculated = {sheet.name: sheet.uncalculated for sheet in sheets if sheet.name in SHEETS and sheet.uncalculated}
    if uncalculated:
        count = sum(len(cells) for cells in uncalculated.values())
        raise PermeonError(
            f"{path} was saved without the results of {count:,} formulas, in {', '.join(uncalculated)}. "
            "Open it in Excel and save it again."
        )


def _corrections_backup(project: ProjectPaths, digest: str) -> Path:
    """Return where the corrections of one version are kept once another version replaces it."""
    return project.corrections.with_stem(f"corrections-for-{digest[:16]}")


def _params_for_new_version(project: ProjectPaths, pinned: Workbook, digest: str, carried: CarriedOver) -> str:
    """Return the text of `params.yaml` with the new hash, and without the places that lead to the old version."""
    earlier = [other for other in dict.fromkeys([*pinned.earlier, pinned.sha256]) if other != digest]

    def change(params: Any) -> None:
        workbook = params["workbook"]
        workbook.update({"sha256": digest, "paths": [], "earlier": earlier, "url": None})
        # ruamel.yaml attaches the comment that follows the section to this key, so the key must stay last.
        if "url" in workbook.ca.items:
            workbook.move_to_end("url")
        for correction_ids in (params["corrections"]["include"], params["corrections"]["exclude"]):
            for retired in set(carried.retired).intersection(correction_ids):
                correction_ids.remove(retired)

    return edit_yaml(project.params.read_text(encoding="utf-8-sig"), change)


def _write_params_and_corrections(target: ProjectPaths, params_text: str, carried: CarriedOver) -> None:
    """Write the parameters together with the corrections, if those changed, since neither is valid alone."""
    texts = {}
    if carried.text is not None:
        texts[target.corrections] = carried.text
    texts[target.params] = params_text
    write_together(texts)


def _add_fit_columns(changes: pd.DataFrame, trial: RebuiltData) -> pd.DataFrame:
    """Add the fits that each new or changed row enters, so that no row is left out silently."""
    id_by_place = {}
    for table in trial.dataset.tables().values():
        if "measurement" in table:
            for sheet, row, measurement in table[["sheet", "row", "measurement"]].itertuples(index=False):
                id_by_place[sheet, row] = measurement
    # A row that is gone has no number in the new version, and so gets no ID.
    places = zip(changes["sheet"], changes["row"].fillna(0), strict=True)
    measurements = [id_by_place.get(place, "") for place in places]
    return changes.assign(**fit_columns(trial, measurements))


def _warn_of_doubtful_rows(project: ProjectPaths, path: Path, changes: pd.DataFrame, trial: RebuiltData) -> None:
    """Warn of suspect rows: a new row may repeat an old error, and a lapsed correction may still be needed."""
    measurements = trial.dataset.measurements
    changed_rows = changes["row"][changes["sheet"] == "PermDbase"].dropna()
    is_changed = measurements["row"].isin(changed_rows) & (measurements["sheet"] != "")
    for message in describe_outliers(trial.dataset, is_changed, current_set(project)):
        warn(f"{path}, PermDbase {message}")

    new_temperature_rows = changes["row"][(changes["sheet"] == "TEMP") & (changes["change"] == "new")]
    if len(new_temperature_rows):
        warn(
            f"{path}, TEMP {row_ranges(new_temperature_rows.astype(int))}: that sheet names no polymer, so these count "
            "as polyethylene. Give series in other materials to `permeon add lab`."
        )
    warn_of_unit_errors(find_inconsistencies(trial.dataset, shipped()))
