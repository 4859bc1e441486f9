"""What moved between two sets, and why."""

import math
from typing import Any

import pandas as pd

from permeon.coefficients.model import CELLS, IDS, CoefficientSet, Entry

TERMS = ("slope", "intercept", "value", "interval_90")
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


def provenance_changes(a: CoefficientSet, b: CoefficientSet, part: str) -> list[str]:
    """`part` is `parameters` or `inputs`. A published set has neither."""
    if part not in a.provenance or part not in b.provenance:
        return []
    changes = differences(a.provenance[part], b.provenance[part]).items()
    if part == "inputs":
        return [
            f"{name} {'added' if old is None else 'removed' if new is None else 'changed'}"
            for name, (old, new) in changes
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


def _why(key: str, a: CoefficientSet, b: CoefficientSet) -> str:
    old, new = a.coefficients[key], b.coefficients[key]
    reasons = []
    if old["origin"] != new["origin"]:
        reasons.append(f"{old['origin']} became {new['origin']}")
    if "based_on" in new:
        reasons.append(f"follows {new['based_on']}")
    for verb, here, there in (("added", new, old), ("removed", old, new)):
        if "rows" in here and "rows" in there and (rows := _only_in(here, there, "rows")):
            reasons.append(f"{len(rows)} row{'s' * (len(rows) > 1)} {verb} ({_some(rows)})")
        if corrections := _only_in(here, there, "corrections"):
            reasons.append(f"corrections {verb}: {', '.join(corrections)}")
    relevant = ["fit.form", "select."] if key in CELLS or key.startswith("kpw_") else [f"fit.{key}"]
    relevant += ["fit.pe80"] if key == "dp/PE80/1" else []
    changed = provenance_changes(a, b, "parameters")
    reasons += [change for change in changed if change.startswith(tuple(relevant)) or key in change]
    if not reasons and "rows" in new:
        reasons = [change for change in changed if change.startswith("corrections")] + provenance_changes(
            a, b, "inputs"
        )
    unused = " (the model uses only the sd of ageing)" if key.startswith("age/") else ""
    return ("; ".join(reasons) or "another source or rounding") + unused


def _only_in(entry: Entry, other: Entry, field: str) -> list[str]:
    known = set(other.get(field, ()))
    return [item for item in entry.get(field, ()) if item not in known]


def compare_sets(a: CoefficientSet, b: CoefficientSet) -> pd.DataFrame:
    """A row per number that differs. The move is counted in the standard error of `a`, or else of `b`."""
    rows = []
    for key in IDS:
        old, new = a.coefficients[key], b.coefficients[key]
        moved = [term for term in TERMS if term in old and term in new and not same(old[term], new[term])]
        for term in moved:
            change, error = new[term] - old[term], old.get(f"{term}_se") or new.get(f"{term}_se") or math.nan
            why = "the errors on held-out studies" if moved == ["interval_90"] else _why(key, a, b)
            rows.append((key, term, old[term], new[term], change, change / error, why, a.label, b.label))
    return pd.DataFrame(rows, columns=COLUMNS)
