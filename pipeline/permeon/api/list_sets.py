"""The public function `list_sets`."""

import pandas as pd

from permeon import schemas
from permeon.arguments import checked
from permeon.coefficients.listing import describe_sets
from permeon.paths import ProjectSource, project_from


@checked
def list_sets(*, project: ProjectSource = None) -> pd.DataFrame:
    """List the coefficient sets that can be loaded by name.

    Parameters
    ----------
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    DataFrame
        One row for each set. A damaged set is listed too, and its `note` says what is wrong with it.
    """
    return schemas.SETS.arrange(describe_sets(project_from(project)))
