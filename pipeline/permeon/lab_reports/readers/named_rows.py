"""Look cells up by their header, for the formats whose headers are fixed by a standard."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain
from typing import Protocol

from permeon.lab_reports.readers.grid_rows import find_header
from permeon.tables.blocks import TOO_MANY_CELLS_MESSAGE
from permeon.tables.grid import Grid, Row
from permeon.tables.problems import Problems
from permeon.tables.units import normalise_text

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


def named_rows(
    grid: Grid, is_header: Callable[[list[str]], bool], problems: Problems
) -> Iterator[tuple[int, CellLookup]] | None:
    """Find the header of a format, and go through the rows below it.

    Parameters
    ----------
    grid
        The table.
    is_header
        Recognises the header of the format.
    problems
        Collects the rows that have more cells than the header, in which cells may have shifted.

    Returns
    -------
    iterator or None
        The number and the cells of each row, or None if the table has no such header.
    """
    header_index = find_header(grid, is_header)
    if header_index is None:
        return None
    _, labels = grid.top[header_index]
    return _rows_below(labels, chain(grid.top[header_index + 1 :], grid.rest), is_header, problems)


def _rows_below(
    labels: list[str], body: Iterator[Row], is_header: Callable[[list[str]], bool], problems: Problems
) -> Iterator[tuple[int, CellLookup]]:
    """Yield the rows of a table. Where exports were pasted together, each has its own header."""
    header = Header(labels)
    for number, row in body:
        if row[0] == labels[0] and is_header(row):
            labels = row
            header = Header(row)
        elif "".join(row[len(labels) :]).strip():
            problems.add(number, "", TOO_MANY_CELLS_MESSAGE)
        else:
            yield number, header.cells_of(row)
