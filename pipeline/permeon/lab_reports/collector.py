"""Collect the batches of several tables into one table of results."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from permeon.chemicals.catalogue import UNKNOWN
from permeon.errors import PermeonError
from permeon.lab_reports.amounts import unit_as_written
from permeon.lab_reports.batch import Batch, Cells, distinct_cells
from permeon.lab_reports.columns import CONDITIONS, POSITION, SAMPLES
from permeon.lab_reports.growing_columns import GrowingColumns, as_texts, matches
from permeon.lab_reports.interpretation import InterpretedBatch, interpret
from permeon.lab_reports.parsed_cells import MARKS
from permeon.lab_reports.parsing.names import AnalyteNames
from permeon.lab_reports.readers.table_formats import LabTable
from permeon.lab_reports.sample_properties import read_sample_properties
from permeon.lab_reports.status import Reasons, ResultStatus
from permeon.tables import decimal_marks
from permeon.tables.cells import parse_text
from permeon.tables.instructions import Instructions, is_kept
from permeon.tables.problems import Problems
from permeon.tables.read import Progress
from permeon.tables.units import normalise_text

LEFT_OUT_BY_KEEP = "left out by --keep"  # Each such reason starts with these words.
# The columns of the table of results, which `results.LabResults` describes. A number has a default and a type.
_NUMBER_COLUMNS: dict[str, tuple[Any, Any]] = {
    "table": (0, np.int16),
    "row": (0, np.int32),
    "position": (UNKNOWN, np.int32),
    **dict.fromkeys(("kind", "unit", "status"), (0, np.int8)),
    **dict.fromkeys(("below", "above", "nines", "in_doubt", "may_supersede", "local_name"), (False, bool)),
    **dict.fromkeys(("value", "epsg", *(column.name for column in (*CONDITIONS, *POSITION))), (np.nan, float)),
    **dict.fromkeys(("sure_top_m", "possible_top_m", "stagnation_h"), (np.nan, np.float32)),
    "part_count": (1, np.int16),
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
    tables
        The tables that have been read. The column `table` of the results is an index into this list.
    roles
        For each of those, the role of each header, which is empty if the column is not understood.
    """

    def __init__(self, names: AnalyteNames, progress: Progress | None, *, keep_cells: bool) -> None:
        self._names = names
        self._progress = progress
        self._keep_cells = keep_cells
        self._results = GrowingColumns()
        self._own_columns = GrowingColumns()
        self._unknown_columns = GrowingColumns()
        self._header_by_spelling: dict[str, str] = {}
        self._wells = GrowingColumns()
        self.tables: list[LabTable] = []
        self.roles: list[dict[str, str]] = []

    def __len__(self) -> int:
        return len(self._results)

    def add(self, table: LabTable, instructions: Instructions) -> None:
        """Read one table to its end, and raise the errors that make it unreadable."""
        problems = table.context.problems
        roles: dict[str, str] = {}
        seen_marks: set[str] = set()
        ambiguous: list[_AmbiguousResults] = []
        for batch in filter(len, table.batches):
            roles = _with_roles_of(batch, roles)
            for header in filter(roles.__contains__, batch.written):
                cells = batch.written[header]
                instructions.note_column(header, roles[header], [cells] if isinstance(cells, str) else cells)
            if "value" not in batch.cells:
                self._add_wells(batch, table)
                continue
            interpreted = interpret(
                _keep_only(batch, instructions), self._names, table.separator, is_from_taps=table.is_from_taps
            )
            self._add_results(batch, interpreted, table)
            seen_marks |= interpreted.amounts.marks
            ambiguous += _find_ambiguous_results(batch, interpreted)
        # Only the whole table shows which decimal mark it uses.
        for results in ambiguous:
            if not decimal_marks.is_decimal(results.mark, seen_marks, table.separator):
                _report_ambiguous_results(results, problems)
        problems.raise_any()
        self.tables.append(table)
        self.roles.append(roles)

    def pop_results(self) -> tuple[pd.DataFrame, dict[str, Any], dict[str, pd.Categorical]]:
        """Return the table of results, the user's own columns and the cells that are not understood, in file order."""
        columns = {}
        for name, (default, dtype) in _NUMBER_COLUMNS.items():
            columns[name] = self._results.pop_numbers(name, default, dtype)
        for name in _TEXT_COLUMNS:
            columns[name] = self._results.pop_texts(name)
        frame = pd.DataFrame(columns, copy=False)
        own_columns = {name: self._own_columns.pop_as_given(name) for name in self._own_columns.names}
        unknown_columns = {name: self._unknown_columns.pop_texts(name) for name in self._unknown_columns.names}

        # A table with columns for both water and soil gives a batch for each, so its rows need sorting.
        goes_back = (np.diff(columns["row"]) < 0) & (np.diff(columns["table"]) == 0)
        if goes_back.any():
            order = np.lexsort((columns["row"], columns["table"]))
            frame = frame.take(order).reset_index(drop=True)
            own_columns = {name: cells[order] for name, cells in own_columns.items()}
            unknown_columns = {name: cells[order] for name, cells in unknown_columns.items()}
        return frame, own_columns, unknown_columns

    def pop_wells(self) -> pd.DataFrame | None:
        """Return the positions from the tables that only locate wells, or None if there were no such tables."""
        if not len(self._wells):
            return None
        names = ("epsg", *(column.name for column in POSITION))
        positions = {name: self._wells.pop_numbers(name, np.nan, float) for name in names}
        return pd.DataFrame({"site": self._wells.pop_texts("site"), **positions})

    def _add_wells(self, batch: Batch, table: LabTable) -> None:
        """Store a batch that only gives positions."""
        positions = read_sample_properties(batch, Reasons(len(batch)), table.separator)
        self._wells.append(len(batch), positions | {"site": batch.cells["site"]})

    def _add_results(self, batch: Batch, interpreted: InterpretedBatch, table: LabTable) -> None:
        """Store the columns of a batch of results, with where they came from."""
        columns = interpreted.columns | {"table": len(self.tables), "file": table.name, "row_word": table.row_word}
        if self._keep_cells:
            columns["as_written"] = _as_written(batch)
        self._results.append(len(batch), columns)
        self._own_columns.append(len(batch), {name: _compact(cells) for name, cells in batch.carried.items()})
        # Two reports may spell one header in different ways.
        unknown_columns = {
            self._header_by_spelling.setdefault(normalise_text(header) or header, header): texts
            for header, texts in interpreted.unknown_columns.items()
        }
        self._unknown_columns.append(len(batch), unknown_columns)
        if len(self) > SAMPLES.max_rows:
            source = table.context.problems.source
            raise PermeonError(
                "{source} brings the results over {limit:,}, the limit.", source=source, limit=SAMPLES.max_rows
            )
        if self._progress:
            self._progress("Reading", len(self), None)


def _with_roles_of(batch: Batch, roles: dict[str, str]) -> dict[str, str]:
    """Add the headers of a batch to those of its table so far, apart from the columns that are empty and unused."""

    def is_new_and_filled(header: str) -> bool:
        return header not in roles and bool(np.any(matches(as_texts(batch.written[header]), ".")))

    return roles | {header: role for header, role in batch.roles.items() if role or is_new_and_filled(header)}


def _keep_only(batch: Batch, instructions: Instructions) -> Batch:
    """Mark the results that `--keep` leaves out. It names a column by its header, or else by its role."""
    reasons = batch.cells.get("not_applicable", "")
    for name, cells in (batch.cells | batch.written).items():
        if values := instructions.kept_values(name):
            codes, texts = distinct_cells(cells)
            is_wanted = np.broadcast_to(np.array([is_kept(text, values) for text in texts])[codes], len(batch))
            reason = f"{LEFT_OUT_BY_KEEP} {name}={' or '.join(values)}"
            reasons = np.where(is_wanted, np.asarray(reasons, object), reason)
    return replace(batch, cells=batch.cells | {"not_applicable": reasons})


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
