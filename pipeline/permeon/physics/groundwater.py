"""Transport from sediment through groundwater (RIZA 2002.025, chapters 3 and 4)."""

import numpy as np
from scipy.special import erfc

from permeon.physics import Array, Values

DAYS_PER_YEAR = 365


def retardation(kd_l_kg: Values, density_kg_l: Values, porosity: Values) -> Array:
    return np.asarray(1 + kd_l_kg * density_kg_l / porosity)


def water_velocity_m_year(k_m_day: Values, head_difference_m: Values, distance_m: Values, porosity: Values) -> Array:
    return np.asarray(DAYS_PER_YEAR * k_m_day * head_difference_m / (porosity * distance_m))


def combined_velocity_m_year(horizontal_m_year: Values, vertical_m_year: Values) -> Array:
    return np.where(
        horizontal_m_year >= 10 * vertical_m_year, horizontal_m_year, np.hypot(horizontal_m_year, vertical_m_year)
    )


def breakthrough_years(clean_layer_m: Values, layer_retardation: Values, vertical_m_year: Values) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(clean_layer_m * layer_retardation, vertical_m_year)


def pore_water_ug_l(sediment_mg_kg: Values, fast_fraction: Values, foc: Values, koc_l_kg: Values) -> Values:
    return 1000 * sediment_mg_kg * fast_fraction / (foc * koc_l_kg)


def spreading_length_m(k_m_day: Values, aquifer_thickness_m: Values, resistance_days: Values) -> Values:
    return np.sqrt(k_m_day * aquifer_thickness_m * resistance_days)


def diffused_share(distance_m: float, years: float, diffusion_m2_year: float) -> float:
    """What diffusion alone brings to `distance_m`, as a share of the pore water at the source (appendix 1)."""
    return float(erfc(distance_m / np.sqrt(4 * diffusion_m2_year * years)) / 2)
