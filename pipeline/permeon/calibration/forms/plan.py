"""The description of what a form has to fit, and the array of rows that it is fitted on.

A cell is one combination of quantity, material and chemical group, such as `kpw/PE40/1`. Each cell has a line.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from permeon.calibration.forms.conditions import ConditionEffects, SeriesPoint
from permeon.calibration.selection.exclusions import study_key
from permeon.coefficients.published import PE80_LOG_DP_OFFSET
from permeon.coefficients.terms import QUANTITIES, quantity_of, split_cell
from permeon.physics import Array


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
    material_likes
        For each material that is like another, that other.
    effects
        The effects of temperature and concentration.
    offset_prior_sd
        How far a new material or group is expected to lie from the one that it is like, in log units.
    predictors_are_named
        Whether the user chose the `predictors`. Otherwise a form may prefer others.
    polymer_predictors
        The named predictors that describe the polymer instead of the chemical.
    own_slopes
        In the form `joint`, the cells that have earned a slope of their own, each with the predictors of that slope.
    """

    predictors: tuple[str, ...]
    cells: tuple[str, ...] = ()
    materials: tuple[str, ...] = ()
    group_likes: Mapping[int, int] = field(default_factory=dict)
    pe80_log_dp_offset: float = PE80_LOG_DP_OFFSET
    concentration_series: tuple[SeriesPoint, ...] = ()
    studies: frozenset[str] = frozenset()
    material_likes: Mapping[str, str] = field(default_factory=dict)
    effects: ConditionEffects = field(default_factory=ConditionEffects)
    offset_prior_sd: float = 0.5
    predictors_are_named: bool = False
    polymer_predictors: tuple[str, ...] = ()
    own_slopes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def lineage(self, material: str) -> list[str]:
        """List a material, the one that it is like, and so on."""
        like = self.material_likes.get(material)
        return [material, *self.lineage(like)] if like else [material]

    def group_lineage(self, group: int) -> list[int]:
        """List a group, the one that it is like, and so on. The last is a group of 2016."""
        like = self.group_likes.get(group)
        return [group, *self.group_lineage(like)] if like else [group]

    def condition_effects(self, rows: Array, reference_saturation: float) -> Array:
        """Calculate what the temperature and the saturation of each row add to a line, as they do in an assessment.

        Parameters
        ----------
        rows
            The result of `features`, for one quantity. A row without a saturation counts as dilute.
        reference_saturation
            The saturation at which the line holds.

        Returns
        -------
        Array
            The sum of both effects, in log units.
        """
        effects = np.zeros(len(rows))
        for material in np.unique(rows["material"]):
            in_material = rows["material"] == material
            own_rows = rows[in_material]
            quantity = quantity_of(own_rows["fit"][0])
            lineage = self.lineage(self.materials[material])
            distance = np.nan_to_num(own_rows["saturation"]) - reference_saturation
            of_temperature = self.effects.temperature_effect(quantity, lineage, own_rows)
            effects[in_material] = of_temperature + self.effects.saturation_slope(quantity, lineage) * distance
        return effects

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
            DataFrame. Its fields are `fit`, the codes `material` and `group`, `study` as a number, `study_key`,
            `chemical_key`, and each numeric column of the points except `x` and `y`.
        """
        cells = points["fit"].to_numpy(str)
        codes = {cell: self.codes_of(cell) for cell in set(cells)}
        study_keys = {study: study_key(study) for study in set(points["study"])}
        columns = {name: points[name].to_numpy() for name in points.select_dtypes(float).columns.drop(["x", "y"])}
        columns |= {
            "fit": cells,
            "material": np.array([codes[cell].material for cell in cells], int),
            "group": np.array([codes[cell].group for cell in cells], int),
            "study": pd.factorize(points["study_group"])[0],
            "chemical_key": points["chemical_key"].to_numpy(str),
            "study_key": points["study"].map(study_keys).to_numpy(str),
        }
        layout = [(name, values.dtype) for name, values in columns.items()]
        return np.asarray(np.rec.fromarrays(list(columns.values()), dtype=layout))
