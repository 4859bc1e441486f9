"""The function `use_in_pipepermcalc`, which lets scripts for pipepermcalc calculate with one of our sets."""

from contextlib import ExitStack

from permeon.arguments import checked
from permeon.coefficients.pipepermcalc_adapter import patch_pipepermcalc
from permeon.coefficients.registry import SetSource, find_set
from permeon.paths import ProjectSource, project_from


@checked
def use_in_pipepermcalc(coefficient_set: SetSource = None, *, project: ProjectSource = None) -> ExitStack:
    """Make pipepermcalc 0.9 take its regressions and its assessment factor from a set, from now on.

    pipepermcalc keeps its own chemicals, its search for names, its materials and its rings.

    Parameters
    ----------
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    ExitStack
        Use it in a `with` statement to let the change hold for that block alone.
    """
    return patch_pipepermcalc(find_set(coefficient_set, project_from(project)))
