"""Read a company's own table of legal values, and apply it to the law."""

import math
import re
from pathlib import Path
from typing import Any

import pandas as pd

from permeon.chemicals.catalogue import UNKNOWN, Catalogue
from permeon.chemicals.law import KINDS, NORM, Law, Rule, shipped_law
from permeon.chemicals.other_substances import other_substance
from permeon.errors import warn
from permeon.files import read_json
from permeon.paths import ProjectPaths, origin_of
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


def _read_rules(law: Law, source: TableSource, label: str, catalogue: Catalogue) -> list[Rule]:
    """Read a user's table of legal values.

    Parameters
    ----------
    law
        The rules so far, from which a row takes what it leaves open.
    source
        The table.
    label
        What results call the table.
    catalogue
        The chemicals that the table may name.

    Returns
    -------
    list of Rule
        A rule for each row. One that ends a rule of the law has the value NaN.
    """
    rules: list[Rule] = []

    def collect_rules(frame: pd.DataFrame, problems: Problems) -> None:
        seen = set()
        for row in frame[problems.clean(frame["row"])].to_dict("records"):
            rule = _rule_from_row(row, law, label, catalogue, problems)
            if rule.key in seen:
                problems.add(row["row"], "name", f"{rule.name} stands in this table twice. Keep one row.")
            seen.add(rule.key)
            rules.append(rule)

    read_table(source, LAW, collect_rules)
    return rules


def law_in_force(
    own: TableSource | None, project: ProjectPaths | None, catalogue: Catalogue, published: Law | None = None
) -> Law:
    """Combine the package's law with the user's tables.

    Parameters
    ----------
    own
        The table that was given for a single call, if any. It is applied last.
    project
        The project whose tables in `data/raw/law` are applied, if any.
    catalogue
        The chemicals that the tables may name.
    published
        The law as an earlier version of the package had it, to use instead.

    Returns
    -------
    Law
        The rules in force.
    """
    law = (published or shipped_law()).also_for(catalogue.taken_names())
    law, rules_by_table = apply_law_tables(law_tables(project) if project else [], catalogue, law)
    _warn_of_unknown_order(rules_by_table)
    if own is not None:
        label = "own table" if isinstance(own, pd.DataFrame) else Path(own).name
        law = law.overridden(_read_rules(law, own, label, catalogue), label)
    return law


def apply_law_tables(
    tables: list[Path], catalogue: Catalogue, law: Law | None = None
) -> tuple[Law, dict[Path, list[Rule]]]:
    """Apply tables of legal values one after the other.

    Parameters
    ----------
    tables
        The tables, of which the last one holds.
    catalogue
        The chemicals that they may name.
    law
        The rules to start from. Default: the package's.

    Returns
    -------
    law : Law
        The rules that then hold.
    rules_by_table : dict
        The rules that each table gives.
    """
    if law is None:
        law = shipped_law().also_for(catalogue.taken_names())
    rules_by_table = {}
    for path in tables:
        rules_by_table[path] = _read_rules(law, path, path.name, catalogue)
        law = law.overridden(rules_by_table[path], path.name)
    return law, rules_by_table


def law_tables(project: ProjectPaths) -> list[Path]:
    """List a project's tables of legal values in the order in which they were added, so that the last one holds.

    Tables without a recorded order come first, by their names. Of those, `law-2.csv` was stored after `law.csv`.
    """
    return sorted(project.tables("law"), key=lambda path: (recorded_order(path), *_name_and_number(path)))


def recorded_order(table: Path) -> int:
    """Return the number that a table of legal values got when it was added, or 0 if it has none."""
    order = read_json(origin_of(table)).get("order") if origin_of(table).exists() else 0
    return order if isinstance(order, int) else 0


def _name_and_number(table: Path) -> tuple[str, int]:
    """Split off the number that a table got because its name was taken."""
    numbered = re.fullmatch(r"(.*)-(\d{1,2})", table.stem)
    return (numbered[1] + table.suffix, int(numbered[2])) if numbered else (table.name, 1)


def _warn_of_unknown_order(rules_by_table: dict[Path, list[Rule]]) -> None:
    """Warn where two tables disagree and nothing tells which came last, as when two colleagues each added one."""
    tables = list(rules_by_table)
    for position, earlier in enumerate(tables):
        for rule in rules_by_table[earlier]:
            rivals = [
                (table, other)
                for table in tables[position + 1 :]
                for other in rules_by_table[table]
                if other.supersedes(rule)
            ]
            if not rivals:
                continue
            last, holding = rivals[-1]
            is_numbered_copy = not recorded_order(last) and _name_and_number(last)[0] == _name_and_number(earlier)[0]
            if recorded_order(last) == recorded_order(earlier) and not is_numbered_copy and holding.value != rule.value:
                warn(
                    "{earlier} and {last} both give a value for {chemical}, and it is not known which was added last. "
                    "{last} holds. Give the right one to `permeon add law` again.",
                    earlier=earlier.name,
                    last=last.name,
                    chemical=rule.name,
                )


def _rule_from_row(row: dict[str, Any], law: Law, label: str, catalogue: Catalogue, problems: Problems) -> Rule:
    """Make a rule of one row, taking what the row leaves open from the rule that it replaces."""
    kind = row["kind"] or KINDS[NORM][0]
    replaced = next((rule for rule in law.rules if rule.key == (kind, row["name"].casefold())), None)
    if replaced:
        members = _find_members(row, catalogue, problems) if row["members"] else replaced.members
        default_applies_to = replaced.applies_to
    else:
        members = _find_members(row, catalogue, problems)
        default_applies_to = "sum" if len(members) > 1 else "single"
    if math.isnan(row["value"]) and not replaced:
        problems.add(row["row"], "value", "is empty, and the law has no rule of this kind and name to end. Fill it in.")
    return Rule(
        kind=kind,
        name=row["name"],
        applies_to=row["applies_to"] or default_applies_to,
        members=members,
        value=_convert_value(row, "mg/kg" if kind.startswith("soil") else "ug/l", problems),
        law=row["law"] or label,
        version=row["version"],
        place=row["place"],
        counts_above_ug_l=replaced.counts_above_ug_l if replaced else 0,
        own=True,
    )


def _convert_value(row: dict[str, Any], unit: str, problems: Problems) -> float:
    """Convert the value of a row to `unit`."""
    scale, _ = units.conversions(unit).get(units.normalise_text(row["unit"]), (math.nan, math.nan))
    if math.isnan(scale) and not math.isnan(row["value"]):
        problems.add(row["row"], "unit", f"is empty or does not fit. Give one of {units.alternatives(unit)}.")
    return row["value"] * scale


def _find_members(row: dict[str, Any], catalogue: Catalogue, problems: Problems) -> tuple[str, ...]:
    """Return the English names of a row's members, or of the row's own name if it lists none."""
    column = "members" if row["members"] else "name"
    names = []
    for written in filter(None, map(str.strip, row[column].split(";"))):
        position = catalogue.find(written)
        name = other_substance(written).name if position == UNKNOWN else catalogue.frame["name"][position]
        if not name:
            problems.add(row["row"], column, f"'{written}': {catalogue.why_unknown(written)} {catalogue.REMEDY}")
        names.append(name)
    return tuple(dict.fromkeys(names))
