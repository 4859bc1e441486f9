"""`corrections.yaml`: the workbook's errors as data, and their application."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from permeon.calibration.dataset import Dataset, joined
from permeon.calibration.params import Corrections
from permeon.calibration.sources.layout import LOG_OF, SHEETS
from permeon.calibration.yaml_file import Strict, read_model
from permeon.errors import PermeonError, did_you_mean
from permeon.files import readable, text_sha256

OLD_VALUE_TOLERANCE = 1e-6

Value = int | float | str | None
Place = tuple[str, int, str]  # table, index and column
Cells = dict[tuple[str, str], Place]  # by sheet and cell


class Change(Strict):
    sheet: Literal["PermDbase", "CompDbase", "TEMP", "CONC", "Age"]
    cells: dict[str, Value] = Field(min_length=1)  # each with the value that the workbook has there
    new: Value = None
    factor: float | None = Field(None, gt=0)
    leave_out: bool = False

    @model_validator(mode="after")
    def _one_action(self) -> Self:
        if ("new" in self.model_fields_set) + (self.factor is not None) + self.leave_out != 1:
            raise ValueError("Give exactly one of new, factor and leave_out")
        return self


class Correction(Strict):
    id: str = Field(pattern=r"^[\w.-]+$")
    status: Literal["certain", "suspected"]
    what: str
    evidence: str
    changes: list[Change] = Field(min_length=1)


class CorrectionsFile(Strict):
    format: Literal[1]
    corrections: list[Correction]


def read_corrections(path: Path) -> list[Correction]:
    corrections = read_model(path, CorrectionsFile).corrections
    ids = [correction.id for correction in corrections]
    if twice := sorted({name for name in ids if ids.count(name) > 1}):
        raise PermeonError(f"{path}: the id {', '.join(twice)} is used twice. Give each correction its own.")
    return corrections


def chosen(corrections: list[Correction], settings: Corrections) -> list[Correction]:
    ids = [correction.id for correction in corrections]
    for name in (*settings.include, *settings.exclude):
        if name not in ids:
            hint = did_you_mean(name, ids) or " Use an id from that file."
            raise PermeonError(f"params.yaml, corrections: '{name}' is not in data/raw/corrections.yaml.{hint}")
    statuses = {"none": (), "certain": ("certain",), "all": ("certain", "suspected")}[settings.apply]
    return [
        c for c in corrections if (c.status in statuses or c.id in settings.include) and c.id not in settings.exclude
    ]


def correct(recorded: Dataset, path: Path, settings: Corrections) -> Dataset:
    """The dataset with the chosen corrections, and with the user's own properties of chemicals."""
    corrections = read_corrections(path)
    cells, applied = locate(recorded.tables(), corrections, path), chosen(corrections, settings)
    provenance = recorded.provenance | {
        "inputs": recorded.provenance["inputs"] | {"data/raw/corrections.yaml": text_sha256(path)},
        "corrections": {correction.id: correction.what for correction in applied},
    }
    return replace(with_corrections(recorded, applied, cells), provenance=provenance)


def with_corrections(recorded: Dataset, applied: list[Correction], cells: Cells) -> Dataset:
    tables = {name: frame.copy() for name, frame in recorded.tables().items()}
    dictated: set[tuple[int, str]] = set()
    for correction in applied:
        for change in correction.changes:
            for cell in change.cells:
                name, index, column = cells[change.sheet, cell]
                _apply(tables[name], index, column, change, correction.id)
                if _matters(change, name, column):  # an audit names only those
                    tables[name].at[index, "corrections"] = joined(tables[name].at[index, "corrections"], correction.id)
                if name == "measurements" and "new" in change.model_fields_set:
                    dictated.add((index, LOG_OF.get(column, column)))
    _take_own_properties(tables["chemicals"])
    corrected = replace(recorded, **tables)
    _follow_chemicals(recorded, corrected, dictated)
    return corrected


def split_address(cell: str) -> tuple[str, int]:
    """`W766` gives `W` and 766. What is no address gives no letter."""
    match = re.fullmatch(r"([A-Z]+)(\d+)", cell)
    return (match[1], int(match[2])) if match else ("", 0)


def cell_finder(tables: dict[str, pd.DataFrame]) -> Callable[[Change, str, Value], Place | str]:
    """A function that takes a change, a cell and its old value, and gives its place or else what is wrong."""
    positions = {
        place: index
        for frame in tables.values()
        for index, place in enumerate(zip(frame["sheet"], frame["row"], strict=True))
    }

    def find(change: Change, cell: str, old: Value) -> Place | str:
        sheet, (letter, row) = SHEETS[change.sheet], split_address(cell)
        frame, index = tables[sheet.table], positions.get((change.sheet, row))
        shifted = index is not None and "shifted" in frame and frame.at[index, "shifted"]
        if index is None or not (column := sheet.column(letter, shifted=shifted)):
            return f"no such cell is read. The columns are {', '.join(sheet.columns)}."
        value = frame.at[index, column]
        numeric = not isinstance(value, str)
        if not _matches(value, old):
            return f"expects {old!r}, but the workbook has {readable(value, 8) or 'nothing'}."
        if isinstance(change.new, str) if numeric else change.factor:
            return f"holds {'a number' if numeric else 'text'}, and the change does not fit that."
        if column in LOG_OF and isinstance(change.new, int | float) and change.new <= 0:
            return "must stay above 0."
        return sheet.table, index, column

    return find


def locate(tables: dict[str, pd.DataFrame], corrections: list[Correction], path: Path) -> Cells:
    """The place of every cell. Each must hold its old value, whether or not its correction is applied."""
    find = cell_finder(tables)
    found: Cells = {}
    faults = []
    for correction, change in ((c, change) for c in corrections for change in c.changes):
        for cell, old in change.cells.items():
            if isinstance(place := find(change, cell, old), str):
                faults.append(f"  {correction.id}, {change.sheet}!{cell}: {place}")
            else:
                found[change.sheet, cell] = place
    if faults:
        remedy = "Look at those cells in the workbook, and correct or remove the entries."
        raise PermeonError("\n".join([f"{path} does not fit the workbook:", *faults, remedy]))
    return found


def _matches(value: Any, old: Value) -> bool:
    if isinstance(value, str):
        return value == ("" if old is None else str(old))
    if old is None or isinstance(old, str):
        return old is None and math.isnan(value)
    return math.isclose(value, old, rel_tol=OLD_VALUE_TOLERANCE)


def _matters(change: Change, table: str, column: str) -> bool:
    return change.leave_out or (table, column) not in (("chemicals", "cas"), ("measurements", "saturation"))


def can_move_a_fit(change: Change, cells: Cells) -> bool:
    """Whether it touches anything that a fit takes."""
    return any(
        _matters(change, table, column) for table, _, column in (cells[change.sheet, cell] for cell in change.cells)
    )


def _apply(frame: pd.DataFrame, index: int, column: str, change: Change, correction_id: str) -> None:
    if change.leave_out:
        frame.at[index, "excluded"] = correction_id
    elif change.factor:
        frame.at[index, column] *= change.factor
    elif isinstance(frame.at[index, column], str):
        frame.at[index, column] = "" if change.new is None else str(change.new)
    else:
        frame.at[index, column] = math.nan if change.new is None else change.new
    if column in LOG_OF:
        frame.at[index, LOG_OF[column]] = math.log10(frame.at[index, column])


def _take_own_properties(chemicals: pd.DataFrame) -> None:
    """What the user's chemicals tables say holds for the workbook's rows too, or fit and assessment would disagree."""
    for own in chemicals[chemicals["own_properties"] != ""].to_dict("records"):
        same = (chemicals["catalogue_name"] == own["name"]) & (chemicals["sheet"] != "")
        for key in own["own_properties"].split():
            chemicals.loc[same, key] = own[key]
        chemicals.loc[same, "corrections"] = chemicals.loc[same, "corrections"].map(
            lambda ids: joined(ids, "own-table")
        )


def _follow_chemicals(recorded: Dataset, corrected: Dataset, dictated: set[tuple[int, str]]) -> None:
    """A Kpw or saturation that the workbook computed from a solubility changes with that solubility."""
    rows, before = corrected.measurements, recorded.measurements
    old, new = (item.property_of(item.measurements, "solubility_g_m3") for item in (recorded, corrected))
    changed = old.notna() & (old != new)

    def follows(column: str, result: str, *numerators: pd.Series) -> pd.Series:
        computed = np.any([np.isclose(before[column] * old, top, rtol=1e-9, atol=0) for top in numerators], axis=0)
        return changed & computed & ~rows.index.isin([index for index, name in dictated if name == result])

    by_weight = (before["in_polymer_g_g"] * before[density] for density in ("density_g_m3", "assumed_density_g_m3"))
    kpw = follows("kpw", "log_kpw", before["in_polymer_g_l"], *by_weight)
    rows.loc[kpw, "kpw"] *= old / new
    rows.loc[kpw, "log_kpw"] += np.log10(old / new)
    rows.loc[follows("saturation", "saturation", before["concentration_g_l"]), "saturation"] *= old / new

    inherited = corrected.property_of(rows, "corrections").fillna("")
    rows["corrections"] = list(map(joined, rows["corrections"].tolist(), inherited.tolist()))
    rows["excluded"] = rows["excluded"].where(
        rows["excluded"] != "", corrected.property_of(rows, "excluded").fillna("")
    )
