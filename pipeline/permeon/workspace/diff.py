"""What differs between two sets."""

import pandas as pd

from permeon.assessment.basis import Basis
from permeon.assessment.limits import compare_limits
from permeon.coefficients.compare import compare_sets
from permeon.coefficients.registry import SetSource, find_set
from permeon.paths import ProjectSource, project_from
from permeon.tables.read import TableSource


def diff(
    a: SetSource,
    b: SetSource,
    *,
    limits: bool = False,
    chemicals: TableSource | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """A row for each number that moves from one set to another, with the reason.

    Parameters
    ----------
    a, b
        Sets, or what `load_set` takes.
    limits
        Compare the limits of the chemicals that have an intervention value, instead of the coefficients.
    chemicals
        Your own chemicals or changes to ours, for those limits.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    home = project_from(project)
    if limits:
        return compare_limits(Basis.gather(a, chemicals, home), Basis.gather(b, chemicals, home))
    return compare_sets(find_set(a, home), find_set(b, home))
