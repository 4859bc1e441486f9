"""The dataset's table of chemicals, which joins those of the workbook with those of the catalogue."""

import pandas as pd

from permeon.calibration.columns import COLUMN_TYPES, with_columns
from permeon.chemicals.catalogue import UNKNOWN, Catalogue
from permeon.chemicals.properties import DESCRIPTORS, MODEL_PROPERTIES


def combine_chemicals(
    of_workbook: pd.DataFrame, catalogue: Catalogue, used_ids: set[str], predictors: list[str]
) -> pd.DataFrame:
    """Build the table of chemicals of a dataset.

    Parameters
    ----------
    of_workbook
        The chemicals as the workbook records them.
    catalogue
        The catalogue, with the user's own tables in it.
    used_ids
        The `chemical_id` of all measurements and field observations. For an added row this is a catalogue name.
    predictors
        The user's own predictors, which each get a column.

    Returns
    -------
    DataFrame
        The workbook's chemicals, followed by the catalogue's chemicals that are used or that the user has changed.
    """
    columns = COLUMN_TYPES["chemicals"] | dict.fromkeys(predictors, float)
    parts = [_link_to_catalogue(of_workbook, catalogue, predictors), _from_catalogue(catalogue, used_ids, predictors)]
    return pd.concat([with_columns(part, columns) for part in parts], ignore_index=True)


def _link_to_catalogue(chemicals: pd.DataFrame, catalogue: Catalogue, predictors: list[str]) -> pd.DataFrame:
    """Give the workbook's chemicals their catalogue name, and its group, descriptors and own predictors."""
    # The CAS number is tried last, because the workbook has some wrong.
    identifiers = zip(chemicals["name_nl"], chemicals["name"], chemicals["cas"], strict=True)
    chemicals = chemicals.assign(catalogue_name=[_catalogue_name(catalogue, names) for names in identifiers])
    by_name = catalogue.frame.set_index("name")
    for name in DESCRIPTORS:
        chemicals[name] = chemicals["catalogue_name"].map(by_name[name]).fillna(chemicals[name])
    group_in_catalogue = chemicals["catalogue_name"].map(by_name["group"])
    chemicals["catalogue_group"] = group_in_catalogue.fillna(chemicals["catalogue_group"])
    for name in predictors:
        if name not in chemicals:
            chemicals[name] = chemicals["catalogue_name"].map(by_name[name])
    return chemicals


def _catalogue_name(catalogue: Catalogue, identifiers: tuple[str, ...]) -> str:
    """Return the catalogue's name for the first identifier that it knows, or "" if it knows none."""
    for identifier in filter(None, identifiers):
        position = catalogue.find_literally(identifier)
        if position != UNKNOWN:
            return catalogue.frame["name"][position]
    return ""


def _from_catalogue(catalogue: Catalogue, used_ids: set[str], predictors: list[str]) -> pd.DataFrame:
    """Return the catalogue's chemicals that a row refers to, or of which the user gave a property that a fit takes."""
    own_properties = []
    for position in catalogue.frame.index:
        given = catalogue.given_by_user(position)
        own_properties.append(" ".join(name for name in (*MODEL_PROPERTIES, *predictors) if name in given))
    chemicals = catalogue.frame.assign(
        chemical_id=catalogue.frame["name"],
        catalogue_name=catalogue.frame["name"],
        own_properties=own_properties,
        file=catalogue.frame["file"].replace("", "catalogue"),
    )
    return chemicals[chemicals["name"].isin(used_ids) | (chemicals["own_properties"] != "")]
