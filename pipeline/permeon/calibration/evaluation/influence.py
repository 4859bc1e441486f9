"""A coefficient as it would be without each of its studies."""

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.division import divide
from permeon.calibration.forms.estimator import Form, Plan
from permeon.calibration.forms.least_squares import can_fit, design_matrix
from permeon.calibration.forms.per_cell import LinePerCell
from permeon.calibration.forms.pooled import Pooled
from permeon.calibration.params import Params
from permeon.calibration.selection.points import points_of, predictors_for
from permeon.coefficients.terms import QUANTITIES, Terms, is_line, quantity_of


def estimator_of(key: str, points: pd.DataFrame, dataset: Dataset, params: Params) -> tuple[Form, pd.DataFrame]:
    """The estimator that gives a fitted line, and the points that it is fitted on."""
    if (quantity := quantity_of(key)) not in QUANTITIES:
        return Pooled(Plan(predictors_for(key, params.select))), points_of(points, key)
    division, form = divide(points, quantity, dataset, params), FORMS[params.fit.form]
    if key in division.apart:
        return LinePerCell(division.apart[key]), points_of(points, key)
    return form(division.plan), division.points if form.pools_cells else points_of(points, key)


def without_each_study(key: str, points: pd.DataFrame, dataset: Dataset, params: Params) -> pd.DataFrame:
    """A row per study: `study`, the `rows` that go with it, and each term without it. NaN where no fit is left.

    Parameters
    ----------
    key
        The id of a fitted line or mean.
    points, dataset, params
        What the set was fitted from.
    """
    model, own = estimator_of(key, points, dataset, params) if is_line(key) else (None, points_of(points, key))
    rows, y = model.plan.features(own) if model else np.empty(0), own["y"].to_numpy()

    def fitted(kept: np.ndarray) -> Terms:
        if model is None:
            return {"value": float(y[kept].mean())} if kept.any() else {}
        if not can_fit(design_matrix(rows[kept], model.plan.predictors)):
            return {}
        return model.fit(rows[kept], y[kept]).lines_.get(key, {})

    # A series of the workbook may draw on several studies, and goes with each of them.
    names = own["study"].str.split("; ").explode()
    places, whole = pd.Series(np.arange(len(own)), own.index)[names.index].to_numpy(), fitted(np.ones(len(own), bool))
    found = []
    for _, members in pd.DataFrame({"study": names.to_numpy(), "place": places}).groupby(
        names.str.casefold().to_numpy()
    ):
        without = fitted(~np.isin(np.arange(len(own)), members["place"]))
        found.append(
            {"study": members["study"].iloc[0], "rows": len(members)}
            | {term: without.get(term, np.nan) for term in whole}
        )
    return pd.DataFrame(found)
