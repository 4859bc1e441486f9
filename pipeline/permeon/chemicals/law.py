"""Norms, target values and intervention values, each with its source. The law is no part of a release."""

import csv
import hashlib
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Literal

from permeon.chemicals.lab_names import OIL, carbon_range

SHIPPED = Path(__file__).parent / "data" / "law.csv"
ANY_OTHER = "*"  # as a member: every chemical that nothing else of that purpose covers

Purpose = Literal[
    "drinking_water_norm_ug_l", "intervention_value_ug_l", "target_value_ug_l", "soil_intervention", "soil_background"
]
NORM: Purpose = "drinking_water_norm_ug_l"
SIGNAL = "drinking_water_signal"
# The kinds of rule that serve each purpose. A later one holds only where no earlier one does.
KINDS: dict[Purpose, tuple[str, ...]] = {
    NORM: ("drinking_water_norm", SIGNAL),
    "intervention_value_ug_l": ("groundwater_intervention", "groundwater_indicative"),
    "target_value_ug_l": ("groundwater_target",),
    "soil_intervention": ("soil_intervention",),
    "soil_background": ("soil_background",),
}


@dataclass(frozen=True)
class Rule:
    """One legal value.

    Parameters
    ----------
    kind, name
        What sort of value it is, and what its source calls the substance or group.
    applies_to
        `single`; `each` member on its own; or their `sum`.
    members
        English names.
    value
        In µg/L, or for soil in mg/kg of standard soil.
    law, version, place
        Its source.
    counts_above_ug_l
        A member counts in the sum only above this.
    own
        Whether it is from the user's table.
    """

    kind: str
    name: str
    applies_to: str
    members: tuple[str, ...]
    value: float
    law: str = ""
    version: str = ""
    place: str = ""
    counts_above_ug_l: float = 0.0
    own: bool = False

    @property
    def citation(self) -> str:
        kind = self.kind.replace("_", " ") + (" for a sum" if self.applies_to == "sum" else "")
        return f"{self.name} ({kind}): {', '.join(filter(None, (self.law, self.version, self.place)))}"


class Law:
    """The rules in force.

    Parameters
    ----------
    rules
        All of them.
    label
        How results name this version.
    """

    def __init__(self, rules: Iterable[Rule], label: str) -> None:
        self.rules, self.label = list(rules), label
        self._covering: dict[str, list[Rule]] = {}
        for rule in self.rules:
            for member in rule.members:
                self._covering.setdefault(member, []).append(rule)
        self.rule_for = cache(self._rule_for)

    def _rule_for(self, name: str, purpose: Purpose) -> Rule | None:
        """The strictest that covers a substance. A value of the user's own for it comes before all others."""
        covering = self._covering.get(OIL if carbon_range(name) else name, [])
        candidates = [rule for rule in covering if rule.kind in KINDS[purpose]]
        if any(rule.own and rule.applies_to != "sum" for rule in candidates):
            return min((rule for rule in candidates if rule.own), key=lambda rule: rule.value)
        # A sum of the user's own adds a demand, and so takes none away.
        sums = [rule for rule in candidates if rule.own]
        others = [rule for rule in candidates if not rule.own]
        others = others or [rule for rule in self._covering.get(ANY_OTHER, []) if rule.kind in KINDS[purpose]]
        usual = sorted(others, key=lambda rule: (KINDS[purpose].index(rule.kind), rule.value))[:1]
        return min([*usual, *sums], key=lambda rule: rule.value, default=None)

    def value(self, name: str, purpose: Purpose) -> float:
        """NaN if there is none."""
        return rule.value if (rule := self.rule_for(name, purpose)) else math.nan

    def sums_at_the_tap(self) -> list[Rule]:
        return [rule for rule in self.rules if rule.applies_to == "sum" and rule.kind in KINDS[NORM]]

    def overridden(self, own: list[Rule], file: str) -> "Law":
        """With the user's rules. Each replaces the one of its kind and name, or without a value ends that."""
        keys = {(rule.kind, rule.name.casefold()): rule for rule in self.rules}
        for rule in own:
            key = rule.kind, rule.name.casefold()
            # What replaces a sum or class of the law has that one's standing, so it can be laxer too.
            keys[key] = replace(rule, own=keys[key].own or rule.applies_to == "single") if key in keys else rule
        digest = hashlib.sha256(repr([replace(rule, law="", place="") for rule in own]).encode()).hexdigest()[:8]
        return Law((rule for rule in keys.values() if not math.isnan(rule.value)), f"{self.label} + {file}@{digest}")


@cache
def shipped_law() -> Law:
    """The package's table. It is named after the newest text in it."""
    with SHIPPED.open(encoding="utf-8", newline="") as file:
        rules = [
            Rule(
                row["kind"],
                row["name"],
                row["applies_to"],
                tuple(row["members"].split(";")),
                float(row["value"]),
                row["law"],
                row["version"],
                row["place"],
                float(row["counts_above_ug_l"] or 0),
            )
            for row in csv.DictReader(file)
        ]
    return Law(rules, f"NL {max(rule.version for rule in rules)}")
