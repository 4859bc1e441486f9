"""Makes pipepermcalc 0.9 calculate with one of our sets, by patching its classes `Segment` and `Pipe`.

pipepermcalc has no way to pass in other coefficients, so the names below are its private ones.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import lru_cache, wraps
from typing import Any
from unittest.mock import patch
from weakref import WeakSet

import numpy as np
import pandas as pd

from permeon.calculation.inputs import AssessmentInputs
from permeon.chemicals.catalogue import UNKNOWN
from permeon.coefficients.coefficient_set import warn_if_synthetic
from permeon.coefficients.prediction import predict_cells
from permeon.errors import PermeonError, warn
from permeon.physics.conditions import Response

# The attribute in which a pipe has each property of its chemical, by our name for it.
_THEIR_PROPERTIES = {
    "log_kow": "log_octanol_water_partitioning_coefficient",
    "molar_mass_g_mol": "molecular_weight",
    "solubility_g_m3": "solubility",
    "group": "chemical_group_number",
}
# Their CAS numbers come last, since some are those of another chemical.
_THEIR_IDENTIFIERS = ("chemical_name_NL", "chemical_name_EN", "CAS_number")
# The attributes in which a segment shows the result, its value at the reference, its two corrections and the energy.
_THEIR_STEPS = {
    "kpw": ("log_Kpw", "log_Kpw_ref", "f_Ktemp", "f_Kconc", "partitioning_enthalpie"),
    "dp": ("log_Dp", "log_Dp_ref", "f_Dtemp", "f_Dconc", "activattion_energy"),
}
_METHODS_OF_PIPE = (
    "set_conditions",
    "calculate_mean_dw_concentration",
    "calculate_peak_dw_concentration",
    "calculate_mean_allowable_gw_concentration",
    "calculate_peak_allowable_gw_concentration",
)


def patch_pipepermcalc(inputs: AssessmentInputs) -> ExitStack:
    """Replace the Kpw, the Dp and the assessment factor of pipepermcalc by those that Permeon calculates with a set.

    Parameters
    ----------
    inputs
        The set, with its chemicals and materials.

    Returns
    -------
    ExitStack
        The patches, which hold until it is closed.
    """
    try:
        from pipepermcalc.pipe import Pipe
        from pipepermcalc.segment import Segment

        their_methods = {"kpw": Segment._calculate_logK, "dp": Segment._calculate_logD}
    except (ImportError, AttributeError) as error:
        raise PermeonError("The adapter needs pipepermcalc 0.9. Run `pip install pipepermcalc==0.9.0`.") from error
    warn_if_synthetic(inputs.set)

    coefficients = _Coefficients(inputs)
    on_segment: dict[str, Any] = {
        theirs.__name__: _replacement(theirs, quantity, coefficients) for quantity, theirs in their_methods.items()
    }
    used_pipes: WeakSet[Any] = WeakSet()
    on_pipe: dict[str, Any] = {name: _recalculating(getattr(Pipe, name), used_pipes) for name in _METHODS_OF_PIPE}
    on_pipe["ASSESSMENT_FACTOR_GROUNDWATER"] = inputs.set.coefficients["assessment_factor"]["value"]

    patches = ExitStack()
    patches.callback(_recalculate, used_pipes)  # This runs last on closing, when their own lines are back in place.
    patches.enter_context(patch.multiple(Pipe, **on_pipe))
    patches.enter_context(patch.multiple(Segment, **on_segment))
    return patches


class _Coefficients:
    """Permeon's predictions for the chemicals of pipepermcalc. Its solvers ask for the same one many times."""

    def __init__(self, inputs: AssessmentInputs) -> None:
        self.inputs = inputs
        self._predict = lru_cache(maxsize=64)(self._predict_once)

    def for_pipe(self, pipe: Any, quantity: str, material: str) -> tuple[Response, float]:
        """Return how log Kpw or log Dp of a pipe's chemical depends on the conditions, and its solubility in g/m³."""
        listed = pipe.chemical_information
        names = tuple(str(listed[key]) for key in _THEIR_IDENTIFIERS)
        properties = {ours: float(getattr(pipe, theirs)) for ours, theirs in _THEIR_PROPERTIES.items()}
        if self.inputs.catalogue.find_any(names) != UNKNOWN:  # Only what a script has set itself goes before ours.
            changed = [ours for ours, theirs in _THEIR_PROPERTIES.items() if properties[ours] != listed[theirs]]
            properties = {name: properties[name] for name in changed if not math.isnan(properties[name])}
        return self._predict(names, tuple(properties.items()), quantity, material)

    def _predict_once(
        self, names: tuple[str, ...], properties: tuple[tuple[str, float], ...], quantity: str, material: str
    ) -> tuple[Response, float]:
        """Evaluate the set for one chemical, or raise an error if it gives no value."""
        position = self.inputs.catalogue.find_any(names)
        if position == UNKNOWN:
            warn(f"Permeon does not know {names[0]}, and takes the properties that pipepermcalc has for it.")
            chemical = pd.DataFrame([{"name": ""} | dict(properties)])
        else:
            chemical = self.inputs.catalogue.frame.iloc[[position]].assign(**dict(properties))
        prediction = predict_cells(self.inputs.set, quantity, chemical, [self.inputs.materials.lineage(material)])
        response = prediction.response(np.array([0]), 0)
        if np.isnan(response.at(0.0, 0.0)).any():
            raise PermeonError(
                f"Set {self.inputs.set.name} gives no {quantity.capitalize()} for {names[0]} in {material}, since it "
                "lacks a property that the set needs. Give it in a table of chemicals, or use another set."
            )
        return response, chemical["solubility_g_m3"].item()


def _replacement(theirs: Callable[..., float], quantity: str, coefficients: _Coefficients) -> Callable[..., float]:
    """Make the method that gives a segment its log K or log D. PVC, which lets nothing through, stays theirs."""

    @wraps(theirs)
    def calculate(segment: Any, pipe: Any) -> float:
        if segment.material == "PVC":
            return theirs(segment, pipe)
        materials = coefficients.inputs.materials
        material = materials.find(segment.material)
        if not material or not materials[material].permeable:
            raise PermeonError(f"Permeon has no Kpw or Dp for {segment.material}. Add it with `permeon add materials`.")
        response, solubility_g_m3 = coefficients.for_pipe(pipe, quantity, material)
        saturation = pipe.concentration_groundwater / solubility_g_m3
        value = response.at(pipe.temperature_groundwater, saturation).item()
        steps = (
            value,
            np.asarray(response.reference).item(),
            response.temperature_effect(pipe.temperature_groundwater).item(),
            response.concentration_effect(saturation).item(),
            np.asarray(response.energy_kj_mol).item(),
        )
        vars(segment).update(zip(_THEIR_STEPS[quantity], steps, strict=True))
        return value

    return calculate


def _recalculating(method: Callable[..., Any], used_pipes: WeakSet[Any]) -> Callable[..., Any]:
    """Wrap a method of `Pipe` so that it first renews K and D, which the pipe may have stored before the patch."""

    @wraps(method)
    def wrapper(pipe: Any, *arguments: Any, **options: Any) -> Any:
        used_pipes.add(pipe)
        _recalculate([pipe])
        return method(pipe, *arguments, **options)

    return wrapper


def _recalculate(pipes: Iterable[Any]) -> None:
    """Renew K and D in the segments of those pipes whose conditions have been set."""
    for pipe in pipes:
        if getattr(pipe, "_conditions_set", False) and pipe.concentration_groundwater is not None:
            for segment in pipe.segment_list:
                segment._calculate_pipe_K_D(pipe=pipe, _conditions_set=True)
