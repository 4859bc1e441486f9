"""Look up drinking-water norms, target values and intervention values, each with its source.

The law is no part of a release.
"""

import csv
import hashlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Literal

from permeon.chemicals.lab_names import OIL, carbon_range

SHIPPED = Path(__file__).parent / "data" / "law.csv"
# As a member of a rule, this stands for every chemical that no other rule of the same purpose covers.
ANY_OTHER = "*"

Purpose = Literal[
    "drinking_water_norm_ug_l", "intervention_value_ug_l", "target_value_ug_l", "soil_intervention", "soil_background"
]
NORM: Purpose = "drinking_water_norm_ug_l"
SIGNAL = "drinking_water_signal"
# These kinds of rule serve each purpose. A later kind holds only where no earlier one does.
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
    kind
        The sort of value, which is one of those in `KINDS`.
    name
        What its source calls the substance or the group.
    applies_to
        Whether the value holds for a `single` substance, for `each` member on its own, or for their `sum`.
    members
        The English names of the substances.
    value
        The value in µg/L, or for soil in mg/kg of standard soil.
    law, version, place
        The legal text, its version, and the place in it.
    counts_above_ug_l
        The concentration above which a member counts in the sum.
    own
        Whether the rule comes from the user's table.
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
    def key(self) -> tuple[str, str]:
        """The kind and the name in lower case, by which one rule replaces another."""
        return self.kind, self.name.casefold()

    @property
    def purpose(self) -> Purpose:
        """The legal value that the rule gives."""
        return next(purpose for purpose, kinds in KINDS.items() if self.kind in kinds)

    def supersedes(self, earlier: "Rule") -> bool:
        """Check whether this rule of the user's takes the place of an earlier one, perhaps under another spelling."""
        are_single = self.applies_to == earlier.applies_to == "single"
        is_same_subject = earlier.own and are_single and self.members == earlier.members
        return self.key == earlier.key or (is_same_subject and self.purpose == earlier.purpose)

    @property
    def citation(self) -> str:
        """The rule's name, kind and source, as results cite it."""
        kind = self.kind.replace("_", " ") + (" for a sum" if self.applies_to == "sum" else "")
        return f"{self.name} ({kind}): {', '.join(filter(None, (self.law, self.version, self.place)))}"


class Law:
    """The rules in force.

    Parameters
    ----------
    rules
        All rules.
    label
        What results call this version of the law.
    """

    def __init__(self, rules: Iterable[Rule], label: str) -> None:
        self.rules = list(rules)
        self.label = label
        self._rules_by_member: dict[str, list[Rule]] = {}
        for rule in self.rules:
            for member in rule.members:
                self._rules_by_member.setdefault(member, []).append(rule)

    def rule_for(self, name: str, purpose: Purpose) -> Rule | None:
        """Find the rule that governs a substance.

        Parameters
        ----------
        name
            The English name of the substance.
        purpose
            Which legal value is wanted.

        Returns
        -------
        Rule or None
            The strictest rule that covers the substance. If the user gave it a value of its own, only the user's
            rules count.
        """
        rules = self._rules_of(OIL if carbon_range(name) else name, purpose)
        own_rules = [rule for rule in rules if rule.own]
        if any(rule.applies_to != "sum" for rule in own_rules):
            return min(own_rules, key=lambda rule: rule.value)
        legal_rules = [rule for rule in rules if not rule.own] or self._rules_of(ANY_OTHER, purpose)
        legal_rules.sort(key=lambda rule: (KINDS[purpose].index(rule.kind), rule.value))
        # A sum of the user's own adds a demand, and so takes none away.
        return min([*legal_rules[:1], *own_rules], key=lambda rule: rule.value, default=None)

    def value(self, name: str, purpose: Purpose) -> float:
        """Return the value of the rule that `rule_for` finds, or NaN if there is none."""
        rule = self.rule_for(name, purpose)
        return rule.value if rule else math.nan

    def sums_at_the_tap(self) -> list[Rule]:
        """List the drinking-water norms and signal values that apply to a sum of substances."""
        return [rule for rule in self.rules if rule.applies_to == "sum" and rule.kind in KINDS[NORM]]

    def overridden(self, own: list[Rule], file: str) -> "Law":
        """Apply the user's rules.

        Parameters
        ----------
        own
            The user's rules. Each replaces the rule of the same kind and name, or ends it if its value is NaN.
        file
            The name of their table.

        Returns
        -------
        Law
            The new law, whose label names the table and a hash of its rules.
        """
        own_keys = {rule.key for rule in own}
        rules = {rule.key: rule for rule in self.rules}
        for earlier in self.rules:
            if earlier.own and earlier.key not in own_keys and any(rule.supersedes(earlier) for rule in own):
                del rules[earlier.key]
        for rule in own:
            if rule.key in rules:
                # What replaces a sum or a class of the law has the standing of the law, so it can be laxer too.
                rule = replace(rule, own=rules[rule.key].own or rule.applies_to == "single")
            rules[rule.key] = rule
        # The hash is of the rules' repr, so renaming `Rule` or one of its fields would change the label in results.
        digest = hashlib.sha256(repr([replace(rule, law="", place="") for rule in own]).encode()).hexdigest()[:8]
        return Law((rule for rule in rules.values() if not math.isnan(rule.value)), f"{self.label} + {file}@{digest}")

    def also_for(self, takers: Mapping[str, list[str]]) -> "Law":
        """Extend each rule to the user's own chemicals that have taken a name of one of its members."""
        if not takers:
            return self
        rules = []
        for rule in self.rules:
            more = (name for member in rule.members for name in takers.get(member, ()))
            rules.append(replace(rule, members=tuple(dict.fromkeys([*rule.members, *more]))))
        return Law(rules, self.label)

    def _rules_of(self, member: str, purpose: Purpose) -> list[Rule]:
        """List the rules for a purpose that have this member."""
        return [rule for rule in self._rules_by_member.get(member, []) if rule.kind in KINDS[purpose]]


@cache
def shipped_law() -> Law:
    """Read the package's table of the law."""
    return read_law(SHIPPED)


def read_law(path: Path) -> Law:
    """Read a table in the layout of the package's, and label it with the date of its newest text."""
    with path.open(encoding="utf-8", newline="") as file:
        rules = [
            Rule(
                kind=row["kind"],
                name=row["name"],
                applies_to=row["applies_to"],
                members=tuple(row["members"].split(";")),
                value=float(row["value"]),
                law=row["law"],
                version=row["version"],
                place=row["place"],
                counts_above_ug_l=float(row["counts_above_ug_l"] or 0),
            )
            for row in csv.DictReader(file)
        ]
    return Law(rules, f"NL {max(rule.version for rule in rules)}")
