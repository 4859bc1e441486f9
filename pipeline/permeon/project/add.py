"""Checks a user's table, shows what it would do, and stores it."""

import hashlib
import tempfile
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from permeon.calibration.checks.unit_errors import far_from_fit
from permeon.calibration.params import read_params
from permeon.calibration.rebuild import Rebuilt, rebuild, trial_copy
from permeon.calibration.sources.declarations import own_predictors
from permeon.calibration.sources.field_table import read_field
from permeon.calibration.sources.lab_table import read_lab
from permeon.calibration.sources.runs import read_runs
from permeon.chemicals.catalogue import shipped, with_project_tables
from permeon.chemicals.own_rules import law_in_force, with_own_rules
from permeon.errors import known_as, warn
from permeon.files import numbered, sha256, write_bytes, write_json
from permeon.paths import ORIGIN_SUFFIX, ProjectPaths, is_table_name
from permeon.pipes.materials import shipped_materials
from permeon.pipes.own_materials import with_own_table, with_project_materials
from permeon.project.lock import exclusive
from permeon.project.outcome import Addition, current_set, field_rows, lab_rows, moves_to, run_rows, what_is_missing
from permeon.project.scaffold import bring_up_to_date
from permeon.tables.problems import row_ranges
from permeon.tables.read import Progress
from permeon.tables.write import write_table

ORIGIN_FORMAT = 1
_ROWS_OF = {"lab": lab_rows, "curves": run_rows, "field": field_rows}


def add_table(
    project: ProjectPaths, kind: str, path: Path, *, dry_run: bool = False, progress: Progress | None = None
) -> Addition:
    """As `Project.add`. The file is stored byte for byte, so that an audit leads to the rows as the user knows them."""
    with exclusive(project, needed=not dry_run):
        step = _steps(progress, 4)
        rows = _read(project, kind, path)
        content, digest = path.read_bytes(), sha256(path)
        if twin := next((other for other in project.tables(kind) if sha256(other) == digest), None):
            warn(f"{path} is a duplicate of {project.relative(twin)}, which the project already has.")
            return Addition(None)
        name = project.relative(_free_name(project.raw / kind, path))
        if kind == "law":  # no fit depends on it
            return Addition(None if dry_run else _store(project, name, path.name, content), rows)

        step(1)
        with trial_copy(project, {name: path}) as trial:
            write_bytes(trial.root / name, content)
            after = rebuild(trial, project, newest=name, progress=progress)
            step(2)
            rows = _ROWS_OF[kind](after, name) if kind in _ROWS_OF else rows
            is_new = kind not in _ROWS_OF or _has_new_rows(rows, path)
            if is_new and kind in ("lab", "curves"):
                _warn_of_doubts(project, after, name, path)
            step(3)
            moves = moves_to(project, after.fit("with it")) if dry_run and is_new else None
        step(4)
        if dry_run or not is_new:
            return Addition(None, rows, moves)
        bring_up_to_date(project)
        return Addition(_store(project, name, path.name, content), rows)


def add_frame(
    project: ProjectPaths, kind: str, frame: pd.DataFrame, *, dry_run: bool = False, progress: Progress | None = None
) -> Addition:
    """Add a DataFrame as a CSV file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{kind}.csv")
        write_table(frame.rename(columns=str), path)
        with known_as({str(path): f"The {kind} table (its first row counts as row 2)"}):
            return add_table(project, kind, path, dry_run=dry_run, progress=progress)


def _steps(progress: Progress | None, total: int) -> Callable[[int], None]:
    return lambda done: progress("Checking", done, total) if progress else None


def _has_new_rows(rows: pd.DataFrame, path: Path) -> bool:
    if len(doubles := rows["row"][rows["left_out"].str.contains("duplicate") & (rows["fits"] == "")]):
        warn(f"{path}, {row_ranges(doubles)}: duplicate of rows that are already there, and not counted again.")
    return len(doubles) < len(rows)


def _warn_of_doubts(project: ProjectPaths, after: Rebuilt, name: str, path: Path) -> None:
    for message in far_from_fit(after.dataset, after.dataset.measurements["file"] == name, current_set(project)):
        warn(f"{path}, {message}")
    for message in what_is_missing(after, name):
        warn(f"{path}: {message}")


def _store(project: ProjectPaths, name: str, original_name: str, content: bytes) -> str:
    # The table comes last: a record without its table is harmless.
    origin = {"format": ORIGIN_FORMAT, "original_name": original_name, "sha256": hashlib.sha256(content).hexdigest()}
    write_json(project.root / (name + ORIGIN_SUFFIX), origin)
    write_bytes(project.root / name, content)
    return name


def _read(project: ProjectPaths, kind: str, path: Path) -> pd.DataFrame:
    """The table as it is understood."""
    materials = with_project_materials(shipped_materials(), project)
    if kind == "materials":
        materials, names = with_own_table(materials, path, str(path))
        return pd.DataFrame(
            {
                "row": row,
                "material": name,
                "like": materials[name].like,
                "synonyms": "; ".join(materials[name].synonyms),
            }
            | {"inner_diameter_mm": materials[name].inner_diameter_mm, "wall_mm": materials[name].wall_mm}
            for row, name in names.items()
        )
    predictors = own_predictors(read_params(project.params).select)
    catalogue = with_project_tables(shipped().reading(predictors), project)
    if kind == "law":
        before = law_in_force(None, project, catalogue)
        after = with_own_rules(before, path, path.name, catalogue)
        changed = [rule for rule in after.rules if rule not in before.rules]
        return pd.DataFrame(
            [
                {
                    "kind": rule.kind,
                    "name": rule.name,
                    "applies_to": rule.applies_to,
                    "members": "; ".join(rule.members),
                    "value": rule.value,
                }
                for rule in changed
            ]
        )
    if kind == "chemicals":
        table = catalogue.extended(path, str(path)).frame
        table = table[table["file"] == str(path)].drop(columns=["file", "note", "synonyms", "name_nl"])
        return table.dropna(axis="columns", how="all")
    if kind == "curves":
        return read_runs(path, catalogue, materials).rows
    return (
        read_lab(path, catalogue, materials, is_new=True) if kind == "lab" else read_field(path, catalogue, materials)
    )


def _free_name(folder: Path, original: Path) -> Path:
    """Case is ignored, as it is on Windows."""
    name = original.name if is_table_name(original.name) else f"table{original.name}.csv"
    taken = {path.name.casefold() for path in folder.glob("*")}
    return next(path for path in numbered(folder / name) if path.name.casefold() not in taken)
