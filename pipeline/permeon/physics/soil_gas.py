"""Steady diffusion of vapour through layers of soil (Hoeks 1985). Units are cm, s and µg; depth runs downward."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded
from scipy.optimize import brentq

from permeon.physics import Array, Values
from permeon.physics.conditions import ZERO_C_K


def air_diffusion_cm2_s(known_cm2_s: Values, known_at_c: Values, temperature_c: Values) -> Values:
    return known_cm2_s * ((temperature_c + ZERO_C_K) / (known_at_c + ZERO_C_K)) ** 1.75


def soil_diffusion_cm2_s(air_cm2_s: Values, air_porosity: Values) -> Values:
    """For sand."""
    return 1.5 * air_cm2_s * air_porosity**3


@dataclass(frozen=True)
class Layers:
    """Top first. A layer has constant decay, first-order decay or neither."""

    thickness_cm: Array
    diffusion_cm2_s: Array
    constant_ug_cm3_s: Array
    first_order_per_s: Array

    def below(self, depth_cm: float) -> "Layers":
        left = np.minimum(np.cumsum(self.thickness_cm) - depth_cm, self.thickness_cm)
        keep = left > 0
        return Layers(
            left[keep], self.diffusion_cm2_s[keep], self.constant_ug_cm3_s[keep], self.first_order_per_s[keep]
        )

    @property
    def reach(self) -> Array:
        """Each layer's thickness in decay lengths, kept above 0 so that one formula serves all layers."""
        return np.maximum(self.thickness_cm * np.sqrt(self.first_order_per_s / self.diffusion_cm2_s), 1e-30)


def _sinh_ratio(x: Array, whole: Array) -> Array:
    """sinh(x) / sinh(whole), for any size."""
    return np.exp(x - whole) * np.expm1(-2 * x) / np.expm1(-2 * whole)


def _interfaces(layers: Layers, source_ug_cm3: float, removal_cm_s: float) -> tuple[Array, float]:
    """The concentration at the top of each layer and at the water table, and the flux out of the top."""
    reach = layers.reach
    scale = layers.diffusion_cm2_s / layers.thickness_cm * reach
    own, across = scale / np.tanh(reach), scale * -2 * np.exp(-reach) / np.expm1(-2 * reach)
    sink = layers.constant_ug_cm3_s * layers.thickness_cm / 2
    # A layer's upward flux is across·C_bottom - own·C_top - sink at its top, and is continuous at each interface.
    bands = np.array([np.append(0, -across[:-1]), own + np.append(0, own[:-1]), np.append(-across[:-1], 0)])
    right = -sink - np.append(0, sink[:-1])
    right[-1] += across[-1] * source_ug_cm3
    if np.isinf(removal_cm_s):
        tops = np.append(0, solve_banded((1, 1), bands[:, 1:], right[1:]) if len(right) > 1 else [])
    else:
        bands[1, 0] += removal_cm_s
        tops = solve_banded((1, 1), bands, right)
    levels = np.append(tops, source_ug_cm3)
    return levels, float(across[0] * levels[1] - sink[0] if np.isinf(removal_cm_s) else removal_cm_s * levels[0])


@dataclass(frozen=True)
class Vapour:
    clean_zone_cm: float
    flux_ug_cm2_s: float
    layers: Layers  # those below the clean zone
    levels_ug_cm3: Array

    def at(self, depth_cm: Array) -> Array:
        layers = self.layers
        tops = self.clean_zone_cm + np.cumsum(layers.thickness_cm) - layers.thickness_cm
        i = np.maximum(np.searchsorted(tops, depth_cm, side="right") - 1, 0)
        share, reach = np.clip((depth_cm - tops[i]) / layers.thickness_cm[i], 0, 1), layers.reach[i]
        sag = layers.constant_ug_cm3_s[i] * layers.thickness_cm[i] ** 2 / (2 * layers.diffusion_cm2_s[i])
        top, bottom = self.levels_ug_cm3[i], self.levels_ug_cm3[i + 1]
        level = top * _sinh_ratio(reach * (1 - share), reach) + bottom * _sinh_ratio(reach * share, reach)
        return np.maximum(level - sag * share * (1 - share), 0)


def solve(layers: Layers, source_ug_cm3: float, removal_cm_s: float = np.inf) -> Vapour:
    """`removal_cm_s` is the crawl space's height times its air changes; infinite keeps the surface at 0."""
    depth_cm = float(layers.thickness_cm.sum())

    def flux_at(clean_cm: float) -> float:
        return _interfaces(layers.below(clean_cm), source_ug_cm3, np.inf)[1]

    if flux_at(0) >= 0:
        levels, flux = _interfaces(layers, source_ug_cm3, removal_cm_s)
        return Vapour(0.0, flux, layers, levels)
    # Constant decay uses up the vapour below the surface, at the depth where concentration and flux vanish together.
    deepest = depth_cm * (1 - 1e-12)
    clean_cm = brentq(flux_at, 0, deepest, xtol=1e-13 * depth_cm, maxiter=500) if flux_at(deepest) > 0 else deepest
    rest = layers.below(clean_cm)
    return Vapour(clean_cm, 0.0, rest, _interfaces(rest, source_ug_cm3, np.inf)[0])
