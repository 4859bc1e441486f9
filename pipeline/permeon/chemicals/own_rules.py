"""A company's own table of legal values: its columns, and how it is laid over the law."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from permeon.chemicals.catalogue import UNKNOWN, Catalogue
from permeon.chemicals.law import KINDS, NORM, Law, Rule, shipped_law
from permeon.chemicals.other_substances import other_substance
from permeon.paths import ProjectPaths
from permeon.tables import units
from permeon.tables.columns import Column, Table, spellings
from permeon.tables.problems import Problems
from permeon.tables.read import TableSource, read_table

LAW = Table(
    "law",
    (
        Column(
            "kind",
            "default: the first of",
            "text",
            aliases=("soort",),
            choices={kind: kind for kinds in KINDS.values() for kind in kinds},
        ),
        Column(
            "name",
            "a chemical, or the name of a sum or class",
            "text",
            aliases=("naam", "stof", "chemical"),
            required=True,
        ),
        Column(
            "applies_to",
            "default: a sum if it has several members",
            "text",
            aliases=("geldt voor",),
            choices=spellings(single=("enkel",), sum=("som",), each=("elk", "individueel")),
        ),
        Column(
            "members",
            "chemicals, separated by `;`; default: those of the rule that it replaces",
            "text",
            aliases=("leden",),
        ),
        Column("value", "the value; empty to end a rule of the law", aliases=("waarde",), positive=True),
        Column("unit", "ug/l, ng/l, mg/l, or for soil mg/kg", "text", aliases=("eenheid",)),
        Column("law", "its source", "text", aliases=("wet", "source", "bron")),
        Column("version", "of that source", "text", aliases=("versie",)),
        Column("place", "where in that source", "text"),
    ),
    one_of=(("value",),),
    max_rows=10_000,
)


def with_own_rules(law: Law, source: TableSource, label: str, catalogue: Catalogue) -> Law:
    """Lay a user's table over `law`.

    Parameters
    ----------
    law
        The rules so far.
    source, label
        The table, and its name.
    catalogue
        The chemicals that it may name.
    """
    rules: list[Rule] = []

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        for row in frame[problems.clean(frame["row"])].to_dict("records"):
            rule = _rule(row, law, label, catalogue, problems)
            if any((other.kind, other.name.casefold()) == (rule.kind, rule.name.casefold()) for other in rules):
                problems.add(row["row"], "name", f"{rule.name} stands in this table twice. Keep one row.")
            rules.append(rule)

    read_table(source, LAW, check)
    return law.overridden(rules, label)


def _rule(row: dict[str, Any], law: Law, label: str, catalogue: Catalogue, problems: Problems) -> Rule:
    kind, name = row["kind"] or KINDS[NORM][0], row["name"]
    before = next((rule for rule in law.rules if (rule.kind, rule.name.casefold()) == (kind, name.casefold())), None)
    members = before.members if before and not row["members"] else _members(row, catalogue, problems)
    unit = "mg/kg" if kind.startswith("soil") else "ug/l"
    scale = units.conversions(unit).get(units.squash(row["unit"]), (math.nan,))[0]
    if math.isnan(row["value"]) and not before:
        problems.add(row["row"], "value", "is empty, and the law has no rule of this kind and name to end. Fill it in.")
    elif math.isnan(scale) and not math.isnan(row["value"]):
        problems.add(row["row"], "unit", f"is empty or does not fit. Give one of {units.alternatives(unit)}.")
    applies_to = row["applies_to"] or (before.applies_to if before else "sum" if members[1:] else "single")
    source = row["law"] or label, row["version"], row["place"]
    return Rule(
        kind, name, applies_to, members, row["value"] * scale, *source, before.counts_above_ug_l if before else 0, True
    )


def _members(row: dict[str, Any], catalogue: Catalogue, problems: Problems) -> tuple[str, ...]:
    names = []
    for written in filter(None, map(str.strip, (row["members"] or row["name"]).split(";"))):
        position = catalogue.find(written)
        names.append(other_substance(written)[0] if position == UNKNOWN else catalogue.frame["name"][position])
        if not names[-1]:
            column = "members" if row["members"] else "name"
            problems.add(row["row"], column, f"'{written}': {catalogue.why_unknown(written)} {catalogue.REMEDY}")
    return tuple(dict.fromkeys(names))


def law_in_force(own: TableSource | None, project: ProjectPaths | None, catalogue: Catalogue) -> Law:
    """The package's law, then the tables in the project's `data/raw/law`, then the table for this one call."""
    law = shipped_law()
    for path in project.tables("law") if project else ():
        law = with_own_rules(law, path, path.name, catalogue)
    if own is None:
        return law
    return with_own_rules(law, own, "own table" if isinstance(own, pd.DataFrame) else Path(own).name, catalogue)
