"""The input table of the vapour calculation, which has one row for each soil layer of each site."""

from dataclasses import replace

import pandas as pd

from permeon.tables.columns import SITE, TEMPERATURE, Column, Table
from permeon.tables.problems import Problems
from permeon.tables.read import TableSource, read_table

LAYERS = Table(
    "vapour",
    (
        SITE,
        Column(
            "thickness_cm",
            "thickness of the layer; top layer first",
            unit="cm",
            aliases=("dikte", "laagdikte"),
            required=True,
            low=0.01,
            high=1e4,
        ),
        Column(
            "air_porosity",
            "air-filled share of the soil",
            unit="fraction",
            aliases=("luchtgehalte", "luchtporositeit"),
            low=1e-4,
            high=1,
        ),
        Column(
            "diffusion_cm2_s",
            "diffusion in the layer, instead of its porosity",
            unit="cm2/s",
            aliases=("diffusie",),
            low=1e-12,
            high=1,
        ),
        Column(
            "decay_ug_cm3_s", "constant decay, per volume of soil", unit="ug/cm3/s", aliases=("afbraak",), low=0, high=1
        ),
        Column(
            "half_life_days", "first-order decay, instead", unit="days", aliases=("halfwaardetijd",), low=1e-4, high=1e9
        ),
        replace(TEMPERATURE, meaning="temperature of the layer; once is enough for a site"),
        Column(
            "source_ug_m3",
            "vapour at the water table; once per site",
            unit="ug/m3",
            aliases=("bron",),
            low=0,
            high=1e10,
        ),
        Column(
            "groundwater_ug_l",
            "the source in the groundwater, instead",
            unit="ug/l",
            aliases=("grondwater",),
            low=0,
            high=2e9,
        ),
        Column("henry", "concentration in air over that in water, for groundwater_ug_l", positive=True, high=500),
        Column(
            "air_diffusion_cm2_s",
            "diffusion in free air at the site's temperature; default: benzene's",
            unit="cm2/s",
            low=1e-3,
            high=2,
        ),
        Column(
            "crawl_height_m",
            "height of the crawl space",
            unit="m",
            aliases=("hoogte", "kruipruimtehoogte"),
            low=0.01,
            high=20,
        ),
        Column(
            "air_changes_day",
            "air changes a day in the crawl space",
            aliases=("ventilatievoud", "air changes per day"),
            low=0,
            high=1e4,
        ),
    ),
    one_of=(("air_porosity", "diffusion_cm2_s"), ("source_ug_m3", "groundwater_ug_l")),
    max_rows=200_000,
)
# These describe a whole site, so the user gives them in any one of its rows.
_SITE_COLUMNS = [
    "source_ug_m3",
    "groundwater_ug_l",
    "henry",
    "air_diffusion_cm2_s",
    "crawl_height_m",
    "air_changes_day",
]


def read_layers(source: TableSource) -> pd.DataFrame:
    """Read and check a table of soil layers.

    Parameters
    ----------
    source
        A DataFrame or the path of a file, with the columns of `LAYERS`.

    Returns
    -------
    pandas.DataFrame
        One row for each layer. The values that describe a whole site are filled in for all its layers.
    """
    return read_table(source, LAYERS, _complete_and_check)


def site_key(layers: pd.DataFrame) -> pd.Series:
    """Return the key that groups the layers by site, which ignores the case of the site's name."""
    return layers["site"].astype(str).str.lower()


def _complete_and_check(layers: pd.DataFrame, problems: Problems) -> None:
    """Copy each site's values to all its layers, and report the values that are missing or contradict each other."""
    site = site_key(layers)
    by_site = layers.groupby(site)
    # A cell that could not be read looks empty, and must not be reported again as a missing value of its site.
    readable = pd.Series(problems.clean(layers["row"])).groupby(site).transform("all")

    def report(wrong: pd.Series, column: str, message: str) -> None:
        problems.add(layers["row"][wrong & readable], column, message)

    for column in _SITE_COLUMNS:
        report(by_site[column].transform("nunique") > 1, column, "differs within one site. Give it once.")
    layers[_SITE_COLUMNS] = by_site[_SITE_COLUMNS].transform("first")
    layers["temperature_c"] = layers["temperature_c"].fillna(by_site["temperature_c"].transform("first"))

    has = layers.notna()
    not_one_source = has["source_ug_m3"] == has["groundwater_ug_l"]
    report(not_one_source, "source_ug_m3", "give either this or groundwater_ug_l for the site.")
    report(has["groundwater_ug_l"] & ~has["henry"], "henry", "is empty. A source in groundwater needs it.")
    report(~has["air_porosity"] & ~has["diffusion_cm2_s"], "air_porosity", "is empty. Give it, or diffusion_cm2_s.")
    needs_temperature = ~has["diffusion_cm2_s"] & ~has["air_diffusion_cm2_s"]
    report(needs_temperature & ~has["temperature_c"], "temperature_c", "is empty. Give it.")
    two_kinds_of_decay = has["half_life_days"] & (layers["decay_ug_cm3_s"] > 0)
    report(two_kinds_of_decay, "half_life_days", "a layer has one kind of decay. Keep one.")
    incomplete_crawl_space = has["crawl_height_m"] != has["air_changes_day"]
    report(incomplete_crawl_space, "air_changes_day", "goes with crawl_height_m. Give both or neither.")
