"""The inputs of the spreading calculation, with a record of the assumptions that fill the gaps in them."""

import numpy as np
import pandas as pd

from permeon.flags import Flag
from permeon.pathways.reference import constant
from permeon.physics import Array

WORST_CASE = Flag("worst_case_value", "{column} {value}")


class SpreadingInputs:
    """The columns of a table of cells as arrays, and the assumptions that were made for each row.

    Parameters
    ----------
    cells
        The table from `read_cells`.
    """

    def __init__(self, cells: pd.DataFrame) -> None:
        self._cells = cells
        self._assumptions: dict[Flag, Array] = {}

    def __getitem__(self, column: str) -> Array:
        """Return a column as the user gave it, with NaN where it is empty."""
        return self._cells[column].to_numpy()

    def assume(self, assumption: Flag, where: Array) -> None:
        """Record that an assumption was made for the rows in which `where` is true."""
        self._assumptions[assumption] = self._assumptions.get(assumption, False) | where

    def or_worst_case(self, column: str, *, used: Array | bool = True, depends_on: str | None = None) -> Array:
        """Fill the gaps in a column with its worst case from `constants.csv`, and record where that was done.

        Parameters
        ----------
        column
            The name of the column.
        used
            The rows whose result depends on the column. The assumption is recorded only for these.
        depends_on
            The column with the kind of soil, if each kind has its own worst case.

        Returns
        -------
        Array
            The values. A gap stays NaN if its row does not give the kind of soil.
        """
        values = self[column].copy()
        gaps_by_constant = {column: np.isnan(values)}
        if depends_on is not None:
            soil = self._cells[depends_on]
            kinds = filter(None, soil.cat.categories)
            gaps_by_constant = {f"{column}/{kind}": np.isnan(values) & (soil == kind).to_numpy() for kind in kinds}
        for name, gaps in gaps_by_constant.items():
            worst_case = constant(name)
            values[gaps] = worst_case
            self.assume(WORST_CASE.filled(column=column, value=f"{worst_case:g}"), gaps & used)
        return values

    def assumptions_as_text(self) -> pd.Categorical:
        """List the assumptions of each row, in the order in which they were first recorded."""
        # Even a million rows have few combinations of assumptions, so the text is built once for each of those.
        # A combination is numbered by giving each assumption one binary digit.
        numbers = np.zeros(len(self._cells), np.int64)
        for where in self._assumptions.values():
            numbers = 2 * numbers + where
        codes, _ = pd.factorize(numbers)
        first_rows = pd.Series(codes).drop_duplicates().index
        return pd.Categorical.from_codes(codes, [self._assumptions_of(row) for row in first_rows])

    def _assumptions_of(self, row: int) -> str:
        """List the assumptions of one row."""
        return "; ".join(str(assumption) for assumption, where in self._assumptions.items() if where[row])
