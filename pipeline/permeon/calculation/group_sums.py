"""Adds up the substances of each sample, and counts each once."""

import numpy as np
import pandas as pd

from permeon.chemicals.other_substances import totals
from permeon.physics import Array


class Tally:
    """Of a substance that was reported twice the higher value counts, and of a total and its members the higher too.

    Parameters
    ----------
    group
        The same number for the rows that are added up.
    substance
        For each row a position in `names`.
    names
        English names.
    """

    def __init__(self, group: Array, substance: Array, names: pd.Index) -> None:
        self.group, self._groups = pd.factorize(group)
        column, present = pd.factorize(substance)
        self._shape = len(self._groups), len(present)
        self._cell = self.group * len(present) + column
        columns = {name: place for place, name in enumerate(names[present])}
        self._totals = [
            (columns[total], [columns[name] for name in members if name in columns])
            for total, members in totals().items()  # a total stands before those that it is part of
            if total in columns
        ]

    def by_group(self, values: Array) -> Array:
        """The sum for each group. NaN counts as 0."""
        table = np.zeros(self._shape)
        np.maximum.at(table.ravel(), self._cell, np.where(np.isnan(values), 0, values))
        for total, members in self._totals:
            table[:, total] = np.maximum(table[:, total], table[:, members].sum(axis=1))
            table[:, members] = 0
        return table.sum(axis=1)

    def __call__(self, values: Array) -> Array:
        """For each row, the sum over its group."""
        return self.by_group(values)[self.group]

    def at(self, groups: Array, by_group: Array, missing: float) -> Array:
        """Values by group, for other rows. A group that is not among ours gets `missing`."""
        return np.append(by_group, missing)[pd.Index(self._groups).get_indexer(groups)]
