"""The tables of the fourth section of the page: the equations, and the coefficients with their errors."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.lookup import reference_of, saturation_slope, stored_bounds
from permeon.coefficients.terms import (
    CHANCE_AT_TAP,
    INTERCEPT,
    KPW_OFFSET,
    QUANTITIES,
    Entry,
    contradicts_the_set,
    covariance_of,
    group_name,
    is_line,
    label,
    quantity_of,
    split_cell,
    terms_of,
)
from permeon.pipes.materials import Materials
from permeon.report.wording import Wording

_DIGITS = 5


class Borrower(NamedTuple):
    """A material or group that is like another, with what is fitted on its own rows: coefficients or offsets."""

    name: str
    like: str
    own_fits: list[str]


def name_of(name: str, words: Wording) -> str:
    """Return the label of a quantity or a predictor in the language of the page."""
    return words.term("label", label(name))


class CoefficientTables:
    """The values of the template `equations.html.j2` that need nothing but the set."""

    def __init__(self, coefficient_set: CoefficientSet, words: Wording) -> None:
        self._set = coefficient_set
        self._words = words
        self._entries = coefficient_set.coefficients
        self._materials = Materials.from_records(coefficient_set.materials)
        self.refused_lines = {key: entry["not_fitted"] for key, entry in self._entries.items() if "not_fitted" in entry}
        self.chances = {key: entry for key, entry in self._entries.items() if quantity_of(key) == CHANCE_AT_TAP}
        offsets = [(key, entry) for key, entry in self._entries.items() if quantity_of(key) == KPW_OFFSET]
        self.chemical_offsets = sorted(offsets, key=lambda item: -abs(item[1]["value"]))

    def equations(self) -> list[dict[str, Any]]:
        """List the coefficients that are not borrowed. Cells that have the same equation share a row."""
        rows: dict[tuple[Any, ...], dict[str, Any]] = {}
        for key, entry in self._entries.items():
            if "borrowed_from" in entry or quantity_of(key) in (KPW_OFFSET, CHANCE_AT_TAP):
                continue
            row = {
                "equation": self.equation(key, entry),
                "fallback": self.equation(key, entry["fallback"]) if "fallback" in entry else "",
                "origin": entry["origin"],
                "basis": entry.get("rule") or entry.get("source", ""),
                "n": entry.get("n"),
                "studies": len(entry.get("studies", ())),
                "interval_90": self._words.decimals(entry.get("interval_90", math.nan)),
                "sd": self._words.decimals(entry["sd"] if "sd" in entry else entry.get("residual_sd", math.nan)),
                "r2": self._words.decimals(entry.get("r2", math.nan)),
            }
            rows.setdefault(tuple(row.values()), row | {"ids": []})["ids"].append(key)
        return list(rows.values())

    def equation(self, key: str, line: Entry) -> str:
        """Write a line or a value with the standard error of each number, and for a cell with its saturation."""
        left_side = name_of(quantity_of(key), self._words)
        if not is_line(key):
            standard_error = line.get("value_se_by_study") or line.get("value_se")
            return f"{left_side} = {self._estimate(line['value'], standard_error).strip('()')}".replace("-", "−")
        covariance = covariance_of(line) if self._entries[key]["origin"] == "fitted" else None
        parts = []
        for index, (name, factor) in enumerate(terms_of(key, line).items()):
            estimate = self._estimate(factor, None if covariance is None else math.sqrt(covariance[index, index]))
            parts.append(estimate if name == INTERCEPT else f"{estimate} · {name_of(name, self._words)}")
        if quantity_of(key) in QUANTITIES:
            slope, _ = saturation_slope(self._set, key, line, self._materials.lineage(split_cell(key).material))
            reference = reference_of(self._set, key)["saturation"]
            distance = f"(s - {self._words.number(reference)})" if reference else "s"
            if slope:
                parts.append(f"{self._words.number(slope, _DIGITS)} · {distance}")
        return f"{left_side} = {' + '.join(parts)}".replace("+ -", "- ").replace("-", "−")

    def _estimate(self, value: float, standard_error: float | None) -> str:
        """Write a number, with its standard error if that is known."""
        text = self._words.number(value, _DIGITS)
        return f"({text}\u00a0±\u00a0{self._words.number(standard_error, 2)})" if standard_error else text

    def borrowers(self) -> list[Borrower]:
        """List the materials, and then the groups, that are like another."""
        words = self._words
        fitted = [
            key
            for key, entry in self._entries.items()
            if entry["origin"] == "fitted" and "offsets" not in entry and quantity_of(key) != KPW_OFFSET
        ]
        offsets: dict[str, dict[str, str]] = defaultdict(dict)
        for key, entry in self._entries.items():
            for name, offset in entry.get("offsets", {}).items():
                offsets[name][quantity_of(key)] = words(
                    "an offset in {quantity} of {value} ± {error} (rows: {rows}, studies: {studies})",
                    quantity=name_of(quantity_of(key), words),
                    value=words.decimals(offset["value"], sign="+"),
                    error=words.decimals(offset["se"]),
                    rows=offset["n"],
                    studies=offset["studies"],
                )

        borrowers = []
        for name, material in self._set.materials.items():
            if "like" in material:
                own_fits = [key for key in fitted if name in key.split("/")[1:]]
                borrowers.append(Borrower(name, material["like"], [*offsets[name].values(), *own_fits]))
        for number, group in self._set.groups.items():
            if "like" in group:
                own_fits = [key for key in fitted if key.endswith(f"/{number}")]
                own_fits = [*offsets[group_name(int(number))].values(), *own_fits]
                like = words("group {number}", number=group["like"])
                borrowers.append(Borrower(words("group {number}", number=number), like, own_fits))
        return borrowers

    def bounds(self) -> list[dict[str, Any]]:
        """List the measurements that give only a bound, each with the prediction."""
        return [
            bound
            | {
                "material": split_cell(key).material,
                "quantity": name_of(quantity_of(key), self._words),
                "contradicts": contradicts_the_set(bound),
            }
            for key, bound in stored_bounds(self._set)
        ]
