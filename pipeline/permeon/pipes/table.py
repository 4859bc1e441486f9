"""The columns of a table of pipes, and what follows from them: the material of each code, the bore and the wall."""

from dataclasses import replace

import numpy as np
import pandas as pd

from permeon.errors import did_you_mean, warn
from permeon.physics import Array
from permeon.pipes.materials import ADD_IT, UNKNOWN_PIPE, UNKNOWN_RING, Materials, shipped_materials
from permeon.tables.columns import SITE, Column, Table, spellings
from permeon.tables.problems import Problems, row_ranges
from permeon.tables.units import squash

THICKEST_SDR = 6  # of drinking-water pipes. It gives the smallest bore, and so the least dilution.
_SIZES_AGREE = 2  # as a factor; small pipes get a thicker wall than their SDR gives


def _size(name: str, meaning: str, *aliases: str) -> Column:
    return Column(name, meaning, unit="mm", aliases=aliases, positive=True, high=1e6)


_CODES = ", ".join(item.name for item in shipped_materials().with_register_codes() if item.kind != "film")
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
            f"material of the segment; one that you added, or {_CODES}",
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
        _size("inner_diameter_mm", "the bore", "binnendiameter", "inwendige diameter"),
        _size("wall_mm", "thickness of the wall; a ring needs none", "wanddikte", "wand", "wall thickness"),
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
            _size(
                "outer_diameter_mm",
                "of a ring; or of a pipe, with its wall or SDR, instead of the bore",
                "buitendiameter",
                "uitwendige diameter",
            ),
            loose=("diameter",),
            yields_to=("inner_diameter_mm",),
        ),
        _size("path_mm", "diffusion path; default: the wall, or the length of a ring", "diffusieweg", "weglengte"),
        Column("sdr", "outer diameter over wall", aliases=("sdr klasse",), low=3, high=100, prefix="SDR"),
    ),
    one_of=(("inner_diameter_mm", "outer_diameter_mm"), ("material",)),
)


def material_positions(frame: pd.DataFrame, materials: Materials, problems: Problems) -> Array:
    """For each segment, the place of its material in `materials`. A code that is not known takes the most permeable."""
    positions = {item.name: position for position, item in enumerate(materials)}
    used = frame["material"].array.remove_unused_categories()
    written, codes = used.categories, used.codes
    names = [materials.find(word) for word in written]
    for code, (word, name) in enumerate(zip(written, names, strict=True)):
        if name and materials[name].kind == "film":
            message = f"'{word}' is a film, of which no pipe is made. Correct it. {ADD_IT}"
            problems.add(frame["row"][codes == code], "material", message)
    if unknown := [code for code, name in enumerate(names) if not name]:
        places = {written[code]: row_ranges(frame["row"][codes == code], 3) for code in unknown[:5]}
        listed = " ".join(f"'{word}' in {rows}.{did_you_mean(word, positions)}" for word, rows in places.items())
        warn(f"{problems.source}: a material that is not known is taken as the most permeable: {listed}")
    pipe, ring = (positions[materials.find(name)] for name in (UNKNOWN_PIPE, UNKNOWN_RING))
    found = np.array([positions.get(name, pipe) for name in names])[codes]
    return np.where((found == pipe) & (frame["direction"] == "parallel").to_numpy(), ring, found)


def fill_in_sizes(frame: pd.DataFrame, permeable: Array, problems: Problems) -> None:
    """Work out the bore and the wall of each segment that lacks them.

    Parameters
    ----------
    frame
        The table as it was read.
    permeable
        For each segment, whether its wall lets anything through. If not, its thickness hardly matters.
    problems
        Hears of sizes that are missing, or that contradict each other.
    """
    bore, wall, outer, sdr = (
        frame[name].to_numpy() for name in ("inner_diameter_mm", "wall_mm", "outer_diameter_mm", "sdr")
    )
    ring, readable = (frame["direction"] == "parallel").to_numpy(), problems.clean(frame["row"])
    label = frame.attrs["labels"].get("outer_diameter_mm", "")
    if squash(label).startswith("diameter"):
        warn(f"{problems.source}: '{label}' is taken as the outer one. For the bore, write inner_diameter_mm.")
    by_sdr = np.where(np.isnan(outer), bore / (sdr - 2), outer / sdr)
    disagree = ~ring & (np.abs(np.log(wall / by_sdr)) > np.log(_SIZES_AGREE))
    for estimate in (by_sdr, (outer - bore) / 2, np.where(permeable, np.nan, np.fmax(outer, bore) / THICKEST_SDR)):
        wall = np.where(np.isnan(wall) & ~ring, estimate, wall)
    bore = np.where(np.isnan(bore) & ~ring, outer - 2 * wall, bore)
    no_wall = ~ring & np.isnan(wall) & (frame["path_mm"].isna().to_numpy() | np.isnan(bore))
    for column, wrong, message in (
        ("wall_mm", no_wall, "is empty. Give the thickness of the wall, or the SDR."),
        ("inner_diameter_mm", np.isnan(bore) & ~no_wall, "is empty. Give the bore, or the outer diameter of a pipe."),
        ("wall_mm", bore <= 0, "is half the outer diameter or more. Check both, and their units."),
        ("wall_mm", disagree, "does not fit the SDR. Keep one of them."),
        ("outer_diameter_mm", ring & np.isnan(outer), "is empty. A ring needs its outer diameter."),
        ("outer_diameter_mm", outer <= bore, "must be more than the inner diameter."),
    ):
        problems.add(frame["row"][wrong & readable], column, message)
    frame["inner_diameter_mm"], frame["wall_mm"] = bore, wall
