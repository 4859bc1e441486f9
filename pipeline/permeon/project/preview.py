"""Read a table that is to be added, and return it as Permeon understands it."""

from pathlib import Path

import pandas as pd

from permeon.calibration.params import read_params
from permeon.calibration.sources.declarations import own_predictors
from permeon.calibration.sources.field_table import read_field
from permeon.calibration.sources.lab_table import read_lab
from permeon.calibration.sources.runs import read_runs
from permeon.chemicals.catalogue import Catalogue, shipped, with_project_tables
from permeon.chemicals.own_rules import law_in_force, with_own_rules
from permeon.paths import ProjectPaths
from permeon.pipes.materials import Materials, shipped_materials
from permeon.pipes.own_materials import with_own_table, with_project_materials


def preview_table(project: ProjectPaths, kind: str, path: Path) -> pd.DataFrame:
    """Read a table with the project's chemicals and materials, and raise an error if it is invalid.

    Parameters
    ----------
    project
        The project that it is to be added to.
    kind
        `lab`, `curves`, `field`, `chemicals`, `materials` or `law`.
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
    predictors = own_predictors(read_params(project.params).select)
    catalogue = with_project_tables(shipped().reading(predictors), project)
    if kind == "law":
        return _preview_law(path, project, catalogue)
    if kind == "chemicals":
        return _preview_chemicals(path, catalogue)
    if kind == "curves":
        return read_runs(path, catalogue, materials).rows
    if kind == "lab":
        return read_lab(path, catalogue, materials, is_new=True)
    return read_field(path, catalogue, materials)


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


def _preview_law(path: Path, project: ProjectPaths, catalogue: Catalogue) -> pd.DataFrame:
    """Return the legal rules that a table adds or changes."""
    before = law_in_force(None, project, catalogue)
    after = with_own_rules(before, path, path.name, catalogue)
    return pd.DataFrame(
        {
            "kind": rule.kind,
            "name": rule.name,
            "applies_to": rule.applies_to,
            "members": "; ".join(rule.members),
            "value": rule.value,
        }
        for rule in after.rules
        if rule not in before.rules
    )


def _preview_chemicals(path: Path, catalogue: Catalogue) -> pd.DataFrame:
    """Return the chemicals that a table adds or changes, with the properties that have a value."""
    chemicals = catalogue.extended(path, str(path)).frame
    from_table = chemicals[chemicals["file"] == str(path)]
    return from_table.drop(columns=["file", "note", "synonyms", "name_nl"]).dropna(axis="columns", how="all")
