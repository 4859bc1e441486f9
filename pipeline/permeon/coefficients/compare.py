"""Find the differences between the stored contents of two sets."""

import math
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from permeon.coefficients.coefficient_set import CoefficientSet


class Difference(NamedTuple):
    """The two values of one field. A value is None if that side lacks the field."""

    old: Any
    new: Any


def nearly_equal(a: Any, b: Any) -> bool:
    """Return whether two stored values are equal, apart from the last digits, in which machines differ."""
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(nearly_equal, a, b))
    if isinstance(a, int | float) and isinstance(b, int | float):
        return math.isclose(a, b, rel_tol=2e-8, abs_tol=1e-9)
    return bool(a == b)


def differences(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Difference]:
    """Compare two nested dicts field by field.

    Parameters
    ----------
    old, new
        The dicts.

    Returns
    -------
    dict
        Both values of each field that differs, by its dotted path, such as `fit.form`.
    """
    old_fields = _flatten(old)
    new_fields = _flatten(new)
    pairs = {path: Difference(old_fields.get(path), new_fields.get(path)) for path in old_fields | new_fields}
    return {path: pair for path, pair in pairs.items() if not nearly_equal(pair.old, pair.new)}


def differences_in_stored_fields(stored: dict[str, Any], refitted: dict[str, Any]) -> dict[str, Difference]:
    """Compare as `differences` does, but ignore the fields that only a later version of Permeon writes."""
    stored_paths = _flatten(stored)
    return {path: pair for path, pair in differences(stored, refitted).items() if path in stored_paths}


def provenance_changes(
    old: "CoefficientSet", new: "CoefficientSet", part: Literal["inputs", "parameters"]
) -> list[str]:
    """Describe how the inputs or the parameters of two sets differ.

    Parameters
    ----------
    old, new
        The sets.
    part
        The part of their provenance to compare.

    Returns
    -------
    list of str
        One phrase for each change. The list is empty if either set is a published one, which has neither part.
    """
    if part not in old.provenance or part not in new.provenance:
        return []
    changes = differences(old.provenance[part], new.provenance[part])
    if part == "parameters":
        return [_describe_parameter_change(name, change) for name, change in changes.items()]
    # Format 1 did not record these two tables, so their absence says nothing.
    unrecorded = ("materials", "descriptors") if old.format != new.format else ()
    revisions = revisions_between(old, new)
    explained = explained_by_revisions(revisions, old.provenance[part])
    phrases = [
        _describe_input_change(name, change)
        for name, change in changes.items()
        if name not in unrecorded and (name, change.new or "") not in explained
    ]
    return phrases + [describe_revision(revision) for revision in revisions]


def changed_parameters(old: "CoefficientSet", new: "CoefficientSet") -> list[str]:
    """Describe the changed parameters, except the corrections and the form, which count as causes of their own."""
    changes = provenance_changes(old, new, "parameters")
    return [change for change in changes if not change.startswith(("corrections", "fit.form"))]


def revisions_between(old: "CoefficientSet", new: "CoefficientSet") -> list[dict[str, str]]:
    """List the revisions of added tables that the new set records, and the old one does not."""
    revisions = list(new.provenance.get("revisions", []))
    for revision in old.provenance.get("revisions", []):
        if revision in revisions:
            revisions.remove(revision)
    return revisions


def explained_by_revisions(revisions: list[dict[str, str]], old_inputs: dict[str, str]) -> set[tuple[str, str]]:
    """Collect each table as a revision left it: its name with its hash, or with "" if it is gone.

    Such a table needs no other explanation, unless the old inputs did not have it yet.
    """
    gone = {(revision["table"], "") for revision in revisions}
    of_old_tables = [revision for revision in revisions if revision["table"] in old_inputs]
    return gone | {(revision["new_table"], revision["new_sha256"]) for revision in of_old_tables}


def describe_revision(revision: dict[str, str]) -> str:
    """Say that a table was revised or removed, and why."""
    return f"{revision['table']} {'revised' if revision['new_table'] else 'removed'}: {revision['reason']}"


def _describe_input_change(name: str, hashes: Difference) -> str:
    """Say whether an input file was added, removed or changed."""
    if hashes.old is None:
        return f"{name} added"
    if hashes.new is None:
        return f"{name} removed"
    return f"{name} changed"


def _describe_parameter_change(name: str, change: Difference) -> str:
    """Give the old and new value of a parameter, or for a list the items that were added and removed."""
    if isinstance(change.old, list) and isinstance(change.new, list):
        added = [f"+{item}" for item in change.new if item not in change.old]
        removed = [f"-{item}" for item in change.old if item not in change.new]
        return " ".join([name, *added, *removed])
    return f"{name} from {change.old} to {change.new}"


def _flatten(nested: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return the leaves of a nested dict by their dotted paths."""
    leaves = {}
    for key, value in nested.items():
        path = f"{prefix}.{key}" if prefix else key
        if isinstance(value, dict):
            leaves.update(_flatten(value, path))
        else:
            leaves[path] = value
    return leaves
