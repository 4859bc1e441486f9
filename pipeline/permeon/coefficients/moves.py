"""List the numbers that moved between two sets, with the reasons that the sets themselves record."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields

import numpy as np
import pandas as pd

from permeon.chemicals.catalogue import shipped
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.compare import nearly_equal
from permeon.coefficients.lookup import find_cell, find_effect
from permeon.coefficients.prediction import predict_cells
from permeon.coefficients.terms import (
    CHANCE_AT_TAP,
    INTERCEPT,
    KPW_OFFSET,
    QUANTITIES,
    Entry,
    cell_id,
    covariance_of,
    describe_offset,
    is_line,
    predictors_of,
    quantity_of,
    split_cell,
    terms_of,
)
from permeon.physics.segments import STANDARD_TEMPERATURE_C
from permeon.pipes.materials import Materials

# The chemicals and materials whose predictions show the difference between two forms. They cover all three groups.
_INDICATOR_CHEMICALS = ("benzene", "tetrachloroethene", "naphthalene", "PCB 28", "MTBE", "phenol")
_INDICATOR_MATERIALS = ("PE40", "PE80")
_MOST_ROWS_NAMED = 4
# Any new row moves the offsets of all chemicals a little. This is a change of about 2% in Kpw.
_SMALLEST_MOVE_OF_AN_OFFSET = 0.01


@dataclass(frozen=True)
class _Move:
    """One row of the comparison."""

    id: str
    term: str
    a: float
    b: float
    change: float
    standard_errors: float = math.nan
    why: str = ""


@dataclass(frozen=True)
class _Estimate:
    """A number of an entry, which is NaN if the entry lacks it, and its standard error, which is 0 if not known."""

    value: float = math.nan
    standard_error: float = 0


def compare_sets(a: CoefficientSet, b: CoefficientSet, *, by_prediction: bool | None = None) -> pd.DataFrame:
    """List the numbers that differ between two sets.

    Parameters
    ----------
    a, b
        The old and the new set, of any format.
    by_prediction
        Whether to also compare each cell's value for a few chemicals, in dilute water at 12 °C.
        By default this is done if the sets have different forms.

    Returns
    -------
    DataFrame
        One row for each number. `standard_errors` is the change divided by the standard error of `a`, or else of `b`.
        An error by study takes precedence over one of least squares.
    """
    coefficient_ids = list(b.coefficients | a.coefficients)
    moves = [move for coefficient_id in coefficient_ids for move in _coefficient_moves(coefficient_id, a, b)]
    if by_prediction is None:
        by_prediction = form_of(a) != form_of(b)
    if by_prediction:
        moves += _prediction_moves(a, b)
    place = {coefficient_id: position for position, coefficient_id in enumerate(coefficient_ids)}
    moves.sort(key=lambda move: place[move.id])
    rows = [asdict(move) | {"set_a": a.label, "set_b": b.label} for move in moves]
    return pd.DataFrame(rows, columns=[*(field.name for field in fields(_Move)), "set_a", "set_b"])


def form_of(coefficient_set: CoefficientSet) -> str:
    """Return the form of the regressions that a set was fitted in."""
    return coefficient_set.provenance.get("parameters", {}).get("fit", {}).get("form", "published")


def _coefficient_moves(coefficient_id: str, a: CoefficientSet, b: CoefficientSet) -> Iterator[_Move]:
    """Yield the numbers of one coefficient that moved."""
    old = _effective_entry(coefficient_id, a, b)
    new = _effective_entry(coefficient_id, b, a)
    if old is None or new is None:
        return
    if quantity_of(coefficient_id) == KPW_OFFSET and abs(new["value"] - old["value"]) < _SMALLEST_MOVE_OF_AN_OFFSET:
        return
    # A cell that both sets borrow from the same other cell would only repeat the move of that one.
    if "borrowed_from" in old and old["borrowed_from"] == new.get("borrowed_from"):
        return

    predictors: set[str] = set()
    if is_line(coefficient_id):
        predictors.update(predictors_of(terms_of(coefficient_id, old)), predictors_of(terms_of(coefficient_id, new)))
    before = _estimates(coefficient_id, old, name_slopes=len(predictors) > 1)
    after = _estimates(coefficient_id, new, name_slopes=len(predictors) > 1)
    pairs = {term: (before.get(term, _Estimate()), after.get(term, _Estimate())) for term in before | after}
    moved_terms = [term for term, (was, now) in pairs.items() if not nearly_equal(was.value, now.value)]
    if not moved_terms:
        return

    only_interval_moved = moved_terms == ["interval_90"]
    why = _reason_for_interval(new) if only_interval_moved else _recorded_reasons(coefficient_id, old, new)
    prefer_new_error = _has_errors_by_study(new) and not _has_errors_by_study(old)
    for term in moved_terms:
        was, now = pairs[term]
        if prefer_new_error:
            standard_error = now.standard_error or was.standard_error or math.nan
        else:
            standard_error = was.standard_error or now.standard_error or math.nan
        change = now.value - was.value
        yield _Move(coefficient_id, term, was.value, now.value, change, change / standard_error, why)


def _reason_for_interval(entry: Entry) -> str:
    """Say what moves the interval of an entry whose numbers are otherwise the same."""
    return "the variances of the fit" if "sd_by_term" in entry else "the errors on held-out studies"


def _effective_entry(coefficient_id: str, coefficient_set: CoefficientSet, other: CoefficientSet) -> Entry | None:
    """Return a set's entry for an id or, if only the other set has that id, the entry that it uses in its place."""
    entries = coefficient_set.coefficients
    if coefficient_id in entries:
        return entries[coefficient_id]
    if quantity_of(coefficient_id) == KPW_OFFSET:  # In the same form, a chemical without rows has an offset of 0.
        unmeasured = other.coefficients[coefficient_id] | {"value": 0.0, "value_se": 0, "rows": [], "corrections": []}
        return unmeasured if form_of(coefficient_set) == form_of(other) else None
    if quantity_of(coefficient_id) == CHANCE_AT_TAP:
        return None
    materials = Materials.from_records(other.materials)
    if quantity_of(coefficient_id) in QUANTITIES:
        quantity, material, group = split_cell(coefficient_id)
        while str(group) not in coefficient_set.groups:
            group = int(other.groups[str(group)]["like"])
        substitute = find_cell(coefficient_set, quantity, materials.lineage(material), group)
    else:
        effect, _, material = coefficient_id.rpartition("/")
        substitute = find_effect(coefficient_set, effect, materials.lineage(material))
    if substitute is None:
        return None
    borrowed = {name: value for name, value in entries[substitute].items() if name not in ("rows", "corrections")}
    return {"borrowed_from": substitute} | borrowed


def _estimates(coefficient_id: str, entry: Entry, *, name_slopes: bool) -> dict[str, _Estimate]:
    """Return each number of an entry. A slope is named after its predictor with `name_slopes`, and else `slope`."""
    estimates = {}
    if is_line(coefficient_id):
        covariance = covariance_of(entry) if entry["origin"] == "fitted" else None
        for index, (term, value) in enumerate(terms_of(coefficient_id, entry).items()):
            name = term if name_slopes or term == INTERCEPT else "slope"
            standard_error = 0 if covariance is None else math.sqrt(covariance[index, index])
            estimates[name] = _Estimate(value, standard_error)
    for name in ("value", "saturation_slope", "interval_90"):
        if name in entry:
            standard_error = entry.get(f"{name}_se_by_study") or entry.get(f"{name}_se") or 0
            estimates[name] = _Estimate(entry[name], standard_error)
    return estimates


def _has_errors_by_study(entry: Entry) -> bool:
    """Return whether an entry has standard errors from leaving out each study."""
    return "covariance_by_study" in entry or "value_se_by_study" in entry


def _recorded_reasons(coefficient_id: str, old: Entry, new: Entry) -> str:
    """Give the reasons for a move that the two entries prove. Only a refit can tell which input or parameter it was."""
    reasons = []
    if "borrowed_from" in old and "offsets" in new:
        name, offset = next(iter(new["offsets"].items()))
        return f"was {old['borrowed_from']}, and {name} now has an offset of {describe_offset(offset)}"
    if "borrowed_from" in old and "borrowed_from" not in new:
        reasons.append(f"has its own {new['n']} rows, and was {old['borrowed_from']}" if "n" in new else "by a rule")
    elif old["origin"] != new["origin"]:
        reasons.append(f"{old['origin']} became {new['origin']}")

    if base := new.get("borrowed_from") or new.get("based_on"):
        reasons.append(f"follows {base}")

    if "rows" in old and "rows" in new and old.get("form") != new.get("form"):
        reasons.append(f"form {old.get('form', 'published')} became {new.get('form', 'published')}")
    elif old["origin"] != "derived" or "borrowed_from" in old:
        reasons += _extra_rows_and_corrections(new, old, "added")
        reasons += _extra_rows_and_corrections(old, new, "removed")

    if coefficient_id.startswith("age/"):
        reasons.append("the model uses only the sd of ageing")
    return "; ".join(reasons)


def _extra_rows_and_corrections(entry: Entry, other: Entry, verb: str) -> Iterator[str]:
    """Name the rows and the corrections that one entry has and the other lacks."""
    rows = _items_missing_from(other, entry, "rows")
    if rows and "rows" in other:
        named = ", ".join(rows[:_MOST_ROWS_NAMED])
        if len(rows) > _MOST_ROWS_NAMED:
            named += ", ..."
        noun = "row" if len(rows) == 1 else "rows"
        yield f"{len(rows)} {noun} {verb} ({named})"
    if corrections := _items_missing_from(other, entry, "corrections"):
        yield f"corrections {verb}: {', '.join(corrections)}"


def _items_missing_from(other: Entry, entry: Entry, field: str) -> list[str]:
    """Return the items of a field of `entry` that `other` lacks."""
    present = set(other.get(field, ()))
    return [item for item in entry.get(field, ()) if item not in present]


def _prediction_moves(a: CoefficientSet, b: CoefficientSet) -> Iterator[_Move]:
    """Yield the predictions that moved. Unlike slopes, these mean the same in every form."""
    after = _indicator_predictions(b)
    for (cell, chemical), was in _indicator_predictions(a).items():
        now = after[cell, chemical]
        if not nearly_equal(was, now) and not math.isnan(now - was):
            yield _Move(cell, f"prediction for {chemical}", was, now, now - was)


def _indicator_predictions(coefficient_set: CoefficientSet) -> dict[tuple[str, str], float]:
    """Predict log Kpw and log Dp in dilute water at the standard temperature, by cell and indicator chemical."""
    catalogue = shipped()
    chemicals = catalogue.frame.iloc[[catalogue.find(name) for name in _INDICATOR_CHEMICALS]]
    lineages = [[material] for material in _INDICATOR_MATERIALS]
    predictions = {}
    for quantity in QUANTITIES:
        prediction = predict_cells(coefficient_set, quantity, chemicals, lineages)
        for column, material in enumerate(_INDICATOR_MATERIALS):
            values = prediction.response(np.arange(len(chemicals)), column).at(STANDARD_TEMPERATURE_C, 0.0)
            for name, group, value in zip(_INDICATOR_CHEMICALS, chemicals["group"], values.tolist(), strict=True):
                predictions[cell_id(quantity, material, group), name] = value
    return predictions
