"""Read a user's table of materials, and apply it to the known ones."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from permeon.errors import PermeonError, did_you_mean
from permeon.paths import ProjectPaths
from permeon.pipes.materials import Material, Materials
from permeon.tables.columns import Column, Table
from permeon.tables.problems import Problems, RowError
from permeon.tables.read import TableSource, read_table
from permeon.tables.stacking import apply_tables
from permeon.tables.units import normalise_text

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
# Other characters have a meaning in the id of a coefficient, in a list of synonyms, or in the name of a mixed pipe.
_VALID_NAME = re.compile(r"\w[\w .,()-]{0,39}")
_SIZES = ("inner_diameter_mm", "wall_mm")


def with_own_table(materials: Materials, source: TableSource, label: str) -> tuple[Materials, dict[int, str]]:
    """Apply a user's table of materials.

    Parameters
    ----------
    materials
        The materials known so far.
    source
        The table.
    label
        The name of the table, which becomes the source of a row that gives none.

    Returns
    -------
    materials
        All materials.
    names
        For each row number of the table, the material that it adds or changes.
    """
    names: dict[int, str] = {}

    def merge_rows(frame: pd.DataFrame, problems: Problems) -> None:
        nonlocal materials
        for row in _in_order_of_dependence(frame[problems.clean(frame["row"])].to_dict("records")):
            material = _material_from_row(row, materials, label)
            try:
                _check_name(material, set(names.values()))
                _check_like(material, row["like"], materials)
                _check_against_earlier_tables(material, materials)
                _check_spellings(material, materials)
            except RowError as error:
                problems.add(row["row"], error.column, error.message)
                continue
            try:
                materials = materials.extended([material], label)
            except PermeonError as error:
                problems.add(row["row"], "like", str(error))
            names[row["row"]] = material.name

    read_table(source, MATERIALS, merge_rows)
    return materials, dict(sorted(names.items()))


def with_project_materials(materials: Materials, project: ProjectPaths) -> Materials:
    """Apply the tables in a project's `data/raw/materials`.

    Parameters
    ----------
    materials
        The materials of the package or of a release.
    project
        The project.

    Returns
    -------
    Materials
        All materials.
    """
    paths = project.tables("materials")
    return apply_tables(materials, paths, lambda known, path: with_own_table(known, path, project.relative(path))[0])


def _in_order_of_dependence(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Order rows so that each comes after the row that it is like, as far as they form no circle."""
    waiting = list(rows)
    ordered = []
    while waiting:
        undefined = {normalise_text(row["material"]) for row in waiting}
        ready = next((row for row in waiting if normalise_text(row["like"]) not in undefined), waiting[0])
        waiting.remove(ready)
        ordered.append(ready)
    return ordered


def _material_from_row(row: dict[str, Any], materials: Materials, label: str) -> Material:
    """Apply a row to the material of that name, or to a new one. A mere synonym becomes a material of its own."""
    known = materials.find(row["material"])
    is_known = known and normalise_text(known) == normalise_text(row["material"])
    before = materials.as_given(known) if is_known else Material(row["material"])
    synonyms = filter(None, map(str.strip, row["synonyms"].split(";")))
    return replace(
        before,
        like=materials.find(row["like"]) or before.like,
        # A film that is given a `like` inherits that material's kind, and so can make a pipe.
        kind=None if before.kind == "film" and row["like"] else before.kind,
        synonyms=tuple(dict.fromkeys([*before.synonyms, *synonyms])),
        source=row["source"] or label,
        **{size: row[size] for size in _SIZES if not pd.isna(row[size])},
    )


def _check_name(material: Material, earlier_names: set[str]) -> None:
    """Refuse a name that has forbidden characters, or that the table has used before."""
    if not (_VALID_NAME.fullmatch(material.name) and normalise_text(material.name)):
        raise RowError("material", "may have 40 letters, digits, spaces, hyphens, points and brackets. Rename it.")
    if material.name in earlier_names:
        raise RowError("material", f"{material.name} stands in this table twice. Keep one row.")


def _check_like(material: Material, written_like: str, materials: Materials) -> None:
    """Refuse a `like` that is unknown, missing, or given to a material that has a kind of its own."""
    pipes = materials.pipe_names()
    if written_like and materials.find(written_like) not in pipes:
        hint = did_you_mean(written_like, pipes)
        raise RowError("like", f"'{written_like}' is not known. Use one of {', '.join(pipes)}.{hint}")
    if not material.like and material.kind in (None, "film"):
        raise RowError(
            "like", "is empty. Name the known material that is most like it; if in doubt, the more permeable."
        )
    if material.like and material.kind:
        raise RowError("like", f"{material.name} is one that others are like, and takes no `like`. Leave it empty.")


def _check_against_earlier_tables(material: Material, materials: Materials) -> None:
    """Refuse a `like` or a size that contradicts another of the user's tables."""
    file = materials.files.get(material.name)
    if not file:
        return
    earlier = materials.as_given(material.name)
    if any(getattr(earlier, key) not in (None, getattr(material, key)) for key in ("like", *_SIZES)):
        remedy = "Change it there, with `permeon add materials FILE --replace STORED`."
        raise RowError("material", f"{file} already gives {material.name} another `like` or size. {remedy}")


def _check_spellings(material: Material, materials: Materials) -> None:
    """Refuse a name or a synonym that another material must keep, or that would make a permeable plastic a barrier."""
    is_like_a_barrier = bool(material.like) and not materials[material.like].permeable
    is_impermeable = is_like_a_barrier or material.kind in ("pvc", "barrier")
    for column, word in [("material", material.name), *(("synonyms", word) for word in material.synonyms)]:
        owner = materials.find(word)
        if not owner:
            continue
        # A material with coefficients of its own keeps all its names, since the workbook uses them.
        has_own_coefficients = not materials[owner].like
        takes_main_name = column == "synonyms" and normalise_text(owner) == normalise_text(word)
        if owner != material.name and (has_own_coefficients or takes_main_name):
            raise RowError(column, f"'{word}' already means {owner}. Choose another name.")
        if materials[owner].permeable and is_impermeable:
            raise RowError(
                column, f"'{word}' is a plastic that lets chemicals through. Give a barrier pipe a name of its own."
            )
