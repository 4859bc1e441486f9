"""The figures by which a candidate is compared with another candidate, and with the set of 2016."""

from typing import Any

import pandas as pd

from permeon.calibration.evaluation.holdout import scores
from permeon.calibration.selection.points import Selection
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.terms import has_own_predictors

_TRACKED_FIELDS = ("n", "slope", "intercept", "value", "r2", "residual_sd", "sd", "interval_90")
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
        The result of `cross_validate`, for both quantities.

    Returns
    -------
    dict
        The number of selected rows, the main statistics of each fit, and the scores of the cross-validation.
    """
    log = selection.selection_log
    selected = (log["reason"] == "").groupby(log["quantity"], sort=False).sum()
    fits = {}
    for key, entry in candidate.coefficients.items():
        if entry["origin"] == "fitted":
            fits[key] = {name: entry[name] for name in _TRACKED_FIELDS if name in entry}
    return {
        "synthetic": candidate.synthetic,
        "selected": {quantity: int(count) for quantity, count in selected.items()},
        "fits": fits,
        "cv": scores(held_out),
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
