"""Calculate the steady diffusion of vapour from the water table up through layers of soil.

The units are cm, s and µg, and depth runs downward from the surface.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded
from scipy.optimize import brentq

from permeon.physics import Array, Values
from permeon.physics.conditions import ZERO_C_K


def air_diffusion_cm2_s(known_cm2_s: Values, known_at_c: Values, temperature_c: Values) -> Values:
    """Convert a diffusion coefficient in free air to another temperature.

    Parameters
    ----------
    known_cm2_s
        The known coefficient.
    known_at_c
        The temperature at which it holds.
    temperature_c
        The temperature at which it is wanted.

    Returns
    -------
    Values
        The coefficient at `temperature_c`.

    References
    ----------
    Hoeks (1985), ICW nota 1654, equation 16.
    """
    return known_cm2_s * ((temperature_c + ZERO_C_K) / (known_at_c + ZERO_C_K)) ** 1.75


def soil_diffusion_cm2_s(air_cm2_s: Values, air_porosity: Values) -> Values:
    """Calculate the diffusion coefficient of a vapour in sandy soil.

    Parameters
    ----------
    air_cm2_s
        The diffusion coefficient in free air.
    air_porosity
        The fraction of the soil's volume that is air.

    Returns
    -------
    Values
        The effective diffusion coefficient in the soil.

    References
    ----------
    Hoeks (1985), ICW nota 1654, equation 15.
    """
    return 1.5 * air_cm2_s * air_porosity**3


@dataclass(frozen=True)
class Layers:
    """The layers of soil above the water table, from the top down.

    Parameters
    ----------
    thickness_cm
        The thickness of each layer.
    diffusion_cm2_s
        The effective diffusion coefficient in each layer.
    constant_ug_cm3_s, first_order_per_s
        The rates of constant and of first-order decay. A layer has at most one of the two.
    """

    thickness_cm: Array
    diffusion_cm2_s: Array
    constant_ug_cm3_s: Array
    first_order_per_s: Array

    def below(self, depth_cm: float) -> "Layers":
        """Cut off the top of the soil.

        Parameters
        ----------
        depth_cm
            The depth at which to cut.

        Returns
        -------
        Layers
            The layers, and the part of a layer, that lie below that depth.
        """
        remaining_cm = np.minimum(np.cumsum(self.thickness_cm) - depth_cm, self.thickness_cm)
        keep = remaining_cm > 0
        return Layers(
            remaining_cm[keep], self.diffusion_cm2_s[keep], self.constant_ug_cm3_s[keep], self.first_order_per_s[keep]
        )

    @property
    def decay_lengths(self) -> Array:
        """Each layer's thickness in decay lengths, kept above 0 so that one formula serves all layers."""
        return np.maximum(self.thickness_cm * np.sqrt(self.first_order_per_s / self.diffusion_cm2_s), 1e-30)


@dataclass(frozen=True)
class VapourProfile:
    """The steady concentrations in the soil air.

    Parameters
    ----------
    clean_zone_cm
        The thickness of the top zone that the vapour does not reach, because constant decay has used it up.
    flux_ug_cm2_s
        The flux out of the surface.
    layers
        The layers below the clean zone.
    levels_ug_cm3
        The concentration at the top of each of those layers, and lastly at the water table.
    """

    clean_zone_cm: float
    flux_ug_cm2_s: float
    layers: Layers
    levels_ug_cm3: Array

    def at(self, depth_cm: Array) -> Array:
        """Calculate the concentration in the soil air at any depths.

        Parameters
        ----------
        depth_cm
            The depths below the surface.

        Returns
        -------
        Array
            The concentrations in µg/cm³.

        References
        ----------
        Hoeks (1985), ICW nota 1654, sections 2.2 to 2.4.
        """
        layers = self.layers
        tops_cm = self.clean_zone_cm + np.cumsum(layers.thickness_cm) - layers.thickness_cm
        layer = np.maximum(np.searchsorted(tops_cm, depth_cm, side="right") - 1, 0)
        thickness_cm = layers.thickness_cm[layer]
        lengths = layers.decay_lengths[layer]
        fraction = np.clip((depth_cm - tops_cm[layer]) / thickness_cm, 0, 1)

        from_top = self.levels_ug_cm3[layer] * _sinh_ratio(lengths * (1 - fraction), lengths)
        from_bottom = self.levels_ug_cm3[layer + 1] * _sinh_ratio(lengths * fraction, lengths)
        # Constant decay bends the profile into a parabola.
        sag = layers.constant_ug_cm3_s[layer] * thickness_cm**2 / (2 * layers.diffusion_cm2_s[layer])
        return np.maximum(from_top + from_bottom - sag * fraction * (1 - fraction), 0)


def solve(layers: Layers, source_ug_cm3: float, removal_cm_s: float = np.inf) -> VapourProfile:
    """Calculate the steady profile of a vapour in the soil, and its flux out of the surface.

    Parameters
    ----------
    layers
        The soil between the surface and the water table.
    source_ug_cm3
        The concentration in the soil air at the water table.
    removal_cm_s
        The height of the crawl space times its air changes per second. If infinite, the surface is kept at 0.

    Returns
    -------
    VapourProfile
        The concentrations and the flux.

    References
    ----------
    Hoeks (1985), ICW nota 1654, section 2, which keeps the surface at 0.
    """

    def flux_at(clean_cm: float) -> float:
        return _solve_interfaces(layers.below(clean_cm), source_ug_cm3, np.inf)[1]

    if flux_at(0) >= 0:
        levels, flux = _solve_interfaces(layers, source_ug_cm3, removal_cm_s)
        return VapourProfile(0.0, flux, layers, levels)

    # Constant decay uses up the vapour below the surface, at the depth where concentration and flux vanish together.
    water_table_cm = float(layers.thickness_cm.sum())
    clean_cm = water_table_cm * (1 - 1e-12)
    if flux_at(clean_cm) > 0:
        clean_cm = brentq(flux_at, 0, clean_cm, xtol=1e-13 * water_table_cm, maxiter=500)
    reached = layers.below(clean_cm)
    levels, _ = _solve_interfaces(reached, source_ug_cm3, np.inf)
    return VapourProfile(clean_cm, 0.0, reached, levels)


def _solve_interfaces(layers: Layers, source_ug_cm3: float, removal_cm_s: float) -> tuple[Array, float]:
    """Return the concentrations at the top of each layer and at the water table, and the flux out of the top."""
    # The upward flux at a layer's top is across·C_bottom - own·C_top - sink, and is continuous at each interface.
    lengths = layers.decay_lengths
    scale = layers.diffusion_cm2_s / layers.thickness_cm * lengths
    own = scale / np.tanh(lengths)
    across = scale * -2 * np.exp(-lengths) / np.expm1(-2 * lengths)
    sink = layers.constant_ug_cm3_s * layers.thickness_cm / 2

    bands = np.array([np.append(0, -across[:-1]), own + np.append(0, own[:-1]), np.append(-across[:-1], 0)])
    right_side = -sink - np.append(0, sink[:-1])
    right_side[-1] += across[-1] * source_ug_cm3
    if np.isinf(removal_cm_s):
        inner_levels = solve_banded((1, 1), bands[:, 1:], right_side[1:]) if len(right_side) > 1 else []
        levels = np.array([0.0, *inner_levels, source_ug_cm3])
        return levels, float(across[0] * levels[1] - sink[0])
    bands[1, 0] += removal_cm_s
    levels = np.append(solve_banded((1, 1), bands, right_side), source_ug_cm3)
    return levels, float(removal_cm_s * levels[0])


def _sinh_ratio(x: Array, whole: Array) -> Array:
    """Calculate sinh(x) / sinh(whole) without overflow."""
    return np.exp(x - whole) * np.expm1(-2 * x) / np.expm1(-2 * whole)
