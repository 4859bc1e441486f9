"""The own groups and predictors of `params.yaml`, held against the chemicals that there are."""

import pandas as pd

from permeon.calibration.params import Select, group_number
from permeon.calibration.schemas import COLUMNS
from permeon.chemicals.catalogue import Catalogue
from permeon.chemicals.properties import CHEMICALS, DESCRIPTORS, MODEL_PROPERTIES
from permeon.coefficients.coefficient_set import Records, groups_of_2016
from permeon.coefficients.terms import INTERCEPT, LOGARITHMS
from permeon.errors import PermeonError, did_you_mean
from permeon.tables.units import squash

# A predictor becomes a column of the chemicals and of the selected points, beside these.
_TAKEN = {
    *(name for name, kind in COLUMNS["chemicals"].items() if kind is not float),
    *(column.name for column in CHEMICALS.columns if column.kind == "text"),
    *(INTERCEPT, "group", "material", "fit", "measurement", "study", "chemical", "x", "y", "quantity", "reason"),
    *("note", "own", "predicted", "residual", "saturation"),
}


def own_predictors(settings: Select) -> list[str]:
    """The predictors that must be read from the chemicals, beyond those that every chemical has."""
    names = dict.fromkeys(name for names in settings.predictors.values() for name in names)
    headers = {stem: column.name for column in CHEMICALS.columns for stem in column.stems}
    for name in names:
        if name in _TAKEN or headers.get(squash(name), name) != name:
            meant = headers.get(squash(name), name)
            remedy = "Give that column another name." if meant in _TAKEN else f"Write {meant}."
            raise PermeonError(f"params.yaml, select.predictors: '{name}' has a meaning of its own. {remedy}")
    return [name for name in names if name not in (*MODEL_PROPERTIES, *DESCRIPTORS, *LOGARITHMS)]


def require_values(catalogue: Catalogue, predictors: list[str]) -> None:
    """A set on a predictor that no chemical has could assess nothing."""
    for name in predictors:
        if catalogue.frame[name].isna().all():
            raise PermeonError(
                f"params.yaml, select.predictors: no chemicals table has a column {name}. "
                f"Add one with `permeon add chemicals`.{did_you_mean(name, [*MODEL_PROPERTIES, *LOGARITHMS])}"
            )


def declared_groups(settings: Select, catalogue: Catalogue, chemicals: pd.DataFrame) -> Records:
    """The groups as a set declares them.

    Parameters
    ----------
    settings
        With the own groups.
    catalogue
        In which their chemicals are looked up.
    chemicals
        Those of the dataset. A chemical in one of a group's categories is assessed in that group too.
    """
    groups, seen = groups_of_2016(), dict[str, str]()
    for key in sorted(settings.own_groups, key=group_number):
        own = settings.own_groups[key]
        try:
            named = [catalogue.frame["name"][catalogue.require(name)] for name in own.chemicals]
        except PermeonError as error:
            raise PermeonError(f"params.yaml, select.own_groups.{key}: {error}") from None
        members = {*named, *chemicals["catalogue_name"][chemicals["category"].isin(own.categories)]} - {""}
        for name in sorted(members):
            if seen.setdefault(name, key) != key:
                raise PermeonError(f"params.yaml, select.own_groups: {name} is in {seen[name]} and {key}. Keep one.")
        groups[str(group_number(key))] = {"name": own.name or key, "like": own.like, "chemicals": sorted(members)}
    return groups
