"""The choice of which cells of Kpw or Dp are fitted jointly in the chosen form, which separately, and which not."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.forms.least_squares import can_fit, design_matrix
from permeon.calibration.forms.plan import ConcentrationSeries, FitPlan
from permeon.calibration.params import Params
from permeon.calibration.selection.exclusions import study_key
from permeon.calibration.selection.points import points_of, predictors_for
from permeon.coefficients.terms import cell_id

# A slope is mostly noise if its rows span less than this share of the predictor's range over all rows.
MIN_SHARE_OF_RANGE = 0.05


@dataclass(frozen=True)
class CellPartition:
    """The cells of one quantity, by how they are fitted.

    Parameters
    ----------
    plan, points
        The input of the joint fit, in the form that `fit.form` names. It covers the cells of the materials in
        `select.materials` that are on the quantity's default predictors.
    separate_plans
        A plan for each cell that gets a line of its own, and so cannot move the joint fit. Such a cell is of another
        material, or on other predictors.
    shortfalls
        For each cell that would be fitted if its rows were sufficient, the reason that they are not.
    """

    plan: FitPlan
    points: pd.DataFrame
    separate_plans: dict[str, FitPlan]
    shortfalls: dict[str, str]


def partition_cells(all_points: pd.DataFrame, quantity: str, dataset: Dataset, params: Params) -> CellPartition:
    """Decide how each cell of a quantity is fitted.

    A cell of 2016 is fitted if `fit.fitted` names it. A cell of another material or group, or on other predictors,
    is also fitted if it has enough rows.

    Parameters
    ----------
    all_points
        The points of the whole selection.
    quantity
        `kpw` or `dp`.
    dataset
        The dataset, which declares the materials and groups.
    params
        The parameters, which name the predictors and the coefficients to fit.

    Returns
    -------
    CellPartition
        The joint fit, the separate fits, and the cells whose rows are not sufficient.
    """
    points = points_of(all_points, quantity)
    plan = _plan_without_cells(all_points, quantity, dataset, params)
    jointly_fitted = []
    unnamed_in_joint_fit = []
    separate_plans = {}
    shortfalls = {}
    for material in plan.materials:
        for group in map(int, dataset.groups):
            cell = cell_id(quantity, material, group)
            predictors = predictors_for(cell, params.select)
            has_default_predictors = predictors == plan.predictors
            is_joint = material in params.select.materials and has_default_predictors
            is_of_2016 = has_default_predictors and not dataset.materials[material].like
            is_of_2016 = is_of_2016 and group not in plan.group_likes

            if cell not in params.fit.fitted:
                if is_of_2016:
                    if is_joint:  # Its rows enter a pooled form. In any other form they test the cell's rule.
                        unnamed_in_joint_fit.append(cell)
                    continue
                rows = points_of(points, cell)
                if rows.empty:
                    continue
                if reason := shortfall(rows, predictors, params.fit.min_rows, points):
                    shortfalls[cell] = reason
                    continue

            if is_joint:
                jointly_fitted.append(cell)
            else:
                separate_plans[cell] = replace(plan, predictors=predictors, cells=(cell,))

    joint_points = points[points["fit"].isin(jointly_fitted + unnamed_in_joint_fit)]
    return CellPartition(replace(plan, cells=tuple(jointly_fitted)), joint_points, separate_plans, shortfalls)


def _plan_without_cells(all_points: pd.DataFrame, quantity: str, dataset: Dataset, params: Params) -> FitPlan:
    """Collect what the plans of all cells of a quantity have in common."""
    concentration_series = []
    if "conc/d" in params.fit.fitted:
        series = points_of(all_points, "conc/d")
        for studies, slope in zip(series["study"], series["y"], strict=True):
            concentration_series.append(ConcentrationSeries(frozenset(map(study_key, studies.split("; "))), slope))
    return FitPlan(
        predictors=predictors_for(quantity, params.select),
        materials=tuple(material.name for material in dataset.materials if material.permeable),
        group_likes={int(number): group["like"] for number, group in dataset.groups.items() if "like" in group},
        pe80_log_dp_offset=params.fit.pe80_log_dp_offset,
        concentration_series=tuple(concentration_series),
        studies=frozenset(map(study_key, points_of(all_points, quantity)["study"].unique())),
    )


def shortfall(
    points: pd.DataFrame, predictors: tuple[str, ...], min_rows: int, among: pd.DataFrame | None, unit: str = "row"
) -> str:
    """Explain why some points are not sufficient for a fit.

    Parameters
    ----------
    points
        The points of one line or mean.
    predictors
        The predictors of the line. A mean has none.
    min_rows
        The parameter `fit.min_rows`.
    among
        For a fit that the parameters do not name, all points of the same quantity. The fit must then span at least
        `MIN_SHARE_OF_RANGE` of their range.
    unit
        What the message calls a point: `row` or `series`.

    Returns
    -------
    str
        The reason, worded to follow the name of the coefficient. It is empty if the points are sufficient.
    """
    if unit == "row" and len(points) != 1:
        unit = "rows"
    count = f"has {len(points)} {unit}"
    needed = max(min_rows, len(predictors) + 2)
    if len(points) < needed:
        return f"{count} and needs {needed}"
    for name in predictors:
        span = np.ptp(points[name])
        if span < 1e-9:
            return f"{count}, all with one value of x ({points[name].iloc[0]:g}), so no slope on {name}"
        if among is not None and span < MIN_SHARE_OF_RANGE * (among[name].max() - among[name].min()):
            return f"{count}, whose {name} spans only {span:.3g}, which is too little for a slope"
    if predictors and not can_fit(design_matrix(points, predictors)):
        return f"{count}, which cannot tell {' from '.join(predictors)}"
    return ""
