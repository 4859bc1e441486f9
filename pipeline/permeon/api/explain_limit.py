"""The public function `explain_limit`."""

from permeon.arguments import checked
from permeon.audit.explain_limit import LimitExplanation, trace_limit
from permeon.coefficients.registry import SetSource
from permeon.paths import ProjectSource, project_from
from permeon.tables.read import Progress, TableSource


@checked
def explain_limit(
    chemical: str,
    material: str = "PE40",
    *,
    coefficient_set: SetSource = None,
    chemicals: TableSource | None = None,
    progress: Progress | None = None,
    project: ProjectSource = None,
) -> LimitExplanation:
    """Trace the limits of a chemical back to the coefficients, the measurements and the papers.

    The limits are those of the standard pipe, by the steady method.

    Parameters
    ----------
    chemical, material
        The names of the chemical and of the pipe's material.
    coefficient_set
        A set, or anything that `load_set` takes. Default: the newest release.
    chemicals
        Your own chemicals, or changes to ours.
    progress
        Called with the name of the step, the amount done, and the total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    LimitExplanation
        Each step of the calculation, and an explanation of each coefficient that it uses.
    """
    return trace_limit(chemical, material, coefficient_set, chemicals, project_from(project), progress)
