"""Collect the batches of several tables into one table of results."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from permeon.chemicals.catalogue import UNKNOWN
from permeon.errors import PermeonError
from permeon.lab_reports.amounts import unit_as_written
from permeon.lab_reports.batch import Batch, Cells
from permeon.lab_reports.columns import CONDITIONS, POSITION, SAMPLES
from permeon.lab_reports.growing_columns import GrowingColumns, as_texts
from permeon.lab_reports.interpretation import InterpretedBatch, interpret
from permeon.lab_reports.parsed_cells import MARKS
from permeon.lab_reports.parsing.names import AnalyteNames
from permeon.lab_reports.readers.table_formats import LabTable
from permeon.lab_reports.sample_properties import read_sample_properties
from permeon.lab_reports.status import Reasons, ResultStatus
from permeon.tables import decimal_marks
from permeon.tables.cells import parse_text
from permeon.tables.problems import Problems
from permeon.tables.read import Progress

# The columns of the table of results, which `results.LabResults` describes. A number has a default and a type.
_NUMBER_COLUMNS: dict[str, tuple[Any, Any]] = {
    "table": (0, np.int16),
    "row": (0, np.int32),
    "position": (UNKNOWN, np.int32),
    **dict.fromkeys(("kind", "unit", "status"), (0, np.int8)),
    **dict.fromkeys(("below", "above", "nines", "local_name"), (False, bool)),
    **dict.fromkeys(("value", *(column.name for column in (*CONDITIONS, *POSITION))), (np.nan, float)),
}
_TEXT_COLUMNS = (
    *("file", "row_word", "column", "site", "place", "well", "sample", "filter", "sample_id", "date"),
    *("chemical", "matrix", "left_out", "note", "as_written"),
)


class _AmbiguousResults(NamedTuple):
    """Results such as `1,234`, whose mark may be decimal or may separate thousands."""

    mark: str
    batch: Batch


class ResultCollector:
    """Interpret the batches of one table after another, and join them.

    Parameters
    ----------
    names
        Looks up what was measured.
    progress
        Is called with the number of results that have been read.
    keep_cells
        Whether to fill the column `as_written`.

    Attributes
    ----------
    problems
        The `Problems` of each table. The column `table` of the results is an index into this list.
    """

    def __init__(self, names: AnalyteNames, progress: Progress | None, *, keep_cells: bool) -> None:
        self._names = names
        self._progress = progress
        self._keep_cells = keep_cells
        self._results = GrowingColumns()
        self._own_columns = GrowingColumns()
        self._wells = GrowingColumns()
        self.problems: list[Problems] = []

    def __len__(self) -> int:
        return len(self._results)

    def add(self, table: LabTable) -> None:
        """Read one table to its end, and raise the errors that make it unreadable."""
        seen_marks: set[str] = set()
        ambiguous: list[_AmbiguousResults] = []
        for batch in filter(len, table.batches):
            if "value" not in batch.cells:
                self._add_wells(batch, table)
                continue
            interpreted = interpret(batch, self._names, table.separator)
            self._add_results(batch, interpreted.columns, table)
            seen_marks |= interpreted.amounts.marks
            ambiguous += _find_ambiguous_results(batch, interpreted)
        # Only the whole table shows which decimal mark it uses.
        for results in ambiguous:
            if not decimal_marks.is_decimal(results.mark, seen_marks, table.separator):
                _report_ambiguous_results(results, table.problems)
        table.problems.raise_any()
        self.problems.append(table.problems)

    def pop_results(self) -> tuple[pd.DataFrame, dict[str, Any]]:
        """Return the table of results and the user's own columns, both in the order of the files."""
        columns = {}
        for name, (default, dtype) in _NUMBER_COLUMNS.items():
            columns[name] = self._results.pop_numbers(name, default, dtype)
        for name in _TEXT_COLUMNS:
            columns[name] = self._results.pop_texts(name)
        frame = pd.DataFrame(columns, copy=False)
        own_columns = {name: self._own_columns.pop_as_given(name) for name in self._own_columns.names}

        # A table with columns for both water and soil gives a batch for each, so its rows need sorting.
        goes_back = (np.diff(columns["row"]) < 0) & (np.diff(columns["table"]) == 0)
        if goes_back.any():
            order = np.lexsort((columns["row"], columns["table"]))
            frame = frame.take(order).reset_index(drop=True)
            own_columns = {name: cells[order] for name, cells in own_columns.items()}
        return frame, own_columns

    def pop_wells(self) -> pd.DataFrame | None:
        """Return the positions from the tables that only locate wells, or None if there were no such tables."""
        if not len(self._wells):
            return None
        positions = {column.name: self._wells.pop_numbers(column.name, np.nan, float) for column in POSITION}
        return pd.DataFrame({"site": self._wells.pop_texts("site"), **positions})

    def _add_wells(self, batch: Batch, table: LabTable) -> None:
        """Store a batch that only gives positions."""
        positions = read_sample_properties(batch, Reasons(len(batch)), table.separator)
        self._wells.append(len(batch), positions | {"site": batch.cells["site"]})

    def _add_results(self, batch: Batch, columns: dict[str, Any], table: LabTable) -> None:
        """Store the columns of a batch of results, with where they came from."""
        columns = columns | {"table": len(self.problems), "file": table.name, "row_word": table.row_word}
        if self._keep_cells:
            columns["as_written"] = _as_written(batch)
        self._results.append(len(batch), columns)
        self._own_columns.append(len(batch), {name: _compact(cells) for name, cells in batch.carried.items()})
        if len(self) > SAMPLES.max_rows:
            raise PermeonError(f"{table.problems.source} brings the results over {SAMPLES.max_rows:,}, the limit.")
        if self._progress:
            self._progress("Reading", len(self), None)


def _compact(cells: Cells) -> Any:
    """Return a column of the user's own in a form that takes little memory. Numbers stay numbers."""
    if isinstance(cells, pd.Series) and cells.dtype.kind in "fiu":
        return cells
    return as_texts(cells)


def _texts(batch: Batch, role: str) -> Any:
    """Return the tidied text of one column for each result."""
    return np.broadcast_to(batch.parsed(role, parse_text), len(batch))


def _as_written(batch: Batch) -> Any:
    """Return the name, the value, the unit and the qualifier of each result as one text."""
    unit = unit_as_written(batch) if "unit" in batch.cells else ""
    return _texts(batch, "chemical") + ": " + _texts(batch, "value") + " " + unit + " " + _texts(batch, "qualifier")


def _find_ambiguous_results(batch: Batch, interpreted: InterpretedBatch) -> list[_AmbiguousResults]:
    """Return for each mark the usable results in which it may be decimal or may separate thousands."""
    is_usable = interpreted.columns["status"] == ResultStatus.USABLE
    found = []
    for mark in filter(None, MARKS):
        is_ambiguous = is_usable & (interpreted.amounts.doubt == MARKS.index(mark))
        if is_ambiguous.any():
            found.append(_AmbiguousResults(mark, batch.take(is_ambiguous)))
    return found


def _report_ambiguous_results(results: _AmbiguousResults, problems: Problems) -> None:
    """Add a problem for each column that holds such results."""
    headers = _texts(results.batch, "column")
    cells = _texts(results.batch, "value")
    for header in dict.fromkeys(headers):
        in_column = headers == header
        problems.add(results.batch.rows[in_column], header, decimal_marks.ambiguous(results.mark), cells[in_column])
