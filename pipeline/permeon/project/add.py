"""Check a user's table, show what it would change, and store it in the project."""

import hashlib
import tempfile
from pathlib import Path

import pandas as pd

from permeon.calibration.checks.unit_errors import describe_outliers
from permeon.calibration.fitting.bounds import bounds_by_cell
from permeon.calibration.rebuild import RebuiltData, rebuild, trial_copy
from permeon.coefficients.terms import describe_bound
from permeon.errors import show_original_paths, warn
from permeon.files import numbered, sha256, write_bytes, write_json
from permeon.paths import ORIGIN_SUFFIX, ProjectPaths, is_table_name
from permeon.project.added_rows import describe_field_rows, describe_lab_rows, describe_runs
from permeon.project.addition import Addition, coefficient_moves, current_set
from permeon.project.lock import lock_project
from permeon.project.preview import preview_table
from permeon.project.upgrade import upgrade_project
from permeon.tables.problems import row_ranges
from permeon.tables.read import Progress
from permeon.tables.write import write_table

ORIGIN_FORMAT = 1
# The kinds of table that hold measurements, each with the function that shows where its rows go.
_DESCRIBE_MEASUREMENTS = {"lab": describe_lab_rows, "curves": describe_runs, "field": describe_field_rows}


def add_table(
    project: ProjectPaths, kind: str, path: Path, *, dry_run: bool = False, progress: Progress | None = None
) -> Addition:
    """Check a table on a trial copy of the project, and store it if it holds anything new.

    The file is stored byte for byte, so that an audit leads to the rows as the user knows them.

    Parameters
    ----------
    project
        The project.
    kind
        `lab`, `curves`, `field`, `chemicals`, `materials` or `law`.
    path
        The file.
    dry_run
        Calculate how the coefficients would move, and store nothing.
    progress
        Called after each step of the check, and for each curve that is fitted.

    Returns
    -------
    Addition
        Where the table was stored, and how its rows were understood.
    """

    def report_step(done: int) -> None:
        if progress:
            progress("Checking", done, 4)

    with lock_project(project, dry_run=dry_run):
        rows = preview_table(project, kind, path)
        content = path.read_bytes()
        if duplicate := _identical_table(project, kind, path):
            warn(f"{path} is a duplicate of {project.relative(duplicate)}, which the project already has.")
            return Addition(None)
        stored_as = project.relative(_unused_path(project.raw / kind, path.name))
        if kind == "law":  # No fit depends on the law, so there is nothing to try.
            if dry_run:
                return Addition(None, rows)
            _store(project, stored_as, path.name, content)
            return Addition(stored_as, rows)

        report_step(1)
        with trial_copy(project, {stored_as: path}) as trial_folder:
            write_bytes(trial_folder.root / stored_as, content)
            trial = rebuild(trial_folder, project, newest=stored_as, progress=progress)
            report_step(2)
            has_new_rows = True
            if kind in _DESCRIBE_MEASUREMENTS:
                rows = _DESCRIBE_MEASUREMENTS[kind](trial, stored_as)
                has_new_rows = _warn_of_duplicate_rows(rows, path) < len(rows)
            if has_new_rows and kind in ("lab", "curves"):
                _warn_of_doubtful_rows(project, trial, stored_as, path)
            report_step(3)
            moves = None
            if dry_run and has_new_rows:
                moves = coefficient_moves(project, trial.fit("with it"))
        report_step(4)

        if dry_run or not has_new_rows:
            return Addition(None, rows, moves)
        upgrade_project(project)
        _store(project, stored_as, path.name, content)
        return Addition(stored_as, rows)


def add_frame(
    project: ProjectPaths, kind: str, frame: pd.DataFrame, *, dry_run: bool = False, progress: Progress | None = None
) -> Addition:
    """Write a DataFrame to a CSV file, and add that file.

    Parameters
    ----------
    project, kind, dry_run, progress
        As for `add_table`.
    frame
        The table.

    Returns
    -------
    Addition
        Where the table was stored, and how its rows were understood.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{kind}.csv")
        write_table(frame.rename(columns=str), path)
        with show_original_paths({str(path): f"The {kind} table (its first row counts as row 2)"}):
            return add_table(project, kind, path, dry_run=dry_run, progress=progress)


def _identical_table(project: ProjectPaths, kind: str, path: Path) -> Path | None:
    """Return the project's table that has the same bytes as a file, if any."""
    digest = sha256(path)
    return next((table for table in project.tables(kind) if sha256(table) == digest), None)


def _unused_path(folder: Path, original_name: str) -> Path:
    """Return a path for a table that no file has yet, ignoring letter case as Windows does."""
    name = original_name if is_table_name(original_name) else f"table{original_name}.csv"
    taken = {path.name.casefold() for path in folder.glob("*")}
    return next(path for path in numbered(folder / name) if path.name.casefold() not in taken)


def _warn_of_duplicate_rows(rows: pd.DataFrame, path: Path) -> int:
    """Warn of the rows that the project already has, and return their number."""
    duplicates = rows["row"][rows["left_out"].str.contains("duplicate") & (rows["fits"] == "")]
    if len(duplicates):
        warn(f"{path}, {row_ranges(duplicates)}: duplicate of rows that are already there, and not counted again.")
    return len(duplicates)


def _warn_of_doubtful_rows(project: ProjectPaths, trial: RebuiltData, stored_as: str, path: Path) -> None:
    """Warn of added measurements that lie far from the current fit, that are only bounds, or that lack information."""
    # This imports scikit-learn, which is slow and which the other kinds of table do not need.
    from permeon.project.missing_information import describe_missing_information

    is_added = trial.dataset.measurements["file"] == stored_as
    row_of_measurement = trial.dataset.measurements[is_added].set_index("measurement")["row"]
    current = current_set(project)
    for message in describe_outliers(trial.dataset, is_added, current):
        warn(f"{path}, {message}")
    for cell, bounds in bounds_by_cell(trial.dataset, trial.selection, trial.params, current).items():
        for bound in bounds:
            if (row := row_of_measurement.get(bound["measurement"])) is not None:
                comparison = f"{describe_bound(cell, bound)} before these rows are added"
                warn(f"{path}, row {row}: {comparison}. A bound is kept, and enters no fit.")
    for message in describe_missing_information(trial, stored_as):
        warn(f"{path}: {message}")


def _store(project: ProjectPaths, stored_as: str, original_name: str, content: bytes) -> None:
    """Write the record of a table's origin and then the table, since a record without its table is harmless."""
    origin = {"format": ORIGIN_FORMAT, "original_name": original_name, "sha256": hashlib.sha256(content).hexdigest()}
    write_json(project.root / (stored_as + ORIGIN_SUFFIX), origin)
    write_bytes(project.root / stored_as, content)
