"""One sheet of a workbook of any format. Only filled cells are stored, so a stray cell far away costs nothing."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from permeon.tables.cells import cell_text

# If such a cell were taken as empty, a result would vanish unnoticed.
NO_VALUE = "#ERROR or uncalculated formula"
# Empty columns keep their place up to this one, so that a message counts the columns as the user does.
_COLUMNS_THAT_KEEP_THEIR_PLACE = 100

CellPosition = tuple[int, int]  # The row and the column, both counted from 0.


@dataclass
class Sheet:
    """One sheet of a workbook.

    Parameters
    ----------
    name
        The name on the sheet's tab.
    hidden
        Whether the sheet is hidden from someone who opens the file.
    cells
        The value of each filled cell, by its row and then by its column, both counted from 0.
    merged
        The first and the last cell of each merged range. Only the first holds the value.
    uncalculated
        The formulas whose results were not saved with the workbook.
    """

    name: str
    hidden: bool = False
    cells: dict[int, dict[int, Any]] = field(default_factory=dict)
    merged: list[tuple[CellPosition, CellPosition]] = field(default_factory=list)
    uncalculated: list[CellPosition] = field(default_factory=list)

    def set_cell(self, row: int, column: int, value: Any) -> None:
        """Store a value, unless it is None or holds nothing but spaces."""
        if value is not None and not (isinstance(value, str) and not value.strip()):
            self.cells.setdefault(row, {})[column] = value

    def fill_merged_rows(self) -> None:
        """Copy the value of each merged range to all of the range's rows that hold anything else."""
        for (top, left), (bottom, _) in self.merged:
            value = self.cells.get(top, {}).get(left)
            for row in filter(self.cells.__contains__, range(top + 1, bottom + 1)):
                self.set_cell(row, left, value)

    def columns(self) -> list[int]:
        """List the columns that make up the table: the filled ones, and the empty ones among the first."""
        filled = {column for row in self.cells.values() for column in row}
        width = min(max(filled, default=-1), _COLUMNS_THAT_KEEP_THEIR_PLACE)
        return sorted(filled.union(range(width)))

    def text_rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yield each filled row with its number as Excel shows it, and with its cells as text."""
        columns = self.columns()
        for index, row in sorted(self.cells.items()):
            yield index + 1, [cell_text(row.get(column, "")) for column in columns]
