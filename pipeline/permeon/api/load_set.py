"""The public function `load_set`."""

from permeon.arguments import checked
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.registry import SetSource, find_set
from permeon.paths import ProjectSource, project_from


@checked
def load_set(source: SetSource = None, *, project: ProjectSource = None) -> CoefficientSet:
    """Load a coefficient set.

    Parameters
    ----------
    source
        A release number, a name (`candidate`, `kwr2016`, `pipepermcalc-0.9`, `shipped-1`), or the path of a set or
        of a release. Default: the project's newest release, or else the newest set in the package.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    CoefficientSet
        A new copy of the set, which the caller may change.
    """
    return find_set(source, project_from(project))
