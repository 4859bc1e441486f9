"""Lets scripts written for pipepermcalc compute with one of our sets."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import wraps
from typing import Any
from unittest.mock import patch
from weakref import WeakSet

from permeon.arguments import checked
from permeon.coefficients.coefficient_set import CoefficientSet, groups_of_2016, materials_of_2016, warn_if_synthetic
from permeon.coefficients.prediction import find_effect, reference_of
from permeon.coefficients.registry import SetSource, load_set
from permeon.coefficients.terms import (
    INTERCEPT,
    QUANTITIES,
    USUAL_PREDICTOR,
    cell_id,
    evaluate,
    has_own_predictors,
    terms_of,
)
from permeon.errors import PermeonError, warn
from permeon.paths import ProjectSource

_CALLS = (
    "set_conditions",
    *(f"calculate_{what}_{where}_concentration" for what in ("mean", "peak") for where in ("dw", "allowable_gw")),
)


@checked
def use_in_pipepermcalc(coefficient_set: SetSource = None, *, project: ProjectSource = None) -> ExitStack:
    """From now on pipepermcalc 0.9 takes its regressions and assessment factor from this set.

    Used in a `with` statement, it holds for that block alone. pipepermcalc keeps its own chemicals, its search for
    names, its materials and its rings.

    Parameters
    ----------
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    chosen = load_set(coefficient_set, project=project)
    entries, known = chosen.coefficients, materials_of_2016()
    try:
        from pipepermcalc.pipe import Pipe
        from pipepermcalc.segment import Segment

        originals = {"kpw": Segment._calculate_ref_logK, "dp": Segment._calculate_ref_logD}
    except (ImportError, AttributeError) as error:
        raise PermeonError("The adapter needs pipepermcalc 0.9. Run `pip install pipepermcalc==0.9.0`.") from error
    warn_if_synthetic(chosen)
    _require_usual_lines(chosen)

    def line(quantity: str, x_name: str) -> Any:
        def reference_value(segment: Any, chemical_group_number: float, **x: float) -> float:
            if segment.material not in known:
                return originals[quantity](segment, chemical_group_number, **x)
            cell = cell_id(quantity, segment.material, int(chemical_group_number))
            return float(
                evaluate(
                    terms_of(cell, entries[cell].get("fallback", entries[cell])), {USUAL_PREDICTOR[quantity]: x[x_name]}
                )
            )

        return reference_value

    def effect(shared: str, field: str) -> Callable[[Any], float]:
        return lambda segment: entries[find_effect(chosen, shared, [segment.material])][field]

    def saturation(quantity: str) -> Callable[[Any], float]:
        return lambda segment: reference_of(
            chosen, cell_id(quantity, segment.material if segment.material in known else "PE40", 1)
        )["saturation"]

    replacements = {
        "_calculate_ref_logK": line("kpw", "log_octanol_water_partitioning_coefficient"),
        "_calculate_ref_logD": line("dp", "molecular_weight"),
    }
    for prefix, quantity, energy, concentration in (
        ("PARTITIONING", "kpw", "ek", "conc/k"),
        ("DIFFUSION", "dp", "ed", "conc/d"),
    ):
        constants = {
            f"_{prefix}_A_DH": effect(energy, "slope"),
            f"_{prefix}_B_DH": effect(energy, INTERCEPT),
            f"{prefix}_A_C": effect(concentration, "value"),
            f"{prefix}_CREF_SW": saturation(quantity),
        }
        replacements |= {name: _fixed(name, value) for name, value in constants.items()}
    stack, used = ExitStack(), WeakSet[Any]()
    calls: dict[str, Any] = {name: _kept_current(getattr(Pipe, name), used) for name in _CALLS}
    stack.callback(_recalculate, used)  # the last to run, with its own lines back in place
    stack.enter_context(patch.multiple(Pipe, **calls))
    stack.enter_context(patch.multiple(Segment, create=True, **replacements))
    stack.enter_context(patch.object(Pipe, "ASSESSMENT_FACTOR_GROUNDWATER", entries["assessment_factor"]["value"]))
    return stack


def _require_usual_lines(chosen: CoefficientSet) -> None:
    """pipepermcalc hands a line only log Kow or the molar mass, and one of three groups."""
    for quantity in QUANTITIES:
        for cell in (cell_id(quantity, name, int(group)) for name in materials_of_2016() for group in groups_of_2016()):
            if has_own_predictors(cell, chosen.coefficients[cell].get("fallback", chosen.coefficients[cell])):
                raise PermeonError(
                    f"{cell} of set {chosen.name} has own predictors, which pipepermcalc cannot give it. "
                    "Use `permeon.assess`, or another set."
                )
    if any("fallback" in entry for entry in chosen.coefficients.values()):
        warn(f"pipepermcalc has no descriptors, so it takes the lines of {chosen.name} on log Kow and molar mass.")
    if len(chosen.groups) > len(groups_of_2016()):
        warn(f"pipepermcalc keeps its chemicals in its three groups, so the own groups of {chosen.name} are not used.")


def _recalculate(pipes: Iterable[Any]) -> None:
    for pipe in pipes:
        if getattr(pipe, "_conditions_set", False) and pipe.concentration_groundwater is not None:
            for segment in pipe.segment_list:
                segment._calculate_pipe_K_D(pipe=pipe, _conditions_set=True)


def _kept_current(method: Callable[..., Any], used: WeakSet[Any]) -> Callable[..., Any]:
    """A pipe stores K and D when its conditions are set, which may have been before the set was swapped in."""

    @wraps(method)
    def current(pipe: Any, *arguments: Any, **options: Any) -> Any:
        used.add(pipe)
        _recalculate([pipe])
        return method(pipe, *arguments, **options)

    return current


def _fixed(name: str, value: Callable[[Any], float]) -> property:
    """Each segment stores its own copy of these constants. That copy is kept for later, and ours is read."""
    return property(value, lambda segment, own: vars(segment).update({name: own}))
