"""The public function `explain`."""

from permeon.arguments import checked
from permeon.audit.explain import Explanation, explain_coefficient
from permeon.coefficients.registry import SetSource
from permeon.errors import PermeonError
from permeon.paths import ProjectSource, project_from
from permeon.tables.read import Progress


@checked
def explain(
    coefficient: str,
    coefficient_set: SetSource = None,
    *,
    by: str | None = None,
    fallback: bool = False,
    progress: Progress | None = None,
    project: ProjectSource = None,
) -> Explanation:
    """Trace a coefficient back to its measurements.

    If the set's inputs are not available, as without the workbook, the result holds only what the set itself records.

    Parameters
    ----------
    coefficient
        The id of the coefficient, such as `kpw/PE80/1`, `ed` or `conc/d`.
    coefficient_set
        A set, or anything that `load_set` takes. Default: the newest release.
    by
        Give `study` to repeat the fit without each study in turn. This needs the set's inputs.
    fallback
        Give the `regression` of the line that a cell has for chemicals without descriptors.
    progress
        Called with the name of the step, the amount done, and the total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    Explanation
        The coefficient's equation and statistics, the rows of its fit, and their papers.
    """
    if by not in (None, "study"):
        raise PermeonError(f"by is '{by}'. Use study, or leave it out.")
    return explain_coefficient(
        coefficient,
        coefficient_set,
        project_from(project),
        by_study=by == "study",
        fallback=fallback,
        progress=progress,
    )
