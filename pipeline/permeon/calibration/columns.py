"""The columns of the tables in a dataset, with their types and the values that they may hold."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from permeon.tables.columns import spellings

ColumnTypes = dict[str, type]

# These columns of a lab table describe the polymer, and can be named as predictors.
POLYMER_PROPERTIES = ("density_kg_l", "crystallinity_pct")

# Each accepted spelling of a type of experiment, and the name that Permeon uses for it.
EXPERIMENTS = spellings(
    sorption=("sorptie", "sorptieproef", "immersion", "immersie", "immersion (shaking)", "immersion (spinning)"),
    permeation=("permeatie", "permeatieproef"),
    film_stacking=("filmstapeling",),
    desorption=("desorptie", "desorption to air", "desorption to water"),
    compiled=("compilation", "compilatie"),
)


@dataclass(frozen=True)
class ColumnSpec:
    """The type of a column, and what its values must satisfy after the corrections.

    Parameters
    ----------
    dtype
        `str`, `float`, `int` or `bool`.
    bounds
        The lowest and the highest value that a number may have.
    required
        Whether every row must have a value.
    unique
        Whether every row must have a different value.
    """

    dtype: type
    bounds: tuple[float, float] | None = None
    required: bool = False
    unique: bool = False


def _number(low: float, high: float, *, required: bool = False) -> ColumnSpec:
    """Describe a column of numbers that lie between two bounds."""
    return ColumnSpec(float, (low, high), required=required)


_TEXT = ColumnSpec(str)
_REQUIRED_TEXT = ColumnSpec(str, required=True)
_KEY = ColumnSpec(str, required=True, unique=True)
_BOOLEAN = ColumnSpec(bool)
_DENSITY_G_M3 = _number(8e5, 1.5e6)
_LOG_K = _number(-7, 12)
_LOG_D_M2_S = _number(-20, -8)
_ENERGY_KJ_MOL = _number(-200, 300)
_MOLAR_MASS_G_MOL = _number(2, 2000)
_SOLUBILITY_G_M3 = _number(1e-20, 3e6)
_CONCENTRATION_UG_L = _number(1e-12, 1e9)
_ABRAHAM_DESCRIPTOR = _number(-3, 8)
_SATURATION = _number(0, 10)  # Values a little above 1 occur, because solubilities differ between sources.

_ORIGIN = {
    "file": _TEXT,
    "sheet": _TEXT,  # Empty for a row that does not come from the workbook.
    "row": ColumnSpec(int),
    "corrections": _TEXT,  # The ids of the corrections that changed the row, separated by spaces.
    "excluded": _TEXT,  # The correction or the parameter that strikes the row out.
}
_LAB_ROW = {**_ORIGIN, "measurement": _KEY, "study": _REQUIRED_TEXT, "chemical": _REQUIRED_TEXT}

TABLE_COLUMNS: dict[str, dict[str, ColumnSpec]] = {
    "measurements": {
        **_LAB_ROW,
        "chemical_id": _TEXT,
        "cited_in": _TEXT,
        "doi": _TEXT,
        "polymer": _REQUIRED_TEXT,
        "experiment": _TEXT,
        "temperature_note": _TEXT,
        "solvent": _TEXT,
        "concentration_kind": _TEXT,
        "series": _TEXT,
        "density_g_m3": _DENSITY_G_M3,
        "assumed_density_g_m3": _DENSITY_G_M3,
        "temperature_k": _number(250, 400),
        "concentration_g_l": _number(0, 2000),
        "saturation": _SATURATION,
        "corrections_of_saturation": _TEXT,  # These are listed only by a fit that takes each row at its saturation.
        "in_polymer_g_l": _number(0, 2000),
        "in_polymer_g_g": _number(0, 1),
        "kpw": _number(1e-7, 1e12),
        "log_kpw": _LOG_K,
        "dp_m2_s": _number(1e-20, 1e-8),
        "log_dp_m2_s": _LOG_D_M2_S,
        "repeat_for_kpw": _TEXT,
        "repeat_for_dp": _TEXT,
        "thicker_repeat": _TEXT,
        "aged": _BOOLEAN,
        "crystallinity_pct": _number(0, 100),
        "replicate": _TEXT,
        "n": _number(1, 1e6),
        "log_kpw_se": _number(0, 1),
        "log_dp_se": _number(0, 1),
        # A row that gives only a bound has its sign, `<` or `>`, and the logarithm of its limit. It has no value.
        "kpw_bound": _TEXT,
        "log_kpw_limit": _LOG_K,
        "dp_bound": _TEXT,
        "log_dp_limit": _LOG_D_M2_S,
        # These two are filled for a row that was fitted from raw readings.
        "run": _TEXT,
        "run_flags": _TEXT,
        # These two say why a run or a bound gives no value.
        "left_out_kpw": _TEXT,
        "left_out_dp": _TEXT,
    },
    # This table also gets a column of numbers for each of the user's own predictors.
    "chemicals": {
        **_ORIGIN,
        "chemical_id": _KEY,
        "name": _REQUIRED_TEXT,
        "name_nl": _TEXT,
        "other_name": _TEXT,
        "cas": _TEXT,
        "category": _TEXT,
        "catalogue_name": _TEXT,
        "aerobic_degradation": _TEXT,
        "own_properties": _TEXT,  # The names of the properties that the user gave, separated by spaces.
        "molar_mass_g_mol": _MOLAR_MASS_G_MOL,
        "solubility_g_m3": _SOLUBILITY_G_M3,
        "log_kow": _number(-5, 20),
        "molar_volume_cm3_mol": _number(0, 2000),
        "group": _number(1, 99),
        "catalogue_group": _number(1, 99),  # For a chemical of the workbook, whose category may give it no group.
        "abraham_e": _ABRAHAM_DESCRIPTOR,
        "abraham_s": _ABRAHAM_DESCRIPTOR,
        "abraham_a": _ABRAHAM_DESCRIPTOR,
        "abraham_b": _ABRAHAM_DESCRIPTOR,
        "mcgowan_volume_dl_mol": _number(0, 15),
    },
    "temperature_series": {
        **_LAB_ROW,
        "chemical_id": _TEXT,
        "shifted": _BOOLEAN,  # Whether the row's energies stand off their columns in the workbook.
        "molar_mass_g_mol": _MOLAR_MASS_G_MOL,
        "solubility_g_m3": _SOLUBILITY_G_M3,
        "polymer_kj_mol": _ENERGY_KJ_MOL,
        "water_kj_mol": _ENERGY_KJ_MOL,
        "ek_kj_mol": _ENERGY_KJ_MOL,
        "ed_kj_mol": _ENERGY_KJ_MOL,
    },
    "concentration_series": {
        **_LAB_ROW,
        "polymer": _TEXT,
        "series": _TEXT,
        "saturation": _SATURATION,
        "log_kpw": _LOG_K,
        "log_dp_m2_s": _LOG_D_M2_S,
    },
    "ageing_series": {
        **_LAB_ROW,
        "polymer": _TEXT,
        "new_log_k": _LOG_K,
        "new_log_dp_m2_s": _LOG_D_M2_S,
        "aged_log_k": _LOG_K,
        "aged_log_dp_m2_s": _LOG_D_M2_S,
    },
    "field": {
        **_ORIGIN,
        "measurement": _KEY,
        "id": _TEXT,
        "site": _REQUIRED_TEXT,
        "utility": _TEXT,
        "location": _TEXT,
        "chemical": _REQUIRED_TEXT,
        "chemical_id": _TEXT,
        "sampled": _TEXT,
        "source": _TEXT,
        "doi": _TEXT,
        # The material and the four sizes describe the pipe, as far as it is known.
        "material": _TEXT,
        "length_m": _number(1e-9, 1e9),
        "inner_diameter_mm": _number(1e-9, 1e6),
        "wall_mm": _number(1e-9, 1e6),
        "water_use_m3_day": _number(1e-9, 1e9),
        "temperature_c": _number(-20, 100, required=True),
        "groundwater_ug_l": _CONCENTRATION_UG_L,
        "drinking_water_ug_l": _CONCENTRATION_UG_L,
        "report_model_ug_l": _CONCENTRATION_UG_L,
        "below_detection": _BOOLEAN,
        "left_out": _TEXT,  # Why the row's cells give no pair of concentrations.
    },
}

COLUMN_TYPES: dict[str, ColumnTypes] = {
    table: {name: spec.dtype for name, spec in columns.items()} for table, columns in TABLE_COLUMNS.items()
}


class Setup(StrEnum):
    """The setup of a run of raw readings, which decides the curve that they follow."""

    CONSTANT_WATER = "constant water"  # Sorption by a sheet, from water that is kept at one concentration.
    CLOSED_VIAL = "closed vial"  # Sorption by a sheet, from a limited volume of water.
    DESORPTION = "desorption"  # Release from a loaded sheet into clean water.
    SHEET = "sheet"  # Permeation through a flat sheet.
    PIPE = "pipe"  # Permeation through the wall of a pipe.
    STACK = "stack"  # Diffusion from loaded to clean films that are pressed together.


# A lab's raw readings, one to a row.
READING_COLUMNS: ColumnTypes = {
    "measurement": str,
    "run": str,
    "setup": str,
    "row": int,
    "time_h": float,
    "film": float,
    "loaded": bool,
    "quantity": str,  # The column of the lab's table that `value` stood in.
    "value": float,
    "below_limit": bool,
    # The remaining columns are constant within a run.
    "thickness_mm": float,
    "water_mg_l": float,
    "water_relative_se": float,
    "water_over_polymer": float,
    "density_kg_l": float,
    "inner_diameter_mm": float,
}

# Missing text is "" and not NaN, because a merge joins missing keys to each other and a groupby drops them.
_EMPTY_VALUE: dict[type, Any] = {str: "", float: math.nan, bool: False, int: 0}


def with_columns(rows: pd.DataFrame | list[dict[str, Any]], columns: Mapping[str, type]) -> pd.DataFrame:
    """Return the rows as a table with exactly the given columns.

    Parameters
    ----------
    rows
        A table, or a dictionary for each row. Columns that are not wanted are dropped.
    columns
        The name and the type of each wanted column, in order.

    Returns
    -------
    DataFrame
        The table, with a new index. A missing value is "", NaN, False or 0, depending on the column's type.
    """
    frame = pd.DataFrame(rows)
    converted = {}
    for name, dtype in columns.items():
        if name in frame:
            values = frame[name].to_numpy(dtype=object, na_value=_EMPTY_VALUE[dtype])
        else:
            values = np.full(len(frame), _EMPTY_VALUE[dtype])
        converted[name] = pd.Series(values, dtype=dtype)
    return pd.DataFrame(converted)
