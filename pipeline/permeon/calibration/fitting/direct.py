"""Every cell of Kpw or Dp: fitted, made by a published rule, or borrowed."""

from dataclasses import replace
from statistics import fmean

import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.holdout import FEWEST_STUDIES
from permeon.calibration.fitting.intervals import (
    HELD_OUT,
    Widths,
    count_studies,
    no_narrower_than,
    too_few,
    width_of_set_1,
)
from permeon.calibration.fitting.statistics_of_fits import line_entries
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.division import Division
from permeon.calibration.forms.estimator import Form
from permeon.calibration.forms.per_cell import LinePerCell
from permeon.calibration.selection.points import points_of
from permeon.coefficients.published import REFERENCE_SATURATION, published_entries, with_rules
from permeon.coefficients.terms import Entry, cell_id, line_entry, predictors_of, quantity_of, split_cell, terms_of
from permeon.errors import PermeonError
from permeon.physics.conditions import REFERENCE_K

Entries = dict[str, Entry]
_BORROWED = (
    *("covariance", "covariance_by_study", "x_range", "ranges", "interval_90", "interval_from"),
    *("reference", "fallback", "rows_corrected_by"),
)
# Dp rises steeply with the saturation, so a row that states none is safest taken as dilute.
_UNSTATED_SATURATION = {"kpw": REFERENCE_SATURATION["conc/k"], "dp": 0.0}
_OF_A_FALLBACK = ("slope", "intercept", "terms", "covariance", "covariance_by_study", "x_range", "ranges")


def direct_entries(
    quantity: str, division: Division, points: pd.DataFrame, form: str, dataset: Dataset, *, format_1: bool = False
) -> Entries:
    """The entry of every cell of one quantity.

    Parameters
    ----------
    quantity
        `kpw` or `dp`.
    division
        Which cells are fitted together, and which apart.
    points
        Of the whole selection.
    form
        The name of the form for those that are fitted together.
    dataset
        For its materials and groups.
    format_1
        Whether the intervals are to be those that format 1 gave.
    """
    model, groups = FORMS[form](division.plan), list(map(int, dataset.groups))
    joint = _joint_entries(quantity, model, division.points, form)
    widths = Widths.of(model, division.points, groups, format_1=format_1) if joint else None
    if widths and (simpler := model.simpler()):
        joint = _with_fallbacks(joint, simpler, division.points, widths)
    studies = {cell: count_studies(rows) for cell, rows in division.points.groupby("fit")}

    def completed(apart: Entries) -> Entries:
        entries = with_rules(published_entries() | joint | apart, division.plan.pe80_log_dp_offset)
        entries = {cell: entry for cell, entry in entries.items() if quantity_of(cell) == quantity}
        for cell, entry in entries.items():
            if widths and cell not in apart and entry.get("based_on") not in apart:
                entries[cell] = entry = widths.given_to(entry, quantity, split_cell(cell)[2])
                if model.pools_cells and cell not in joint and not format_1:  # a line that the form did not test
                    entry["interval_90"] = max(entry["interval_90"], width_of_set_1(quantity, split_cell(cell)[2]))
                if entry.get("interval_from") == HELD_OUT and not format_1:
                    entry["interval_from"] = _whose_studies(studies.get(cell, 0))
        return _with_borrowed(entries, quantity, division, dataset)

    without, apart = completed({}), {}
    for cell, plan in division.apart.items():
        own, group = points_of(points, cell), split_cell(cell)[2]
        entry = Widths.of(LinePerCell(plan), own, groups).given_to(
            line_entries(LinePerCell(plan), own)[cell], quantity, group
        )
        entry |= {} if format_1 else {"reference": _conditions_of(own, quantity, dataset)}
        apart[cell] = no_narrower_than(entry, without[cell], without[cell].get("borrowed_from", "the usual line"))
    return completed(apart)


def _conditions_of(points: pd.DataFrame, quantity: str, dataset: Dataset) -> dict[str, float]:
    """A line on rows as they were measured holds at their mean temperature and saturation."""
    rows = dataset.measurements
    temperatures_k = rows["temperature_k"][rows["measurement"].isin(points["measurement"])].fillna(REFERENCE_K)
    saturations = points["saturation"].fillna(_UNSTATED_SATURATION[quantity])
    return {"temperature_k": round(fmean(temperatures_k), 2), "saturation": round(fmean(saturations), 6)}


def _whose_studies(own: int) -> str:
    """The width is that of a whole group, in all materials. A cell that had little part in it says so."""
    if own >= FEWEST_STUDIES:
        return HELD_OUT
    if own:
        return f"{HELD_OUT} of all cells; this one alone gives {too_few(own)}"
    return "other cells, since this one has no rows; its own error is not known"


def _with_fallbacks(joint: Entries, simpler: Form, points: pd.DataFrame, widths: Widths) -> Entries:
    """Give each line that takes other predictors than `simpler` does the line of that estimator too."""
    lines, result = line_entries(simpler, points), dict(joint)
    own_widths = Widths.of(type(simpler)(simpler.plan), points, list(widths.by_group))
    for cell, entry in joint.items():
        if tuple(predictors_of(entry["terms"])) != simpler.plan.predictors:
            quantity, material, group = split_cell(cell)
            line = lines.get(cell) or lines.get(cell_id(quantity, material, 1)) or line_entry(simpler.stand_in(cell))
            # Without rows of its group, the error of a line on other groups cannot be told.
            tested = own_widths if points["fit"].str.endswith(f"/{group}").any() else replace(own_widths, by_group={})
            width = max(each.given_to({}, quantity, group)["interval_90"] for each in (tested, widths))
            result[cell] = entry | {
                "fallback": {key: line[key] for key in _OF_A_FALLBACK if key in line} | {"interval_90": width}
            }
    return result


def _joint_entries(quantity: str, model: Form, points: pd.DataFrame, form: str) -> Entries:
    if not model.pools_cells:
        return line_entries(model, points) if model.plan.cells else {}
    if points.empty:
        raise PermeonError(f"The selection leaves no rows for {quantity}. Widen `select` in params.yaml, or add data.")
    with_rows = set(points["fit"])
    return {
        cell: entry
        | {"form": form}
        | (
            {}
            if cell in with_rows or entry["origin"] != "fitted"
            else {"rule": "the offsets of other cells; it has no rows"}
        )
        for cell, entry in line_entries(model, points).items()
    }


def _with_borrowed(entries: Entries, quantity: str, division: Division, dataset: Dataset) -> Entries:
    """A missing cell is that of the like material. If that has none for an own group either, that of the like group."""
    cells = dict(entries)

    def filled(material: str, group: int) -> str:
        """Fill a cell, and give the one that its line comes from."""
        cell = cell_id(quantity, material, group)
        if cell not in cells:
            like = dataset.materials[material].like
            lender = filled(like, group) if like else ""
            if not lender or split_cell(lender)[2] != group:
                lender = filled(material, division.plan.group_likes[group])
            rule = f"the same as {lender}; it {division.wanting.get(cell, 'has no rows')}"
            entry = {"origin": "derived", **line_entry(terms_of(lender, cells[lender])), "rule": rule}
            kept = {key: cells[lender][key] for key in _BORROWED if key in cells[lender]}
            cells[cell] = entry | {"borrowed_from": lender} | kept
        return cells[cell].get("borrowed_from", cell)

    for material in division.plan.materials:
        for group in dataset.groups:
            filled(material, int(group))
    return cells
