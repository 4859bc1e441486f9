"""What moved between two sets, and why."""

import math
from typing import Any

import numpy as np
import pandas as pd

from permeon.chemicals.catalogue import shipped
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.prediction import find_cell, find_effect, predict_cells
from permeon.coefficients.terms import (
    INTERCEPT,
    QUANTITIES,
    Entry,
    cell_id,
    covariance_of,
    is_line,
    predictors_of,
    quantity_of,
    terms_of,
)
from permeon.physics.segments import STANDARD_TEMPERATURE_C
from permeon.pipes.materials import Materials

PREDICTION = "prediction for"
_TELLING = ("benzene", "tetrachloroethene", "naphthalene", "PCB 28", "MTBE", "phenol")
COLUMNS = ["id", "term", "a", "b", "change", "standard_errors", "why", "set_a", "set_b"]


def flatten(tree: Any, prefix: str = "") -> dict[str, Any]:
    if not isinstance(tree, dict):
        return {prefix: tree}
    return {
        name: leaf
        for key, branch in tree.items()
        for name, leaf in flatten(branch, f"{prefix}.{key}" if prefix else key).items()
    }


def same(a: Any, b: Any) -> bool:
    """Equal, but for the last stored digits, in which machines differ."""
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(same, a, b))
    if isinstance(a, int | float) and isinstance(b, int | float):
        return math.isclose(a, b, rel_tol=2e-8, abs_tol=1e-9)
    return bool(a == b)


def differences(a: dict[str, Any], b: dict[str, Any]) -> dict[str, tuple[Any, Any]]:
    a, b = flatten(a), flatten(b)
    return {key: (a.get(key), b.get(key)) for key in a | b if not same(a.get(key), b.get(key))}


def departures(stored: dict[str, Any], fresh: dict[str, Any]) -> dict[str, tuple[Any, Any]]:
    """The differences in what is stored. A field that only a later Permeon writes is none."""
    known = flatten(stored)
    return {key: pair for key, pair in differences(stored, fresh).items() if key in known}


def provenance_changes(a: CoefficientSet, b: CoefficientSet, part: str) -> list[str]:
    """`part` is `parameters` or `inputs`. A published set has neither."""
    if part not in a.provenance or part not in b.provenance:
        return []
    changes = differences(a.provenance[part], b.provenance[part]).items()
    if part == "inputs":
        unrecorded = ["materials", "descriptors"] if a.format != b.format else []  # format 1 had neither table
        return [
            f"{name} {'added' if old is None else 'removed' if new is None else 'changed'}"
            for name, (old, new) in changes
            if name not in unrecorded
        ]
    return [_parameter_change(name, old, new) for name, (old, new) in changes]


def _parameter_change(name: str, old: Any, new: Any) -> str:
    if isinstance(old, list) and isinstance(new, list):
        return " ".join(
            [name, *(f"+{item}" for item in new if item not in old), *(f"-{item}" for item in old if item not in new)]
        )
    return f"{name} from {old} to {new}"


def _some(items: list[str]) -> str:
    return ", ".join(items[:4]) + (", ..." if len(items) > 4 else "")


def _recorded_causes(old: Entry, new: Entry) -> list[str]:
    """What two entries themselves show of the rows and corrections that differ."""
    said = []
    for verb, here, there in (("added", new, old), ("removed", old, new)):
        if "rows" in here and "rows" in there and (rows := _only_in(here, there, "rows")):
            said.append(f"{len(rows)} row{'s' * (len(rows) > 1)} {verb} ({_some(rows)})")
        if corrections := _only_in(here, there, "corrections"):
            said.append(f"corrections {verb}: {', '.join(corrections)}")
    return said


def _why(key: str, old: Entry, new: Entry) -> str:
    """Only what the entries prove. Which input or parameter moved a number takes a refit to tell."""
    reasons = []
    if "borrowed_from" in old and "borrowed_from" not in new:
        reasons.append(f"has its own {new['n']} rows, and was {old['borrowed_from']}" if "n" in new else "by a rule")
    elif old["origin"] != new["origin"]:
        reasons.append(f"{old['origin']} became {new['origin']}")
    if base := new.get("borrowed_from") or new.get("based_on"):
        reasons.append(f"follows {base}")
    if old.get("form") != new.get("form") and "rows" in old and "rows" in new:
        reasons.append(f"form {old.get('form', 'published')} became {new.get('form', 'published')}")
    elif old["origin"] != "derived" or "borrowed_from" in old:
        reasons += _recorded_causes(old, new)
    unused = ["the model uses only the sd of ageing"] if key.startswith("age/") else []
    return "; ".join([*reasons, *unused])


def _only_in(entry: Entry, other: Entry, field: str) -> list[str]:
    known = set(other.get(field, ()))
    return [item for item in entry.get(field, ()) if item not in known]


def _serving(coefficient_set: CoefficientSet, key: str, other: CoefficientSet) -> Entry | None:
    """The set's entry for `key`. If only the other set has that id: the entry that this one uses in its place."""
    entries = coefficient_set.coefficients
    if key in entries:
        return entries[key]
    lineage = Materials.from_records(other.materials).lineage
    if quantity_of(key) in QUANTITIES:
        quantity, material, group = key.split("/")
        while group not in coefficient_set.groups:
            group = str(other.groups[group]["like"])
        found = find_cell(coefficient_set, quantity, lineage(material), int(group))
    else:
        effect, _, material = key.rpartition("/")
        found = find_effect(coefficient_set, effect, lineage(material))
    if found is None:
        return None
    own = {name: value for name, value in entries[found].items() if name not in ("rows", "corrections")}
    return {"borrowed_from": found} | own


def _numbers(key: str, entry: Entry, *, by_name: bool) -> dict[str, tuple[float, float]]:
    """Each number of an entry with its standard error. A slope goes `by_name` of its predictor, or as `slope`."""
    numbers: dict[str, tuple[float, float]] = {
        name: (entry[name], entry.get(f"{name}_se_by_study") or entry.get(f"{name}_se") or 0)
        for name in ("value", "interval_90")
        if name in entry
    }
    if not is_line(key):
        return numbers
    terms = terms_of(key, entry)
    covariance = covariance_of(entry) if entry["origin"] == "fitted" else None
    return {
        (name if by_name or name == INTERCEPT else "slope"): (
            value,
            0 if covariance is None else math.sqrt(covariance[i, i]),
        )
        for i, (name, value) in enumerate(terms.items())
    } | numbers


def form_of(coefficient_set: CoefficientSet) -> str:
    return coefficient_set.provenance.get("parameters", {}).get("fit", {}).get("form", "published")


def _has_errors_by_study(entry: Entry) -> bool:
    return "covariance_by_study" in entry or "value_se_by_study" in entry


def _predictions(coefficient_set: CoefficientSet) -> dict[tuple[str, str], float]:
    """The slopes of two forms mean different things, but what they predict does not."""
    chemicals, materials = shipped().frame.iloc[[shipped().find(name) for name in _TELLING]], ("PE40", "PE80")
    found = {}
    for quantity in QUANTITIES:
        prediction = predict_cells(coefficient_set, quantity, chemicals, [[name] for name in materials])
        for column, material in enumerate(materials):
            values = prediction.response(np.arange(len(chemicals)), column).at(STANDARD_TEMPERATURE_C, 0.0)
            for name, group, value in zip(_TELLING, chemicals["group"], values.tolist(), strict=True):
                found[cell_id(quantity, material, group), f"{PREDICTION} {name}"] = value
    return found


def compare_sets(a: CoefficientSet, b: CoefficientSet, *, by_prediction: bool | None = None) -> pd.DataFrame:
    """A row per number that differs.

    Parameters
    ----------
    a, b
        The sets, of any format. A move is counted in the standard error of `a`, or else of `b`.
        An error by study comes first.
    by_prediction
        Whether to add each cell's value for a few chemicals, in dilute water at 12 °C. Default: if the forms differ.
    """
    rows = []
    for key in b.coefficients | a.coefficients:
        old, new = _serving(a, key, b), _serving(b, key, a)
        if old is None or new is None or old.get("borrowed_from", "") == new.get("borrowed_from"):
            continue  # a cell that both take from the same other one only repeats that one's move
        predictors = {name for entry in (old, new) if is_line(key) for name in predictors_of(terms_of(key, entry))}
        before, after = (_numbers(key, entry, by_name=len(predictors) > 1) for entry in (old, new))
        absent = (math.nan, 0)
        pairs = {term: (before.get(term, absent), after.get(term, absent)) for term in before | after}
        moved = {term: pair for term, pair in pairs.items() if not same(pair[0][0], pair[1][0])}
        for term, ((was, was_se), (now, now_se)) in moved.items():
            why = "the errors on held-out studies" if list(moved) == ["interval_90"] else _why(key, old, new)
            error = (
                (now_se if _has_errors_by_study(new) > _has_errors_by_study(old) else 0) or was_se or now_se or math.nan
            )
            rows.append((key, term, was, now, now - was, (now - was) / error, why, a.label, b.label))
    if form_of(a) != form_of(b) if by_prediction is None else by_prediction:
        later = _predictions(b)
        for (key, term), was in _predictions(a).items():
            if not same(was, now := later[key, term]) and not math.isnan(now - was):
                rows.append((key, term, was, now, now - was, math.nan, "", a.label, b.label))
    order = {key: place for place, key in enumerate(b.coefficients | a.coefficients)}
    return pd.DataFrame(sorted(rows, key=lambda row: order[row[0]]), columns=COLUMNS)
