"""The result of adding data to a project, and the effect of that data on the coefficients."""

from dataclasses import dataclass, field

import pandas as pd

from permeon.calibration.rebuild import rebuild
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.moves import compare_sets
from permeon.coefficients.registry import find_set
from permeon.errors import PermeonError, warn
from permeon.paths import ProjectPaths


@dataclass(frozen=True)
class Addition:
    """What `Project.add` did, or in a dry run would do.

    Parameters
    ----------
    stored_as
        The path of the file in the project. It is None after a dry run, or if the project already has all its rows.
    rows
        Each row as it was understood. A measurement also has the `fits` that it enters, and the reasons why it is
        `left_out` of others. For a workbook, these are the rows that are new, changed or gone.
    moves
        How the coefficients move, in the form that `diff` gives. It is calculated for a dry run and for a workbook.
    lapsed
        For a workbook, the cells of `corrections.yaml` that do not apply to the new version.
    """

    stored_as: str | None
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    moves: pd.DataFrame | None = None
    lapsed: pd.DataFrame | None = None


def current_set(project: ProjectPaths) -> CoefficientSet:
    """Return the set that new rows are checked against: the candidate, or without one the default set."""
    return find_set(project.candidate if project.candidate.exists() else None, project)


def coefficient_moves(project: ProjectPaths, with_addition: CoefficientSet) -> pd.DataFrame | None:
    """Compare a fit of the project's current inputs with one that includes the addition, if the first can be made."""
    try:
        return compare_sets(rebuild(project, project).fit("now"), with_addition)
    except PermeonError as error:
        warn(f"Without this file there is no fit to compare with. {error}")
        return None
