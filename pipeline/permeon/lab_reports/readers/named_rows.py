"""For formats whose headers are fixed by a standard: the cells of a row by their header."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain

from permeon.tables.blocks import SPILLED
from permeon.tables.grid import Grid
from permeon.tables.problems import Problems
from permeon.tables.units import squash

Cell = Callable[..., str]  # takes headers, and gives the first cell under them that is filled
_key = cache(squash)


class Header:
    """Case and punctuation of its labels do not matter.

    Parameters
    ----------
    labels
        The row with the headers.
    """

    def __init__(self, labels: list[str]) -> None:
        self._positions = {squash(label): index for index, label in reversed(list(enumerate(labels)))}

    def has(self, *labels: str) -> bool:
        """Whether any of them is there."""
        return any(_key(label) in self._positions for label in labels)

    def reader(self, row: list[str]) -> Cell:
        def cell(*labels: str) -> str:
            for label in labels:
                index = self._positions.get(_key(label), len(row))
                if index < len(row) and (text := row[index].strip()):
                    return text
            return ""

        return cell


def named_rows(
    grid: Grid, is_header: Callable[[list[str]], bool], problems: Problems
) -> Iterator[tuple[int, Cell]] | None:
    """The number and the cells of each row below the header; None if the table has no such header.

    Parameters
    ----------
    grid
        The table.
    is_header
        Recognises the format.
    problems
        Hears of rows whose cells may have shifted.
    """
    place = next((place for place, (_, row) in enumerate(grid.top) if is_header(row)), None)
    if place is None:
        return None

    def rows(labels: list[str]) -> Iterator[tuple[int, Cell]]:
        header = Header(labels)
        for number, row in chain(grid.top[place + 1 :], grid.rest):
            if row[0] == labels[0] and is_header(row):  # exports that were pasted together
                labels, header = row, Header(row)
            elif "".join(row[len(labels) :]).strip():
                problems.add(number, "", SPILLED)
            else:
                yield number, header.reader(row)

    return rows(grid.top[place][1])
