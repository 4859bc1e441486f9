"""The figure that shows whether the fit of Kpw or Dp can be trusted."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.terms import label, predictors_of, split_cell, terms_of
from permeon.report.figures import COLOURS, plain_label, style

_MOST_STUDIES = 20
_THIN_LINE: dict[str, Any] = {"color": "black", "linewidth": 0.8}


@style()
def diagnostics(quantity: str, points: pd.DataFrame, held_out: pd.DataFrame, coefficient_set: CoefficientSet) -> Figure:
    """Draw the residuals by study, by predictor and by leverage, their Q-Q plot, and the held-out predictions.

    Parameters
    ----------
    quantity
        `kpw` or `dp`.
    points
        The points of its cells, from `with_residuals`.
    held_out
        The cross-validation of the form in use, with the columns `y`, `error` and `group`. It may be empty.
    coefficient_set
        The set that was fitted.

    Returns
    -------
    Figure
        The five panels, in which each chemical group has a colour.
    """
    figure = Figure(figsize=(10.5, 5.8))
    figure.subplots_adjust(left=0.17, right=0.99, top=0.93, bottom=0.09, wspace=0.3, hspace=0.3)
    panels = figure.subplot_mosaic([["study", "predictor", "qq"], ["study", "leverage", "held out"]])
    points = points.assign(group=[split_cell(cell).group for cell in points["fit"]])
    main_cell = f"{quantity}/PE40/1"
    predictor = predictors_of(terms_of(main_cell, coefficient_set.coefficients[main_cell]))[0]

    _draw_residuals_by_study(panels["study"], points)
    _draw_residuals(panels["predictor"], points, points[predictor], label(predictor))
    _draw_residuals(panels["leverage"], points, _leverages(points, coefficient_set), "leverage")
    _draw_quantiles(panels["qq"], points)
    _draw_held_out(panels["held out"], held_out, quantity)
    for name, axes in panels.items():
        axes.locator_params(axis="x" if name == "study" else "both", nbins=4, steps=[1, 2, 5, 10])
    figure.legend(*panels["study"].get_legend_handles_labels(), loc="upper center", ncols=8)
    return figure


def _leverages(points: pd.DataFrame, coefficient_set: CoefficientSet) -> pd.Series:
    """Calculate the variance of the line at each point over that of a measurement. It is NaN for an unfitted line."""
    leverages = pd.Series(np.nan, points.index)
    for cell, rows in points.groupby("fit"):
        entry = coefficient_set.coefficients[cell]
        if entry["origin"] == "fitted" and entry["residual_sd"] > 0:
            design = np.column_stack([rows[predictors_of(terms_of(cell, entry))], np.ones(len(rows))])
            line_variance = np.einsum("ij,jk,ik->i", design, np.array(entry["covariance"]), design)
            leverages[rows.index] = line_variance / entry["residual_sd"] ** 2
    return leverages


def _draw_residuals_by_study(axes: Axes, points: pd.DataFrame) -> None:
    """Give each of the largest studies a row of residuals, and let all other studies share the last row."""
    largest = sorted(points["study"].value_counts().sort_index().nlargest(_MOST_STUDIES).index)
    names = [plain_label(study)[:24] for study in largest]
    row = points["study"].map({study: number for number, study in enumerate(largest)})
    if row.isna().any():
        names.append("all others")
    _scatter_by_group(axes, points["group"], points["residual"], row.fillna(len(largest)))
    axes.set(yticks=range(len(names)), yticklabels=names, ylim=(len(names) - 0.5, -0.5), xlabel="residual")
    axes.axvline(0, **_THIN_LINE)


def _draw_residuals(axes: Axes, points: pd.DataFrame, x: pd.Series, x_label: str) -> None:
    """Draw the residuals against some value of each point."""
    _scatter_by_group(axes, points["group"], x, points["residual"])
    axes.axhline(0, **_THIN_LINE)
    axes.set(xlabel=x_label, ylabel="residual")


def _draw_quantiles(axes: Axes, points: pd.DataFrame) -> None:
    """Draw the residuals against the quantiles of a normal distribution with their mean and standard deviation."""
    residuals = points["residual"]
    probabilities = (residuals.rank(method="first") - 0.5) / len(residuals)
    quantiles = ndtri(probabilities) * residuals.std() + residuals.mean()
    _scatter_by_group(axes, points["group"], quantiles, residuals)
    _draw_diagonal(axes, quantiles)
    axes.set(xlabel="normal quantile", ylabel="residual")


def _draw_held_out(axes: Axes, held_out: pd.DataFrame, quantity: str) -> None:
    """Draw each measurement against its prediction from the other studies."""
    if held_out.empty:
        axes.text(0.5, 0.5, "needs three studies", ha="center", transform=axes.transAxes)
    else:
        _scatter_by_group(axes, held_out["group"], held_out["y"] - held_out["error"], held_out["y"])
        _draw_diagonal(axes, held_out["y"])
    axes.set(xlabel="predicted without its study", ylabel=f"measured {label(quantity)}")


def _scatter_by_group(axes: Axes, groups: pd.Series, x: pd.Series, y: pd.Series) -> None:
    """Draw points in the colour of their chemical group."""
    for group in sorted(set(groups)):
        members = (groups == group).to_numpy()
        colour = COLOURS[(group - 1) % len(COLOURS)]
        look: dict[str, Any] = {"color": colour, "markersize": 3.5, "alpha": 0.7, "markeredgewidth": 0}
        axes.plot(x.to_numpy()[members], y.to_numpy()[members], "o", label=f"group {group}", **look)


def _draw_diagonal(axes: Axes, values: pd.Series) -> None:
    """Draw the line y = x over the range of these values."""
    ends = [values.min(), values.max()]
    axes.plot(ends, ends, **_THIN_LINE)
