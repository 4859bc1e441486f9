"""Calculate how a chemical spreads from contaminated sediment through groundwater."""

import numpy as np
from scipy.special import erfc

from permeon.physics import Array, Values

DAYS_PER_YEAR = 365


def retardation(kd_l_kg: Values, density_kg_l: Values, porosity: Values) -> Array:
    """Calculate how much more slowly a sorbing chemical moves than the groundwater.

    Parameters
    ----------
    kd_l_kg
        The partition coefficient between soil and water.
    density_kg_l
        The dry bulk density of the soil.
    porosity
        The fraction of the soil's volume that is water.

    Returns
    -------
    Array
        The retardation factor, which is 1 without sorption.

    References
    ----------
    RIZA 2002.025, section 3.8.
    """
    return np.asarray(1 + kd_l_kg * density_kg_l / porosity)


def water_velocity_m_year(k_m_day: Values, head_difference_m: Values, distance_m: Values, porosity: Values) -> Array:
    """Calculate the velocity of the water in the pores by Darcy's law.

    Parameters
    ----------
    k_m_day
        The hydraulic conductivity in the direction of flow.
    head_difference_m
        The difference in hydraulic head.
    distance_m
        The distance over which the head falls.
    porosity
        The fraction of the soil's volume through which water flows.

    Returns
    -------
    Array
        The velocity.

    References
    ----------
    RIZA 2002.025, sections 3.7.1 and 3.7.2.
    """
    return np.asarray(DAYS_PER_YEAR * k_m_day * head_difference_m / (porosity * distance_m))


def combined_velocity_m_year(horizontal_m_year: Values, vertical_m_year: Values) -> Array:
    """Combine the horizontal and the vertical velocity of the groundwater.

    Parameters
    ----------
    horizontal_m_year
        The velocity in the aquifer.
    vertical_m_year
        The velocity of infiltration.

    Returns
    -------
    Array
        The horizontal velocity if it is at least ten times the vertical one, and otherwise their vector sum.

    References
    ----------
    RIZA 2002.025, section 3.7.
    """
    mainly_horizontal = horizontal_m_year >= 10 * vertical_m_year
    return np.where(mainly_horizontal, horizontal_m_year, np.hypot(horizontal_m_year, vertical_m_year))


def breakthrough_years(clean_layer_m: Values, layer_retardation: Values, vertical_m_year: Values) -> Array:
    """Calculate how long a chemical takes to cross a clean layer below the sediment.

    Parameters
    ----------
    clean_layer_m
        The thickness of the layer.
    layer_retardation
        The chemical's retardation factor in the layer.
    vertical_m_year
        The velocity of the infiltrating water.

    Returns
    -------
    Array
        The time until breakthrough, which is infinite if no water infiltrates.

    References
    ----------
    RIZA 2002.025, section 3.8.1.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(clean_layer_m * layer_retardation, vertical_m_year)


def pore_water_ug_l(sediment_mg_kg: Values, fast_fraction: Values, foc: Values, koc_l_kg: Values) -> Values:
    """Calculate the concentration of an organic chemical in the pore water of sediment.

    Parameters
    ----------
    sediment_mg_kg
        The content of the dry sediment.
    fast_fraction
        The fraction of that content which desorbs quickly.
    foc
        The fraction of organic carbon in the sediment.
    koc_l_kg
        The partition coefficient between organic carbon and water.

    Returns
    -------
    Values
        The concentration at equilibrium.

    References
    ----------
    RIZA 2002.025, section 4.3.2, which omits the brackets around the denominator.
    """
    return 1000 * sediment_mg_kg * fast_fraction / (foc * koc_l_kg)


def spreading_length_m(k_m_day: Values, aquifer_thickness_m: Values, resistance_days: Values) -> Values:
    """Calculate the leakage factor of an aquifer below a resisting layer.

    Parameters
    ----------
    k_m_day
        The hydraulic conductivity of the aquifer.
    aquifer_thickness_m
        The thickness of the aquifer.
    resistance_days
        The hydraulic resistance of the layer above it.

    Returns
    -------
    Values
        The distance over which a difference in head falls by a factor e.

    References
    ----------
    RIZA 2002.025, section 4.2.6.
    """
    return np.sqrt(k_m_day * aquifer_thickness_m * resistance_days)


def diffused_share(distance_m: float, years: float, diffusion_m2_year: float) -> float:
    """Calculate the concentration that diffusion alone brings to a distance from the sediment.

    Parameters
    ----------
    distance_m
        The distance from the sediment.
    years
        The time since the contamination began.
    diffusion_m2_year
        The effective diffusion coefficient in the soil.

    Returns
    -------
    float
        The concentration as a fraction of that in the sediment's pore water.

    References
    ----------
    RIZA 2002.025, appendix 1.
    """
    return float(erfc(distance_m / np.sqrt(4 * diffusion_m2_year * years)) / 2)
