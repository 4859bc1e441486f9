"""The own groups and predictors that `params.yaml` declares, checked against the known chemicals."""

import pandas as pd

from permeon.calibration.columns import COLUMN_TYPES, POLYMER_PROPERTIES
from permeon.calibration.params import OwnGroup, Select, group_number
from permeon.chemicals.catalogue import Catalogue
from permeon.chemicals.properties import CHEMICALS, DESCRIPTORS, MODEL_PROPERTIES
from permeon.coefficients.coefficient_set import Records, groups_of_2016
from permeon.coefficients.terms import DERIVED_PREDICTORS, INTERCEPT
from permeon.errors import PermeonError, did_you_mean
from permeon.tables.units import normalise_text

# A predictor becomes a column of the chemicals and of the selected points, so it cannot have one of these names.
_RESERVED_NAMES = {
    *(name for name, dtype in COLUMN_TYPES["chemicals"].items() if dtype is not float),
    *(column.name for column in CHEMICALS.columns if column.kind == "text"),
    *(INTERCEPT, "group", "material", "fit", "measurement", "study", "chemical", "x", "y", "quantity", "reason"),
    *("note", "own", "predicted", "residual", "saturation"),
}


def own_predictors(settings: Select) -> list[str]:
    """Check the names of the predictors in the parameters, and return those that Permeon does not supply itself.

    Parameters
    ----------
    settings
        The section `select` of the parameters.

    Returns
    -------
    list of str
        The columns that must be read from the user's chemicals tables.
    """
    names = settings.named_predictors()
    column_by_header = {header: column.name for column in CHEMICALS.columns for header in column.stems}
    for name in names:
        read_as = column_by_header.get(normalise_text(name), name)
        if name in _RESERVED_NAMES or read_as != name:
            remedy = "Give that column another name." if read_as in _RESERVED_NAMES else f"Write {read_as}."
            raise PermeonError(f"params.yaml, select.predictors: '{name}' has a meaning of its own. {remedy}")
    return [name for name in names if name not in (*MODEL_PROPERTIES, *DESCRIPTORS, *DERIVED_PREDICTORS)]


def check_predictors_have_values(catalogue: Catalogue, predictors: list[str]) -> None:
    """Check that some chemical has a value for each predictor, since otherwise the set could assess nothing."""
    for name in predictors:
        if catalogue.frame[name].isna().all() and name not in POLYMER_PROPERTIES:
            raise PermeonError(
                f"params.yaml, select.predictors: no chemicals table has a column {name}. "
                f"Add one with `permeon add chemicals`.{did_you_mean(name, [*MODEL_PROPERTIES, *DERIVED_PREDICTORS])}"
            )


def declared_groups(settings: Select, catalogue: Catalogue, chemicals: pd.DataFrame) -> Records:
    """List the groups of 2016 and the user's own groups, as a coefficient set declares them.

    Parameters
    ----------
    settings
        The section `select` of the parameters.
    catalogue
        The catalogue in which the members of an own group are looked up.
    chemicals
        The chemicals of the dataset. One that is in a category of an own group is assessed in that group too.

    Returns
    -------
    dict
        For each group number, as text: the group's name, the group that it is like, and its members.
    """
    groups = groups_of_2016()
    group_of_chemical: dict[str, str] = {}
    for key in sorted(settings.own_groups, key=group_number):
        group = settings.own_groups[key]
        members = _members(key, group, catalogue, chemicals)
        for name in members:
            if name in group_of_chemical:
                other_key = group_of_chemical[name]
                raise PermeonError(f"params.yaml, select.own_groups: {name} is in {other_key} and {key}. Keep one.")
            group_of_chemical[name] = key
        groups[str(group_number(key))] = {"name": group.name or key, "like": group.like, "chemicals": members}
    return groups


def _members(key: str, group: OwnGroup, catalogue: Catalogue, chemicals: pd.DataFrame) -> list[str]:
    """Return the sorted catalogue names of the chemicals that a group has by name or by category."""
    try:
        by_name = [catalogue.frame["name"][catalogue.require(name)] for name in group.chemicals]
    except PermeonError as error:
        raise PermeonError(f"params.yaml, select.own_groups.{key}: {error}") from None
    by_category = chemicals["catalogue_name"][chemicals["category"].isin(group.categories)]
    return sorted({*by_name, *by_category} - {""})
