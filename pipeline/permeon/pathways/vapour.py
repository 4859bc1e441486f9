"""Vapour from the water table, through the soil, into a crawl space (ICW note 1654)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from permeon.arguments import checked
from permeon.pathways.reference import constant
from permeon.physics import DAY_S
from permeon.physics import soil_gas as physics
from permeon.tables.columns import SITE, TEMPERATURE, Column, Table
from permeon.tables.problems import Problems
from permeon.tables.read import Progress, TableSource, read_table
from permeon.tables.xlsx_writer import expect_rows

PROFILE_POINTS = 200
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
_OF_THE_SITE = ["source_ug_m3", "groundwater_ug_l", "henry", "air_diffusion_cm2_s", "crawl_height_m", "air_changes_day"]


def _check(frame: pd.DataFrame, problems: Problems) -> None:
    site = frame["site"].astype(str).str.lower()
    by_site = frame.groupby(site)
    readable = pd.Series(problems.clean(frame["row"])).groupby(site).transform("all")
    faults = [
        (name, by_site[name].transform("nunique") > 1, "differs within one site. Give it once.")
        for name in _OF_THE_SITE
    ]
    frame[_OF_THE_SITE] = by_site[_OF_THE_SITE].transform("first")
    frame["temperature_c"] = frame["temperature_c"].fillna(by_site["temperature_c"].transform("first"))
    has = frame.notna()
    faults += [
        (
            "source_ug_m3",
            has["source_ug_m3"] == has["groundwater_ug_l"],
            "give either this or groundwater_ug_l for the site.",
        ),
        ("henry", has["groundwater_ug_l"] & ~has["henry"], "is empty. A source in groundwater needs it."),
        ("air_porosity", ~has["air_porosity"] & ~has["diffusion_cm2_s"], "is empty. Give it, or diffusion_cm2_s."),
        (
            "temperature_c",
            ~has[["temperature_c", "diffusion_cm2_s", "air_diffusion_cm2_s"]].any(axis=1),
            "is empty. Give it.",
        ),
        (
            "half_life_days",
            has["half_life_days"] & (frame["decay_ug_cm3_s"] > 0),
            "a layer has one kind of decay. Keep one.",
        ),
        (
            "air_changes_day",
            has["crawl_height_m"] != has["air_changes_day"],
            "goes with crawl_height_m. Give both or neither.",
        ),
    ]
    for column, wrong, message in faults:
        problems.add(frame["row"][wrong & readable], column, message)


def solve_sites(layers: TableSource, progress: Progress | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The results, and the profiles."""
    frame = read_table(layers, LAYERS, _check)
    expect_rows(frame["site"].cat.categories.str.lower().nunique() * PROFILE_POINTS)  # only a profile can be too long
    benzene = physics.air_diffusion_cm2_s(
        constant("benzene_air_diffusion_cm2_s"), constant("benzene_air_diffusion_at_c"), frame["temperature_c"]
    )
    from_porosity = physics.soil_diffusion_cm2_s(frame["air_diffusion_cm2_s"].fillna(benzene), frame["air_porosity"])
    frame = frame.assign(
        as_benzene=frame["diffusion_cm2_s"].isna() & frame["air_diffusion_cm2_s"].isna(),
        too_airy=frame["diffusion_cm2_s"].isna() & (frame["air_porosity"] > 0.5),
        diffusion_cm2_s=frame["diffusion_cm2_s"].fillna(from_porosity),
        decay_ug_cm3_s=frame["decay_ug_cm3_s"].fillna(0),
        rate_per_s=(np.log(2) / DAY_S / frame["half_life_days"]).fillna(0),
        source_ug_m3=frame["source_ug_m3"].fillna(1000 * frame["groundwater_ug_l"] * frame["henry"]),
    )
    results, profiles = [], []
    sites = frame.groupby(frame["site"].astype(str).str.lower(), sort=False)
    for _, site in sites:
        top: dict[str, Any] = site.iloc[0].to_dict()
        stack = physics.Layers(*site[["thickness_cm", "diffusion_cm2_s", "decay_ug_cm3_s", "rate_per_s"]].to_numpy().T)
        removal_cm_s = 100 * top["crawl_height_m"] * top["air_changes_day"] / DAY_S
        found = physics.solve(stack, top["source_ug_m3"] / 1e6, np.inf if np.isnan(removal_cm_s) else removal_cm_s)
        remarks = {
            "diffusion in air taken as benzene's": site["as_benzene"].any(),
            "air porosity above 0.5, beyond any sand": site["too_airy"].any(),
            "no crawl space given": np.isnan(removal_cm_s),
        }
        results.append(
            {
                "site": top["site"],
                "flux_ug_m2_day": found.flux_ug_cm2_s * 1e4 * DAY_S,
                "air_ug_m3": np.nan if np.isnan(removal_cm_s) else 1e6 * found.levels_ug_cm3[0],
                "clean_zone_cm": found.clean_zone_cm,
                "depth_cm": (depth := stack.thickness_cm.sum()),
                "source_ug_m3": top["source_ug_m3"],
                "flags": "; ".join(remark for remark, holds in remarks.items() if holds),
            }
        )
        depths = np.union1d(
            np.append(0, np.linspace(found.clean_zone_cm, depth, PROFILE_POINTS)), np.cumsum(stack.thickness_cm)
        )
        profiles.append(pd.DataFrame({"site": top["site"], "depth_cm": depths, "vapour_ug_m3": 1e6 * found.at(depths)}))
        if progress:
            progress("Solving", len(results), len(sites))
    return pd.DataFrame(results), pd.concat(profiles, ignore_index=True)


@checked
def vapour(layers: TableSource, *, profile: bool = False, progress: Progress | None = None) -> pd.DataFrame:
    """For each site the flux out of the soil, the concentration in the crawl space, and the clean zone.

    Parameters
    ----------
    layers
        A DataFrame or a path, a row per soil layer, top first. `permeon template vapour` lists the columns.
    profile
        Gives the concentration by depth instead.
    progress
        Is called with the step, the sites done, and their total.
    """
    return solve_sites(layers, progress)[profile]
