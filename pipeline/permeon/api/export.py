"""The public function `export`."""

import pandas as pd

from permeon import schemas
from permeon.api.load_set import load_set
from permeon.arguments import checked
from permeon.coefficients.registry import SetSource
from permeon.paths import ProjectSource


@checked
def export(coefficient_set: SetSource = None, *, borrowed: bool = True, project: ProjectSource = None) -> pd.DataFrame:
    """Return a coefficient set as a table.

    Parameters
    ----------
    coefficient_set
        A set, or anything that `load_set` takes. Default: the newest release.
    borrowed
        Whether to include the coefficients that only repeat those of another material or group.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    DataFrame
        A row for each coefficient, with its origin, its statistics and its equation.
    """
    loaded = load_set(coefficient_set, project=project)
    table = loaded.table()
    if not borrowed:
        is_own = ["borrowed_from" not in loaded.coefficients[key] for key in table["id"]]
        table = table[is_own].reset_index(drop=True)
    return schemas.EXPORT.arrange(table)
