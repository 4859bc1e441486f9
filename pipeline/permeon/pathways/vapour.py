"""Steady diffusion of vapour from the water table, through the soil, into a crawl space.

References
----------
Hoeks (1985), Transport van vluchtige aromaten in de bodem onder kruipruimten, ICW note 1654.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from permeon.flags import Flag
from permeon.pathways.reference import constant
from permeon.pathways.vapour_table import read_layers, site_key
from permeon.physics import DAY_S, soil_gas
from permeon.tables.read import Progress, TableSource
from permeon.tables.xlsx_writer import expect_rows

AIR_DIFFUSION_OF_BENZENE = Flag("air_diffusion_of_benzene", "diffusion in air taken as benzene's")
HIGH_AIR_POROSITY = Flag("high_air_porosity", "air porosity above 0.5, beyond any sand")
NO_CRAWL_SPACE = Flag("no_crawl_space", "no crawl space given")

_PROFILE_POINTS = 200
_MAX_AIR_POROSITY_OF_SAND = 0.5
_CM_PER_M = 100
_CM2_PER_M2 = 1e4
_CM3_PER_M3 = 1e6
_LITRES_PER_M3 = 1000


class VapourTables(NamedTuple):
    """The two tables that the vapour calculation gives.

    Attributes
    ----------
    results
        One row for each site, with the flux, the concentration in the crawl space and the clean zone.
    profiles
        The concentration in the soil air of each site, by depth.
    """

    results: pd.DataFrame
    profiles: pd.DataFrame


def solve_sites(layers: TableSource, progress: Progress | None = None) -> VapourTables:
    """Calculate the vapour flux and the concentration profile of every site in a table of soil layers.

    Parameters
    ----------
    layers
        A DataFrame or the path of a file, with one row for each layer and the top layer of a site first.
    progress
        Is called with the name of the step, the number of sites done, and their total.

    Returns
    -------
    VapourTables
        The results and the profiles, with the sites in the order of the input.
    """
    table = _with_transport_properties(read_layers(layers))
    sites = table.groupby(site_key(table), sort=False)
    expect_rows(len(sites) * _PROFILE_POINTS)  # Only the profiles can be too long for a worksheet.
    results = []
    profiles = []
    for _, site in sites:
        result, profile = _solve_site(site)
        results.append(result)
        profiles.append(profile)
        if progress:
            progress("Solving", len(results), len(sites))
    return VapourTables(pd.DataFrame(results), pd.concat(profiles, ignore_index=True))


def _with_transport_properties(layers: pd.DataFrame) -> pd.DataFrame:
    """Derive the diffusion, the decay and the source of each layer, and mark the assumptions that this takes."""
    benzene_cm2_s = soil_gas.air_diffusion_cm2_s(
        constant("benzene_air_diffusion_cm2_s"), constant("benzene_air_diffusion_at_c"), layers["temperature_c"]
    )
    in_air_cm2_s = layers["air_diffusion_cm2_s"].fillna(benzene_cm2_s)
    in_sand_cm2_s = soil_gas.soil_diffusion_cm2_s(in_air_cm2_s, layers["air_porosity"])
    from_groundwater_ug_m3 = _LITRES_PER_M3 * layers["groundwater_ug_l"] * layers["henry"]
    diffusion_is_derived = layers["diffusion_cm2_s"].isna()
    return layers.assign(
        diffuses_as_benzene=diffusion_is_derived & layers["air_diffusion_cm2_s"].isna(),
        more_porous_than_sand=diffusion_is_derived & (layers["air_porosity"] > _MAX_AIR_POROSITY_OF_SAND),
        diffusion_cm2_s=layers["diffusion_cm2_s"].fillna(in_sand_cm2_s),
        decay_ug_cm3_s=layers["decay_ug_cm3_s"].fillna(0),
        decay_rate_per_s=(np.log(2) / DAY_S / layers["half_life_days"]).fillna(0),
        source_ug_m3=layers["source_ug_m3"].fillna(from_groundwater_ug_m3),
    )


def _solve_site(layers: pd.DataFrame) -> tuple[dict[str, Any], pd.DataFrame]:
    """Calculate the row of results and the concentration profile from the layers of one site."""
    site = layers.iloc[0].to_dict()
    soil = soil_gas.Layers(
        layers["thickness_cm"].to_numpy(),
        layers["diffusion_cm2_s"].to_numpy(),
        layers["decay_ug_cm3_s"].to_numpy(),
        layers["decay_rate_per_s"].to_numpy(),
    )
    source_ug_cm3 = site["source_ug_m3"] / _CM3_PER_M3
    ventilation_cm_s = _CM_PER_M * site["crawl_height_m"] * site["air_changes_day"] / DAY_S
    has_crawl_space = not np.isnan(ventilation_cm_s)
    if has_crawl_space:
        solution = soil_gas.solve(soil, source_ug_cm3, ventilation_cm_s)
        air_ug_m3 = _CM3_PER_M3 * solution.levels_ug_cm3[0]
    else:
        solution = soil_gas.solve(soil, source_ug_cm3, np.inf)  # Open air keeps the surface free of vapour.
        air_ug_m3 = np.nan

    raised = {
        AIR_DIFFUSION_OF_BENZENE: layers["diffuses_as_benzene"].any(),
        HIGH_AIR_POROSITY: layers["more_porous_than_sand"].any(),
        NO_CRAWL_SPACE: not has_crawl_space,
    }
    water_table_cm = soil.thickness_cm.sum()
    result = {
        "site": site["site"],
        "flux_ug_m2_day": solution.flux_ug_cm2_s * _CM2_PER_M2 * DAY_S,
        "air_ug_m3": air_ug_m3,
        "clean_zone_cm": solution.clean_zone_cm,
        "depth_cm": water_table_cm,
        "source_ug_m3": site["source_ug_m3"],
        "flags": "; ".join(str(flag) for flag, applies in raised.items() if applies),
    }

    # The profile is sampled evenly where there is vapour, and also at the surface and at every boundary of a layer.
    below_clean_zone_cm = np.linspace(solution.clean_zone_cm, water_table_cm, _PROFILE_POINTS)
    boundaries_cm = np.append(0, np.cumsum(soil.thickness_cm))
    depth_cm = np.union1d(below_clean_zone_cm, boundaries_cm)
    profile = {"site": site["site"], "depth_cm": depth_cm, "vapour_ug_m3": _CM3_PER_M3 * solution.at(depth_cm)}
    return result, pd.DataFrame(profile)
