"""Steady flux through a flat wall, with a rule of thumb for the night: the model of pipepermcalc."""

from permeon import flags
from permeon.physics import HOUR_S, Array
from permeon.physics.segments import STANDARD_STAGNATION_H, rule_holds, stagnation_factor
from permeon.transport.method import Exposure, Method


def undepleted_ratios(exposure: Exposure) -> tuple[Array, Array]:
    """Mean and peak as if the water in the pipe stayed clean, and so never slowed the flux."""
    conductance_m3_s = exposure.conductance_m3_s
    at_night_m3_s = conductance_m3_s / stagnation_factor(exposure.log_k, exposure.log_d_m2_s)
    return exposure.in_a_day(conductance_m3_s) / exposure.factor, exposure.in_a_night(at_night_m3_s) / exposure.factor


def _ratios(exposure: Exposure) -> tuple[Array, Array]:
    mean, peak = undepleted_ratios(exposure)
    return mean / (1 + mean), peak


def _caveats(exposure: Exposure) -> Array:
    usual_night = exposure.stagnation_s == STANDARD_STAGNATION_H * HOUR_S
    holds = rule_holds(exposure.segments, exposure.log_k, exposure.log_d_m2_s) & usual_night
    return flags.where(exposure.permeates & ~holds, flags.STAGNATION_RULE)


METHOD = Method(_ratios, _caveats)
