"""Work out the bore and the wall of each segment from the sizes that a table of pipes gives."""

import re

import numpy as np
import pandas as pd

from permeon.errors import Message, warn
from permeon.physics import Array
from permeon.tables.cells import parse_number
from permeon.tables.problems import Problems
from permeon.tables.units import normalise_text

# The SDR is the outer diameter over the wall. This lowest one of drinking-water pipes gives the least dilution.
THICKEST_SDR = 6
# The highest SDR of ISO 4427-2, and the thinnest wall of small service pipes (1/16 inch), let the most through.
THINNEST_SDR = 41
THINNEST_WALL_MM = 1.6

# A wall may differ from what its SDR gives by this factor, since small pipes get a thicker wall.
_SDR_TOLERANCE = 2
_PRESSURE_CLASSES_BAR = (2.5, 25)  # A number beyond these is in psi, or is a code.
_DESIGN_COEFFICIENT = 1.25  # the lowest that ISO 4427 allows, which gives the thinnest wall
_STRONGEST_GRADE = 100


def fill_in_sizes(frame: pd.DataFrame, permeable: Array, is_polyethylene: Array, problems: Problems) -> None:
    """Work out the bore and the wall of each segment that lacks them.

    Parameters
    ----------
    frame
        The table of pipes as it was read. Its columns `inner_diameter_mm` and `wall_mm` are completed in place, and it
        gains `has_assumed_wall`, which marks the permeable walls that nothing in the table gives.
    permeable, is_polyethylene
        For each segment, whether its wall lets anything through, and whether a pressure class tells its thickness.
    problems
        Collects the sizes that are missing or that contradict each other.
    """
    label = frame.attrs["labels"].get("outer_diameter_mm", "")
    if normalise_text(label).startswith("diameter"):
        warn(
            "{source}: '{label}' is taken as the outer one. For the bore, write inner_diameter_mm.",
            source=problems.source,
            label=label,
        )

    bore = frame["inner_diameter_mm"].to_numpy()
    wall = frame["wall_mm"].to_numpy()
    outer = frame["outer_diameter_mm"].fillna(frame["nominal_size"]).to_numpy()
    is_ring = (frame["direction"] == "parallel").to_numpy()

    def wall_at(sdr: Array | float) -> Array:
        return np.where(np.isnan(outer), bore / (sdr - 2), outer / sdr)

    wall_from_sdr = wall_at(frame["sdr"].to_numpy())
    wall_from_diameters = (outer - bore) / 2
    wall_from_pressure_class = np.where(is_polyethylene, wall_at(_sdr_of_pressure_class(frame)), np.nan)
    tight_wall = np.where(permeable, np.nan, np.fmax(outer, bore) / THICKEST_SDR)
    contradicts_sdr = ~is_ring & (np.abs(np.log(wall / wall_from_sdr)) > np.log(_SDR_TOLERANCE))
    for estimate in (wall_from_sdr, wall_from_diameters, wall_from_pressure_class, tight_wall):
        wall = np.where(np.isnan(wall) & ~is_ring, estimate, wall)
    has_assumed_wall = ~is_ring & np.isnan(wall) & (frame["path_mm"].isna().to_numpy() | np.isnan(bore))
    wall = np.where(has_assumed_wall, np.maximum(wall_at(THINNEST_SDR), THINNEST_WALL_MM), wall)
    bore = np.where(np.isnan(bore) & ~is_ring, outer - 2 * wall, bore)
    frame["inner_diameter_mm"] = bore
    frame["outer_diameter_mm"] = outer
    frame["wall_mm"] = wall
    frame["has_assumed_wall"] = has_assumed_wall

    readable = problems.clean(frame["row"])

    def report(wrong: Array, column: str, message: str) -> None:
        problems.add(frame["row"][wrong & readable], column, message)

    report(np.isnan(bore), "inner_diameter_mm", Message("is empty. Give the bore, or the outer diameter of a pipe."))
    report(
        (bore <= 0) & has_assumed_wall, "outer_diameter_mm", Message("is too small for a pipe. Check it, and its unit.")
    )
    report(
        (bore <= 0) & ~has_assumed_wall,
        "wall_mm",
        Message("is half the outer diameter or more. Check both, and their units."),
    )
    report(contradicts_sdr, "wall_mm", Message("does not fit the SDR. Keep one of them."))
    report(is_ring & np.isnan(outer), "outer_diameter_mm", Message("is empty. A ring needs its outer diameter."))
    report(outer <= bore, "outer_diameter_mm", Message("must be more than the inner diameter."))


def _sdr_of_pressure_class(frame: pd.DataFrame) -> Array:
    """Calculate the SDR of polyethylene from its pressure class, or give NaN where a cell states none.

    By ISO 4427, PN = 20 MRS / (C (SDR - 1)). The number in a grade such as PE80 is ten times its MRS in MPa. A material
    that states no grade, such as HDPE, is taken as the strongest, whose wall is the thinnest.
    """
    pressure_bar = np.array([_pressure_class_bar(text) for text in frame["pn"].cat.categories])[frame["pn"].cat.codes]
    grades = [re.fullmatch(r"pe(32|40|50|63|80)", normalise_text(text)) for text in frame["material"].cat.categories]
    grade = np.array([int(match[1]) if match else _STRONGEST_GRADE for match in grades])[frame["material"].cat.codes]
    return 2 * grade / (_DESIGN_COEFFICIENT * pressure_bar) + 1


def _pressure_class_bar(cell: str) -> float:
    """Read a cell such as `PN 10` or `12,5 bar`. Any other text gives NaN."""
    pressure_bar = parse_number(cell.casefold().removeprefix("pn").removesuffix("bar")).value
    lowest, highest = _PRESSURE_CLASSES_BAR
    return pressure_bar if lowest <= pressure_bar <= highest else np.nan
