"""The public function `export`."""

import pandas as pd

from permeon import schemas
from permeon.api.load_set import load_set
from permeon.arguments import checked
from permeon.calculation.by_chemical import SetByChemical
from permeon.calculation.inputs import AssessmentInputs
from permeon.coefficients.export_columns import line_columns
from permeon.coefficients.registry import SetSource
from permeon.paths import ProjectSource, project_from


@checked
def export(
    coefficient_set: SetSource = None,
    *,
    borrowed: bool = True,
    by_chemical: bool = False,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """Return a coefficient set as a table.

    Parameters
    ----------
    coefficient_set
        A set, or anything that `load_set` takes. Default: the newest release.
    borrowed
        Whether to include the coefficients that only repeat those of another material or group.
    by_chemical
        Give Kpw, Dp, the permeation coefficient and the limits of each chemical in each material instead.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    DataFrame
        A row for each coefficient, with its origin, its statistics and its equation. With `by_chemical`, a row for
        each chemical in each material.
    """
    loaded = load_set(coefficient_set, project=project)
    if by_chemical:
        worked_out = SetByChemical(AssessmentInputs.gather(loaded, None, project_from(project)))
        return schemas.EXPORT_BY_CHEMICAL.arrange(worked_out.table())
    table = loaded.table().join(line_columns(loaded))
    if not borrowed:
        is_own = ["borrowed_from" not in loaded.coefficients[key] for key in table["id"]]
        table = table[is_own].reset_index(drop=True)
    return schemas.EXPORT.arrange(table)
