"""The corrections of the workbook. `corrections.yaml` holds them as data, each with the old value that it expects."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from permeon.calibration.checks.cells import CellFinder, CellMismatchError, CellPosition, CellValue
from permeon.calibration.checks.propagation import apply_own_properties, propagate_to_measurements
from permeon.calibration.dataset import Dataset, Tables, join_ids
from permeon.calibration.params import Corrections
from permeon.calibration.sources.layout import LOGARITHM_COLUMN
from permeon.calibration.yaml_file import StrictModel, read_model
from permeon.errors import PermeonError, did_you_mean
from permeon.files import text_sha256

CellPositions = dict[tuple[str, str], CellPosition]  # By the name of the sheet and the address of the cell.

_STATUSES_TO_APPLY = {"none": (), "certain": ("certain",), "all": ("certain", "suspected")}
# A correction of only these columns is not listed with its row, and its effect on the lines is not calculated.
_COLUMNS_WITHOUT_EFFECT = {("chemicals", "cas"), ("measurements", "saturation")}


class Change(StrictModel):
    """One action on some cells of one sheet: give them a new value, multiply them, or leave their rows out."""

    sheet: Literal["PermDbase", "CompDbase", "TEMP", "CONC", "Age"]
    cells: dict[str, CellValue] = Field(min_length=1)  # Each address, with the value that the workbook has there.
    new: CellValue = None
    factor: float | None = Field(None, gt=0)
    leave_out: bool = False

    @property
    def sets_new_value(self) -> bool:
        """Whether `new` is given. `new: null` counts, because it empties the cells."""
        return "new" in self.model_fields_set

    @model_validator(mode="after")
    def _check_one_action(self) -> Self:
        if [self.sets_new_value, self.factor is not None, self.leave_out].count(True) != 1:
            raise ValueError("Give exactly one of new, factor and leave_out")
        return self


class Correction(StrictModel):
    """One error in the workbook, with the evidence for it and the changes that mend it."""

    id: str = Field(pattern=r"^[\w.-]+$")
    status: Literal["certain", "suspected"]
    what: str
    evidence: str
    changes: list[Change] = Field(min_length=1)


class CorrectionsFile(StrictModel):
    """The whole of `corrections.yaml`."""

    format: Literal[1]
    corrections: list[Correction]


def read_corrections(path: Path) -> list[Correction]:
    """Read and validate the corrections of a project.

    Parameters
    ----------
    path
        The project's `corrections.yaml`.

    Returns
    -------
    list of Correction
        All corrections in the file, whether or not the parameters apply them.
    """
    corrections = read_model(path, CorrectionsFile).corrections
    ids = [correction.id for correction in corrections]
    repeated = sorted({name for name in ids if ids.count(name) > 1})
    if repeated:
        raise PermeonError(f"{path}: the id {', '.join(repeated)} is used twice. Give each correction its own.")
    return corrections


def correct(recorded: Dataset, path: Path, settings: Corrections) -> Dataset:
    """Apply the corrections that the parameters choose, and the user's own properties of chemicals.

    Parameters
    ----------
    recorded
        The dataset as recorded.
    path
        The project's `corrections.yaml`.
    settings
        The section `corrections` of the parameters.

    Returns
    -------
    Dataset
        A corrected copy, whose provenance names the applied corrections.
    """
    corrections = read_corrections(path)
    positions = locate_cells(recorded.tables(), corrections, path)
    applied = _choose(corrections, settings)
    provenance = recorded.provenance | {
        "inputs": recorded.provenance["inputs"] | {"data/raw/corrections.yaml": text_sha256(path)},
        "corrections": {correction.id: correction.what for correction in applied},
    }
    return replace(with_corrections(recorded, applied, positions), provenance=provenance)


def _choose(corrections: list[Correction], settings: Corrections) -> list[Correction]:
    """Return the corrections that the parameters ask for, in the order of their file."""
    ids = [correction.id for correction in corrections]
    for name in (*settings.include, *settings.exclude):
        if name not in ids:
            hint = did_you_mean(name, ids) or " Use an id from that file."
            raise PermeonError(f"params.yaml, corrections: '{name}' is not in data/raw/corrections.yaml.{hint}")

    chosen = []
    for correction in corrections:
        is_included = correction.status in _STATUSES_TO_APPLY[settings.apply] or correction.id in settings.include
        if is_included and correction.id not in settings.exclude:
            chosen.append(correction)
    return chosen


def locate_cells(tables: Tables, corrections: list[Correction], path: Path) -> CellPositions:
    """Find the cells of all corrections, and check that each holds the old value that its correction expects.

    Parameters
    ----------
    tables
        The tables of the dataset as recorded.
    corrections
        All corrections, since one that is not applied must fit the workbook too.
    path
        The file that they come from, for the error message.

    Returns
    -------
    dict
        The position of each cell, by the name of its sheet and its address.
    """
    finder = CellFinder(tables)
    positions: CellPositions = {}
    mismatches = []
    for correction in corrections:
        for change in correction.changes:
            for address, old_value in change.cells.items():
                try:
                    positions[change.sheet, address] = find_cell_to_change(finder, change, address, old_value)
                except CellMismatchError as mismatch:
                    mismatches.append(f"  {correction.id}, {change.sheet}!{address}: {mismatch}")
    if mismatches:
        remedy = "Look at those cells in the workbook, and correct or remove the entries."
        raise PermeonError("\n".join([f"{path} does not fit the workbook:", *mismatches, remedy]))
    return positions


def find_cell_to_change(finder: CellFinder, change: Change, address: str, old_value: CellValue) -> CellPosition:
    """Return the position of one cell. Raise `CellMismatchError` if the change cannot be applied to it."""
    position = finder.find(change.sheet, address, old_value)
    holds_text = isinstance(position.value_in(finder.tables), str)
    if holds_text and change.factor:
        raise CellMismatchError("holds text, and the change does not fit that.")
    if not holds_text and isinstance(change.new, str):
        raise CellMismatchError("holds a number, and the change does not fit that.")
    if position.column in LOGARITHM_COLUMN and isinstance(change.new, int | float) and change.new <= 0:
        raise CellMismatchError("must stay above 0.")
    return position


def with_corrections(recorded: Dataset, applied: list[Correction], cells: CellPositions) -> Dataset:
    """Apply some corrections and the user's own properties of chemicals, and update the values that depend on them.

    Parameters
    ----------
    recorded
        The dataset as recorded.
    applied
        The corrections to apply, in order.
    cells
        The positions of their cells, as `locate_cells` returns them.

    Returns
    -------
    Dataset
        A corrected copy, with the provenance of `recorded`.
    """
    tables = {name: frame.copy() for name, frame in recorded.tables().items()}
    overwritten = []
    for correction in applied:
        for change in correction.changes:
            for address in change.cells:
                position = cells[change.sheet, address]
                _apply_change(tables[position.table], position, change, correction.id)
                if change.sets_new_value:
                    overwritten.append(position)
    apply_own_properties(tables["chemicals"])
    corrected = replace(recorded, **tables)
    propagate_to_measurements(recorded, corrected, overwritten)
    return corrected


def _apply_change(frame: pd.DataFrame, position: CellPosition, change: Change, correction_id: str) -> None:
    """Apply a change to one cell, in place, and list its correction with the row."""
    row = position.index
    column = position.column
    if change.leave_out:
        frame.at[row, "excluded"] = correction_id
    elif change.factor:
        frame.at[row, column] *= change.factor
    elif isinstance(frame.at[row, column], str):
        frame.at[row, column] = "" if change.new is None else str(change.new)
    else:
        frame.at[row, column] = math.nan if change.new is None else change.new

    if column in LOGARITHM_COLUMN:
        frame.at[row, LOGARITHM_COLUMN[column]] = math.log10(frame.at[row, column])
    if _has_effect(change, position):
        frame.at[row, "corrections"] = join_ids(frame.at[row, "corrections"], correction_id)
    elif column == "saturation":
        frame.at[row, "corrections_of_saturation"] = join_ids(frame.at[row, "corrections_of_saturation"], correction_id)


def can_move_a_fit(change: Change, cells: CellPositions) -> bool:
    """Check whether a change touches anything that a fit takes.

    Parameters
    ----------
    change
        One change of a correction.
    cells
        The positions of its cells, as `locate_cells` returns them.

    Returns
    -------
    bool
        False if it only changes CAS numbers or saturations of measurements.
    """
    return any(_has_effect(change, cells[change.sheet, address]) for address in change.cells)


def _has_effect(change: Change, position: CellPosition) -> bool:
    """Check whether the change of one cell can move a line."""
    return change.leave_out or (position.table, position.column) not in _COLUMNS_WITHOUT_EFFECT
