"""Reads lab reports into one table. Every command that takes samples starts here."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from permeon.chemicals.catalogue import UNKNOWN, Catalogue
from permeon.errors import PermeonError, warn
from permeon.lab_reports import descriptions, whole_samples
from permeon.lab_reports.batch import Batch, Context
from permeon.lab_reports.columns import CONDITIONS, POSITION, SAMPLES
from permeon.lab_reports.growing_columns import GrowingColumns, as_texts
from permeon.lab_reports.identity import Names
from permeon.lab_reports.interpretation import resolve
from permeon.lab_reports.parsing.amounts import IN_SOIL, IN_WATER, MARKS, unit_as_written
from permeon.lab_reports.readers.lab_files import LabTable, lab_tables
from permeon.lab_reports.status import Reasons, ResultStatus
from permeon.tables import decimal_marks
from permeon.tables.cells import parse_text
from permeon.tables.problems import Problems, row_ranges
from permeon.tables.read import Progress, TableSource

SampleSources: TypeAlias = TableSource | Sequence[TableSource]

_TEXTS = (
    *("file", "row_word", "column", "site", "place", "well", "sample", "filter", "sample_id", "date"),
    *("chemical", "matrix", "left_out", "note", "as_written"),
)
_NUMBERS: dict[str, tuple[Any, Any]] = {
    "table": (0, np.int16),
    "row": (0, np.int32),
    "position": (UNKNOWN, np.int32),
    **dict.fromkeys(("kind", "unit", "status"), (0, np.int8)),
    **dict.fromkeys(("below", "above", "nines", "local_name"), (False, bool)),
    **dict.fromkeys(("value", *(column.name for column in (*CONDITIONS, *POSITION))), (np.nan, float)),
}
_MOST_FAULTS = 5  # in a warning; the results have them all


@dataclass(frozen=True)
class LabResults:
    """A row for each result, in the order of the files.

    Parameters
    ----------
    frame
        Where it stood: `file`, `row`, `column`. Its sample: `site`, `place`, `date` and so on, and `sample_number`.
        What it is: `chemical`, `position` in the catalogue, `kind`. How much: `value`, `unit`, `below`, `above`.
        Whether it counts: `status`, the reason in `left_out`, and `note`.
    own
        The user's own columns, by their header.
    names
        Says why a name is not known.
    at_several_places
        The sites that got no position, since a table of wells gives them more than one.
    """

    frame: pd.DataFrame
    own: dict[str, Any]
    names: Names
    at_several_places: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.frame)

    def amounts(self, rows: Any = slice(None)) -> tuple[Any, Any]:
        """For some rows: µg/L in groundwater and mg/kg in soil; NaN for the other, and for what does not count."""
        value, unit, status = (self.frame[name].to_numpy()[rows] for name in ("value", "unit", "status"))
        water, soil = (
            np.where((unit == wanted) & (status == ResultStatus.USABLE), value, np.nan)
            for wanted in (IN_WATER, IN_SOIL)
        )
        return water, soil

    def carried(self, taken: Sequence[str]) -> dict[str, Any]:
        """What describes the samples, to stand beside a result's own columns, whose names are `taken`."""
        frame, columns = self.frame, {}
        if (frame["date"].cat.categories != "").any():
            columns["date"] = frame["date"].array
        for name in (column.name for column in (*POSITION, *CONDITIONS)):
            values = frame[name].to_numpy()
            if values.strides != (0,) and not np.isnan(values).all():
                columns[name] = values
        columns = {name: values for name, values in columns.items() if name not in taken}
        used = {name.casefold() for name in (*taken, *columns)}
        return columns | {
            f"{name} (own)" if name.casefold() in used else name: cells for name, cells in self.own.items()
        }


def read_results(
    sources: SampleSources,
    catalogue: Catalogue,
    sheet: str | None = None,
    progress: Progress | None = None,
    *,
    for_checking: bool = False,
) -> LabResults:
    """Read lab reports of any kind that is known.

    Parameters
    ----------
    sources
        DataFrames or paths; one, or several.
    catalogue
        The chemicals that they may name.
    sheet
        The one sheet to read of each workbook. Default: every visible one that holds samples.
    progress
        Hears how many results are read.
    for_checking
        Keeps the cells as they were written, and takes a file of which no result can be read.
    """
    names = Names(catalogue)
    sources = [sources] if isinstance(sources, pd.DataFrame | Path | str) else list(sources)
    if not sources:
        raise PermeonError("Give at least one lab report.")
    gathering = _Gathering(names, progress, for_checking)
    context = Context(Problems(""), names.kind_of, names.suggest)
    for source in sources:
        for table in lab_tables(source, sheet, context):
            gathering.add(table)
    if not len(gathering.results):
        shown = ", ".join(problems.source for problems in gathering.problems)
        raise PermeonError(f"{shown} has no rows with a result below its header. Fill in at least one.")
    frame, own = _in_order(gathering)
    _report_faults(frame, gathering.problems, refuse=not for_checking)

    whole_samples.name_sites_by_place(frame)
    frame["sample_number"] = whole_samples.sample_numbers(frame)
    whole_samples.find_fillers(frame)
    whole_samples.fill_sample_conditions(frame)
    whole_samples.find_totals_of_non_detects(frame, catalogue)
    unclear = []
    if len(wells := gathering.locations):
        positions = {column.name: wells.numbers(column.name, np.nan, float) for column in POSITION}
        unclear = whole_samples.take_positions(frame, pd.DataFrame({"site": wells.texts("site"), **positions}))
    return LabResults(frame, own, names, unclear)


class _Gathering:
    def __init__(self, names: Names, progress: Progress | None, keep_cells: bool) -> None:
        self._names, self._progress, self._keep_cells = names, progress, keep_cells
        self.results, self.own, self.locations = GrowingColumns(), GrowingColumns(), GrowingColumns()
        self.problems: list[Problems] = []

    def add(self, table: LabTable) -> None:
        marks: set[str] = set()
        doubts = []
        for batch in filter(len, table.batches):
            if "value" not in batch.cells:
                position = descriptions.numbers(batch, Reasons(len(batch)), table.separator)
                self.locations.append(len(batch), position | {"site": batch.cells["site"]})
                continue
            columns, amounts = resolve(batch, self._names, table.separator)
            marks |= amounts.marks
            for code, mark in enumerate(MARKS[1:], 1):
                if np.any(amounts.doubt) and np.any(
                    rows := (amounts.doubt == code) & (columns["status"] == ResultStatus.USABLE)
                ):
                    doubts.append((mark, batch.take(rows)))
            columns |= {"table": len(self.problems), "file": table.name, "row_word": table.row_word}
            self.results.append(len(batch), columns | ({"as_written": _as_written(batch)} if self._keep_cells else {}))
            self.own.append(len(batch), {name: _compact(cells) for name, cells in batch.carried.items()})
            if len(self.results) > SAMPLES.max_rows:
                raise PermeonError(f"{table.problems.source} brings the results over {SAMPLES.max_rows:,}, the limit.")
            if self._progress:
                self._progress("Reading", len(self.results), None)
        for mark, doubted in doubts:
            if not decimal_marks.is_decimal(mark, marks, table.separator):
                _complain_of_marks(doubted, mark, table.problems)
        table.problems.raise_any()
        self.problems.append(table.problems)


def _compact(cells: Any) -> Any:
    return cells if isinstance(cells, pd.Series) and cells.dtype.kind in "fiu" else as_texts(cells)


def _as_written(batch: Batch) -> Any:
    name, value = (np.broadcast_to(batch.parsed(role, parse_text), len(batch)) for role in ("chemical", "value"))
    unit = unit_as_written(batch) if "unit" in batch.cells else ""
    return name + ": " + value + " " + unit + " " + batch.parsed("qualifier", parse_text)


def _complain_of_marks(batch: Batch, mark: str, problems: Problems) -> None:
    columns, cells = (np.broadcast_to(batch.parsed(role, parse_text), len(batch)) for role in ("column", "value"))
    for column in dict.fromkeys(columns):
        here = columns == column
        problems.add(batch.rows[here], column, decimal_marks.ambiguous(mark), cells[here])


def _in_order(gathering: _Gathering) -> tuple[pd.DataFrame, dict[str, Any]]:
    results = gathering.results
    columns = {name: results.numbers(name, *how) for name, how in _NUMBERS.items()}
    frame = pd.DataFrame(columns | {name: results.texts(name) for name in _TEXTS}, copy=False)
    own = {name: gathering.own.as_given(name) for name in gathering.own.names}
    # A table with columns for both water and soil gives a batch for each.
    if ((np.diff(columns["row"]) < 0) & (np.diff(columns["table"]) == 0)).any():
        order = np.lexsort((columns["row"], columns["table"]))
        return frame.take(order).reset_index(drop=True), {name: cells[order] for name, cells in own.items()}
    return frame, own


def _report_faults(frame: pd.DataFrame, problems: list[Problems], *, refuse: bool) -> None:
    """A cell that cannot be read costs its row. If that leaves nothing, the file is not what we take it for."""
    status = frame["status"].to_numpy()
    if not (status == ResultStatus.UNREADABLE).any():
        return
    for table, rows in frame[status == ResultStatus.UNREADABLE].groupby("table"):
        causes = rows.groupby(["column", "left_out"], observed=True, sort=False)["row"]
        if refuse and not np.isin(status, (ResultStatus.USABLE, ResultStatus.TAP_SAMPLE)).any():
            for (column, reason), numbers in causes:
                problems[table].add(numbers, column, f"{reason}.")
            problems[table].raise_any()
        word = rows["row_word"].iloc[0]
        lines = [
            f"  {row_ranges(numbers, 5).replace('row', word)}{f', column {column}' if column else ''}: {reason}."
            for _, ((column, reason), numbers) in zip(range(_MOST_FAULTS), causes, strict=False)
        ]
        more = ["  and others, which `permeon samples` lists."] if causes.ngroups > _MOST_FAULTS else []
        warn("\n".join([f"{problems[table].source}: {len(rows):,} of its results get NO verdict:", *lines, *more]))
