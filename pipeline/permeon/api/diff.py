"""The public function `diff`."""

import pandas as pd

from permeon import schemas
from permeon.arguments import checked
from permeon.audit.diff import diff_coefficients, diff_limits
from permeon.coefficients.registry import SetSource
from permeon.paths import ProjectSource, project_from
from permeon.tables.read import Progress, TableSource


@checked
def diff(
    a: SetSource,
    b: SetSource,
    *,
    limits: bool = False,
    chemicals: TableSource | None = None,
    progress: Progress | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """Compare two coefficient sets, and explain why each number moved.

    The share of each cause in a move, in the columns `share_rows` to `share_form`, is found by refitting with that
    cause alone. This needs the inputs of both sets. Sets of different forms are also compared by what they predict.

    Parameters
    ----------
    a, b
        The old and the new set, or anything that `load_set` takes.
    limits
        Compare the limits of the chemicals of the 2016 report instead of the coefficients.
    chemicals
        Your own chemicals, or changes to ours, for those limits.
    progress
        Called with the name of the step, the amount done, and the total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    DataFrame
        One row for each number that differs, or with `limits` one row for each limit.
    """
    paths = project_from(project)
    if limits:
        return schemas.DIFF_LIMITS.arrange(diff_limits(a, b, chemicals, paths))
    return schemas.DIFF.arrange(diff_coefficients(a, b, paths, progress))
