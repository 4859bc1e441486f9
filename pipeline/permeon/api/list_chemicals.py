"""The function `list_chemicals`: the catalogue, with the source of each legal value."""

import pandas as pd

from permeon import schemas
from permeon.arguments import checked
from permeon.calculation.inputs import project_catalogue
from permeon.chemicals.catalogue import Catalogue
from permeon.chemicals.law import Law, Purpose
from permeon.chemicals.own_rules import law_in_force
from permeon.chemicals.properties import LEGAL_VALUES
from permeon.paths import ProjectSource, project_from
from permeon.tables.read import TableSource


@checked
def list_chemicals(
    name: str | None = None,
    *,
    chemicals: TableSource | None = None,
    law: TableSource | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """List the chemicals of the catalogue, with the project's tables on top.

    Parameters
    ----------
    name
        A Dutch or English name, a synonym or a CAS number, to get that one chemical.
    chemicals
        Your own chemicals, or changes to ours.
    law
        Your own legal values and sums.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    DataFrame
        A row per chemical, with its properties, its legal values and their sources.
    """
    paths = project_from(project)
    catalogue = project_catalogue(chemicals, paths)
    in_force = law_in_force(law, paths, catalogue)
    table = catalogue.under(in_force).frame
    if name is not None:
        table = table.iloc[[catalogue.require(name)]]

    columns = {}
    for purpose in LEGAL_VALUES:
        sources = [_source_of_value(catalogue, in_force, position, purpose) for position in table.index]
        columns[f"{purpose.removesuffix('_ug_l')}_source"] = sources
    legal_sums = in_force.sums_at_the_tap()
    columns["sums"] = [
        "; ".join(f"{rule.name}: {rule.value:g} ug/L" for rule in legal_sums if member in rule.members)
        for member in table["name"]
    ]
    table = table.assign(**columns, law=in_force.label).drop(columns="file").reset_index(drop=True)
    return schemas.CHEMICALS.arrange(table, own=catalogue.predictors)


def _source_of_value(catalogue: Catalogue, law: Law, position: int, purpose: Purpose) -> str:
    """Name the user's file or the rule of the law that gives one legal value of a chemical."""
    if purpose in catalogue.given_by_user(position):
        return catalogue.frame["file"][position]
    rule = law.rule_for(catalogue.frame["name"][position], purpose)
    return rule.citation if rule else ""
