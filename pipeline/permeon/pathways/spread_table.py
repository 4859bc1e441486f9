"""The input table of the spreading assessment, which has one row for each sub-area or grid cell and substance."""

from dataclasses import replace

import numpy as np
import pandas as pd

from permeon.errors import warn
from permeon.tables.columns import CHEMICAL, SITE, Column, Table, spellings
from permeon.tables.problems import Problems
from permeon.tables.read import TableSource, read_table

_SANDS = spellings(very_fine=("zeer fijn",), fine=("fijn",), coarse=("grof",), gravelly=("grindig", "grindhoudend"))
_LAYER_TYPES = spellings(clay=("klei",), peat=("veen",), sandy_clay=("zandige klei",))


def _length(name: str, meaning: str, *aliases: str) -> Column:
    """Define a column that holds a length in metres."""
    return Column(name, meaning, unit="m", aliases=aliases, low=0, high=1e6)


def _fraction(name: str, meaning: str) -> Column:
    """Define a column that holds a fraction above 0 and up to 1."""
    return Column(
        name, meaning, unit="fraction", positive=True, high=1, hint="Give a fraction, or put (%) in the header."
    )


def _density(name: str, meaning: str) -> Column:
    """Define a column that holds the bulk density of a soil."""
    return Column(name, meaning, unit="kg/l", low=0.05, high=3)


# Only the detailed tier uses these measurements. The simple tier takes a worst case in their place.
_DETAILED_TIER_COLUMNS = (
    Column("kv_m_day", "vertical conductivity of the cover", unit="m/day", positive=True, high=1e3),
    Column(
        "layer_kv_m_day",
        "that of the clean layer; default: kv_m_day, else by its type",
        unit="m/day",
        positive=True,
        high=1e3,
    ),
    _fraction("aquifer_foc", "organic carbon in the aquifer"),
    _fraction("aquifer_porosity", "porosity of the aquifer"),
    _density("aquifer_density_kg_l", "bulk density of the aquifer"),
    _fraction("layer_foc", "organic carbon in the clean layer"),
    _fraction("layer_porosity", "porosity of the clean layer"),
    _density("layer_density_kg_l", "bulk density of the clean layer"),
    Column("kd_l_kg", "Kd in the aquifer", unit="l/kg", low=0, high=1e7),
    Column("ph", "pH of the aquifer, for the Kd of As, Cd, Cu, Ni and Zn", low=2, high=12),
    Column("doc_mg_l", "dissolved organic carbon", unit="mg/l", low=0, high=1e4),
)
CELLS = Table(
    "spread",
    (
        replace(
            SITE, meaning="name of the sub-area or grid cell", aliases=(*SITE.aliases, "deelgebied", "cell", "cel")
        ),
        replace(
            CHEMICAL,
            name="substance",
            meaning="an organic substance or a metal",
            aliases=(*CHEMICAL.aliases, "chemical"),
        ),
        Column(
            "kh_m_day",
            "horizontal conductivity of the aquifer",
            unit="m/day",
            aliases=("doorlatendheid",),
            positive=True,
            high=1e5,
        ),
        Column("sand", "kind of sand, instead of kh_m_day", "text", aliases=("zand",), choices=_SANDS),
        Column(
            "head_difference_m",
            "difference in head over distance_m",
            unit="m",
            aliases=("stijghoogteverschil",),
            required=True,
            low=0,
            high=500,
        ),
        Column(
            "distance_m",
            "that distance; with a divide, the foot of the dike",
            unit="m",
            aliases=("afstand",),
            required=True,
            positive=True,
            high=1e6,
        ),
        Column("protection_zone", "in a drinking-water protection zone", "flag", aliases=("beschermingsgebied",)),
        Column("upward_seepage", "seepage is always upward", "flag", aliases=("kwel",)),
        Column("water_divide", "there is a water divide", "flag", aliases=("waterscheiding",)),
        _length("from_divide_m", "distance of this cell from the divide; default: at the dike"),
        _length("divide_to_dike_m", "distance from the divide to the dike"),
        replace(_length("cover_m", "thickness of the whole cover: sediment and clean layer", "deklaag"), positive=True),
        Column(
            "cover_head_m", "difference in head over the cover; default: head_difference_m", unit="m", low=0, high=500
        ),
        _length("clean_layer_m", "thickness of clean clay or peat under the sediment", "schone laag"),
        Column("layer_type", "what that layer is", "text", aliases=("laagtype",), choices=_LAYER_TYPES),
        _length("foreshore_m", "width of a clean foreshore", "vooroever"),
        replace(_length("aquifer_m", "thickness of the aquifer, for the foreshore"), positive=True),
        Column("resistance_days", "entry resistance of the foreshore", unit="days", positive=True, high=1e7),
        Column(
            "pore_water_ug_l",
            "measured in pore water; for a metal, in a CaCl2 extract",
            unit="ug/l",
            aliases=("poriewater",),
            low=0,
            high=2e9,
            censored=True,
        ),
        Column(
            "sediment_mg_kg",
            "content of the sediment; not used for metals",
            unit="mg/kg",
            aliases=("waterbodem",),
            low=0,
            high=1e6,
            censored=True,
        ),
        _fraction("sediment_foc", "organic carbon in the sediment"),
        _fraction("fast_fraction", "share that desorbs fast: twice the 6 h Tenax uptake"),
        Column("mtr_ug_l", "maximum permissible concentration; known for metals", unit="ug/l", positive=True),
        Column("log_koc", "log10 of Koc in L/kg, instead of the report's", low=-1, high=9),
        *_DETAILED_TIER_COLUMNS,
    ),
    one_of=(("kh_m_day", "sand"),),
    max_rows=5_000_000,
)


def read_cells(source: TableSource) -> pd.DataFrame:
    """Read and check a table of sub-areas or grid cells.

    Parameters
    ----------
    source
        A DataFrame or the path of a file, with the columns of `CELLS`.

    Returns
    -------
    pandas.DataFrame
        One row for each cell and substance, with NaN for the numbers that were not given.
    """
    return read_table(source, CELLS, _check_cells)


def without_detailed_measurements(cells: pd.DataFrame) -> pd.DataFrame:
    """Empty the columns that the simple tier does not use, and warn if they held any values.

    Parameters
    ----------
    cells
        The table from `read_cells`.

    Returns
    -------
    pandas.DataFrame
        The table with NaN in those columns, so that the worst cases apply.
    """
    given = [column.name for column in _DETAILED_TIER_COLUMNS if cells[column.name].notna().any()]
    if given:
        warn(f"The simple tier uses worst cases instead of {', '.join(given)}. The detailed tier takes your values.")
    return cells.assign(**dict.fromkeys(given, np.nan))


def _check_cells(cells: pd.DataFrame, problems: Problems) -> None:
    """Report the values that are missing or contradict each other."""
    readable = problems.clean(cells["row"])

    def report(wrong: pd.Series, column: str, message: str) -> None:
        problems.add(cells["row"][wrong & readable], column, message)

    has = cells.notna()
    report(~has["kh_m_day"] & (cells["sand"] == ""), "kh_m_day", "is empty. Give it, or the kind of sand.")
    thicker_than_cover = cells["clean_layer_m"] > cells["cover_m"]
    report(thicker_than_cover, "clean_layer_m", "is more than cover_m, of which it is a part.")
    layer_without_type = (cells["clean_layer_m"] > 0) & (cells["layer_type"] == "")
    report(layer_without_type, "layer_type", "is empty. Say what the clean layer is.")
    before_the_dike = cells["from_divide_m"] <= cells["divide_to_dike_m"]
    report(has["from_divide_m"] & ~before_the_dike, "divide_to_dike_m", "must be given, and at least from_divide_m.")
    incomplete_foreshore = (cells["foreshore_m"] > 0) & ~(has["aquifer_m"] & has["resistance_days"])
    report(incomplete_foreshore, "foreshore_m", "needs aquifer_m and resistance_days.")
