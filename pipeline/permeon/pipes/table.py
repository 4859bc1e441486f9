"""Define the columns of a table of pipes, and find each segment's material."""

from dataclasses import replace

import numpy as np
import pandas as pd

from permeon.errors import Message, did_you_mean, join_messages, warn
from permeon.physics import Array
from permeon.pipes.materials import ADD_MATERIAL_ADVICE, UNKNOWN_PIPE, UNKNOWN_RING, Materials, shipped_materials
from permeon.tables.columns import SITE, Column, Table, spellings
from permeon.tables.problems import Problems, row_ranges

_MAX_LISTED_CODES = 5


def _size_column(name: str, meaning: str, *aliases: str) -> Column:
    """Describe a column of sizes in mm."""
    return Column(name, meaning, unit="mm", aliases=aliases, positive=True, high=1e6)


_MATERIAL_NAMES = ", ".join(shipped_materials().with_register_codes().pipe_names())
PIPES = Table(
    "pipes",
    (
        Column(
            "pipe",
            "name of the pipe; its segments share it",
            "text",
            aliases=("leiding", "buis"),
            loose=("leiding id", "leidingnummer", "aansluiting", "aansluitleiding", "pipe id", "asset id", "id"),
            required=True,
        ),
        SITE.optional(),
        Column(
            "material",
            f"material of the segment; one that you added, or {_MATERIAL_NAMES}",
            "text",
            aliases=("materiaal",),
            loose=("materiaalcode", "materiaalsoort", "material code"),
        ),
        Column(
            "length_m",
            "length in the contamination",
            unit="m",
            aliases=("lengte",),
            required=True,
            positive=True,
            high=1e9,
        ),
        _size_column("inner_diameter_mm", "the bore", "binnendiameter", "inwendige diameter"),
        _size_column("wall_mm", "thickness of the wall; a ring needs none", "wanddikte", "wand", "wall thickness"),
        Column(
            "water_use_m3_day",
            "water that passes the pipe; default 0.5",
            unit="m3/day",
            aliases=("waterverbruik", "verbruik", "debiet", "flow rate"),
            positive=True,
            high=1e9,
        ),
        Column(
            "direction",
            "through the wall (default), or along a ring",
            "text",
            aliases=("richting",),
            choices=spellings(perpendicular=("loodrecht", "wall", "wand"), parallel=("evenwijdig", "ring")),
        ),
        replace(
            _size_column(
                "outer_diameter_mm",
                "of a ring; or of a pipe, with its wall or SDR, instead of the bore",
                "buitendiameter",
                "uitwendige diameter",
            ),
            loose=("diameter", "dn", "nominal diameter", "nominale diameter"),
            yields_to=("inner_diameter_mm",),
        ),
        _size_column(
            "path_mm", "diffusion path; default: the wall, or the length of a ring", "diffusieweg", "weglengte"
        ),
        Column("sdr", "outer diameter over wall", aliases=("sdr klasse",), low=3, high=100, prefix="SDR"),
        Column(
            "nominal_size",
            "the DN, which is taken as the outer diameter in mm",
            loose=("dn",),
            yields_to=("inner_diameter_mm", "outer_diameter_mm"),
            positive=True,
            prefix="DN",
        ),
        Column(
            "pn",
            "pressure class in bar, which gives the wall of polyethylene",
            "text",
            loose=("drukklasse", "pressure class", "pn (bar)", "pn klasse"),
        ),
    ),
    one_of=(("outer_diameter_mm", "inner_diameter_mm", "nominal_size"), ("material",)),
    claims_keep=True,
)


def material_positions(frame: pd.DataFrame, materials: Materials, problems: Problems) -> Array:
    """Find the material of each segment. One that is not known gets a warning, and is taken as the most permeable.

    Parameters
    ----------
    frame
        The table of pipes as it was read.
    materials
        The known materials, including the codes of registers.
    problems
        Collects the segments whose material is a film.

    Returns
    -------
    Array
        For each segment, the position of its material in `materials`.
    """
    column = frame["material"].array.remove_unused_categories()
    positions = {material.name: position for position, material in enumerate(materials)}
    names = [materials.find_in_register(written) for written in column.categories]

    unknown: list[str] = []
    for code, (written, name) in enumerate(zip(column.categories, names, strict=True)):
        if not name and len(unknown) < _MAX_LISTED_CODES:
            rows = row_ranges(frame["row"][column.codes == code], most=3)
            hint = did_you_mean(written, positions)
            unknown.append(Message("'{written}' in {rows}.{hint}", written=written, rows=rows, hint=hint))
        elif name and materials[name].kind == "film":
            message = Message(
                "'{written}' is a film, of which no pipe is made. Correct it. {advice}",
                written=written,
                advice=ADD_MATERIAL_ADVICE,
            )
            problems.add(frame["row"][column.codes == code], "material", message)
    if unknown:
        warn(
            "{source}: a material that is not known is taken as the most permeable: {materials}",
            source=problems.source,
            materials=join_messages(" ", unknown),
        )

    unknown_pipe = positions[materials.find(UNKNOWN_PIPE)]
    unknown_ring = positions[materials.find(UNKNOWN_RING)]
    found = np.array([positions.get(name, unknown_pipe) for name in names])[column.codes]
    is_ring = (frame["direction"] == "parallel").to_numpy()
    return np.where((found == unknown_pipe) & is_ring, unknown_ring, found)
