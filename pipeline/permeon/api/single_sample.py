"""The public function `single_sample`."""

import pandas as pd

from permeon.arguments import checked
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.settings import check_range
from permeon.coefficients.registry import SetSource
from permeon.errors import PermeonError
from permeon.paths import ProjectSource, project_from
from permeon.tables.read import TableSource


@checked
def single_sample(
    chemical: str,
    *,
    groundwater_ug_l: float | None = None,
    soil_mg_kg: float | None = None,
    coefficient_set: SetSource = None,
    chemicals: TableSource | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """Return a samples table for one chemical at one concentration.

    An unknown name raises an error here. In a lab report it would give a row that is not assessed.

    Parameters
    ----------
    chemical
        A Dutch or English name, a synonym or a CAS number.
    groundwater_ug_l, soil_mg_kg
        The concentration in the groundwater, or the content of the dry soil. Give one of the two.
    coefficient_set
        The set whose chemicals are known, or anything that `load_set` takes. Default: the newest release.
    chemicals
        Your own chemicals, or changes to ours.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    DataFrame
        One row at the site `case`, to pass as `samples` to `assess` or `materials`.
    """
    amounts = {"groundwater_ug_l": groundwater_ug_l, "soil_mg_kg": soil_mg_kg}
    given = {name: amount for name, amount in amounts.items() if amount is not None}
    if len(given) != 1:
        raise PermeonError("Give either groundwater_ug_l or soil_mg_kg.")
    AssessmentInputs.gather(coefficient_set, chemicals, project_from(project)).catalogue.require(chemical)
    for name, amount in given.items():
        check_range(name, amount, 0, 2e9)
    return pd.DataFrame([{"site": "case", "chemical": chemical, **given}])
