"""Helpers for the rows of a table, which need not all be equally long."""

from collections.abc import Callable

from permeon.tables.cells import parse_text
from permeon.tables.grid import Grid


def cell_at(row: list[str], index: int) -> str:
    """Return a cell as it stands, or an empty text if the row is shorter."""
    return row[index] if index < len(row) else ""


def tidy_cell_at(row: list[str], index: int) -> str:
    """Return a cell without stray spaces, or an empty text if the row is shorter."""
    return parse_text(cell_at(row, index))


def filled_texts(row: list[str]) -> list[str]:
    """Return the cells that hold anything, without stray spaces."""
    return [text for text in map(parse_text, row) if text]


def find_header(grid: Grid, is_header: Callable[[list[str]], bool]) -> int | None:
    """Return the index in `grid.top` of the first row that is a header, or None if there is none."""
    for index, (_, row) in enumerate(grid.top):
        if is_header(row):
            return index
    return None
