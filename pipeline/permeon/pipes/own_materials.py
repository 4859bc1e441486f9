"""The user's table of materials: its columns, and how it is laid over the others."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from permeon.errors import PermeonError, did_you_mean
from permeon.paths import ProjectPaths
from permeon.pipes.materials import Material, Materials
from permeon.tables.columns import Column, Table
from permeon.tables.problems import Problems
from permeon.tables.read import TableSource, read_table
from permeon.tables.stacking import stacked
from permeon.tables.units import squash

MATERIALS = Table(
    "materials",
    (
        Column("material", "name of the material", "text", aliases=("materiaal", "name", "naam"), required=True),
        Column(
            "like",
            "the material whose coefficients stand in for those that it has no rows for",
            "text",
            aliases=("als", "zoals", "lijkt op"),
        ),
        Column("synonyms", "other names, separated by `;`", "text", aliases=("synoniemen",)),
        Column(
            "inner_diameter_mm",
            "bore of its standard pipe; default: that of `like`",
            unit="mm",
            aliases=("binnendiameter",),
            positive=True,
            high=1e4,
        ),
        Column("wall_mm", "wall of its standard pipe", unit="mm", aliases=("wanddikte",), positive=True, high=1e3),
        Column("source", "why it is like that one", "text", aliases=("bron",)),
    ),
    max_rows=200,
)
# The others have a meaning in the id of a coefficient, in a list of synonyms, or in the name of a mixed pipe.
_NAME = re.compile(r"\w[\w .,()-]{0,39}")
_SETTABLE = ("like", "inner_diameter_mm", "wall_mm")
Fault = tuple[str, str]  # the column and the message


def with_own_table(materials: Materials, source: TableSource, label: str) -> tuple[Materials, dict[int, str]]:
    """Lay a user's table over `materials`.

    Parameters
    ----------
    materials
        Those that are known so far.
    source
        The table.
    label
        Its name, which becomes the source of a row that gives none.

    Returns
    -------
    All materials, and for each row of the table the one that it adds or changes.
    """
    names: dict[int, str] = {}

    def merge(frame: pd.DataFrame, problems: Problems) -> None:
        nonlocal materials
        waiting = frame[problems.clean(frame["row"])].to_dict("records")
        while waiting:
            # A row may be like one further down, so that one goes first.
            later = {squash(row["material"]) for row in waiting}
            row = next((row for row in waiting if squash(row["like"]) not in later), waiting[0])
            waiting.remove(row)
            material = _material(row, materials, label)
            if fault := _fault(material, row, materials, set(names.values())):
                problems.add(row["row"], *fault)
                continue
            try:
                materials = materials.extended([material], label)
            except PermeonError as error:
                problems.add(row["row"], "like", str(error))
            names[row["row"]] = material.name

    read_table(source, MATERIALS, merge)
    return materials, dict(sorted(names.items()))


def _material(row: dict[str, Any], materials: Materials, label: str) -> Material:
    """The row on top of the material of that name, if there is one. A mere synonym becomes a material of its own."""
    known = materials.find(row["material"])
    is_known = known and squash(known) == squash(row["material"])
    before = materials.as_given(known) if is_known else Material(row["material"])
    synonyms = filter(None, map(str.strip, row["synonyms"].split(";")))
    return replace(
        before,
        like=materials.find(row["like"]) or before.like,
        kind=None if before.kind == "film" and row["like"] else before.kind,
        synonyms=tuple(dict.fromkeys([*before.synonyms, *synonyms])),
        source=row["source"] or label,
        **{key: row[key] for key in _SETTABLE[1:] if not pd.isna(row[key])},
    )


def _fault(material: Material, row: dict[str, Any], materials: Materials, seen: set[str]) -> Fault | None:
    pipes = [other.name for other in materials if other.kind != "film"]
    if not (_NAME.fullmatch(material.name) and squash(material.name)):
        return "material", "may have 40 letters, digits, spaces, hyphens, points and brackets. Rename it."
    if material.name in seen:
        return "material", f"{material.name} stands in this table twice. Keep one row."
    if row["like"] and materials.find(row["like"]) not in pipes:
        hint = did_you_mean(row["like"], pipes)
        return "like", f"'{row['like']}' is not known. Use one of {', '.join(pipes)}.{hint}"
    if not material.like and material.kind in (None, "film"):
        return "like", "is empty. Name the known material that is most like it; if in doubt, the more permeable."
    if material.like and material.kind:
        return "like", f"{material.name} is one that others are like, and takes no `like`. Leave it empty."
    if (file := materials.files.get(material.name)) and any(
        getattr(materials.as_given(material.name), key) not in (None, getattr(material, key)) for key in _SETTABLE
    ):
        return "material", f"{file} already gives {material.name} another `like` or size. Change it there."
    shuts = bool(material.like) and not materials[material.like].permeable
    for column, word in [("material", material.name), *(("synonyms", word) for word in material.synonyms)]:
        owner = materials.find(word)
        # The names of the materials that have coefficients of their own stay theirs: the workbook uses them.
        taken = owner and (not materials[owner].like or (column == "synonyms" and squash(owner) == squash(word)))
        if taken and owner != material.name:
            return column, f"'{word}' already means {owner}. Choose another name."
        if owner and materials[owner].permeable and (shuts or material.kind in ("pvc", "barrier")):
            return column, f"'{word}' is a plastic that lets chemicals through. Give a barrier pipe a name of its own."
    return None


def with_project_materials(materials: Materials, project: ProjectPaths) -> Materials:
    """Lay the tables in the project's `data/raw/materials` over `materials`.

    Parameters
    ----------
    materials
        Those of the package, or of a release.
    project
        Whose tables to read.
    """
    paths = project.tables("materials")
    return stacked(materials, paths, lambda known, path: with_own_table(known, path, project.relative(path))[0])
