"""The fit of every coefficient to the selected points."""

from fnmatch import fnmatchcase

import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.fitting.cells import cell_entries
from permeon.calibration.fitting.fit_statistics import line_entries, mean_entry
from permeon.calibration.fitting.intervals import HalfWidths, no_narrower_than
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.estimator import Form
from permeon.calibration.forms.joint_lines import JointStructure
from permeon.calibration.forms.partition import CellPartition, partition_cells
from permeon.calibration.forms.plan import FitPlan
from permeon.calibration.forms.pooled import Pooled
from permeon.calibration.forms.sufficiency import (
    SHARED_COEFFICIENTS,
    judge_effects,
    shortfall_of,
    too_few_chemicals,
    wrong_sign,
)
from permeon.calibration.params import JOINT_FORM, Params
from permeon.calibration.selection.points import Selection, points_of, predictors_for
from permeon.coefficients.published import REFERENCE_SATURATION, in_stored_form, published_entries
from permeon.coefficients.terms import (
    ACTIVATION_ENERGIES,
    MEAN_EFFECTS,
    QUANTITIES,
    Entries,
    Entry,
    cell_id,
    is_line,
    predictors_of,
    quantity_of,
)
from permeon.errors import PermeonError, did_you_mean, warn


def fit_entries(dataset: Dataset, selection: Selection, params: Params) -> Entries:
    """Fit the coefficients of a set. One that is not fitted keeps its published value, follows a rule, or is borrowed.

    Parameters
    ----------
    dataset
        The dataset, which declares the materials and groups.
    selection
        The points of every fit.
    params
        The parameters, which name the form, the predictors and the coefficients to fit.

    Returns
    -------
    Entries
        The entry of each coefficient by its id, in the order in which a set stores them.
    """
    points = selection.points
    materials = [material.name for material in dataset.materials if material.permeable]
    groups = list(map(int, dataset.groups))
    cells = [
        cell_id(quantity, material, group) for quantity in QUANTITIES for material in materials for group in groups
    ]
    material_effects = [
        f"{effect}/{material}" for effect in (*ACTIVATION_ENERGIES, *MEAN_EFFECTS) for material in materials
    ]
    _check_names(params, [*cells, *SHARED_COEFFICIENTS, *material_effects])

    form = _chosen_form(params)
    partitions = {quantity: partition_cells(points, quantity, dataset, params) for quantity in QUANTITIES}
    pooled_cells = set()
    if form.pools_cells:  # A cell of a pooled form needs no rows of its own.
        pooled_cells = {
            cell for partition in partitions.values() for cell in (*partition.plan.cells, *partition.shortfalls)
        }
    # The set as recorded only serves for comparison. Where its rows fall short, it keeps the published values.
    if not params.is_as_recorded:
        unpooled = [name for name in dict.fromkeys(params.fit.fitted) if name not in pooled_cells]
        _require_data(selection, unpooled, params)

    entries = published_entries()
    for quantity, partition in partitions.items():
        entries |= cell_entries(quantity, partition, dataset, params)
        if form.pools_cells and dataset.set_format > 2:
            _require_plausible_shared_line(quantity, partition, entries, params)

    for name, reason in judge_effects(points, dataset, params).items():
        if not reason:
            entries[name] = _fit_line_or_mean(name, points, params, dataset.set_format == 1)
            if is_line(name) and name not in SHARED_COEFFICIENTS:
                shared = _without_material(name)
                entries[name] = no_narrower_than(entries[name], entries[shared], shared)
        elif name in SHARED_COEFFICIENTS:
            entries[name] |= {"not_fitted": reason}
    _warn_of_unused_predictors(entries, params)
    return in_stored_form(entries, materials, groups)


def unused_points(dataset: Dataset, selection: Selection, params: Params) -> dict[str, str]:
    """Explain why some coefficients are not fitted on the points that were selected for them.

    Parameters
    ----------
    dataset, selection, params
        As for `fit_entries`.

    Returns
    -------
    dict of str to str
        The reason for each such coefficient, by its id.
    """
    form = _chosen_form(params)
    reasons: dict[str, str] = {}
    fitted = set(params.fit.fitted)
    for quantity in QUANTITIES:
        partition = partition_cells(selection.points, quantity, dataset, params)
        cells_in_main_fit = set(partition.points["fit"])
        fitted.update(partition.separate_plans, partition.plan.cells)
        if form.pools_cells:
            fitted.update(cells_in_main_fit)
        if params.fit.form != JOINT_FORM:  # In that form the rows of such a cell still move its offset.
            reasons |= {cell: f"{cell} {cause}, so it is borrowed" for cell, cause in partition.shortfalls.items()}
        for cell in filter(form.is_test_only, cells_in_main_fit):
            reasons[cell] = f"{cell} is a published line in this form, and its rows test it"
    for name, cause in judge_effects(selection.points, dataset, params).items():
        fitted.add(name)
        if cause:
            reasons[name] = (
                f"{name} {cause}, so the {'published' if name in SHARED_COEFFICIENTS else 'shared'} one is used"
            )
    for name in set(selection.points["fit"]) - fitted - reasons.keys():
        reasons[name] = f"{name} is not in fit.fitted"
    return reasons


def _require_plausible_shared_line(quantity: str, partition: CellPartition, entries: Entries, params: Params) -> None:
    """Refuse a pooled fit whose line has too few chemicals or the wrong sign, since it cannot borrow one."""
    points = partition.points
    plan = partition.plan
    if params.fit.form == JOINT_FORM:
        structure = JointStructure(plan, plan.features(points), with_descriptors=True)
        points = points[points["fit"].isin(filter(structure.informs_base_line, plan.cells))]
    else:
        points = points[~points["fit"].map(_chosen_form(params).is_test_only)]
    terms = entries[cell_id(quantity, "PE40", 1)]["terms"]
    reason = too_few_chemicals(points, plan.predictors, params.fit.min_rows)
    reason = reason or wrong_sign(quantity, terms, points, plan.polymer_predictors)
    if reason:
        raise PermeonError(
            f"The line that all cells of {quantity} share {reason}. Look for a wrong unit in the added data, "
            "widen `select` in params.yaml or name other predictors there, or set fit.form to published."
        )


def _fit_line_or_mean(name: str, all_points: pd.DataFrame, params: Params, format_1: bool) -> Entry:
    """Fit a coefficient that has no cells."""
    points = points_of(all_points, name)
    if is_line(name):
        model = Pooled(FitPlan(predictors_for(name, params.select)))  # Without cells, this form is a plain line.
        widths = HalfWidths.from_holdout(model, points, [1], format_1=format_1)
        return widths.apply_to(line_entries(model, points)[name], quantity_of(name))
    entry = mean_entry(points)
    shared = name if name in MEAN_EFFECTS else _without_material(name)
    if shared in REFERENCE_SATURATION:
        entry["reference_saturation"] = REFERENCE_SATURATION[shared]
    return entry


def _without_material(material_effect: str) -> str:
    """Return the id of the shared coefficient that a material's own one replaces: `ek` for `ek/EPDM`."""
    shared, _, _ = material_effect.rpartition("/")
    return shared


def _chosen_form(params: Params) -> type[Form]:
    """Look up the form that `fit.form` names."""
    if params.fit.form not in FORMS:
        hint = did_you_mean(params.fit.form, FORMS)
        raise PermeonError(f"params.yaml, fit.form is '{params.fit.form}'. Use one of {', '.join(FORMS)}.{hint}")
    return FORMS[params.fit.form]


def _check_names(params: Params, known: list[str]) -> None:
    """Refuse a name in `fit.fitted` that is no coefficient."""
    for name in params.fit.fitted:
        if name not in known:
            hint = did_you_mean(name, known) or " See `permeon export` for the names."
            raise PermeonError(f"params.yaml, fit.fitted: '{name}' is no coefficient that can be fitted.{hint}")


def _require_data(selection: Selection, names: list[str], params: Params) -> None:
    """Refuse a selection that leaves too little for one of these coefficients."""
    faults = []
    for name in names:
        if cause := shortfall_of(name, selection.points, params):
            faults.append(f"  {name} {cause}.{_describe_left_out(name, selection.selection_log)}")
    if faults:
        remedy = (
            "Widen `select` in params.yaml, add data, or remove these from fit.fitted to keep their published values."
        )
        raise PermeonError("\n".join(["The selection leaves too little to fit:", *faults, remedy]))


def _describe_left_out(name: str, selection_log: pd.DataFrame) -> str:
    """Give the three most common reasons for which rows with a value were left out of a fit, after a space."""
    reasons = selection_log.loc[selection_log["fit"].isin([name, quantity_of(name)]), "reason"]
    counts = reasons[~reasons.isin(["", "no log_kpw", "no log_dp_m2_s"])].value_counts().head(3)
    if counts.empty:
        return ""
    listed = ", ".join(f"{count} for '{reason}'" for reason, count in counts.items())
    return f" Left out: {listed}."


def _warn_of_unused_predictors(entries: Entries, params: Params) -> None:
    """Warn of each key of `select.predictors` that led to no fitted line."""
    for key, names in params.select.predictors.items():
        pattern = key + "/*" * (2 - key.count("/"))  # `dp/PEX` stands for `dp/PEX/*`.
        cells = (entry for cell, entry in entries.items() if fnmatchcase(cell, pattern))
        if not any(entry["origin"] == "fitted" and predictors_of(entry["terms"]) == names for entry in cells):
            warn(f"params.yaml, select.predictors: no cell of {key} has the rows for a fit on {' and '.join(names)}.")
