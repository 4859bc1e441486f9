"""Steady flux through a flat wall, with a rule of thumb for the night. This is the model of pipepermcalc."""

from permeon import flags
from permeon.flags import Flag
from permeon.physics import HOUR_S, Array
from permeon.physics.segments import STANDARD_STAGNATION_H, stagnation_factor, stagnation_rule_holds
from permeon.transport.method import Exposure, Method


def undepleted_ratios(exposure: Exposure) -> tuple[Array, Array]:
    """Calculate the mean and the peak as if the water in the pipe stayed clean, and so never slowed the flux.

    Parameters
    ----------
    exposure
        The pipes, with K and D in their segments.

    Returns
    -------
    mean, peak : Array
        For each pipe, the concentration at the tap over that in the groundwater.

    References
    ----------
    KWR 2016.056, chapters 4 to 7.
    """
    conductance_m3_s = exposure.conductance_m3_s
    at_night_m3_s = conductance_m3_s / stagnation_factor(exposure.log_k, exposure.log_d_m2_s)
    mean = exposure.daily_ratio(conductance_m3_s) / exposure.assessment_factor
    peak = exposure.stagnation_ratio(at_night_m3_s) / exposure.assessment_factor
    return mean, peak


def _ratios(exposure: Exposure) -> tuple[Array, Array]:
    """Calculate the ratios, with a mean that allows for the chemical that the water already holds."""
    mean, peak = undepleted_ratios(exposure)
    return mean / (1 + mean), peak


def _caveats(exposure: Exposure) -> dict[Flag, Array]:
    """Flag the segments that are unlike those on which the rule of thumb was fitted."""
    is_usual_night = exposure.stagnation_s == STANDARD_STAGNATION_H * HOUR_S
    is_in_range = stagnation_rule_holds(exposure.segments, exposure.log_k, exposure.log_d_m2_s) & is_usual_night
    return {flags.OUTSIDE_STAGNATION_RULE: exposure.permeates & ~is_in_range}


METHOD = Method(_ratios, _caveats)
