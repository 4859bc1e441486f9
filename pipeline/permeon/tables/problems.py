"""Collects what is wrong with a table, so that the user hears all of it in one go."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from permeon.errors import PermeonError

MAX_LINES = 500


def row_ranges(rows: ArrayLike, most: int = 30) -> str:
    """`row 3` or `rows 3-5, 9`."""
    numbers = np.unique(rows)
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1)[:most] + 1)
    shown = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:most])
    rest = f" and {len(runs[most])} more" if len(runs) > most else ""
    return f"row{'s' if len(numbers) > 1 else ''} {shown}{rest}"


class Problems:
    def __init__(self, source: str) -> None:
        self.source = source
        self._found: list[tuple[NDArray[Any], str, str, NDArray[Any] | None]] = []

    def add(self, rows: ArrayLike, column: str, message: str, cells: ArrayLike | None = None) -> None:
        """Note one cause for several rows. With `cells`, each row's message starts with its own cell."""
        if np.size(rows):
            self._found.append((np.atleast_1d(rows), column, message, None if cells is None else np.asarray(cells)))

    def clean(self, rows: ArrayLike) -> NDArray[np.bool_]:
        """Which of `rows` have no problem yet: an unreadable cell should not also be reported as an empty one."""
        return ~np.isin(rows, np.concatenate([[], *(found[0] for found in self._found)]))

    def take_by_row(self) -> dict[int, str]:
        """The first problem of each row, for a reader that lets a fault cost its row. They are no longer raised."""
        found, self._found = self._found, []
        taken: dict[int, str] = {}
        for rows, column, message, cells in found:
            for place, row in enumerate(rows.tolist()):
                cell = "" if cells is None else f"'{str(cells[place])[:60]}' "
                taken.setdefault(row, f"{column} {cell}{message}".strip())
        return taken

    def raise_any(self) -> None:
        if not self._found:
            return
        grouped: dict[tuple[str, str], list[Any]] = defaultdict(list)
        unlisted = 0
        for rows, column, message, cells in self._found:
            if cells is None:
                grouped[column, message].extend(rows)
                continue
            for row, cell in zip(rows, cells, strict=True):
                key = (column, f"'{str(cell)[:60]}' {message}")
                if key in grouped or len(grouped) < MAX_LINES:
                    grouped[key].append(row)
                else:
                    unlisted += 1
        lines = [
            f"  {row_ranges(rows)}{f', column {column}' if column else ''}: {message}"
            for (column, message), rows in sorted(grouped.items(), key=lambda item: min(item[1]))
        ]
        if unlisted:
            lines.append(f"  and {unlisted} more cells like these.")
        raise PermeonError("\n".join([f"{self.source} cannot be used:", *lines]))
