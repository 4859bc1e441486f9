"""The plots of each fit with all the rows behind it, and its largest residuals."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from permeon.calibration.evidence import SetEvidence
from permeon.calibration.selection.points import points_of, with_residuals
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.published import published_set
from permeon.coefficients.terms import QUANTITIES, evaluate, is_line, predictors_of, quantity_of, terms_of
from permeon.report.set_page.coefficients import name_of
from permeon.report.set_page.plot import SERIES_COUNT, Plot, describe_points
from permeon.report.wording import Wording

_RESIDUALS_LISTED = 5


@dataclass(frozen=True)
class Fit:
    """One regression or mean as the page shows it.

    Parameters
    ----------
    ids
        The coefficients that come from it.
    is_fitted
        False for a line that was not fitted to its points, which only test it.
    row_count
        The number of its points.
    plots, largest_residuals
        Its plots, and the points that lie furthest from it.
    """

    ids: list[str]
    is_fitted: bool
    row_count: int
    plots: list[Plot]
    largest_residuals: list[dict[str, Any]]


def describe_fits(coefficient_set: CoefficientSet, evidence: SetEvidence, words: Wording) -> list[Fit]:
    """Draw every fit. Cells that were fitted on the same rows share one plot, which has all those rows."""
    points = with_residuals(evidence.selection.points, coefficient_set).dropna(subset="residual")
    points = points.assign(description=describe_points(points), y=points["y"] - points["by_conditions"])
    points["predicted"] -= points["by_conditions"]

    fits = []
    for ids, rows, is_fitted in _share_out(coefficient_set, points):
        if is_line(ids[0]):
            plots = _line_plots(ids, rows, coefficient_set, words)
        else:
            plots = [_mean_plot(ids[0], rows, coefficient_set, words)]
        largest = rows.loc[rows["residual"].abs().nlargest(_RESIDUALS_LISTED).index]
        fits.append(Fit(ids, is_fitted, len(rows), plots, largest.to_dict("records")))
    return fits


def _share_out(coefficient_set: CoefficientSet, points: pd.DataFrame) -> list[tuple[list[str], pd.DataFrame, bool]]:
    """Give each fit its points. A cell's points that entered no fit are shown against the line that it has."""
    ids_by_rows: dict[tuple[int, ...], list[str]] = {}
    for key, entry in coefficient_set.coefficients.items():
        if entry["origin"] == "fitted" and "borrowed_from" not in entry:
            candidates = points_of(points, quantity_of(key) if quantity_of(key) in QUANTITIES else key)
            behind = candidates.index[candidates["measurement"].isin(entry.get("rows", ()))]
            if len(behind):
                ids_by_rows.setdefault(tuple(behind), []).append(key)

    shares = [(ids, points.loc[list(index)], True) for index, ids in ids_by_rows.items()]
    unfitted = points.drop(list({position for index in ids_by_rows for position in index}))
    shares += [([key], rows, False) for key, rows in unfitted.groupby("fit")]
    place = {key: position for position, key in enumerate(coefficient_set.coefficients)}
    return sorted(shares, key=lambda share: place[share[0][0]])


def _line_plots(ids: list[str], points: pd.DataFrame, coefficient_set: CoefficientSet, words: Wording) -> list[Plot]:
    """Draw a fit and its residuals: against its predictor if all points share a single one, else against itself."""
    entries = coefficient_set.coefficients
    predictors = {name for key in points["fit"].unique() for name in predictors_of(terms_of(key, entries[key]))}
    x_name = next(iter(predictors))
    if len(predictors) > 1 or points[x_name].isna().any():
        x_name = "predicted"
    x_label = words("predicted") if x_name == "predicted" else name_of(x_name, words)
    fit_plot = Plot(x_label, _y_label(ids[0], coefficient_set, words))
    residual_plot = Plot(x_label, words("residual"))

    ends = np.array([points[x_name].min(), points[x_name].max()])
    half_width = entries[ids[0]]["interval_90"]
    residual_plot.add_band(ends, [-half_width] * 2, [half_width] * 2, label=words("90% interval of {id}", id=ids[0]))
    residual_plot.add_line(ends, [0, 0])

    is_shared = points["fit"].nunique() > 1
    for series, (name, rows) in enumerate(points.groupby("fit") if is_shared else _by_study(points, words)):
        fit_plot.add_points(rows[x_name], rows["y"], rows["description"], series, f"{name} ({len(rows)})")
        residual_plot.add_points(rows[x_name], rows["residual"], rows["description"], series)
    if x_name == "predicted":
        fit_plot.add_line(ends, ends, label=words("this set"))
    else:
        _add_lines(fit_plot, points, x_name, coefficient_set, words)
    return [fit_plot, residual_plot]


def _add_lines(plot: Plot, points: pd.DataFrame, x_name: str, coefficient_set: CoefficientSet, words: Wording) -> None:
    """Draw each cell's line over the range of its own points, and dashed that of 2016 if it has the same predictor."""
    published = published_set("kwr2016").coefficients
    is_shared = points["fit"].nunique() > 1
    for number, (key, rows) in enumerate(points.groupby("fit")):
        series = number if is_shared else None
        x = {x_name: np.array([rows[x_name].min(), rows[x_name].max()])}
        y = evaluate(terms_of(key, coefficient_set.coefficients[key]), x)
        plot.add_line(x[x_name], y, series, "" if number else words("this set"))
        if key in published and x_name in terms_of(key, published[key]):
            y = evaluate(terms_of(key, published[key]), x)
            plot.add_line(x[x_name], y, series, "" if number else "2016", dashed=True)


def _y_label(key: str, coefficient_set: CoefficientSet, words: Wording) -> str:
    """Name what is plotted, with the conditions to which the points were brought."""
    entry = coefficient_set.coefficients[key]
    quantity = name_of(quantity_of(key), words)
    if "rows_corrected_by" in entry:
        return words("{quantity}, dilute", quantity=quantity)
    if "rows_at_own_conditions" not in entry:
        return quantity
    if entry["reference"]["saturation"]:
        return words("{quantity} at 25 °C, saturated", quantity=quantity)
    return words("{quantity} at 25 °C, dilute", quantity=quantity)


def _mean_plot(key: str, points: pd.DataFrame, coefficient_set: CoefficientSet, words: Wording) -> Plot:
    """Draw a mean with its standard deviation, and its points in a row for each chemical."""
    entry = coefficient_set.coefficients[key]
    row, chemicals = pd.factorize(points["chemical"])
    names = [name[:26] for name in chemicals]
    plot = Plot(name_of(quantity_of(key), words), "", height=70 + 14 * len(names), y_ticks=names)
    bottom_and_top = [-0.5, len(names) - 0.5]
    band = [entry["value"] - entry["sd"], entry["value"] + entry["sd"]]
    plot.add_band(band, bottom_and_top[:1] * 2, bottom_and_top[1:] * 2, label="± 1 sd")
    plot.add_line([entry["value"]] * 2, bottom_and_top, label=words("mean"))
    plot.add_points(points["y"], row, points["description"])
    return plot


def _by_study(points: pd.DataFrame, words: Wording) -> list[tuple[str, pd.DataFrame]]:
    """Group the points by study. If there are not enough colours, the smallest studies share the last."""
    counts = points["study"].value_counts().sort_index()
    if len(counts) <= SERIES_COUNT:
        return list(points.groupby("study"))
    is_named = points["study"].isin(counts.nlargest(SERIES_COUNT - 1).index)
    return [*points[is_named].groupby("study"), (words("other studies"), points[~is_named])]
