"""Fits every coefficient to the selected points."""

from fnmatch import fnmatchcase

import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.fitting.direct import Entries, direct_entries
from permeon.calibration.fitting.intervals import Widths, no_narrower_than
from permeon.calibration.fitting.statistics_of_fits import line_entries, mean_entry
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.division import divide, shortfall
from permeon.calibration.forms.estimator import Form, Plan
from permeon.calibration.forms.pooled import Pooled
from permeon.calibration.params import Params
from permeon.calibration.selection.points import Selection, points_of, predictors_for
from permeon.coefficients.published import REFERENCE_SATURATION, in_stored_form, published_entries
from permeon.coefficients.terms import BY_SOLUBILITY, ENERGIES, MEANS, QUANTITIES, Entry, cell_id, is_line, quantity_of
from permeon.errors import PermeonError, did_you_mean, warn

_SINGLE = (*ENERGIES, BY_SOLUBILITY, *MEANS)  # the coefficients that have no cells


def fit_entries(dataset: Dataset, selection: Selection, params: Params, *, format_1: bool = False) -> Entries:
    """The entries of a set. What is not fitted keeps its published value, follows a rule, or is borrowed.

    Parameters
    ----------
    dataset
        For its materials and groups.
    selection
        The points of every fit.
    params
        The form, the predictors, and what is to be fitted.
    format_1
        Whether the intervals are to be those that format 1 gave.
    """
    materials = [material.name for material in dataset.materials if material.permeable]
    groups = list(map(int, dataset.groups))
    cells = [
        cell_id(quantity, material, group) for quantity in QUANTITIES for material in materials for group in groups
    ]
    own_effects = [f"{effect}/{material}" for effect in (*ENERGIES, *MEANS) for material in materials]
    _check_names(params, [*cells, *_SINGLE, *own_effects])

    divisions = {quantity: divide(selection.points, quantity, dataset, params) for quantity in QUANTITIES}
    pools = _form(params).pools_cells
    in_pool = {cell for division in divisions.values() for cell in division.plan.cells if pools}
    _require_data(selection, [name for name in dict.fromkeys(params.fit.fitted) if name not in in_pool], params)

    entries = published_entries()
    for quantity, division in divisions.items():
        entries |= direct_entries(quantity, division, selection.points, params.fit.form, dataset, format_1=format_1)
    entries |= {
        name: _single(selection.points, name, params, format_1) for name in _SINGLE if name in params.fit.fitted
    }
    with_points = {*selection.points["fit"], *params.fit.fitted}
    for name in (name for name in own_effects if name in with_points):
        if not _shortfall_of(name, selection.points, params):
            entry, shared = _single(selection.points, name, params, format_1), name.rpartition("/")[0]
            entries[name] = no_narrower_than(entry, entries[shared], shared) if is_line(name) else entry
    _warn_of_idle_predictors(entries, params)
    return in_stored_form(entries, materials, groups)


def _shortfall_of(name: str, points: pd.DataFrame, params: Params) -> str:
    """Why a line or mean cannot be fitted on these points; empty if it can."""
    predictors = predictors_for(name, params.select) if is_line(name) else ()
    kind = points[points["fit"].map(quantity_of) == quantity_of(name)]
    among = None if name in params.fit.fitted else kind
    counted = "row" if quantity_of(name) in (*QUANTITIES, "kpw_solubility") else "series"
    return shortfall(points_of(points, name), predictors, params.fit.min_rows, among, counted)


def unused_points(dataset: Dataset, selection: Selection, params: Params) -> dict[str, str]:
    """For each coefficient that has selected points but is not fitted on them, the reason."""
    reasons: dict[str, str] = {}
    entering = set(params.fit.fitted)
    for division in (divide(selection.points, quantity, dataset, params) for quantity in QUANTITIES):
        reasons |= {cell: f"{cell} {cause}, so it is borrowed" for cell, cause in division.wanting.items()}
        entering |= {*division.apart, *division.plan.cells}
        entering |= set(division.points["fit"]) if _form(params).pools_cells else set()
        tests = filter(_form(params).only_tests, set(division.points["fit"]))
        reasons |= {cell: f"{cell} is a published line in this form, and its rows test it" for cell in tests}
    for name in set(selection.points["fit"]) - entering - reasons.keys():
        if name in _SINGLE or quantity_of(name) in QUANTITIES:
            reasons[name] = f"{name} is not in fit.fitted"
        elif cause := _shortfall_of(name, selection.points, params):
            reasons[name] = f"{name} {cause}, so the shared one is used"
    return reasons


def _warn_of_idle_predictors(entries: Entries, params: Params) -> None:
    for key, names in params.select.predictors.items():
        pattern = "/".join([*key.split("/"), "*", "*"][:3])
        cells = (entry for cell, entry in entries.items() if fnmatchcase(cell, pattern))
        if not any(list(entry["terms"])[:-1] == names and entry["origin"] == "fitted" for entry in cells):
            warn(f"params.yaml, select.predictors: no cell of {key} has the rows for a fit on {' and '.join(names)}.")


def _form(params: Params) -> type[Form]:
    if params.fit.form not in FORMS:
        hint = did_you_mean(params.fit.form, FORMS)
        raise PermeonError(f"params.yaml, fit.form is '{params.fit.form}'. Use one of {', '.join(FORMS)}.{hint}")
    return FORMS[params.fit.form]


def _check_names(params: Params, known: list[str]) -> None:
    for name in params.fit.fitted:
        if name not in known:
            hint = did_you_mean(name, known) or " See `permeon export` for the names."
            raise PermeonError(f"params.yaml, fit.fitted: '{name}' is no coefficient that can be fitted.{hint}")


def _require_data(selection: Selection, names: list[str], params: Params) -> None:
    faults, selection_log = [], selection.selection_log
    for name in names:
        if cause := _shortfall_of(name, selection.points, params):
            near = selection_log[selection_log["fit"].isin([name, quantity_of(name)]) & (selection_log["reason"] != "")]
            counts = near["reason"][~near["reason"].isin(["no log_kpw", "no log_dp_m2_s"])].value_counts().head(3)
            left_out = ", ".join(f"{count} for '{reason}'" for reason, count in counts.items())
            faults.append(f"  {name} {cause}.{f' Left out: {left_out}.' if left_out else ''}")
    if faults:
        remedy = (
            "Widen `select` in params.yaml, add data, or remove these from fit.fitted to keep their published values."
        )
        raise PermeonError("\n".join(["The selection leaves too little to fit:", *faults, remedy]))


def _single(all_points: pd.DataFrame, name: str, params: Params, format_1: bool) -> Entry:
    """A line or mean that has no cells."""
    points = points_of(all_points, name)
    if not is_line(name):
        saturation = REFERENCE_SATURATION.get("/".join(name.split("/")[:2]))
        return mean_entry(points) | ({} if saturation is None else {"reference_saturation": saturation})
    model = Pooled(Plan(predictors_for(name, params.select)))  # with one cell, that is a plain line
    return Widths.of(model, points, [1], format_1=format_1).given_to(
        line_entries(model, points)[name], quantity_of(name)
    )
