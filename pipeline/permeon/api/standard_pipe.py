"""The public function `standard_pipe`."""

from collections.abc import Sequence

import pandas as pd

from permeon.arguments import checked
from permeon.calculation.inputs import materials_for
from permeon.calculation.settings import check_range
from permeon.coefficients.registry import SetSource, find_set
from permeon.errors import PermeonError
from permeon.paths import ProjectSource, project_from
from permeon.pipes.network import STANDARD, standard_pipes


@checked
def standard_pipe(
    materials: Sequence[str] | str = "PE40",
    *,
    length_m: float | None = None,
    inner_diameter_mm: float | None = None,
    wall_mm: float | None = None,
    water_use_m3_day: float | None = None,
    coefficient_set: SetSource = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """Return the standard service pipe as a pipes table, with any of its sizes changed.

    Parameters
    ----------
    materials
        A material, or several to get a pipe of each.
    length_m
        The length that lies in the contamination. Default: 25.
    inner_diameter_mm, wall_mm
        Default: those of the material's standard pipe, such as 19.6 and 2.7 for PE40.
    water_use_m3_day
        Default: 0.5.
    coefficient_set
        The set whose materials are known, or anything that `load_set` takes. Default: the newest release.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    DataFrame
        A row for each material, to pass as `pipes` or `pipe`. Unless you give the length, the diameter and the wall,
        results name the standard pipe among their `defaults`.
    """
    sizes = {
        "length_m": length_m,
        "inner_diameter_mm": inner_diameter_mm,
        "wall_mm": wall_mm,
        "water_use_m3_day": water_use_m3_day,
    }
    changes = {name: value for name, value in sizes.items() if value is not None}
    for name, value in changes.items():
        check_range(name, value, 1e-9, 1e6)
    names = [materials] if isinstance(materials, str) else materials
    if not names:
        raise PermeonError("Name at least one material.")

    paths = project_from(project)
    known_materials = materials_for(find_set(coefficient_set, paths), paths)
    pipes = standard_pipes(known_materials, *names).assign(**changes)
    pipes.attrs[STANDARD] = None in (length_m, inner_diameter_mm, wall_mm)
    if changes:  # the name "standard PE40" would be untrue
        pipes["pipe"] = pipes["material"]
    return pipes
