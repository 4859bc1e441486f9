"""Compare two sets by their coefficients or by the limits that they give."""

import numpy as np
import pandas as pd

from permeon.audit.causes import SHARES, add_shares_of_causes
from permeon.audit.mixed_inputs import inputs_of_2016
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limit_changes import compare_limits
from permeon.calibration.rebuild import inputs_of
from permeon.coefficients.moves import compare_sets
from permeon.coefficients.registry import SetSource, find_set
from permeon.errors import PermeonError, warn
from permeon.paths import ProjectPaths
from permeon.tables.read import Progress, TableSource


def diff_limits(
    a: SetSource, b: SetSource, chemicals: TableSource | None, project: ProjectPaths | None
) -> pd.DataFrame:
    """Compare the limits that two sets give.

    Parameters
    ----------
    a, b
        The old and the new set, or their names.
    chemicals
        The user's own chemicals, if any.
    project
        The current project, if any.

    Returns
    -------
    DataFrame
        One row for each limit.
    """
    return compare_limits(
        AssessmentInputs.gather(a, chemicals, project), AssessmentInputs.gather(b, chemicals, project)
    )


def diff_coefficients(
    a: SetSource, b: SetSource, project: ProjectPaths | None, progress: Progress | None = None
) -> pd.DataFrame:
    """Compare the coefficients of two sets, and attribute each move to its causes if the inputs are available.

    Parameters
    ----------
    a, b
        The old and the new set, or their names.
    project
        The current project, if any.
    progress
        Called after the refit for each cause.

    Returns
    -------
    DataFrame
        One row for each number that moved. The shares of the causes are NaN if no refit could be made.
    """
    old = find_set(a, project)
    new = find_set(b, project)
    moves = compare_sets(old, new)
    if moves.empty or "published" in new.provenance:
        return _without_shares(moves)
    try:
        new_inputs = inputs_of(new, b, project)
        old_inputs = None if "published" in old.provenance else inputs_of(old, a, project)
    except PermeonError as error:
        warn(f"The share of each cause takes a refit, and is not given. {error}")
        return _without_shares(moves)
    if old_inputs:
        return add_shares_of_causes(moves, old, new, old_inputs, new_inputs, progress)
    with inputs_of_2016(new_inputs) as stand_in:
        return add_shares_of_causes(moves, old, new, stand_in, new_inputs, progress)


def _without_shares(moves: pd.DataFrame) -> pd.DataFrame:
    """Add empty columns for the shares, and say where the cause is not known."""
    return moves.assign(why=moves["why"].replace("", "not known without a refit"), **dict.fromkeys(SHARES, np.nan))
