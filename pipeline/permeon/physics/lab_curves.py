"""What a lab reads over time in a sorption, permeation or film-stacking experiment.

Time is τ = D·t/L², with L the thickness of the sheet, the wall or one film. Each curve has a series that converges
quickly at long times, and a form in error functions that does so at short ones.
"""

from functools import lru_cache

import numpy as np
from scipy.special import erfcx

from permeon.physics import Array
from permeon.physics.modes import Chain

_TERMS = np.arange(1.0, 13)
_WALL_CELLS = 160
_BEFORE_BREAKTHROUGH = 0.012  # until this τ less than 1e-11 has come through a pipe, which rounding would swamp


def _spread(distance: Array | float, tau: Array) -> Array:
    """√τ·ierfc(distance / 2√τ): what has passed a plane at that distance from a step in concentration."""
    root = np.sqrt(np.maximum(tau, 1e-300))
    x = np.minimum(np.abs(distance) / (2 * root), 30)
    return root * np.exp(-(x**2)) * (1 / np.sqrt(np.pi) - x * erfcx(x))


def left_in_sheet(tau: Array) -> Array:
    """The share that a loaded sheet still holds, with clean water on both faces. One minus this is a sheet's uptake.

    Parameters
    ----------
    tau
        D·t/L².

    References
    ----------
    Crank (1975), The Mathematics of Diffusion, equations 4.18 and 4.20.
    """
    odd, each = (2 * _TERMS - 1) * np.pi, tau[..., None]
    late = (8 / odd**2 * np.exp(-(odd**2) * each)).sum(axis=-1)
    early = 1 - 4 * _spread(0.0, tau) - 8 * ((-1.0) ** _TERMS[:3] * _spread(_TERMS[:3], each)).sum(axis=-1)
    return np.where(tau < 0.02, early, late)


def left_in_vial(tau: Array, alpha: float) -> Array:
    """The concentration in the water of a closed vial with a clean sheet, over that at the start.

    Parameters
    ----------
    tau
        D·t/L².
    alpha
        Vw/(K·Vp): what stays in the water at equilibrium, over what the sheet takes.

    References
    ----------
    Crank (1975), section 4.3.5.
    """
    roots = (_TERMS - 0.25) * np.pi
    for _ in range(6):  # Newton's method on q + atan(α·q) = n·π, which is tan q = -α·q
        roots = roots - (roots + np.arctan(alpha * roots) - _TERMS * np.pi) / (1 + alpha / (1 + (alpha * roots) ** 2))
    modes = 2 * alpha / (1 + alpha + (alpha * roots) ** 2) * np.exp(-4 * roots**2 * tau[..., None])
    return np.where(tau < 0.012, erfcx(2 * np.sqrt(tau) / alpha), alpha / (1 + alpha) + modes.sum(axis=-1))


def through_sheet(tau: Array) -> Array:
    """What has come through a clean sheet into clean water, per area, over K·Cw·L.

    Parameters
    ----------
    tau
        D·t/L². The time lag is at 1/6.

    References
    ----------
    Crank (1975), equation 4.24a.
    """
    each = tau[..., None]
    modes = (-1.0) ** _TERMS / _TERMS**2 * np.exp(-((_TERMS * np.pi) ** 2) * each)
    early = 4 * _spread(2.0 * _TERMS[:3] - 1, each).sum(axis=-1)
    return np.where(tau < 0.15, early, tau - 1 / 6 - 2 / np.pi**2 * modes.sum(axis=-1))


@lru_cache(maxsize=16)
def _wall(radius_over_wall: float) -> Chain:
    """Finite volumes in a wall of thickness 1, per radian."""
    faces = radius_over_wall + np.linspace(0, 1, _WALL_CELLS + 1)
    conductances = 1 / np.diff(np.log([faces[0], *(faces[:-1] + faces[1:]) / 2, faces[-1]]))
    return Chain.build(np.diff(faces**2) / 2, conductances[1:-1], conductances[0], conductances[-1])


def through_pipe(tau: Array, radius_over_wall: float) -> Array:
    """What has come through a clean pipe wall from outside, per area of the bore, over K·Cw·L.

    Parameters
    ----------
    tau
        D·t/L², with L the wall's thickness.
    radius_over_wall
        The radius of the bore, over L.
    """
    drained = _wall(radius_over_wall).drained(np.zeros(_WALL_CELLS), tau)
    return np.where(tau < _BEFORE_BREAKTHROUGH, 0.0, drained / radius_over_wall)


def pipe_time_lag(radius_over_wall: float) -> float:
    """The τ by which the flow through a clean pipe wall trails its steady state.

    Parameters
    ----------
    radius_over_wall
        The radius of the bore, over the wall's thickness.

    References
    ----------
    Crank (1975), section 5.4.
    """
    a, b = radius_over_wall, radius_over_wall + 1
    return float((a**2 - b**2 + (a**2 + b**2) * np.log(b / a)) / (4 * np.log(b / a)))


def in_stack(tau: Array, film: Array, loaded: Array) -> Array:
    """The mean concentration in films of a sealed stack, over that which the loaded films had at the start.

    Parameters
    ----------
    tau
        D·t/L², with L the thickness of one film.
    film
        The film's position, from 0. It is broadcast with `tau`.
    loaded
        For every film of the stack, whether it was loaded.

    References
    ----------
    Crank (1975), sections 2.2.4 and 4.3.
    """
    count, sources = len(loaded), np.flatnonzero(loaded)
    each, at, waves = tau[..., None], film[..., None], _TERMS * np.pi / count

    def film_mean(position: Array) -> Array:
        return (np.sin(waves * (position + 1)) - np.sin(waves * position)) / waves

    modes = film_mean(sources[:, None]).sum(axis=0) * film_mean(at) * np.exp(-(waves**2) * each)
    late = (len(sources) + 2 * modes.sum(axis=-1)) / count

    # The sealed ends are mirrors, so each loaded film has images in an endless stack.
    images = (np.concatenate([sources, -1 - sources]) + 2 * count * np.array([[-1], [0], [1]])).ravel()
    apart = at - images
    early = (apart == 0) + _spread(apart + 1, each) - 2 * _spread(apart, each) + _spread(apart - 1, each)
    return np.where(tau < 0.04 * count**2, early.sum(axis=-1), late)
