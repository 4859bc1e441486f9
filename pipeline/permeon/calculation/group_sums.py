"""Sums over the substances of a sample, in which each substance counts once."""

import numpy as np
import pandas as pd

from permeon.chemicals.other_substances import totals
from permeon.physics import Array


class GroupSums:
    """Adds up values within groups of rows.

    If a substance was reported twice, its higher value counts. If a total such as BTEX was reported beside its members,
    the higher of the total and the sum of its members counts.

    Parameters
    ----------
    group
        The same number for the rows that are added up.
    substance
        For each row, a position in `names`.
    names
        The English names of the substances.
    """

    def __init__(self, group: Array, substance: Array, names: pd.Index) -> None:
        self._group_of_row, self._groups = pd.factorize(group)
        column_of_row, present = pd.factorize(substance)
        self._shape = len(self._groups), len(present)
        self._cell_of_row = self._group_of_row * len(present) + column_of_row
        column_of = {name: column for column, name in enumerate(names[present])}
        self._totals = [
            (column_of[total], [column_of[name] for name in members if name in column_of])
            for total, members in totals().items()  # A total stands before the totals that it is part of.
            if total in column_of
        ]

    def total(self, values: Array) -> Array:
        """Return for each row the sum of `values` over its group. NaN counts as 0."""
        return self.by_group(values).to_numpy()[self._group_of_row]

    def by_group(self, values: Array) -> pd.Series:
        """Return the sum of `values` for each group, with the groups as the index. NaN counts as 0."""
        table = np.zeros(self._shape)  # a row per group, and a column per substance
        np.maximum.at(table.ravel(), self._cell_of_row, np.where(np.isnan(values), 0, values))
        for total, members in self._totals:
            table[:, total] = np.maximum(table[:, total], table[:, members].sum(axis=1))
            table[:, members] = 0
        return pd.Series(table.sum(axis=1), self._groups)
