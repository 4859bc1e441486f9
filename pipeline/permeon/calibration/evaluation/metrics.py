"""The figures by which a candidate is compared with another candidate, and with the set of 2016."""

from typing import Any

import numpy as np
import pandas as pd

from permeon.calibration.evaluation.cross_validation import COMPARED, new_material_or_group
from permeon.calibration.selection.points import Selection
from permeon.chemicals.properties import VOLUME
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.terms import KPW_OFFSET, has_own_predictors, quantity_of
from permeon.physics import Array

_TRACKED_FIELDS = ("n", "slope", "intercept", "value", "r2", "residual_sd", "sd", "interval_90")
_LARGE_VOLUME_DL_MOL = 2.3
_COMPARED_FIELDS = ("slope", "intercept", "value")


def metrics(candidate: CoefficientSet, selection: Selection, held_out: pd.DataFrame) -> dict[str, Any]:
    """Collect the content of `reports/metrics.json`.

    Parameters
    ----------
    candidate
        The fitted set.
    selection
        The selection that it was fitted on.
    held_out
        The result of `cross_validate`.

    Returns
    -------
    dict
        The number of selected rows, the main statistics of each fit, and the scores of the cross-validation.
    """
    log = selection.selection_log
    selected = (log["reason"] == "").groupby(log["quantity"], sort=False).sum()
    fits = {}
    for key, entry in candidate.coefficients.items():
        if entry["origin"] == "fitted" and quantity_of(key) != KPW_OFFSET:
            fits[key] = {name: entry[name] for name in _TRACKED_FIELDS if name in entry}
    return {
        "synthetic": candidate.synthetic,
        "selected": {quantity: int(count) for quantity, count in selected.items()},
        "fits": fits,
        "cv": scores(held_out),
    }


def scores(held_out: pd.DataFrame) -> dict[str, Any]:
    """Summarise a cross-validation.

    Parameters
    ----------
    held_out
        The result of `cross_validate`.

    Returns
    -------
    dict
        By form and then by quantity: the `rmse`, the `bias` as model minus measured, the `coverage` of the intervals
        and the count `n`. The same four are given for each subset of the rows that has any.
    """
    result: dict[str, Any] = {}
    for (form, quantity), all_rows in held_out.groupby(["form", "quantity"], sort=False):
        columns = {name: values.to_numpy() for name, values in all_rows.items()}
        is_compared = columns["purpose"] == COMPARED
        if not is_compared.any():
            continue
        subsets = {
            **{f"group_{group}": columns["group"] == group for group in np.unique(columns["group"])},
            "groups_1_2": columns["group"] < 3,
            "selection_of_2016": columns["in_selection_of_2016"],
            "beyond_selection_of_2016": ~columns["in_selection_of_2016"],
            "large_molecules": columns[VOLUME] > _LARGE_VOLUME_DL_MOL,
        }
        found = _score(columns, is_compared)
        for name, members in subsets.items():
            if (members & is_compared).any():
                found[name] = _score(columns, members & is_compared)
        if quantity == "p":
            found["by_study"] = _scores_by(columns["study"], columns, is_compared)
        else:
            found["by_experiment"] = _scores_by(columns["experiment"], columns, is_compared)
        if not is_compared.all():
            owners = {cell: new_material_or_group(cell) for cell in all_rows["fit"].unique()}
            found["by_new_material"] = _scores_by(all_rows["fit"].map(owners).to_numpy(), columns, ~is_compared)
        result.setdefault(form, {})[quantity] = found
    return result


def _scores_by(labels: Array, columns: dict[str, Array], members: Array) -> dict[str, Any]:
    """Score some rows separately for each label that they have."""
    return {label: _score(columns, members & (labels == label)) for label in sorted(set(labels[members]))}


def _score(columns: dict[str, Array], members: Array) -> dict[str, Any]:
    """Calculate the error of some rows, and the share of them that lies within its interval."""
    errors = columns["error"][members]
    return {
        "rmse": float(np.sqrt(np.mean(errors**2))),
        "coverage": float(np.mean(np.abs(errors) <= columns["half_width"][members])),
        "n": len(errors),
        "bias": -float(errors.mean()),
    }


def comparison(sets: list[CoefficientSet]) -> pd.DataFrame:
    """Put the coefficients of several sets side by side.

    Parameters
    ----------
    sets
        The sets to compare.

    Returns
    -------
    DataFrame
        The `id` and `term` of each number that all sets have, and a column for each set.
    """
    columns = {}
    for coefficient_set in sets:
        mark = " (synthetic)" if coefficient_set.synthetic else ""
        columns[coefficient_set.name + mark] = pd.Series(_comparable_numbers(coefficient_set))
    return pd.concat(columns, axis="columns", join="inner").rename_axis(["id", "term"]).reset_index()


def _comparable_numbers(coefficient_set: CoefficientSet) -> dict[tuple[str, str], float]:
    """Collect the slopes, intercepts and values, except those of lines on other predictors than in 2016."""
    numbers: dict[tuple[str, str], float] = {}
    for key, entry in coefficient_set.coefficients.items():
        if not has_own_predictors(key, entry):
            numbers |= {(key, name): entry[name] for name in _COMPARED_FIELDS if name in entry}
    return numbers
