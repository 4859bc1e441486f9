"""One run in a table of raw readings, before its setup is known."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from permeon.flags import Flag
from permeon.physics import Array


class RunError(Exception):
    """A run that no experiment can give, or that lacks something.

    Parameters
    ----------
    rows
        The numbers of the rows to point to.
    column
        The column to point to, or "".
    message
        The rest of a sentence that starts with the name of the run, and the remedy.
    """

    def __init__(self, rows: Array, column: str, message: str) -> None:
        super().__init__(message)
        self.rows = rows
        self.column = column
        self.message = message


@dataclass
class RawRun:
    """The rows of one run.

    Parameters
    ----------
    cells
        The cells of the rows, by column. For each read quantity, `<column>_below` marks the non-detects.
    constants
        The value of each column that is constant within a run. It is NaN or "" if no row gives it.
    flags
        What the user should know about how the run is read.
    """

    cells: dict[str, Array]
    constants: dict[str, Any] = field(default_factory=dict)
    flags: list[Flag] = field(default_factory=list)

    def has(self, constant: str) -> bool:
        """Check whether the run gives a value for a numeric constant."""
        return not math.isnan(self.constants[constant])

    def is_filled(self, column: str) -> Array:
        """Return for each row whether it has a number in a column."""
        return ~np.isnan(self.cells[column])

    def is_non_detect(self, column: str) -> Array:
        """Return for each row whether its reading in a column is a detection limit."""
        return self.cells[f"{column}_below"]

    def is_detected(self, column: str) -> Array:
        """Return for each row whether it has a reading in a column that is above 0 and not a detection limit."""
        return (self.cells[column] > 0) & ~self.is_non_detect(column)

    def error(self, column: str, message: str, where: Array | int = 0) -> RunError:
        """Return an error that points to the rows at a mask or at some positions, by default to the first row."""
        return RunError(self.cells["row"][where], column, message)
