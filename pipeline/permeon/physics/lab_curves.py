"""Calculate the curves that a laboratory measures in a sorption, permeation or film-stacking experiment.

Time is made dimensionless as τ = D·t/L², with L the thickness of the sheet, the wall or one film. Each closed form has
a series that converges quickly at long times, and a form in error functions that does so at short times.
"""

from functools import lru_cache

import numpy as np
from scipy.special import erfcx

from permeon.physics import Array
from permeon.physics.modes import CellChain

_TERMS = np.arange(1.0, 13)  # These number the terms of a long-time series.
_EARLY_TERMS = _TERMS[:3]
_WALL_CELLS = 160
# Until this τ less than 1e-11 has come through a pipe, which rounding errors would swamp.
_BEFORE_BREAKTHROUGH = 0.012


def left_in_sheet(tau: Array) -> Array:
    """Calculate how much a loaded sheet still holds while both its faces are in clean water.

    Parameters
    ----------
    tau
        The dimensionless time D·t/L².

    Returns
    -------
    Array
        The fraction of the initial load. One minus this is the uptake of a clean sheet in water of constant strength.

    References
    ----------
    Crank (1975), The Mathematics of Diffusion, equations 4.18 and 4.20.
    """
    tau_per_term = tau[..., None]
    wavenumbers = (2 * _TERMS - 1) * np.pi
    late = (8 / wavenumbers**2 * np.exp(-(wavenumbers**2) * tau_per_term)).sum(axis=-1)
    reflections = ((-1.0) ** _EARLY_TERMS * _amount_past(_EARLY_TERMS, tau_per_term)).sum(axis=-1)
    early = 1 - 4 * _amount_past(0.0, tau) - 8 * reflections
    return np.where(tau < 0.02, early, late)


def left_in_vial(tau: Array, alpha: float) -> Array:
    """Calculate the concentration in the water of a closed vial into which a clean sheet has been put.

    Parameters
    ----------
    tau
        The dimensionless time D·t/L².
    alpha
        The ratio Vw/(K·Vp) of what stays in the water at equilibrium to what the sheet takes up.

    Returns
    -------
    Array
        The concentration as a fraction of that at the start.

    References
    ----------
    Crank (1975), The Mathematics of Diffusion, section 4.3.5.
    """
    # The roots of tan q = -α·q are found by Newton's method on q + atan(α·q) = n·π.
    roots = (_TERMS - 0.25) * np.pi
    for _ in range(6):
        residual = roots + np.arctan(alpha * roots) - _TERMS * np.pi
        roots = roots - residual / (1 + alpha / (1 + (alpha * roots) ** 2))
    modes = 2 * alpha / (1 + alpha + (alpha * roots) ** 2) * np.exp(-4 * roots**2 * tau[..., None])
    late = alpha / (1 + alpha) + modes.sum(axis=-1)
    early = erfcx(2 * np.sqrt(tau) / alpha)
    return np.where(tau < 0.012, early, late)


def through_sheet(tau: Array) -> Array:
    """Calculate how much has come through a clean sheet into clean water.

    Parameters
    ----------
    tau
        The dimensionless time D·t/L². The time lag is at 1/6.

    Returns
    -------
    Array
        The mass per area, divided by K·Cw·L, with Cw the concentration on the feed side.

    References
    ----------
    Crank (1975), The Mathematics of Diffusion, equation 4.24a.
    """
    tau_per_term = tau[..., None]
    modes = (-1.0) ** _TERMS / _TERMS**2 * np.exp(-((_TERMS * np.pi) ** 2) * tau_per_term)
    late = tau - 1 / 6 - 2 / np.pi**2 * modes.sum(axis=-1)
    early = 4 * _amount_past(2.0 * _EARLY_TERMS - 1, tau_per_term).sum(axis=-1)
    return np.where(tau < 0.15, early, late)


def through_pipe(tau: Array, radius_over_wall: float) -> Array:
    """Calculate how much has come through a clean pipe wall from the outside, by finite volumes.

    Parameters
    ----------
    tau
        The dimensionless time D·t/L², with L the thickness of the wall.
    radius_over_wall
        The radius of the bore divided by L.

    Returns
    -------
    Array
        The mass per area of the bore, divided by K·Cw·L, with Cw the concentration outside.

    References
    ----------
    Crank (1975), The Mathematics of Diffusion, section 5.4.
    """
    drained = _pipe_wall(radius_over_wall).drained(np.zeros(_WALL_CELLS), tau)
    return np.where(tau < _BEFORE_BREAKTHROUGH, 0.0, drained / radius_over_wall)


def pipe_time_lag(radius_over_wall: float) -> float:
    """Calculate how long the flow through a clean pipe wall trails its steady state.

    Parameters
    ----------
    radius_over_wall
        The radius of the bore divided by the thickness of the wall.

    Returns
    -------
    float
        The time lag as D·t/L². It approaches 1/6 for a wide pipe.

    References
    ----------
    Crank (1975), The Mathematics of Diffusion, section 5.4.
    """
    inner = radius_over_wall
    outer = radius_over_wall + 1
    log_ratio = np.log(outer / inner)
    return float((inner**2 - outer**2 + (inner**2 + outer**2) * log_ratio) / (4 * log_ratio))


def in_stack(tau: Array, film: Array, loaded: Array) -> Array:
    """Calculate the mean concentration in the films of a sealed stack.

    Parameters
    ----------
    tau
        The dimensionless time D·t/L², with L the thickness of one film.
    film
        The position of the film in the stack, counted from 0. It is broadcast with `tau`.
    loaded
        For every film of the stack, whether it was loaded at the start.

    Returns
    -------
    Array
        The concentration as a fraction of that which the loaded films had at the start.

    References
    ----------
    Crank (1975), The Mathematics of Diffusion, sections 2.2.4 and 4.3.
    """
    film_count = len(loaded)
    sources = np.flatnonzero(loaded)
    tau_per_term = tau[..., None]
    film_per_term = film[..., None]
    wavenumbers = _TERMS * np.pi / film_count

    def mean_of_modes(position: Array) -> Array:
        return (np.sin(wavenumbers * (position + 1)) - np.sin(wavenumbers * position)) / wavenumbers

    amplitudes = mean_of_modes(sources[:, None]).sum(axis=0)
    modes = amplitudes * mean_of_modes(film_per_term) * np.exp(-(wavenumbers**2) * tau_per_term)
    late = (len(sources) + 2 * modes.sum(axis=-1)) / film_count

    # The sealed ends act as mirrors, so each loaded film has images in an endless stack.
    images = (np.concatenate([sources, -1 - sources]) + 2 * film_count * np.array([[-1], [0], [1]])).ravel()
    distance = film_per_term - images
    early = (
        (distance == 0)
        + _amount_past(distance + 1, tau_per_term)
        - 2 * _amount_past(distance, tau_per_term)
        + _amount_past(distance - 1, tau_per_term)
    )
    return np.where(tau < 0.04 * film_count**2, early.sum(axis=-1), late)


def _amount_past(distance: Array | float, tau: Array) -> Array:
    """Calculate √τ·ierfc(distance / 2√τ), what has passed a plane that far from a step in concentration."""
    root = np.sqrt(np.maximum(tau, 1e-300))
    x = np.minimum(np.abs(distance) / (2 * root), 30)
    return root * np.exp(-(x**2)) * (1 / np.sqrt(np.pi) - x * erfcx(x))


@lru_cache(maxsize=16)
def _pipe_wall(radius_over_wall: float) -> CellChain:
    """Divide a wall of thickness 1 into finite volumes, per radian."""
    faces = radius_over_wall + np.linspace(0, 1, _WALL_CELLS + 1)
    centres = (faces[:-1] + faces[1:]) / 2
    conductances = 1 / np.diff(np.log([faces[0], *centres, faces[-1]]))
    return CellChain.build(np.diff(faces**2) / 2, conductances[1:-1], drain=conductances[0], feed=conductances[-1])
