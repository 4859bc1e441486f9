"""The influence of each study on a coefficient, found by fitting the coefficient without it."""

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.estimator import Form
from permeon.calibration.forms.joint import Joint
from permeon.calibration.forms.least_squares import can_fit, design_matrix
from permeon.calibration.forms.partition import partition_cells
from permeon.calibration.forms.per_cell import LinePerCell
from permeon.calibration.forms.plan import FitPlan
from permeon.calibration.forms.pooled import Pooled
from permeon.calibration.params import Params
from permeon.calibration.selection.exclusions import study_groups
from permeon.calibration.selection.points import points_of, predictors_for
from permeon.coefficients.terms import KPW_OFFSET, QUANTITIES, Terms, is_line, quantity_of


def estimator_of(key: str, points: pd.DataFrame, dataset: Dataset, params: Params) -> tuple[Form, pd.DataFrame]:
    """Find out how a line of a set was fitted.

    Parameters
    ----------
    key
        The id of a fitted line.
    points, dataset, params
        The selected points, the dataset and the parameters that the set was fitted from.

    Returns
    -------
    model : Form
        The estimator that gives the line, not yet fitted.
    points : DataFrame
        The points that it is fitted on.
    """
    quantity = "kpw" if quantity_of(key) == KPW_OFFSET else quantity_of(key)
    if quantity not in QUANTITIES:
        return Pooled(FitPlan(predictors_for(key, params.select))), points_of(points, key)
    partition = partition_cells(points, quantity, dataset, params)
    if key in partition.separate_plans:
        return LinePerCell(partition.separate_plans[key]), partition.separate_points[key]
    model = FORMS[params.fit.form](partition.plan)
    if model.pools_cells:
        return model, partition.points
    return model, points_of(points, key)


def without_each_study(key: str, points: pd.DataFrame, dataset: Dataset, params: Params) -> pd.DataFrame:
    """Refit a coefficient without each of its studies in turn.

    Parameters
    ----------
    key
        The id of a fitted line or mean.
    points, dataset, params
        The selected points, the dataset and the parameters that the set was fitted from.

    Returns
    -------
    DataFrame
        A row for each `study`, with its number of `rows` and each term of the coefficient without it. The terms are
        NaN if the other studies are not sufficient for a fit. Studies that count as one share a row.
    """
    model = None
    is_offset = quantity_of(key) == KPW_OFFSET
    if is_line(key) or is_offset:
        model, points = estimator_of(key, points, dataset, params)
        rows = model.plan.features(points)
    else:
        points = points_of(points, key)
    y = points["y"].to_numpy()

    def refit(kept: np.ndarray) -> Terms:
        if model is None:
            return {"value": float(y[kept].mean())} if kept.any() else {}
        if not can_fit(design_matrix(rows[kept], model.plan.predictors)):
            return {}
        model.fit(rows[kept], y[kept])
        if is_offset and isinstance(model, Joint):
            return {"value": model.offset_of(key.removeprefix(f"{KPW_OFFSET}/"))}
        return model.lines_.get(key, {})

    term_names = list(refit(np.ones(len(y), bool)))
    # A series of the workbook may draw on several studies, and is left out with each of them.
    studies = points["study"].reset_index(drop=True).str.split("; ").explode()
    results = []
    for _, members in studies.groupby(study_groups(studies, params.select.same_study).to_numpy()):
        terms = refit(~np.isin(np.arange(len(y)), members.index))
        names = members[~members.str.casefold().duplicated().to_numpy()]
        values = {name: terms.get(name, np.nan) for name in term_names}
        results.append({"study": "; ".join(names), "rows": members.index.nunique(), **values})
    return pd.DataFrame(results)
