"""Read a table that is to be added, and return it as Permeon understands it."""

import math
from pathlib import Path

import pandas as pd

from permeon.calibration.params import read_params
from permeon.calibration.sources.declarations import own_predictors
from permeon.calibration.sources.field_table import read_field
from permeon.calibration.sources.lab_table import read_lab
from permeon.calibration.sources.runs import read_runs
from permeon.chemicals.catalogue import UNKNOWN, Catalogue, shipped, with_project_tables
from permeon.chemicals.law import Law, Rule
from permeon.chemicals.own_rules import apply_law_tables, law_tables
from permeon.errors import warn
from permeon.files import write_bytes
from permeon.paths import ProjectPaths, origin_of
from permeon.pipes.materials import Materials, shipped_materials
from permeon.pipes.own_materials import with_own_table, with_project_materials


def preview_table(project: ProjectPaths, kind: str, path: Path) -> pd.DataFrame:
    """Read a table with the project's chemicals and materials, and raise an error if it is invalid.

    Parameters
    ----------
    project
        The project that it is to be added to, or a trial copy in which it has replaced another table.
    kind
        `lab`, `curves`, `field`, `chemicals` or `materials`.
    path
        The file.

    Returns
    -------
    DataFrame
        The rows as they were understood.
    """
    materials = with_project_materials(shipped_materials(), project)
    if kind == "materials":
        return _preview_materials(path, materials)
    catalogue = catalogue_of(project)
    if kind == "chemicals":
        return _preview_chemicals(path, catalogue)
    if kind == "curves":
        return read_runs(path, catalogue, materials).rows
    if kind == "lab":
        return read_lab(path, catalogue, materials, is_new=True)
    return read_field(path, catalogue, materials)


def catalogue_of(project: ProjectPaths) -> Catalogue:
    """Return the package's chemicals with those of a project, and with the predictors that its parameters name."""
    return with_project_tables(shipped().reading(own_predictors(read_params(project.params).select)), project)


def copy_law(project: ProjectPaths, trial_folder: ProjectPaths) -> None:
    """Add the tables of legal values to a trial copy, which lacks them because they are no input of a set."""
    for table in project.tables("law"):
        for path in filter(Path.exists, (table, origin_of(table))):
            write_bytes(trial_folder.root / project.relative(path), path.read_bytes())


def _preview_materials(path: Path, materials: Materials) -> pd.DataFrame:
    """Return the materials that a table defines."""
    extended, name_by_row = with_own_table(materials, path, str(path))
    return pd.DataFrame(
        {
            "row": row,
            "material": name,
            "like": extended[name].like,
            "synonyms": "; ".join(extended[name].synonyms),
            "inner_diameter_mm": extended[name].inner_diameter_mm,
            "wall_mm": extended[name].wall_mm,
        }
        for row, name in name_by_row.items()
    )


def preview_law(project: ProjectPaths, path: Path, replaced: Path | None) -> pd.DataFrame:
    """Read a table of legal values, and say what each of its rules overrides.

    Parameters
    ----------
    project
        The project.
    path
        The file.
    replaced
        The stored table whose place it takes, if any. Otherwise it comes after all others.

    Returns
    -------
    DataFrame
        A row for each rule. Its value is empty if it ends a rule.
    """
    catalogue = catalogue_of(project)
    tables = law_tables(project)
    place = tables.index(replaced) if replaced else len(tables)
    before, earlier_tables = apply_law_tables(tables[:place], catalogue)
    table_of_rule = {rule.key: table.name for table, earlier_rules in earlier_tables.items() for rule in earlier_rules}

    law, new_table = apply_law_tables([path], catalogue, before)
    rules = new_table[path]
    _, later_tables = apply_law_tables(tables[place + 1 :], catalogue, law)
    for table, later_rules in later_tables.items():
        if names := [rule.name for rule in rules if any(later.supersedes(rule) for later in later_rules)]:
            warn(
                f"{table.name} was added later than the table that is revised, and still holds for {', '.join(names)}."
            )

    rows = []
    for rule in rules:
        _warn_if_a_chemicals_table_prevails(rule, catalogue)
        overridden = _overridden_rule(rule, before)
        rows.append(
            {
                "kind": rule.kind,
                "name": rule.name,
                "applies_to": rule.applies_to,
                "members": "; ".join(rule.members),
                "value": rule.value,
                "overrides": table_of_rule.get(overridden.key, overridden.law) if overridden else "",
                "old_value": overridden.value if overridden else math.nan,
            }
        )
    return pd.DataFrame(rows)


def _overridden_rule(rule: Rule, law: Law) -> Rule | None:
    """Find the rule that a new one replaces, or else the one that has so far governed its single chemical."""
    replaced = max(filter(rule.supersedes, law.rules), key=lambda earlier: earlier.own, default=None)
    if replaced or rule.applies_to != "single":
        return replaced
    return law.rule_for(rule.members[0], rule.purpose)


def _warn_if_a_chemicals_table_prevails(rule: Rule, catalogue: Catalogue) -> None:
    """Warn of the members of a rule for which a table of chemicals gives the same kind of value."""
    for position in map(catalogue.find, rule.members):
        if position != UNKNOWN and rule.purpose in catalogue.given_by_user(position):
            name, file = catalogue.frame.loc[position, ["name", "file"]]
            warn(f"{file} gives {name} its own {rule.purpose}, which goes before any table of legal values.")


def _preview_chemicals(path: Path, catalogue: Catalogue) -> pd.DataFrame:
    """Return the chemicals that a table adds or changes, with the properties that have a value."""
    extended = catalogue.extended(path, str(path))
    taken_before = catalogue.taken_names()
    for ours, takers in extended.taken_names().items():
        if takers != taken_before.get(ours):
            warn(f"{path}: {takers[-1]} takes a name of the catalogue's {ours}, which will mean your chemical.")
    chemicals = extended.frame
    from_table = chemicals[chemicals["file"] == str(path)]
    return from_table.drop(columns=["file", "note", "synonyms", "name_nl"]).dropna(axis="columns", how="all")
