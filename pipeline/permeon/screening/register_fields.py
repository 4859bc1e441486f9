"""Turn the fields of a map layer into the columns of a pipes table."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from permeon.errors import PermeonError, did_you_mean, warn
from permeon.pipes.table import PIPES
from permeon.tables.header import Headers
from permeon.tables.problems import Problems
from permeon.tables.read import NAME

# A register has many fields of its own. They are carried along to the results, and give no warning.
REGISTER = replace(PIPES, carries=True)

# A shapefile truncates the names of its fields to ten characters.
_COLUMN_OF_TRUNCATED_FIELD = {
    "inner_diam": "inner_diameter_mm",
    "binnendiam": "inner_diameter_mm",
    "outer_diam": "outer_diameter_mm",
    "buitendiam": "outer_diameter_mm",
    "water_use_": "water_use_m3_day",
}


def as_pipes_table(attributes: pd.DataFrame, columns: Mapping[str, str]) -> pd.DataFrame:
    """Rename the fields of a layer so that it can be read as a pipes table.

    Parameters
    ----------
    attributes
        The fields of the layer, with one row for each feature.
    columns
        The user's choice of the column that a field stands for, by the name of the field.

    Returns
    -------
    pandas.DataFrame
        A table in which every row names its pipe. It has no length, because that follows from the geometry.
    """
    headers = Headers(REGISTER)
    layer_name = attributes.attrs.get(NAME, "The register")
    _check_chosen_columns(attributes, columns, headers, layer_name)
    new_names = _truncated_fields(attributes, columns, layer_name) | dict(columns)
    table = attributes.drop(columns=_overruled_fields(attributes, columns, headers))
    return _with_pipe_names(table.rename(columns=new_names).rename(columns=str), headers, layer_name)


def _columns_meant_by(header: str, headers: Headers) -> set[str]:
    """Return the columns of a pipes table that a header can stand for."""
    return {column.name for column in headers.match(header)[0]}


def _check_chosen_columns(
    attributes: pd.DataFrame, columns: Mapping[str, str], headers: Headers, layer_name: str
) -> None:
    """Check that the fields and the columns that the user paired both exist."""
    for field, column in columns.items():
        if field not in attributes:
            raise PermeonError(f"{layer_name} has no field '{field}'.{did_you_mean(field, map(str, attributes))}")
        if not _columns_meant_by(column, headers):
            known = ", ".join(known_column.name for known_column in PIPES.columns)
            raise PermeonError(f"'{column}' is no column of a pipes table. Use one of {known}.")


def _truncated_fields(attributes: pd.DataFrame, columns: Mapping[str, str], layer_name: str) -> dict[str, str]:
    """Find the column for each field whose name a shapefile has truncated, and warn that its unit is assumed."""
    truncated = {}
    for field in attributes:
        column = _COLUMN_OF_TRUNCATED_FIELD.get(str(field).lower())
        if column and field not in columns:
            truncated[field] = column
    if truncated:
        pairs = ", ".join(f"{field} as {column}" for field, column in truncated.items())
        warn(f"{layer_name}: a shapefile cuts names, so Permeon takes {pairs}. For another unit, use --column.")
    return truncated


def _overruled_fields(attributes: pd.DataFrame, columns: Mapping[str, str], headers: Headers) -> list[str]:
    """Find the fields that give a length, or a column for which the user has chosen another field."""
    taken = {"length_m"}
    for column in columns.values():
        taken |= _columns_meant_by(column, headers)
    return [field for field in attributes if field not in columns and _columns_meant_by(str(field), headers) & taken]


def _with_pipe_names(table: pd.DataFrame, headers: Headers, layer_name: str) -> pd.DataFrame:
    """Name each feature that has no pipe name after its number, which makes it a pipe of its own."""
    layout = headers.layout(list(table.columns), [], 0, Problems(layer_name))
    name_field = next((source.label for source in layout.sources if source.targets[0].name == "pipe"), None)
    numbered = "feature " + pd.Series(np.arange(1, len(table) + 1)).astype(str)
    if name_field is None:
        warn(
            f"{layer_name} has no field that names the pipes, so each line is a pipe of its own. "
            "Use --column FIELD=pipe."
        )
        return table.assign(pipe=numbered)
    # Whole numbers with a gap among them arrive as floats, and pipe 12 must not be named 12.0.
    names = table[name_field].convert_dtypes().astype(object)
    unnamed = names.isna() | (names.astype(str).str.strip() == "")
    return table.assign(**{name_field: names.mask(unnamed, numbered)})
