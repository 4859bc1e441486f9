"""The public function `gaps`."""

from collections.abc import Sequence

import pandas as pd

from permeon import schemas
from permeon.arguments import checked
from permeon.audit.gaps import rank_measurements
from permeon.coefficients.registry import SetSource
from permeon.paths import ProjectSource, project_from
from permeon.tables.read import Progress, TableSource


@checked
def gaps(
    names: Sequence[str] | str | None = None,
    materials: Sequence[str] | str | None = None,
    *,
    coefficient_set: SetSource = None,
    chemicals: TableSource | None = None,
    progress: Progress | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """Rank measurements of Kpw and Dp by how much one new study would narrow the limits of some chemicals.

    The fitted lines give each limit a standard error. `narrowing_pct` is the fall in that error, averaged over the
    limits. The scatter of chemicals around a line is not reduced by a measurement. `leverage` is the weight that the
    measurement would have in the line at its own chemical.

    Parameters
    ----------
    names
        The chemicals whose limits matter, which are also the candidates for a measurement.
        Default: the Dutch standard package for groundwater.
    materials
        The pipe materials. Default: PE40 and PE80.
    coefficient_set
        A set whose inputs are available, or anything that `load_set` takes. Default: the newest release.
    chemicals
        Your own chemicals, or changes to ours.
    progress
        Called with the name of the step, the amount done, and the total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    DataFrame
        One row for each chemical, material and quantity, the most useful first. A measurement that would enter no fit
        comes last, with a `note` that says why.
    """
    ranking = rank_measurements(names, materials, coefficient_set, chemicals, project_from(project), progress)
    return schemas.GAPS.arrange(ranking)
