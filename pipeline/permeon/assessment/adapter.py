"""Lets scripts written for pipepermcalc compute with one of our sets."""

from contextlib import ExitStack
from typing import Any
from unittest.mock import patch

from permeon.coefficients.model import MATERIALS, warn_if_synthetic
from permeon.coefficients.registry import SetSource, load_set
from permeon.errors import PermeonError


def use_in_pipepermcalc(coefficient_set: SetSource = None) -> ExitStack:
    """From now on pipepermcalc 0.9 takes its regressions and assessment factor from this set.

    Used in a `with` statement, it holds for that block alone. pipepermcalc keeps its own chemicals, its search for
    names and its rings.
    """
    chosen = load_set(coefficient_set)
    entries = chosen.coefficients
    try:
        from pipepermcalc.pipe import Pipe
        from pipepermcalc.segment import Segment

        originals = {"kpw": Segment._calculate_ref_logK, "dp": Segment._calculate_ref_logD}
    except (ImportError, AttributeError) as error:
        raise PermeonError("The adapter needs pipepermcalc 0.9. Run `pip install pipepermcalc==0.9.0`.") from error
    warn_if_synthetic(chosen)

    def line(quantity: str, x_name: str) -> Any:
        def reference_value(segment: Any, chemical_group_number: float, **x: float) -> float:
            if segment.material not in MATERIALS:
                return originals[quantity](segment, chemical_group_number, **x)
            entry = entries[f"{quantity}/{segment.material}/{int(chemical_group_number)}"]
            return entry["slope"] * x[x_name] + entry["intercept"]

        return reference_value

    replacements = {
        "_calculate_ref_logK": line("kpw", "log_octanol_water_partitioning_coefficient"),
        "_calculate_ref_logD": line("dp", "molecular_weight"),
    }
    for prefix, energy, concentration in (("PARTITIONING", "ek", "conc/k"), ("DIFFUSION", "ed", "conc/d")):
        constants = {
            f"_{prefix}_A_DH": entries[energy]["slope"],
            f"_{prefix}_B_DH": entries[energy]["intercept"],
            f"{prefix}_A_C": entries[concentration]["value"],
            f"{prefix}_CREF_SW": entries[concentration]["reference_saturation"],
        }
        replacements |= {name: _fixed(name, value) for name, value in constants.items()}
    stack = ExitStack()
    stack.enter_context(patch.multiple(Segment, create=True, **replacements))
    stack.enter_context(patch.object(Pipe, "ASSESSMENT_FACTOR_GROUNDWATER", entries["assessment_factor"]["value"]))
    return stack


def _fixed(name: str, value: float) -> property:
    """Each segment stores its own copy of these constants. That copy is kept for later, and ours is read."""
    return property(lambda _: value, lambda segment, own: vars(segment).update({name: own}))
