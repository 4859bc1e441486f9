"""Makes pipepermcalc 0.9 calculate with one of our sets, by patching its classes `Segment` and `Pipe`.

pipepermcalc has no way to pass in other coefficients, so the names below are its private ones.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import wraps
from typing import Any
from unittest.mock import patch
from weakref import WeakSet

from permeon.coefficients.coefficient_set import CoefficientSet, groups_of_2016, materials_of_2016, warn_if_synthetic
from permeon.coefficients.lookup import find_effect, reference_of, saturation_slope
from permeon.coefficients.terms import (
    INTERCEPT,
    QUANTITIES,
    USUAL_PREDICTOR,
    Entry,
    cell_id,
    evaluate,
    predictors_of,
    terms_of,
)
from permeon.errors import PermeonError, warn

_USABLE_PREDICTORS = {"kpw": (["log_kow"],), "dp": (["molar_mass_g_mol"], ["log_molar_mass_g_mol"])}
_METHODS_OF_PIPE = (
    "set_conditions",
    "calculate_mean_dw_concentration",
    "calculate_peak_dw_concentration",
    "calculate_mean_allowable_gw_concentration",
    "calculate_peak_allowable_gw_concentration",
)


def patch_pipepermcalc(coefficient_set: CoefficientSet) -> ExitStack:
    """Replace the regressions and the assessment factor of pipepermcalc by those of a set.

    Parameters
    ----------
    coefficient_set
        The set. Its lines for PE and rubber must be on log Kow and the molar mass, or have such a fallback.

    Returns
    -------
    ExitStack
        The patches, which hold until it is closed.
    """
    try:
        from pipepermcalc.pipe import Pipe
        from pipepermcalc.segment import Segment

        their_log_k = Segment._calculate_ref_logK
        their_log_d = Segment._calculate_ref_logD
    except (ImportError, AttributeError) as error:
        raise PermeonError("The adapter needs pipepermcalc 0.9. Run `pip install pipepermcalc==0.9.0`.") from error
    warn_if_synthetic(coefficient_set)
    _check_that_the_set_fits(coefficient_set)

    on_segment: dict[str, Any] = {
        "_calculate_ref_logK": _line(coefficient_set, "kpw", "log_octanol_water_partitioning_coefficient", their_log_k),
        "_calculate_ref_logD": _line(coefficient_set, "dp", "molecular_weight", their_log_d),
        **_constants(coefficient_set, "PARTITIONING", "kpw", energy="ek"),
        **_constants(coefficient_set, "DIFFUSION", "dp", energy="ed"),
    }
    used_pipes: WeakSet[Any] = WeakSet()
    on_pipe: dict[str, Any] = {name: _recalculating(getattr(Pipe, name), used_pipes) for name in _METHODS_OF_PIPE}
    on_pipe["ASSESSMENT_FACTOR_GROUNDWATER"] = coefficient_set.coefficients["assessment_factor"]["value"]

    patches = ExitStack()
    patches.callback(_recalculate, used_pipes)  # This runs last on closing, when their own lines are back in place.
    patches.enter_context(patch.multiple(Pipe, **on_pipe))
    patches.enter_context(patch.multiple(Segment, create=True, **on_segment))
    return patches


def _check_that_the_set_fits(coefficient_set: CoefficientSet) -> None:
    """Refuse or warn of what pipepermcalc cannot use. It knows only log Kow, the molar mass and three groups."""
    name = coefficient_set.name
    for quantity in QUANTITIES:
        for material in materials_of_2016():
            for group in groups_of_2016():
                cell = cell_id(quantity, material, int(group))
                if (
                    predictors_of(terms_of(cell, _simple_line(coefficient_set, cell)))
                    not in _USABLE_PREDICTORS[quantity]
                ):
                    raise PermeonError(
                        f"{cell} of set {name} has own predictors, which pipepermcalc cannot give it. "
                        "Use `permeon.assess`, or another set."
                    )
    if any("fallback" in entry for entry in coefficient_set.coefficients.values()):
        warn(f"pipepermcalc has no descriptors, so it takes the lines of {name} on log Kow and molar mass.")
    if any("chemical_offsets" in entry for entry in coefficient_set.coefficients.values()):
        warn(f"pipepermcalc takes neither the offsets of the chemicals in {name}, nor its polar Dp without swelling.")
    if len(coefficient_set.groups) > len(groups_of_2016()):
        warn(f"pipepermcalc keeps its chemicals in its three groups, so the own groups of {name} are not used.")


def _simple_line(coefficient_set: CoefficientSet, cell: str) -> Entry:
    """Return the line that a cell has for a chemical without descriptors."""
    entry = coefficient_set.coefficients[cell]
    return entry.get("fallback", entry)


def _line(
    coefficient_set: CoefficientSet, quantity: str, argument: str, theirs: Callable[..., float]
) -> Callable[..., float]:
    """Make the method that gives log K or log D at the reference. A material that we lack keeps their line."""
    our_materials = materials_of_2016()

    def reference_value(segment: Any, chemical_group_number: float, **predictor: float) -> float:
        if segment.material not in our_materials:
            return theirs(segment, chemical_group_number, **predictor)
        cell = cell_id(quantity, segment.material, int(chemical_group_number))
        terms = terms_of(cell, _simple_line(coefficient_set, cell))
        values = {USUAL_PREDICTOR[quantity]: predictor[argument]}
        if quantity == "dp":
            values["log_molar_mass_g_mol"] = math.log10(predictor[argument])
        return float(evaluate(terms, values))

    return reference_value


def _constants(coefficient_set: CoefficientSet, prefix: str, quantity: str, *, energy: str) -> dict[str, property]:
    """Make the constants for the effects of temperature and concentration on log K or log D."""
    our_materials = materials_of_2016()
    entries = coefficient_set.coefficients

    def effect(effect_id: str, field: str) -> Callable[[Any], float]:
        return lambda segment: entries[find_effect(coefficient_set, effect_id, [segment.material])][field]

    def first_cell(segment: Any) -> str:
        return cell_id(quantity, segment.material if segment.material in our_materials else "PE40", 1)

    def slope(segment: Any) -> float:
        cell = first_cell(segment)
        return saturation_slope(coefficient_set, cell, _simple_line(coefficient_set, cell), [segment.material])[0]

    def reference_saturation(segment: Any) -> float:
        return reference_of(coefficient_set, first_cell(segment))["saturation"]

    getters = {
        f"_{prefix}_A_DH": effect(energy, "slope"),
        f"_{prefix}_B_DH": effect(energy, INTERCEPT),
        f"{prefix}_A_C": slope,
        f"{prefix}_CREF_SW": reference_saturation,
    }
    return {name: _overriding_property(name, getter) for name, getter in getters.items()}


def _overriding_property(name: str, getter: Callable[[Any], float]) -> property:
    """Make a property that reads our value. What a segment stores under that name is kept for after the patch."""
    return property(getter, lambda segment, their_value: vars(segment).update({name: their_value}))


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
