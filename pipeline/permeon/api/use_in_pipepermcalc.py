"""The function `use_in_pipepermcalc`, which lets scripts for pipepermcalc calculate with one of our sets."""

from contextlib import ExitStack

from permeon.arguments import checked
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.pipepermcalc_adapter import patch_pipepermcalc
from permeon.coefficients.registry import SetSource
from permeon.paths import ProjectSource, project_from


@checked
def use_in_pipepermcalc(coefficient_set: SetSource = None, *, project: ProjectSource = None) -> ExitStack:
    """Make pipepermcalc 0.9 take the Kpw, the Dp and the assessment factor that Permeon has for a set, from now on.

    pipepermcalc keeps its own search for names, its norms, its sorption to soil and its rings. If the set gives no
    value for a chemical or a material, the calculation raises a `PermeonError`.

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
    return patch_pipepermcalc(AssessmentInputs.gather(coefficient_set, None, project_from(project)))
