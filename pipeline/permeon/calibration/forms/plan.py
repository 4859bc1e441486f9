"""The description of what a form has to fit, and the array of rows that it is fitted on.

A cell is one combination of quantity, material and chemical group, such as `kpw/PE40/1`. Each cell has a line.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from permeon.calibration.selection.exclusions import study_key
from permeon.coefficients.published import PE80_LOG_DP_OFFSET
from permeon.coefficients.terms import QUANTITIES, quantity_of, split_cell
from permeon.physics import Array


class ConcentrationSeries(NamedTuple):
    """One of the series whose mean slope is `conc/d`.

    Parameters
    ----------
    studies
        The studies that the series draws on, as `study_key` spells them.
    slope
        The slope of log Dp on the saturation.
    """

    studies: frozenset[str]
    slope: float


class CellCodes(NamedTuple):
    """The numbers by which the array of rows identifies a cell.

    Parameters
    ----------
    material
        The position of the material in `FitPlan.materials`.
    group
        The number of the chemical group.
    """

    material: int
    group: int


@dataclass(frozen=True)
class FitPlan:
    """Everything that a form needs to know besides the rows.

    Parameters
    ----------
    predictors
        The predictors of every line.
    cells
        The cells that get a line of their own, in a form that fits cells one by one.
    materials
        All materials, in order. In a form with offsets, the first material that has rows is the reference.
    group_likes
        For each group that the user defined, the group that it is like.
    pe80_log_dp_offset
        The offset in the rule that derives `dp/PE80/1` from `dp/PE40/1`.
    concentration_series
        The series behind `conc/d`. It is empty if that coefficient is not fitted.
    studies
        The studies of all rows, as `study_key` spells them. From these a form can tell which are held out.
    """

    predictors: tuple[str, ...]
    cells: tuple[str, ...] = ()
    materials: tuple[str, ...] = ()
    group_likes: Mapping[int, int] = field(default_factory=dict)
    pe80_log_dp_offset: float = PE80_LOG_DP_OFFSET
    concentration_series: tuple[ConcentrationSeries, ...] = ()
    studies: frozenset[str] = frozenset()

    def codes_of(self, cell: str) -> CellCodes:
        """Return the codes of a cell. A line without cells, such as `ek`, counts as the first material and group."""
        if quantity_of(cell) not in QUANTITIES:
            return CellCodes(material=0, group=1)
        _, material, group = split_cell(cell)
        return CellCodes(self.materials.index(material), group)

    def features(self, points: pd.DataFrame) -> Array:
        """Convert selected points to the rows that a form is fitted on.

        Parameters
        ----------
        points
            Points of a `Selection`.

        Returns
        -------
        Array
            A structured array, which the thousands of fits in a cross-validation can slice much faster than a
            DataFrame. Its fields are `fit`, the codes `material` and `group`, `study` as a number, `study_key`, and
            each numeric column of the points except `x` and `y`.
        """
        cells = points["fit"].to_numpy(str)
        codes = {cell: self.codes_of(cell) for cell in set(cells)}
        study_keys = {study: study_key(study) for study in set(points["study"])}
        columns = {name: points[name].to_numpy() for name in points.select_dtypes(float).columns.drop(["x", "y"])}
        columns |= {
            "fit": cells,
            "material": np.array([codes[cell].material for cell in cells], int),
            "group": np.array([codes[cell].group for cell in cells], int),
            "study": pd.factorize(points["study"].str.casefold())[0],
            "study_key": points["study"].map(study_keys).to_numpy(str),
        }
        layout = [(name, values.dtype) for name, values in columns.items()]
        return np.asarray(np.rec.fromarrays(list(columns.values()), dtype=layout))
