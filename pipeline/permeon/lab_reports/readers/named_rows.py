"""Look cells up by their header, for the formats whose headers are fixed by a standard."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import chain, groupby, islice, zip_longest
from typing import Protocol

import numpy as np

from permeon.lab_reports.batch import Batch, ReaderContext, Record, as_batch
from permeon.lab_reports.columns import KIND_OF_SAMPLE
from permeon.lab_reports.parsing.qualifiers import QUALIFIER_PARSERS
from permeon.lab_reports.readers.grid_rows import cell_at, find_header
from permeon.lab_reports.readers.roles import unnamed_column
from permeon.tables.blocks import TOO_MANY_CELLS_MESSAGE
from permeon.tables.cells import parse_text
from permeon.tables.grid import Grid, Row
from permeon.tables.instructions import IGNORE
from permeon.tables.problems import Problems
from permeon.tables.units import normalise_text

# A column that was added to a standard's own keeps such a role, since it may say that a result does not count.
_ROLES_OF_ADDED_COLUMNS = (*QUALIFIER_PARSERS, *(column.name for column in KIND_OF_SAMPLE), "matrix")
_CELLS_PER_BLOCK = 500_000

_squash_label = cache(normalise_text)  # A reader asks for the same few labels in every row.


class CellLookup(Protocol):
    """The cells of one row."""

    def __call__(self, *labels: str) -> str:
        """Return the first filled cell under any of these headers, or an empty text."""


class Header:
    """The header of a table. The case and the punctuation of its labels do not matter.

    Parameters
    ----------
    labels
        The cells of the header row. Of two equal labels, the first counts.
    """

    def __init__(self, labels: list[str]) -> None:
        self._positions: dict[str, int] = {}
        for index, label in enumerate(labels):
            self._positions.setdefault(normalise_text(label), index)

    def has(self, *labels: str) -> bool:
        """Check whether the header has any of these labels."""
        return any(_squash_label(label) in self._positions for label in labels)

    def cells_of(self, row: list[str]) -> CellLookup:
        """Return a function that looks up the cells of a row by their header."""

        def cell(*labels: str) -> str:
            for label in labels:
                index = self._positions.get(_squash_label(label), len(row))
                if index < len(row) and (text := row[index].strip()):
                    return text
            return ""

        return cell


@dataclass(frozen=True)
class Standard:
    """A format with a row per result, whose headers are fixed.

    Parameters
    ----------
    columns
        The headers of each column that the reader uses, by a name for it. Of several, the first that is filled holds.
    required
        The names of the columns by which the format is recognised.
    make_record
        Takes a function that returns a cell of one row by the name of its column, and returns the cells of the result.
    carried
        The cells to copy to the output: for each header there, their key in the records.
    """

    columns: Mapping[str, tuple[str, ...]]
    required: tuple[str, ...]
    make_record: Callable[[Callable[[str], str]], Record]
    carried: dict[str, str] = field(default_factory=dict)

    def is_header(self, row: list[str]) -> bool:
        """Check whether a row is the header of this format."""
        header = Header(row)
        return all(header.has(*self.columns[name]) for name in self.required)

    def read(self, grid: Grid, context: ReaderContext) -> Iterator[Batch] | None:
        """Read the results of a table, or return None if it has another format."""
        header_index = find_header(grid, self.is_header)
        if header_index is None:
            return None
        return self._batches(chain(grid.top[header_index:], grid.rest), context)

    def _batches(self, rows: Iterator[Row], context: ReaderContext) -> Iterator[Batch]:
        """Yield the results of the rows from the header on, a block at a time."""
        for labels, below in groupby(self._with_their_header(rows, context.problems), lambda pair: pair[0]):
            while block := [row for _, row in islice(below, _CELLS_PER_BLOCK // len(labels) + 1)]:
                yield self._read_block(labels, block, context)

    def _with_their_header(self, rows: Iterator[Row], problems: Problems) -> Iterator[tuple[list[str], Row]]:
        """Pair each row with its header. Where exports were pasted together, each has its own."""
        _, labels = next(rows)
        for number, row in rows:
            if row[0] == labels[0] and self.is_header(row):
                labels = row
            elif "".join(row[len(labels) :]).strip():
                problems.add(number, "", TOO_MANY_CELLS_MESSAGE)
            else:
                yield labels, (number, row)

    def _read_block(self, labels: list[str], block: list[Row], context: ReaderContext) -> Batch:
        """Read some rows below one header. A role that the user gave a column overrules the standard."""
        headers = context.headers
        labels = [parse_text(label) or unnamed_column(position) for position, label in enumerate(labels)]
        name_of = {_squash_label(label): name for name, spellings in self.columns.items() for label in spellings}
        added = {label: headers.role(label) for label in labels if headers.stated(label)}
        for label in labels:
            if _squash_label(label) not in name_of and headers.role(label) in _ROLES_OF_ADDED_COLUMNS:
                added.setdefault(label, headers.role(label))
        positions = {
            name: [labels.index(label) for spelling in spellings for label in _spelt_as(spelling, labels, added)]
            for name, spellings in self.columns.items()
        }
        own_cells = {role: labels.index(label) for label, role in added.items() if role not in ("", IGNORE)}

        def record_of(row: list[str]) -> Record:
            def cell(name: str) -> str:
                return next(filter(None, (cell_at(row, position).strip() for position in positions[name])), "")

            record = self.make_record(cell)
            return record | {
                role: text for role, position in own_cells.items() if (text := cell_at(row, position).strip())
            }

        columns = zip_longest(*(row for _, row in block), fillvalue="")
        written = {label: np.array(cells, object) for label, cells in zip(labels, columns, strict=False)}
        roles = {label: added.get(label, name_of.get(_squash_label(label), "")) for label in written}
        batch = as_batch([(number, record_of(row)) for number, row in block], self.carried)
        return replace(batch, written=written, roles=roles)


def _spelt_as(spelling: str, labels: list[str], with_own_role: Mapping[str, str]) -> list[str]:
    """Return the headers that are a standard's label, unless the user gave them another role."""
    return [label for label in labels if _squash_label(label) == _squash_label(spelling) and label not in with_own_role]
