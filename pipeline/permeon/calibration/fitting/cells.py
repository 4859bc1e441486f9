"""The entry of every cell of Kpw or Dp, whether it is fitted, derived by a published rule, or borrowed."""

from dataclasses import replace
from statistics import fmean

import pandas as pd
from sklearn.base import clone

from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.holdout import FEWEST_STUDIES
from permeon.calibration.fitting.fit_statistics import as_fallback, line_entries
from permeon.calibration.fitting.intervals import (
    FROM_HELD_OUT_STUDIES,
    HalfWidths,
    count_studies,
    describe_too_few,
    half_width_of_set_1,
    no_narrower_than,
)
from permeon.calibration.fitting.joint_cells import at_own_conditions, joint_entries, with_unknown_offsets
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.estimator import Form
from permeon.calibration.forms.joint import Joint
from permeon.calibration.forms.partition import CellPartition
from permeon.calibration.forms.per_cell import LinePerCell
from permeon.calibration.forms.plan import FitPlan
from permeon.calibration.params import JOINT_FORM, Params
from permeon.coefficients.published import REFERENCE_SATURATION, fill_cells_by_rule, published_entries
from permeon.coefficients.terms import (
    Entries,
    Entry,
    cell_id,
    line_entry,
    predictors_of,
    quantity_of,
    split_cell,
    terms_of,
)
from permeon.errors import PermeonError
from permeon.physics.conditions import REFERENCE_K

_FIELDS_OF_A_BORROWED_LINE = (
    "covariance",
    "covariance_by_study",
    "x_range",
    "ranges",
    "interval_90",
    "interval_from",
    "reference",
    "fallback",
    "rows_corrected_by",
    "saturation_slope",
    "chemical_offsets",
)
# Dp rises steeply with the saturation, so it is safest to take a row that states none as dilute.
_UNSTATED_SATURATION = {"kpw": REFERENCE_SATURATION["conc/k"], "dp": 0.0}


def cell_entries(quantity: str, partition: CellPartition, dataset: Dataset, params: Params) -> Entries:
    """Fit, derive or borrow a line for every cell of one quantity.

    Parameters
    ----------
    quantity
        `kpw` or `dp`.
    partition
        Which cells are fitted together, and which separately.
    dataset
        The dataset, which declares the materials and groups.
    params
        The parameters, which name the form.

    Returns
    -------
    Entries
        The entry of each cell by its id, and in the form `joint` that of each chemical's offset.
    """
    is_joint = params.fit.form == JOINT_FORM
    model = FORMS[params.fit.form](partition.plan)
    groups = list(map(int, dataset.groups))
    if model.pools_cells and partition.points.empty:
        raise PermeonError(f"The selection leaves no rows for {quantity}. Widen `select` in params.yaml, or add data.")
    widths = None
    offsets: Entries = {}
    if isinstance(model, Joint):
        main, offsets = joint_entries(model, partition.points)
    elif main := _main_entries(model, partition.points, params.fit.form):
        widths = HalfWidths.from_holdout(model, partition.points, groups, format_1=dataset.set_format == 1)
        if fallback_form := model.fallback_form():
            main = _with_fallbacks(main, fallback_form, partition.points, widths)
    studies_by_cell = {cell: count_studies(rows) for cell, rows in partition.points.groupby("fit")}

    def all_cells(separate: Entries) -> Entries:
        """Complete the main and the separate fits with the cells that are published, derived or borrowed."""
        derived = fill_cells_by_rule(published_entries() | main | separate, partition.plan.pe80_log_dp_offset)
        entries = {cell: entry for cell, entry in derived.items() if quantity_of(cell) == quantity}
        for cell, entry in entries.items():
            if cell in separate or entry.get("based_on") in separate:
                continue
            if widths:
                is_untested = model.pools_cells and cell not in main
                entries[cell] = _with_held_out_interval(cell, entry, widths, studies_by_cell.get(cell, 0), is_untested)
            elif is_joint and cell not in main:
                entries[cell] = _with_untested_interval(cell, entry)
        entries = _with_borrowed_cells(entries, quantity, partition, dataset)
        return with_unknown_offsets(entries, partition.plan) if is_joint else entries

    without_separate_fits = all_cells({})
    separate = {}
    for cell, plan in partition.separate_plans.items():
        own_points = partition.separate_points[cell]
        entry = _separate_entry(cell, LinePerCell(plan), own_points, groups)
        if is_joint:
            entry |= at_own_conditions(quantity)
        elif dataset.set_format > 1:
            entry["reference"] = _mean_conditions(own_points, quantity, dataset)
        replaced = without_separate_fits[cell]
        separate[cell] = no_narrower_than(entry, replaced, replaced.get("borrowed_from", "the usual line"))

    entries = all_cells(separate)
    if dataset.set_format > 2:
        for cell, reason in partition.shortfalls.items():
            entries[cell] = entries[cell] | {"not_fitted": reason}
    points = pd.concat([partition.points, *partition.separate_points.values()])
    return _with_polymer_properties(entries, points, partition.plan) | offsets


def _with_polymer_properties(entries: Entries, points: pd.DataFrame, plan: FitPlan) -> Entries:
    """Store with each line on a property of the polymer the value at which it is used.

    That is the mean over the rows of the cell's material, else over those of the one that it is like, else over all.
    The Dp of a rubber follows from that of PE40, and so takes the mean of PE40.
    """
    names = list(plan.polymer_predictors)
    if not names:
        return entries
    means = points.groupby(points["fit"].map(lambda cell: split_cell(cell).material))[names].mean()
    result = {}
    for cell, entry in entries.items():
        of_lineage = means.reindex([*plan.lineage(split_cell(cell).material), "PE40"]).bfill().iloc[0]
        values = of_lineage.fillna(points[names].mean())
        used = [name for name in names if name in entry["terms"] or name in entry.get("fallback", entry)["terms"]]
        result[cell] = entry | {"polymer": values[used].to_dict()} if used else entry
    return result


def _main_entries(model: Form, points: pd.DataFrame, form: str) -> Entries:
    """Fit the chosen form. The entries of a pooled form name that form, and say so if their cell has no rows."""
    if not model.pools_cells:
        return line_entries(model, points) if model.plan.cells else {}
    cells_with_rows = set(points["fit"])
    entries = {}
    for cell, entry in line_entries(model, points).items():
        entries[cell] = entry | {"form": form}
        if entry["origin"] == "fitted" and cell not in cells_with_rows:
            entries[cell]["rule"] = "the offsets of other cells; it has no rows"
    return entries


def _with_fallbacks(main: Entries, fallback_form: Form, points: pd.DataFrame, widths: HalfWidths) -> Entries:
    """Give each line on other predictors than the fallback form's the line of that form too."""
    fallback_lines = line_entries(fallback_form, points)
    fallback_widths = HalfWidths.from_holdout(clone(fallback_form), points, list(widths.by_group))
    entries = dict(main)
    for cell, entry in main.items():
        if tuple(predictors_of(entry["terms"])) == fallback_form.plan.predictors:
            continue
        quantity, material, group = split_cell(cell)
        line = (
            fallback_lines.get(cell)
            or fallback_lines.get(cell_id(quantity, material, 1))
            or line_entry(fallback_form.substitute_line(cell))
        )
        own_widths = fallback_widths
        if not points["fit"].str.endswith(f"/{group}").any():
            # Without rows of this group, the error of a line that was fitted on other groups is unknown.
            own_widths = replace(fallback_widths, by_group={})
        half_width = max(source.apply_to({}, quantity, group)["interval_90"] for source in (own_widths, widths))
        entries[cell] = entry | {"fallback": as_fallback(line) | {"interval_90": half_width}}
    return entries


def _with_held_out_interval(cell: str, entry: Entry, widths: HalfWidths, own_studies: int, is_untested: bool) -> Entry:
    """Give a cell the interval of its group in the main fit, or that of set 1 if it is wider and the line untested."""
    quantity, _, group = split_cell(cell)
    entry = widths.apply_to(entry, quantity, group)
    if widths.format_1:
        return entry
    if is_untested:
        entry["interval_90"] = max(entry["interval_90"], half_width_of_set_1(quantity, group))
    if entry["interval_from"] == FROM_HELD_OUT_STUDIES:
        entry["interval_from"] = _describe_held_out(own_studies)
    return entry


def _with_untested_interval(cell: str, entry: Entry) -> Entry:
    """Give a cell that follows a published rule at least the interval of set 1."""
    quantity, _, group = split_cell(cell)
    half_width = max(entry["interval_90"], half_width_of_set_1(quantity, group))
    return entry | {"interval_90": half_width, "interval_from": _describe_held_out(own_studies=0)}


def _describe_held_out(own_studies: int) -> str:
    """Say how far a cell's own studies support an interval that comes from its whole group, in all materials."""
    if own_studies >= FEWEST_STUDIES:
        return FROM_HELD_OUT_STUDIES
    if own_studies:
        return f"{FROM_HELD_OUT_STUDIES} of all cells; this one alone gives {describe_too_few(own_studies)}"
    return "other cells, since this one has no rows; its own error is not known"


def _separate_entry(cell: str, model: Form, points: pd.DataFrame, groups: list[int]) -> Entry:
    """Fit one cell on its own points, with an interval from its own studies."""
    quantity, _, group = split_cell(cell)
    widths = HalfWidths.from_holdout(model, points, groups)
    return widths.apply_to(line_entries(model, points)[cell], quantity, group)


def _mean_conditions(points: pd.DataFrame, quantity: str, dataset: Dataset) -> dict[str, float]:
    """Calculate the mean temperature and saturation of some points, at which a line on their measured values holds."""
    rows = dataset.measurements
    temperatures_k = rows.loc[rows["measurement"].isin(points["measurement"]), "temperature_k"].fillna(REFERENCE_K)
    saturations = points["saturation"].fillna(_UNSTATED_SATURATION[quantity])
    return {"temperature_k": round(fmean(temperatures_k), 2), "saturation": round(fmean(saturations), 6)}


def _with_borrowed_cells(entries: Entries, quantity: str, partition: CellPartition, dataset: Dataset) -> Entries:
    """Fill each missing cell from the like material, or from the like group if that material lacks the group too."""
    cells = dict(entries)

    def fill(material: str, group: int) -> str:
        """Fill a cell if it is missing, and return the cell that its line comes from."""
        cell = cell_id(quantity, material, group)
        if cell not in cells:
            lender = find_lender(material, group)
            reason = partition.shortfalls.get(cell, "has no rows")
            cells[cell] = _borrowed_entry(lender, cells[lender], reason)
        return cells[cell].get("borrowed_from", cell)

    def find_lender(material: str, group: int) -> str:
        """Return the cell from which a missing cell borrows its line."""
        if like_material := dataset.materials[material].like:
            lender = fill(like_material, group)
            if split_cell(lender).group == group:
                return lender
        return fill(material, partition.plan.group_likes[group])

    for material in partition.plan.materials:
        for group in dataset.groups:
            fill(material, int(group))
    return cells


def _borrowed_entry(lender: str, lender_entry: Entry, reason: str) -> Entry:
    """Copy the line and the uncertainty of another cell, and say why."""
    return {
        "origin": "derived",
        **line_entry(terms_of(lender, lender_entry)),
        "rule": f"the same as {lender}; it {reason}",
        "borrowed_from": lender,
        **{key: lender_entry[key] for key in _FIELDS_OF_A_BORROWED_LINE if key in lender_entry},
    }
