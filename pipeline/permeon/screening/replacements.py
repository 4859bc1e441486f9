"""Bring a register up to date with the pipes that were replaced since it was made."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon.errors import PermeonError
from permeon.lab_reports.sample_dates import day_number
from permeon.physics import Array


@dataclass(frozen=True)
class Replacement:
    """A pipe that was laid anew, along the same line.

    Parameters
    ----------
    pipe, site
        Its name and its site in the register.
    date, material
        When it was replaced, and by what.
    outer_diameter_mm, wall_mm
        Its new sizes. Default: those of the register.
    joint
        As in a register. Default: what is usual for the new material.
    """

    pipe: str
    site: str
    date: datetime.date
    material: str
    outer_diameter_mm: float | None = None
    wall_mm: float | None = None
    joint: str | None = None


class Replacer:
    """Apply replacements to the tables or the layers of one register.

    Parameters
    ----------
    replacements
        In any order. For each pipe they are applied by their dates.
    """

    def __init__(self, replacements: Sequence[Replacement]) -> None:
        self._replacements = sorted(replacements, key=lambda replacement: replacement.date)
        self._layer_of: dict[Replacement, str] = {}

    def apply(self, rows: pd.DataFrame, layer: str = "") -> None:
        """Give the replaced pipes their new material, sizes, joints and `replaced_day`, in place.

        A pipe for which the register itself gives a replacement on that day or later stays as the register has it.

        Parameters
        ----------
        rows
            A table or a layer of the register, as it was read, with its `replaced_day`.
        layer
            The name of the layer.
        """
        if not self._replacements:
            return
        names = rows["pipe"].astype(str).str.casefold()
        names_with_layer = f"{layer.casefold()}: " + names
        sites = rows["site"].astype(str).str.casefold()
        day_in_register = rows["replaced_day"].to_numpy(copy=True)
        is_wall = (rows["direction"] != "parallel").to_numpy()

        for replacement in self._replacements:
            name = replacement.pipe.casefold()
            of_pipe = (
                ((names == name) | (names_with_layer == name)) & (sites == replacement.site.casefold())
            ).to_numpy()
            if of_pipe.any() and self._layer_of.setdefault(replacement, layer) != layer:
                raise PermeonError(
                    "The log says that {pipe} was replaced, and several layers of the register have a pipe of that "
                    "name. Give each its own name, or withdraw that entry and record it again.",
                    pipe=replacement.pipe,
                )
            day = day_number(replacement.date)
            if of_pipe.any() and not (day_in_register[of_pipe] >= day).all():
                rows["replaced_day"] = rows["replaced_day"].mask(of_pipe, day)
                _lay_anew(rows, of_pipe & is_wall, replacement)


def _lay_anew(rows: pd.DataFrame, walls: Array, replacement: Replacement) -> None:
    """Write the new pipe into the rows of a mask, and empty the cells that described only the old one."""
    cells: dict[str, str | float] = {
        "material": replacement.material,
        "joint": replacement.joint or "",
        "joint_spacing_m": np.nan,
    }
    if replacement.outer_diameter_mm or replacement.wall_mm:
        cells |= {"wall_mm": replacement.wall_mm or np.nan, "sdr": np.nan, "pn": "", "path_mm": np.nan}
        has_outer = rows[["outer_diameter_mm", "nominal_size"]].notna().any(axis=1) | bool(
            replacement.outer_diameter_mm
        )
        rows["inner_diameter_mm"] = rows["inner_diameter_mm"].mask(walls & has_outer)
    if replacement.outer_diameter_mm:
        cells["outer_diameter_mm"] = replacement.outer_diameter_mm
    for name, cell in cells.items():
        if isinstance(cell, str) and cell not in rows[name].cat.categories:
            rows[name] = rows[name].cat.add_categories(cell)
        rows[name] = rows[name].mask(walls, cell)
