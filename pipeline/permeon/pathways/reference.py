"""The published tables and constants for the choice of pipe material, soil vapour and spreading from sediment.

Each table is checked against its schema when it is first read, and each of its rows names its source.
"""

from functools import cache
from pathlib import Path

import pandas as pd
import pandera.pandas as pa
from pandera.typing import Series

from permeon.chemicals.catalogue import KOC, shipped
from permeon.chemicals.other_substances import other_substance
from permeon.chemicals.properties import FAMILIES
from permeon.tables.enforcement import column_types, enforce, filled, number
from permeon.verdicts.materials import NOT_ALLOWED, RULES_OF_USE

_DATA_FOLDER = Path(__file__).parent / "data"
_RULES = (*RULES_OF_USE, NOT_ALLOWED)


class _TableWithSources(pa.DataFrameModel):
    """A table in which every row names its source."""

    source: Series[str] = filled()

    class Config:
        strict = True


class _Constants(_TableWithSources):
    """The named constants and worst cases of the methods."""

    name: Series[str] = filled(unique=True)
    value: Series[float] = number(0, 1000, required=True)


class _Koc(_TableWithSources):
    """The partition coefficients between organic carbon and water."""

    substance: Series[str] = filled(unique=True)
    synonyms: Series[str] = pa.Field(nullable=True)
    log_koc: Series[float] = number(-1, 8, required=True)


class _Metals(_TableWithSources):
    """The maximum permissible concentration (MTR) and the sorption of each metal."""

    substance: Series[str] = filled(unique=True)
    mtr_ug_l: Series[float] = number(0.01, 1000, required=True)
    kd_l_kg: Series[float] = number(0.1, 1000)
    log_kd_at_ph_0: Series[float] = number(-5, 5)
    log_kd_per_ph: Series[float] = number(-1, 1)


class _PipeOptions(_TableWithSources):
    """The combinations of pipe material and joint, with the rule of use for each of the two."""

    material: Series[str] = filled()
    joint: Series[str] = filled()
    pipe_rule: Series[str] = pa.Field(isin=_RULES)
    joint_rule: Series[str] = pa.Field(isin=_RULES)

    class Config:
        unique = ("material", "joint")


class _SignalValues(_TableWithSources):
    """The signal values in groundwater and soil, by rule of use and substance."""

    rule: Series[str] = pa.Field(isin=_RULES)
    substance: Series[str] = filled()
    groundwater_ug_l: Series[float] = number(0.1, 1e8, required=True)
    soil_mg_kg: Series[float] = number(0.001, 1e5)

    class Config:
        unique = ("rule", "substance")

    @pa.check("substance", error="must be a substance or a family")
    @classmethod
    def is_known_substance(cls, names: pd.Series) -> pd.Series:
        """Check that each name is a chemical of the catalogue, a family, or another substance that is recognised."""
        in_catalogue = names.isin([*shipped().frame["name"], *FAMILIES])
        is_other_substance = names.map(lambda name: other_substance(name)[0] == name)
        return in_catalogue | is_other_substance


_SCHEMAS: dict[str, type[_TableWithSources]] = {
    "constants": _Constants,
    "koc": _Koc,
    "metals": _Metals,
    "pipe_options": _PipeOptions,
    "signal_values": _SignalValues,
}


@cache
def reference_table(name: str) -> pd.DataFrame:
    """Read one of the published tables.

    Parameters
    ----------
    name
        `constants`, `koc`, `metals`, `pipe_options` or `signal_values`.

    Returns
    -------
    pandas.DataFrame
        The table. All callers share it, so it must not be changed.
    """
    schema = _SCHEMAS[name]
    path = KOC if name == "koc" else _DATA_FOLDER / f"{name}.csv"
    table = pd.read_csv(path, dtype=column_types(schema))
    line_numbers = table.index.to_series() + 2  # The header is line 1.
    row_labels = "row " + line_numbers.astype(str)
    enforce(schema, table, f"Permeon's own table {name}.csv", row_labels, "Install Permeon again.")
    return table


def constant(name: str) -> float:
    """Return the value that `constants.csv` gives for a name."""
    return float(reference_table("constants").set_index("name")["value"][name])
