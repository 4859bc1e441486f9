"""Which cells of Kpw or Dp are fitted together in the chosen form, which on their own, and which not at all."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.forms.estimator import Plan
from permeon.calibration.forms.least_squares import can_fit, design_matrix
from permeon.calibration.params import Params
from permeon.calibration.selection.exclusions import study_key
from permeon.calibration.selection.points import points_of, predictors_for
from permeon.coefficients.terms import cell_id, split_cell

# Over a shorter stretch of a predictor than this share of all rows' range, a slope is mostly noise.
LEAST_SPAN = 0.05


@dataclass(frozen=True)
class Division:
    """The cells of one quantity.

    Parameters
    ----------
    plan, points
        What the form of `fit.form` gets: the materials of `select.materials`, on the quantity's own predictors.
    apart
        The cells that get a line of their own beside that form, and so cannot move it. They are of another material
        or on other predictors.
    wanting
        For each cell of an own material or group that has rows but gets no fit, the reason.
    """

    plan: Plan
    points: pd.DataFrame
    apart: dict[str, Plan]
    wanting: dict[str, str]


def shortfall(
    points: pd.DataFrame, predictors: tuple[str, ...], min_rows: int, among: pd.DataFrame | None, counted: str = "row"
) -> str:
    """Why these points make no fit; empty if they do.

    Parameters
    ----------
    points
        Of one line or mean.
    predictors
        Those of the line; none for a mean.
    min_rows
        As in `params.yaml`.
    among
        For a fit that nobody asked for by name: all points of its kind, whose range it must not be a speck of.
    counted
        What a point is: a `row` or a `series`.
    """
    count = f"has {len(points)} {'rows' if counted == 'row' and len(points) != 1 else counted}"
    if len(points) < (needed := max(min_rows, len(predictors) + 2)):
        return f"{count} and needs {needed}"
    for name in predictors:
        if (span := np.ptp(points[name])) < 1e-9:
            return f"{count}, all with one value of x ({points[name].iloc[0]:g}), so no slope on {name}"
        if among is not None and span < LEAST_SPAN * (among[name].max() - among[name].min()):
            return f"{count}, whose {name} spans only {span:.3g}, which is too little for a slope"
    if predictors and not can_fit(design_matrix(points, predictors)):
        return f"{count}, which cannot tell {' from '.join(predictors)}"
    return ""


def divide(all_points: pd.DataFrame, quantity: str, dataset: Dataset, params: Params) -> Division:
    """Divide the cells of a quantity.

    A cell of 2016 is fitted if `fit.fitted` names it. One of an own material or group is fitted if it has enough rows.

    Parameters
    ----------
    all_points
        Of the selection.
    quantity
        `kpw` or `dp`.
    dataset
        For its materials and groups.
    params
        For the predictors, and what is to be fitted.
    """
    points, select = points_of(all_points, quantity), params.select
    materials = tuple(material.name for material in dataset.materials if material.permeable)
    likes = {int(number): group["like"] for number, group in dataset.groups.items() if "like" in group}
    plan = Plan(predictors_for(quantity, select), (), materials, likes, params.fit.pe80_log_dp_offset)
    series = points_of(all_points, "conc/d") if "conc/d" in params.fit.fitted else all_points[:0]
    drawn_on = (frozenset(map(study_key, studies.split("; "))) for studies in series["study"])
    plan = replace(
        plan,
        concentration_series=tuple(zip(drawn_on, series["y"], strict=True)),
        studies=frozenset(map(study_key, set(points["study"]))),
    )

    joint, fitted, apart = [], [], {}
    wanting: dict[str, str] = {}
    for cell in (cell_id(quantity, material, int(group)) for material in materials for group in dataset.groups):
        (_, material, group), predictors = split_cell(cell), predictors_for(cell, select)
        in_form = material in select.materials and predictors == plan.predictors
        is_own = bool(dataset.materials[material].like) or group in likes
        if cell not in params.fit.fitted and (is_own or predictors != plan.predictors):
            rows = points_of(points, cell)
            if reason := shortfall(rows, predictors, params.fit.min_rows, points):
                wanting |= {cell: reason} if len(rows) else {}
                continue
        elif cell not in params.fit.fitted:
            joint += [cell] if in_form else []  # its rows enter a pooled form, and test the rule in any other
            continue
        if in_form:
            joint.append(cell)
            fitted.append(cell)
        else:
            apart[cell] = replace(plan, predictors=predictors, cells=(cell,))
    return Division(replace(plan, cells=tuple(fitted)), points[points["fit"].isin(joint)], apart, wanting)
