"""One figure for each of Kpw and Dp that shows whether its fit can be trusted."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtri

from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.terms import label, predictors_of, split_cell, terms_of
from permeon.report.figures import COLOURS, literal, style

MOST_STUDIES = 20


def leverages(points: pd.DataFrame, coefficient_set: CoefficientSet) -> pd.Series:
    """The variance of the line at each row, over that of a row. NaN where the line was not fitted."""
    found = pd.Series(np.nan, points.index)
    for cell, rows in points.groupby("fit"):
        entry = coefficient_set.coefficients[cell]
        if entry["origin"] == "fitted" and entry["residual_sd"] > 0:
            x = np.column_stack([rows[predictors_of(terms_of(cell, entry))], np.ones(len(rows))])
            found[rows.index] = (
                np.einsum("ij,jk,ik->i", x, np.array(entry["covariance"]), x) / entry["residual_sd"] ** 2
            )
    return found


def _by_group(axes: Any, rows: pd.DataFrame, x: Any, y: Any) -> None:
    """As lines without a line, which draw many times faster than a scatter plot."""
    for group in sorted(set(rows["group"])):
        here = (rows["group"] == group).to_numpy()
        look = {"color": COLOURS[(group - 1) % len(COLOURS)], "markersize": 3.5, "alpha": 0.7, "markeredgewidth": 0}
        axes.plot(np.asarray(x)[here], np.asarray(y)[here], "o", label=f"group {group}", **look)


def _diagonal(axes: Any, values: Any) -> None:
    ends = [np.min(values), np.max(values)]
    axes.plot(ends, ends, color="black", linewidth=0.8)


@style
def diagnostics(quantity: str, points: pd.DataFrame, held_out: pd.DataFrame, coefficient_set: CoefficientSet) -> Figure:
    """Residuals by study and by predictor, their Q-Q plot, leverage, and the predictions of held-out studies.

    Parameters
    ----------
    quantity
        `kpw` or `dp`.
    points
        Of its cells, from `with_residuals`.
    held_out
        With `y`, `error` and `group`, for the form in use. It may be empty.
    coefficient_set
        The set that was fitted.
    """
    figure = Figure(figsize=(10.5, 5.8))
    figure.subplots_adjust(left=0.17, right=0.99, top=0.93, bottom=0.09, wspace=0.3, hspace=0.3)
    axes = figure.subplot_mosaic([["study", "predictor", "qq"], ["study", "leverage", "held out"]])
    points = points.assign(
        group=[split_cell(cell)[2] for cell in points["fit"]], leverage=leverages(points, coefficient_set)
    )
    residual = points["residual"]

    largest = sorted(points["study"].value_counts().sort_index().nlargest(MOST_STUDIES).index)
    place = points["study"].map({study: row for row, study in enumerate(largest)}).fillna(len(largest))
    names = [literal(study)[:24] for study in largest] + ["all others"] * int(place.max() == len(largest))
    _by_group(axes["study"], points, residual, place)
    axes["study"].set(yticks=range(len(names)), yticklabels=names, ylim=(len(names) - 0.5, -0.5), xlabel="residual")
    axes["study"].axvline(0, color="black", linewidth=0.8)

    first = f"{quantity}/PE40/1"
    along = predictors_of(terms_of(first, coefficient_set.coefficients[first]))[0]
    for name, x, words in (("predictor", points[along], label(along)), ("leverage", points["leverage"], "leverage")):
        _by_group(axes[name], points, x, residual)
        axes[name].axhline(0, color="black", linewidth=0.8)
        axes[name].set(xlabel=words, ylabel="residual")

    normal = ndtri((residual.rank(method="first") - 0.5) / len(residual)) * residual.std() + residual.mean()
    _by_group(axes["qq"], points, normal, residual)
    _diagonal(axes["qq"], normal)
    axes["qq"].set(xlabel="normal quantile", ylabel="residual")

    if len(held_out):
        _by_group(axes["held out"], held_out, held_out["y"] - held_out["error"], held_out["y"])
        _diagonal(axes["held out"], held_out["y"])
    else:
        axes["held out"].text(0.5, 0.5, "needs three studies", ha="center", transform=axes["held out"].transAxes)
    axes["held out"].set(xlabel="predicted without its study", ylabel=f"measured {label(quantity)}")
    for name, each in axes.items():
        each.locator_params(axis="x" if name == "study" else "both", nbins=4, steps=[1, 2, 5, 10])
    figure.legend(*axes["study"].get_legend_handles_labels(), loc="upper center", ncols=8)
    return figure
