"""The function `limits`: the concentrations in the ground at which the tap reaches the norm."""

from collections.abc import Sequence

import pandas as pd

from permeon.arguments import checked
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limits import calculate_limits
from permeon.calculation.settings import Settings, Uncertainty
from permeon.coefficients.registry import SetSource
from permeon.paths import ProjectSource, project_from
from permeon.tables.read import Progress, TableSource
from permeon.transport import DEFAULT


@checked
def limits(
    names: Sequence[str] | str | None = None,
    materials: Sequence[str] | str | None = None,
    *,
    pipes: TableSource | None = None,
    coefficient_set: SetSource = None,
    method: str = DEFAULT,
    chemicals: TableSource | None = None,
    settings: Settings | None = None,
    uncertainty: Uncertainty | None = None,
    law: TableSource | None = None,
    progress: Progress | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """Calculate the concentrations in groundwater and soil at which the daily mean and the peak reach the norm.

    Parameters
    ----------
    names
        The chemicals. Default: all but the oil fractions, or the 17 of the 2016 report for method `report`.
    materials
        The materials of the standard pipes. Default: PE40 and PE80.
    pipes
        Your own pipes instead, with a row per segment.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    method
        A transport method as for `assess`, or `report` for the calculation of 2016.
    chemicals
        Your own chemicals, or changes to ours.
    settings
        The conditions, and values that replace those of the set.
    uncertainty
        Adds percentiles, and the chance that the limit lies below the intervention value.
    law
        Your own legal values.
    progress
        A function that is called with the step, the rows done, and their total.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    DataFrame
        A row for each chemical in each pipe. `describe_result("limits")` lists the columns.
    """
    inputs = AssessmentInputs.gather(coefficient_set, chemicals, project_from(project), law)
    return calculate_limits(inputs, names, materials, pipes, method, settings, uncertainty, progress)
