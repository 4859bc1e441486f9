"""The public function `measurements`."""

import pandas as pd

from permeon.arguments import checked
from permeon.audit.measurements import list_measurements
from permeon.coefficients.registry import SetSource
from permeon.paths import ProjectSource, project_from


@checked
def measurements(
    coefficient_set: SetSource = None, *, row: str | int | None = None, project: ProjectSource = None
) -> pd.DataFrame:
    """List the measurements: what each one is, what was corrected, and which fits it enters or why it does not.

    Parameters
    ----------
    coefficient_set
        A set, or anything that `load_set` takes, for the measurements that it was fitted on. Default: the data that
        the project has now, or outside a project those of the default set.
    row
        The ID of one row, such as `731` or `new.csv:4`. Default: all rows.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    DataFrame
        A row for each measurement. `describe_result("measurements")` lists the columns.
    """
    return list_measurements(coefficient_set, project_from(project), None if row is None else str(row))
