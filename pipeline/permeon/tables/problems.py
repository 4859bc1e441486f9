"""Collect everything that is wrong with a table, so that the user sees all of it in one message."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from permeon.errors import Message, PermeonError, join_messages

MAX_LINES = 500
MAX_RANGES_IN_WARNING = 5
_MAX_CELL_CHARACTERS = 60


def row_ranges(rows: ArrayLike, most: int = 30, word: str = "row") -> str:
    """Describe row numbers for a message.

    Parameters
    ----------
    rows
        The row numbers, in any order.
    most
        The most ranges to list. Further rows are only counted.
    word
        What the numbers count, such as `feature` in a map layer.

    Returns
    -------
    str
        Text such as `row 3` or `rows 3-5, 9`.
    """
    numbers = np.unique(rows)
    range_starts = np.flatnonzero(np.diff(numbers) > 1) + 1
    ranges = np.split(numbers, range_starts[:most])
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in ranges[:most])
    if len(ranges) > most:
        listed = Message("{listed} and {count:,} more", listed=listed, count=len(ranges[most]))
    return join_messages(" ", [Message(f"{word}s" if len(numbers) > 1 else word), listed])


class RowError(Exception):
    """A fault that makes one row unusable. The caller, who knows the row's number, adds it to the `Problems`."""

    def __init__(self, column: str, message: str) -> None:
        super().__init__(message)
        self.column = column
        self.message = message


@dataclass(frozen=True)
class _Problem:
    """One cause that affects one or more rows."""

    rows: NDArray[Any]
    column: str
    message: str
    cells: NDArray[Any] | None

    def message_for(self, index: int) -> str:
        """Return the message for the row at `index`, starting with its cell if that is known."""
        if self.cells is None:
            return self.message
        return f"'{str(self.cells[index])[:_MAX_CELL_CHARACTERS]}' {self.message}"


class Problems:
    """The problems found in one table.

    Parameters
    ----------
    source
        What messages call the table, such as its path.
    """

    def __init__(self, source: str) -> None:
        self.source = source
        self._found: list[_Problem] = []

    def add(self, rows: ArrayLike, column: str, message: str, cells: ArrayLike | None = None) -> None:
        """Record one cause for any number of rows.

        Parameters
        ----------
        rows
            A row number, or several. If there are none, nothing is recorded.
        column
            The header of the column, or "" if the problem concerns the whole row.
        message
            The cause and the remedy.
        cells
            The text of each row's cell, which is then quoted before the message.
        """
        if np.size(rows):
            texts = None if cells is None else np.asarray(cells)
            self._found.append(_Problem(np.atleast_1d(rows), column, message, texts))

    def clean(self, rows: ArrayLike) -> NDArray[np.bool_]:
        """Check which rows have no problem yet, so that an unreadable cell is not also reported as an empty one."""
        return ~np.isin(rows, np.concatenate([[], *(problem.rows for problem in self._found)]))

    def are_all_in(self, rows: ArrayLike) -> bool:
        """Check that no problem lies outside some rows, as that of a second header does."""
        return all(np.isin(problem.rows, rows).all() for problem in self._found)

    def take_by_row(self) -> dict[int, str]:
        """Remove all problems and return the first of each row, for a reader that skips faulty rows."""
        messages: dict[int, str] = {}
        for problem in self._found:
            for index, row in enumerate(problem.rows.tolist()):
                messages.setdefault(row, f"{problem.column} {problem.message_for(index)}".strip())
        self._found = []
        return messages

    def raise_any(self) -> None:
        """Raise one `PermeonError` that lists the problems by row, if there are any."""
        if not self._found:
            return
        rows_by_cause: dict[tuple[str, str | None, str], list[Any]] = defaultdict(list)
        unlisted = 0
        for problem in self._found:
            if problem.cells is None:
                rows_by_cause[problem.column, None, problem.message].extend(problem.rows)
                continue
            for index, row in enumerate(problem.rows):
                cause = (problem.column, str(problem.cells[index])[:_MAX_CELL_CHARACTERS], problem.message)
                if cause in rows_by_cause or len(rows_by_cause) < MAX_LINES:
                    rows_by_cause[cause].append(row)
                else:
                    unlisted += 1

        lines = [Message("{source} cannot be used:", source=self.source)]
        for (column, cell, message), rows in sorted(rows_by_cause.items(), key=lambda item: min(item[1])):
            # The header of a DataFrame or a map layer is no row, and has the number 0.
            place = row_ranges(rows) if any(rows) else Message("header")
            if column:
                place = Message("{place}, column {column}", place=place, column=column)
            lines.append(join_messages("", ["  ", place, ": " if cell is None else f": '{cell}' ", message]))
        if unlisted:
            lines.append(Message("  and {count} more cells like these.", count=unlisted))
        raise PermeonError(join_messages("\n", lines))
