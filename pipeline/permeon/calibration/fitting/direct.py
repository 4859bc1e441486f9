"""Every cell of Kpw or Dp: fitted, made by a published rule, or borrowed."""

import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.holdout import folds_of, half_widths, held_out_errors
from permeon.calibration.fitting.statistics_of_fits import line_entries
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.division import Division
from permeon.calibration.forms.estimator import Form
from permeon.calibration.forms.per_cell import LinePerCell
from permeon.calibration.selection.points import points_of
from permeon.coefficients.published import published_entries, with_rules
from permeon.coefficients.terms import Entry, cell_id, line_entry, quantity_of, split_cell, terms_of
from permeon.errors import PermeonError

Entries = dict[str, Entry]
HELD_OUT = "held-out studies"
_BORROWED = ("covariance", "x_range", "ranges", "interval_90", "interval_from")


def held_out_widths(model: Form, points: pd.DataFrame, groups: list[int]) -> dict[int, float]:
    """Half the 90% interval for each group; nothing if there is only one study.

    These replace the widths from the residuals, which miss the differences between labs.
    """
    rows = model.plan.features(points)
    if not (folds := folds_of(rows)):
        return {}
    return half_widths(held_out_errors(model, rows, points["y"].to_numpy(), folds), rows["group"], groups)


def no_narrower_than(entry: Entry, floor: Entry, name: str) -> Entry:
    """A fit on a few rows can look surer than the line that it replaces, so it keeps at least that one's interval."""
    if entry["interval_90"] >= floor["interval_90"]:
        return entry
    return entry | {
        "interval_90": floor["interval_90"],
        "interval_from": f"that of {name}, which is wider than its own",
    }


def direct_entries(quantity: str, division: Division, points: pd.DataFrame, form: str, dataset: Dataset) -> Entries:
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
    """
    model, groups = FORMS[form](division.plan), list(map(int, dataset.groups))
    joint = _joint_entries(quantity, model, division.points, form)
    widths = held_out_widths(model, division.points, groups) if joint else {}

    def completed(apart: Entries) -> Entries:
        entries = with_rules(published_entries() | joint | apart, division.plan.pe80_log_dp_offset)
        entries = {cell: entry for cell, entry in entries.items() if quantity_of(cell) == quantity}
        for cell, entry in entries.items():
            if widths and cell not in apart and entry.get("based_on") not in apart:
                entries[cell] = entry | {"interval_90": widths[split_cell(cell)[2]], "interval_from": HELD_OUT}
        return _with_borrowed(entries, quantity, division, dataset)

    without, apart = completed({}), {}
    for cell, plan in division.apart.items():
        own = points_of(points, cell)
        entry = line_entries(LinePerCell(plan), own)[cell]
        if own["study"].str.casefold().nunique() > 2:  # with two, each fit would rest on one study
            width = held_out_widths(LinePerCell(plan), own, groups)[split_cell(cell)[2]]
            entry |= {"interval_90": width, "interval_from": HELD_OUT}
        apart[cell] = no_narrower_than(entry, without[cell], without[cell].get("borrowed_from", "the usual line"))
    return completed(apart)


def _joint_entries(quantity: str, model: Form, points: pd.DataFrame, form: str) -> Entries:
    if not model.pools_cells:
        return line_entries(model, points) if model.plan.cells else {}
    if points.empty:
        raise PermeonError(f"The selection leaves no rows for {quantity}. Widen `select` in params.yaml, or add data.")
    with_rows = set(points["fit"])
    return {
        cell: entry
        | {"form": form}
        | ({} if cell in with_rows else {"rule": "the offsets of other cells; it has no rows"})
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
