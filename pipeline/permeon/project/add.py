"""Check a user's table, show what it would change, and store it in the project."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from permeon.calibration.checks.unit_errors import describe_outliers
from permeon.calibration.fitting.bounds import bounds_by_cell
from permeon.calibration.rebuild import RebuiltData, rebuild, trial_copy
from permeon.chemicals.own_rules import law_in_force, law_tables, recorded_order
from permeon.coefficients.terms import describe_bound
from permeon.errors import PermeonError, show_original_paths, warn
from permeon.files import sha256, write_bytes
from permeon.paths import ProjectPaths
from permeon.project.added_rows import describe_field_rows, describe_lab_rows, describe_runs, repeated_table
from permeon.project.addition import Addition, coefficient_moves, current_set
from permeon.project.lock import lock_project
from permeon.project.preview import catalogue_of, copy_law, preview_law, preview_table
from permeon.project.storing import find_stored, origin_record, replace_stored, revised_path, store, unused_path
from permeon.project.upgrade import upgrade_project
from permeon.tables.problems import row_ranges
from permeon.tables.read import Progress
from permeon.tables.write import write_table

# The kinds of table that hold measurements, each with the function that shows where its rows go.
_DESCRIBE_MEASUREMENTS = {"lab": describe_lab_rows, "curves": describe_runs, "field": describe_field_rows}


@dataclass(frozen=True)
class AddOptions:
    """How to add a table. `Project.add` describes each option."""

    dry_run: bool = False
    replace: Path | str | None = None
    reason: str = ""
    also: bool = False
    progress: Progress | None = None

    def report_step(self, done: int) -> None:
        """Tell the caller how many of the four steps of the check are done."""
        if self.progress:
            self.progress("Checking", done, 4)


def add_table(project: ProjectPaths, kind: str, path: Path, options: AddOptions) -> Addition:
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
    options
        Whether it is only tried, and whether it revises a stored table.

    Returns
    -------
    Addition
        Where the table was stored, and how its rows were understood.
    """
    with lock_project(project, dry_run=options.dry_run):
        replaced = None if options.replace is None else find_stored(project, options.replace, [kind])
        if not path.is_file():
            raise PermeonError(f"There is no file {path}. Give the path of a table.")
        if replaced and path.samefile(replaced):
            raise PermeonError(f"{path} is the stored table itself. Restore it, and give a corrected copy instead.")
        if duplicate := _identical_table(project, kind, path, replaced):
            warn(f"{path} is a duplicate of {project.relative(duplicate)}, which the project already has.")
            return Addition(None)
        content = path.read_bytes()
        target = revised_path(replaced, path) if replaced else unused_path(project.raw / kind, path.name)

        order = 0
        if kind == "law":  # No fit depends on the law, so there is nothing to try.
            addition = Addition(project.relative(target), preview_law(project, path, replaced))
            last = max(map(recorded_order, project.tables("law")), default=0)
            order = recorded_order(replaced) if replaced else last + 1
        else:
            addition = _try_table(project, kind, path, content, target, replaced, options)
        if options.dry_run or not addition.stored_as:
            return Addition(None, addition.rows, addition.moves)

        upgrade_project(project)
        origin = origin_record(path.name, content, order)
        if replaced:
            replace_stored(project, replaced, target, content, origin, options.reason)
        else:
            store(target, content, origin)
        return addition


def add_frame(project: ProjectPaths, kind: str, frame: pd.DataFrame, options: AddOptions) -> Addition:
    """Write a DataFrame to a CSV file, and add that file as `add_table` does."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{kind}.csv")
        write_table(frame.rename(columns=str), path)
        with show_original_paths({str(path): f"The {kind} table (its first row counts as row 2)"}):
            return add_table(project, kind, path, options)


def _try_table(
    project: ProjectPaths,
    kind: str,
    path: Path,
    content: bytes,
    target: Path,
    replaced: Path | None,
    options: AddOptions,
) -> Addition:
    """Rebuild a copy of the project with a table in it. The result has no `stored_as` if the table adds nothing."""
    stored_as = project.relative(target)
    if not replaced:
        rows = preview_table(project, kind, path)
    options.report_step(1)
    with trial_copy(project, {stored_as: path}) as trial_folder:
        if replaced:
            (trial_folder.root / project.relative(replaced)).unlink()
        write_bytes(trial_folder.root / stored_as, content)
        if replaced:
            rows = preview_table(trial_folder, kind, trial_folder.root / stored_as)
            copy_law(project, trial_folder)
            # This fails if the law names a chemical that is now gone.
            law_in_force(None, trial_folder, catalogue_of(trial_folder))
        trial = rebuild(trial_folder, project, newest=stored_as, progress=options.progress)
        options.report_step(2)

        has_new_rows = True
        if kind in _DESCRIBE_MEASUREMENTS:
            rows = _DESCRIBE_MEASUREMENTS[kind](trial, stored_as)
            has_new_rows = _warn_of_duplicate_rows(rows, path) < len(rows)
            if has_new_rows and not (replaced or options.also):
                _stop_if_it_repeats_a_table(trial, kind, stored_as, path, dry_run=options.dry_run)
        if has_new_rows and kind in ("lab", "curves"):
            _warn_of_doubtful_rows(project, trial, stored_as, path)
        options.report_step(3)
        moves = None
        if options.dry_run and has_new_rows:
            moves = coefficient_moves(project, trial.fit("with it"))
    if replaced:
        _warn_of_excluded_rows(trial, replaced)
    options.report_step(4)
    if replaced and not has_new_rows:
        raise PermeonError(
            f"Every row of {path} stands in another table, so {project.relative(replaced)} was NOT replaced. "
            "Take it out with `permeon remove`."
        )
    return Addition(stored_as if has_new_rows else None, rows, moves)


def _identical_table(project: ProjectPaths, kind: str, path: Path, replaced: Path | None) -> Path | None:
    """Return the stored table that has the same bytes as a file. An earlier law may be added again, and then holds."""
    tables = project.tables(kind)
    if kind == "law":
        tables = law_tables(project)[-1:]
        if len(project.tables("law")) > len(set(map(recorded_order, project.tables("law")))):
            tables = []  # Adding it again is how the user settles an order that is not known.
    digest = sha256(path)
    return next((table for table in ([replaced] if replaced else tables) if sha256(table) == digest), None)


def _stop_if_it_repeats_a_table(trial: RebuiltData, kind: str, stored_as: str, path: Path, *, dry_run: bool) -> None:
    """Refuse a file that looks like a corrected version of a stored table, since both would enter the fit."""
    if repeated := repeated_table(trial, kind, stored_as):
        message = (
            f"Most rows of {path} repeat those of {repeated}, perhaps with other values. If it corrects that table, "
            f'give --replace "{repeated}" --reason TEXT. If both are to count, give --also.'
        )
        if not dry_run:
            raise PermeonError(f"{message} Nothing was stored.")
        warn(message)


def _warn_of_excluded_rows(trial: RebuiltData, replaced: Path) -> None:
    """Warn of exclusions that name a row of a revised table by its number, which may now be that of another row."""
    named = [str(each.row) for each in trial.params.select.exclude if str(each.row).startswith(f"{replaced.name}:")]
    if named:
        warn(f"params.yaml, select.exclude names {', '.join(named)}. Check that those are still the rows meant.")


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
