"""The result of the selection: the points of every fit, and a log of what happened to every row."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from permeon.calibration.columns import ColumnTypes
from permeon.calibration.params import Select
from permeon.calibration.storage import load_tables, save_tables
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.lookup import find_effect, saturation_slope
from permeon.coefficients.terms import EFFECT_LETTER, QUANTITIES, USUAL_PREDICTOR, is_line, line_values, split_cell
from permeon.physics import Array
from permeon.physics.conditions import ROOM_K, ZERO_C_K, Response
from permeon.pipes.materials import Materials

# Besides these, the points have a column for every predictor, under its own name.
POINT_COLUMNS: ColumnTypes = {
    "fit": str,
    "measurement": str,
    "study": str,
    "chemical": str,
    "x": float,  # The first predictor of the point's line.
    "y": float,
    "source": str,
    "corrections": str,
    "saturation": float,
    "temperature_k": float,
    "experiment": str,
    "standard_error": float,  # Of y, if its source gives one.
    "permeation_log_kpw": float,  # For the Dp of a permeation run, the Kpw that was inferred with it.
    "study_group": str,  # The study in lower case, or the first of those that `select.same_study` lists with it.
    "chemical_key": str,  # The same for all points of one chemical.
    "catalogue_name": str,
    "in_selection_of_2016": bool,  # Whether the forms other than `joint` take the point.
}
SELECTION_LOG_COLUMNS: ColumnTypes = {
    "measurement": str,
    "quantity": str,
    "fit": str,  # Only the quantity, if the row's material or group is not known.
    "reason": str,  # Why the row is left out. It is empty for a row that is selected.
    "study": str,
    "chemical": str,
    "source": str,
}
_LOG_FILE_STEM = "fates"  # The name of the selection log among the stored tables.


@dataclass(frozen=True)
class Selection:
    """The rows that enter some or all of the fits, and those that do not.

    Parameters
    ----------
    points
        The points to fit. A point is one row of the dataset, the mean of replicates, or the slope of a series.
    selection_log
        For each row and each quantity that it could serve: the fit that it enters, or the reason that it does not.
    """

    points: pd.DataFrame
    selection_log: pd.DataFrame

    @classmethod
    def of_rows(cls, columns: dict[str, Any]) -> Self:
        """Build a selection from the columns of its log, in which every row without a `reason` is a point."""
        selection_log = pd.DataFrame(columns)
        return cls(selection_log[selection_log["reason"] == ""], selection_log)

    def save(self, folder: Path) -> None:
        """Write the selection to a folder."""
        save_tables(folder, {"points": self.points, _LOG_FILE_STEM: self.selection_log})

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Read the selection that `save` wrote to a folder."""
        tables = load_tables(folder)
        return cls(tables["points"], tables[_LOG_FILE_STEM])


def predictors_for(name: str, settings: Select) -> tuple[str, ...]:
    """Look up the predictors of a line.

    Parameters
    ----------
    name
        The id of a line, such as `kpw/PE40/1`, or `kpw` or `dp` for that quantity as a whole.
    settings
        The section `select` of the parameters.

    Returns
    -------
    tuple of str
        The predictors under the most specific key of `select.predictors` that applies, or else the one of 2016.
    """
    return named_predictors_for(name, settings) or (USUAL_PREDICTOR[name.partition("/")[0]],)


def named_predictors_for(name: str, settings: Select) -> tuple[str, ...]:
    """Look up the predictors of a line as `predictors_for` does, but return none if the user named none."""
    quantity = name.partition("/")[0]
    keys = [quantity]
    if quantity in QUANTITIES and name != quantity:
        _, material, group = split_cell(name)
        keys = [name, f"{quantity}/{material}", f"{quantity}/*/{group}", quantity]
    for key in keys:
        if key in settings.predictors:
            return tuple(settings.predictors[key])
    return ()


def points_of(points: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return the points of one fit, or of all lines of one quantity.

    Parameters
    ----------
    points
        The points of a `Selection`.
    name
        The id of a fit, such as `kpw/PE40/1`, or `kpw` or `dp` for all materials and groups.

    Returns
    -------
    DataFrame
        The matching rows of `points`.
    """
    if name in QUANTITIES:
        return points[points["fit"].str.startswith(f"{name}/")]
    return points[points["fit"] == name]


def with_residuals(points: pd.DataFrame, coefficient_set: CoefficientSet) -> pd.DataFrame:
    """Add the prediction of a coefficient set and its residual to each point.

    Parameters
    ----------
    points
        The points of a `Selection`.
    coefficient_set
        The set to predict with.

    Returns
    -------
    DataFrame
        The points with `predicted`, `residual` and `by_conditions`. The first two are NaN for the series of a material
        that has too few of them for a fit, and leave out the offset of a chemical. `by_conditions` is the part of the
        prediction that comes from the point's own temperature and concentration, as far as the form allows for them.
    """
    entries = coefficient_set.coefficients
    predicted = pd.Series(np.nan, index=points.index)
    by_conditions = pd.Series(0.0, index=points.index)
    for name, rows in points.groupby("fit"):
        entry = entries.get(name)
        if not entry:
            continue
        if is_line(name):
            predicted[rows.index] = line_values(name, entry, rows)[0]
        else:
            predicted[rows.index] = entry["value"]
        if entry.get("rows_at_own_conditions"):
            by_conditions[rows.index] = _condition_effects(coefficient_set, name, rows)
        elif saturation_effect := entry.get("rows_corrected_by"):
            by_conditions[rows.index] = entries[saturation_effect]["value"] * rows["saturation"].fillna(0)
    predicted += by_conditions
    return points.assign(predicted=predicted, residual=points["y"] - predicted, by_conditions=by_conditions)


def _condition_effects(coefficient_set: CoefficientSet, cell: str, rows: pd.DataFrame) -> Array:
    """Calculate what their temperature and saturation add to the line of some points of one cell."""
    entry = coefficient_set.coefficients[cell]
    quantity, material, _ = split_cell(cell)
    lineage = Materials.from_records(coefficient_set.materials).lineage(material)
    energy_id = find_effect(coefficient_set, f"e{EFFECT_LETTER[quantity]}", lineage)
    energy_kj_mol = np.nan_to_num(line_values(energy_id, coefficient_set.coefficients[energy_id], rows)[0])
    slope, _ = saturation_slope(coefficient_set, cell, entry, lineage)
    response = Response(0.0, energy_kj_mol, slope, entry["reference"]["saturation"])
    return response.at(
        rows["temperature_k"].fillna(ROOM_K).to_numpy() - ZERO_C_K, rows["saturation"].fillna(0).to_numpy()
    )
