"""Turn the fields of a map layer into the columns of a pipes table."""

from dataclasses import replace

import numpy as np
import pandas as pd

from permeon.errors import Message, join_messages, warn
from permeon.physics.segments import STANDARD_WATER_USE_M3_DAY
from permeon.pipes.table import PIPES
from permeon.tables.columns import Column
from permeon.tables.header import Headers
from permeon.tables.instructions import IGNORE, Instructions, column_option
from permeon.tables.problems import Problems

_SIZES = ("inner_diameter_mm", "outer_diameter_mm", "wall_mm", "sdr", "nominal_size")
OF_A_NETWORK = (
    Column(
        "kind",
        "`service` or `main`; default: a main if it is over 63 mm",
        "text",
        loose=("leidingsoort", "soort leiding", "pipe kind"),
    ),
    Column("fed_by", "name of the pipe that it gets its water from", "text", loose=("gevoed door",)),
    Column(
        "joint",
        "`ring`, or its rubber, or a tight joint such as `welded` or `glued`",
        "text",
        loose=("joints", "joint type", "verbinding", "verbindingstype"),
    ),
    Column(
        "joint_spacing_m",
        "distance between its rubber rings; default 6.25",
        unit="m",
        loose=("buislengte",),
        low=0.5,
        placeholders=True,
    ),
    Column(
        "replaced_on",
        "date on which it was replaced; earlier tap samples are set aside",
        "text",
        loose=("vervangen op",),
    ),
)
# A register has many fields of its own, which are carried along to the results and give no warning. It may have a
# placeholder for a size that is not known.
REGISTER = replace(
    PIPES,
    name="register",
    columns=(*(replace(column, placeholders=column.name in _SIZES) for column in PIPES.columns), *OF_A_NETWORK),
    carries=True,
)

_LONGEST_NAME_IN_A_SHAPEFILE = 10
# These are what is left of our own names for the columns, so their unit is that of those names.
_COLUMN_OF_CUT_NAME = {
    "inner_diam": "inner_diameter_mm",
    "binnendiam": "inner_diameter_mm",
    "outer_diam": "outer_diameter_mm",
    "buitendiam": "outer_diameter_mm",
    "water_use_": "water_use_m3_day",
    "joint_spac": "joint_spacing_m",
}


def as_pipes_table(attributes: pd.DataFrame, instructions: Instructions, layer_name: str) -> pd.DataFrame:
    """Prepare the fields of a layer for being read as a pipes table.

    Parameters
    ----------
    attributes
        The fields of the layer, with one row for each feature.
    instructions
        What the user says about the fields.
    layer_name
        What messages call the layer.

    Returns
    -------
    pandas.DataFrame
        A table in which every row names its pipe. It has no length, because that follows from the geometry.
    """
    headers = Headers(REGISTER, instructions)
    table = attributes.rename(columns=str)
    for field in table:
        instructions.note_column(field, cells=table[field])
    lengths = [field for field in table if PIPES["length_m"] in headers.match(field)[0]]
    table = _with_cut_names_restored(table.drop(columns=lengths), headers, instructions, layer_name)
    return _with_pipe_names(table, headers, layer_name)


def _with_cut_names_restored(
    table: pd.DataFrame, headers: Headers, instructions: Instructions, layer_name: str
) -> pd.DataFrame:
    """Rename the fields whose names a shapefile has cut. One that has lost its unit is not used, with a warning."""
    given = {column.name for field in table for column in headers.match(field)[0]}
    restored: dict[str, str] = {}
    unclear = []
    for field in table:
        if len(field) != _LONGEST_NAME_IN_A_SHAPEFILE or headers.stated(field):
            continue
        if field.lower() in _COLUMN_OF_CUT_NAME:
            restored[field] = _COLUMN_OF_CUT_NAME[field.lower()]
            continue
        columns = {column.name: column for column in headers.longer_headers(field).values()}
        if headers.match(field)[0] or columns.keys() <= {*given, *restored.values(), "length_m"}:
            continue
        name, column = columns.popitem()
        if not (column.needs_unit or columns):
            restored[field] = name
        elif name == "water_use_m3_day":
            # A low water use gives a high result, so this unit can only make the result stricter than the default.
            use = pd.to_numeric(table[field], errors="coerce")
            table = table.assign(water_use_m3_day=use.where(use.between(0, STANDARD_WATER_USE_M3_DAY, "right")))
            warn(
                "{layer}: a shapefile cuts names, and '{field}' has lost its unit. It is taken as m3/day only where "
                "that is less than the default. Add {option} if that is its unit.",
                layer=layer_name,
                field=field,
                option=column_option(field, name),
            )
        else:
            unclear.append(field)
            warn(
                "{layer}: a shapefile cuts names, and '{field}' is NOT used, since its unit or its meaning is lost. "
                "Add {option} if that is its unit, or {option_to_ignore}.",
                layer=layer_name,
                field=field,
                option=column_option(field, name),
                option_to_ignore=column_option(field, IGNORE),
            )
    for field, name in restored.items():
        instructions.note_column(field, name)
    if restored:
        pairs = join_messages(
            ", ", (Message("{field} as {column}", field=field, column=column) for field, column in restored.items())
        )
        warn(
            "{layer}: a shapefile cuts names, so Permeon takes {pairs}. For another unit, use --column.",
            layer=layer_name,
            pairs=pairs,
        )
    # `diameter_m` is what is left of `diameter_mm`, and must not be read as metres.
    return table.rename(columns=restored | {field: f"{field} (cut)" for field in unclear})


def _with_pipe_names(table: pd.DataFrame, headers: Headers, layer_name: str) -> pd.DataFrame:
    """Name each feature that has no pipe name after its number, which makes it a pipe of its own."""
    layout = headers.layout(list(table.columns), [], 0, Problems(layer_name))
    name_field = next((source.label for source in layout.sources if source.targets[0].name == "pipe"), None)
    numbered = "feature " + pd.Series(np.arange(1, len(table) + 1)).astype(str)
    if name_field is None:
        warn(
            "{layer} has no field that names the pipes, so each line is a pipe of its own. Use --column FIELD=pipe.",
            layer=layer_name,
        )
        return table.assign(pipe=numbered)
    # Whole numbers with a gap among them arrive as floats, and pipe 12 must not be named 12.0.
    names = table[name_field].convert_dtypes().astype(object)
    unnamed = names.isna() | (names.astype(str).str.strip() == "")
    return table.assign(**{name_field: names.mask(unnamed, numbered)})
