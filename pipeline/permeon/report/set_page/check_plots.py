"""The plots that check a set: the held-out predictions, the field data, and the residuals of Kpw and Dp."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from permeon.calibration.dataset import row_locations
from permeon.calibration.evidence import SetEvidence
from permeon.calibration.selection.points import points_of, with_residuals
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.terms import QUANTITIES, predictors_of, split_cell, terms_of
from permeon.report.set_page.coefficients import name_of
from permeon.report.set_page.plot import Plot, describe_points
from permeon.report.wording import Wording
from permeon.transport import DEFAULT

_MOST_STUDIES = 20


def held_out_plots(coefficient_set: CoefficientSet, evidence: SetEvidence, words: Wording) -> list[Plot]:
    """Draw each measurement of Kpw and of Dp against its prediction from the other studies."""
    plots = []
    for quantity in QUANTITIES:
        held_out = evidence.held_out.loc[evidence.held_out["quantity"] == quantity, ["measurement", "error"]]
        if len(held_out):
            points = _described_points(quantity, coefficient_set, evidence).merge(held_out)
            y_label = words("measured {quantity}", quantity=name_of(quantity, words))
            plot = Plot(words("predicted without its study"), y_label)
            _add_by_group(plot, points, points["y"] - points["error"], points["y"], words)
            _add_diagonal(plot, points["y"])
            plots.append(plot)
    return plots


def field_plot(coefficient_set: CoefficientSet, evidence: SetEvidence, words: Wording) -> Plot | None:
    """Draw the concentrations that were found at the tap against the modelled peaks, if there are field data."""
    field = evidence.dataset.field
    modelled_ug_l = evidence.field_predictions.set_index("measurement")[f"{DEFAULT}_ug_l"]
    rows = field.assign(study=field["source"] + ", " + field["site"], source=row_locations(field))
    rows = rows.assign(modelled_ug_l=rows["measurement"].map(modelled_ug_l)).query("modelled_ug_l > 0")
    if rows.empty:
        return None

    plot = Plot(
        words("modelled peak, without assessment factor (µg/L)"), words("found at the tap (µg/L)"), logarithmic=True
    )
    x = np.log10(rows["modelled_ug_l"])
    y = np.log10(rows["drinking_water_ug_l"])
    descriptions = describe_points(rows)
    is_limit = rows["below_detection"]
    plot.add_points(x[~is_limit], y[~is_limit], descriptions[~is_limit], 1, words("detected"))
    plot.add_points(x[is_limit], y[is_limit], descriptions[is_limit], 0, words("detection limit"), are_limits=True)
    factor = coefficient_set.coefficients["assessment_factor"]["value"]
    ends = np.array([x.min(), x.max()])
    plot.add_line(ends, ends, label=words("model"), dashed=True)
    plot.add_line(ends, ends - np.log10(factor), label=f"{words('model')} / {words.number(factor)}")
    return plot


def residual_plots(coefficient_set: CoefficientSet, evidence: SetEvidence, words: Wording) -> dict[str, list[Plot]]:
    """Draw the residuals of Kpw and of Dp by study, against a normal distribution, and by leverage."""
    plots = {}
    for quantity in QUANTITIES:
        points = _described_points(quantity, coefficient_set, evidence).dropna(subset="residual")
        if len(points) < 3:
            continue
        residuals = points["residual"]
        quantiles = ndtri((residuals.rank(method="first") - 0.5) / len(points)) * residuals.std() + residuals.mean()
        normal = Plot(words("normal quantile"), words("residual"))
        _add_by_group(normal, points, quantiles, residuals, words)
        _add_diagonal(normal, quantiles)

        leverages = _leverages(points, coefficient_set)
        by_leverage = Plot(words("leverage"), words("residual"))
        _add_by_group(by_leverage, points, leverages, residuals, words)
        by_leverage.add_line([0, leverages.max()], [0, 0])
        plots[name_of(quantity, words)] = [_residuals_by_study(points, words), normal, by_leverage]
    return plots


def _described_points(quantity: str, coefficient_set: CoefficientSet, evidence: SetEvidence) -> pd.DataFrame:
    """Return the points of Kpw or Dp with their residuals, groups and descriptions."""
    points = with_residuals(points_of(evidence.selection.points, quantity), coefficient_set)
    return points.assign(group=[split_cell(cell).group for cell in points["fit"]], description=describe_points(points))


def _residuals_by_study(points: pd.DataFrame, words: Wording) -> Plot:
    """Give each of the largest studies a row of residuals, and let all other studies share the lowest row."""
    largest = sorted(points["study"].value_counts().sort_index().nlargest(_MOST_STUDIES).index, reverse=True)
    others = [] if points["study"].isin(largest).all() else [words("other studies")]
    row = points["study"].map({study: number for number, study in enumerate(largest, len(others))}).fillna(0)
    names = [*others, *(study[:26] for study in largest)]
    plot = Plot(words("residual"), "", height=max(250, 50 + 12 * len(names)), y_ticks=names)
    _add_by_group(plot, points, points["residual"], row, words)
    plot.add_line([0, 0], [-0.5, len(names) - 0.5])
    return plot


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


def _add_by_group(plot: Plot, points: pd.DataFrame, x: pd.Series, y: pd.Series, words: Wording) -> None:
    """Add points in the colour of their chemical group."""
    for group, rows in points.groupby("group"):
        label = words("group {number}", number=group)
        plot.add_points(x[rows.index], y[rows.index], rows["description"], group - 1, label)


def _add_diagonal(plot: Plot, values: pd.Series) -> None:
    """Add the line y = x over the range of these values."""
    ends = [values.min(), values.max()]
    plot.add_line(ends, ends)
