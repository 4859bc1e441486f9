"""Finding a cell of the workbook, such as `PermDbase!W766`, in the tables of a dataset."""

import math
import re
from dataclasses import dataclass
from typing import Any

from permeon.calibration.dataset import Tables
from permeon.calibration.sources.layout import SHEETS
from permeon.files import readable

_OLD_VALUE_TOLERANCE = 1e-6

CellValue = int | float | str | None


class CellMismatchError(Exception):
    """A correction does not fit its cell. The message says why."""


@dataclass(frozen=True)
class CellPosition:
    """The position of a cell of the workbook in the tables of a dataset."""

    table: str
    index: int
    column: str

    def value_in(self, tables: Tables) -> Any:
        """Return the value that the tables hold at this position."""
        return tables[self.table].at[self.index, self.column]


def split_address(address: str) -> tuple[str, int]:
    """Split an address such as `W766` into its column letter and row number. A malformed one gives "" and 0."""
    match = re.fullmatch(r"([A-Z]+)(\d+)", address)
    if not match:
        return "", 0
    return match[1], int(match[2])


class CellFinder:
    """Finds cells by their address in the tables that were read from one version of the workbook."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self._index_of_row: dict[tuple[str, int], int] = {}
        for frame in tables.values():
            for index, sheet_and_row in enumerate(zip(frame["sheet"], frame["row"], strict=True)):
                self._index_of_row[sheet_and_row] = index

    def find(self, sheet_name: str, address: str, expected: CellValue) -> CellPosition:
        """Return the position of a cell. Raise `CellMismatchError` if it is not read, or holds another value."""
        sheet = SHEETS[sheet_name]
        frame = self.tables[sheet.table]
        letter, row = split_address(address)
        index = self._index_of_row.get((sheet_name, row))
        shifted = index is not None and "shifted" in frame and frame.at[index, "shifted"]
        column = sheet.column(letter, shifted=shifted)
        if index is None or not column:
            raise CellMismatchError(f"no such cell is read. The columns are {', '.join(sheet.columns)}.")
        value = frame.at[index, column]
        if not _is_expected(value, expected):
            raise CellMismatchError(f"expects {expected!r}, but the workbook has {readable(value, 8) or 'nothing'}.")
        return CellPosition(sheet.table, index, column)


def _is_expected(value: Any, expected: CellValue) -> bool:
    """Check that a cell has the value that a correction expects, where None stands for an empty cell."""
    if isinstance(value, str):
        return value == ("" if expected is None else str(expected))
    if expected is None:
        return math.isnan(value)
    if isinstance(expected, str):
        return False
    return math.isclose(value, expected, rel_tol=_OLD_VALUE_TOLERANCE)
