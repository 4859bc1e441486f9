"""Attribute the move of each limit to its causes, by applying them one after the other."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pandas as pd

from permeon.audit.mixed_inputs import differing_causes, inputs_of_2016, refit_with_causes
from permeon.calculation.inputs import AssessmentInputs, materials_for
from permeon.calculation.limits import calculate_limits
from permeon.calibration.rebuild import RebuiltData
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.errors import collect_warnings
from permeon.paths import ProjectPaths
from permeon.physics import Array
from permeon.report.set_page.proposal import Proposal
from permeon.tables.read import Progress

# The data come before the choices. The properties come first, since new rows may name chemicals that came with them.
_ORDER = ("properties", "corrections", "rows", "parameters", "form")


def factors_by_cause(
    proposal: Proposal,
    old_inputs: RebuiltData | None,
    new_inputs: RebuiltData,
    project: ProjectPaths | None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Calculate the factor by which each cause moves each limit, on top of the causes before it.

    Parameters
    ----------
    proposal
        The two sets and their limits.
    old_inputs, new_inputs
        What each set was fitted from. An old set that is published has no inputs.
    project
        The project whose materials count, if any.
    progress
        Called after the refit for each cause.

    Returns
    -------
    DataFrame
        A column for each cause, with the index of the limits. A row multiplies to the limit's ratio. `source` is the
        step from a published set to the refit that stands in for it, and `rest` is what no single cause gives.
    """
    limits = proposal.limits
    reached_ug_l = limits["a_ug_l"].to_numpy()
    factors = pd.DataFrame(index=limits.index)
    for cause, refitted in _intermediate_sets(proposal, old_inputs, new_inputs, progress):
        chemicals = proposal.old if cause == "source" else proposal.new
        # The warnings would concern a mixture that the user never made.
        with collect_warnings(), np.errstate(divide="ignore", invalid="ignore"):
            mixture = replace(chemicals, set=refitted, materials=materials_for(refitted, project))
            limits_ug_l = _limits_as_compared(limits, mixture)
            if cause != "rest":
                factors[cause] = limits_ug_l / reached_ug_l
        reached_ug_l = limits_ug_l
    factors = factors.where(np.isfinite(factors) & (factors > 0), 1.0)
    return factors.assign(rest=limits["ratio"] / factors.prod(axis="columns"))


def _intermediate_sets(
    proposal: Proposal, old_inputs: RebuiltData | None, new_inputs: RebuiltData, progress: Progress | None
) -> Iterator[tuple[str, CoefficientSet]]:
    """Yield each cause with the set that it leads to. A cause that cannot be fitted joins the next one, as `rest`."""
    with inputs_of_2016(new_inputs) if old_inputs is None else nullcontext(old_inputs) as start:
        baseline = proposal.old.set
        if old_inputs is None:
            baseline = start.fit("as recorded")
            yield "source", baseline
        causes = sorted(differing_causes(start, new_inputs), key=_ORDER.index)
        if "properties" not in causes:  # A published set has other properties, although its stand-in does not.
            yield "properties", baseline

        follows_a_fit = True
        for done, cause in enumerate(causes, 1):
            refitted = proposal.new.set if done == len(causes) else refit_with_causes(start, new_inputs, *causes[:done])
            if refitted:
                yield (cause if follows_a_fit else "rest"), refitted
            follows_a_fit = refitted is not None
            if progress:
                progress("Refitting", done, len(causes))


def _limits_as_compared(compared: pd.DataFrame, inputs: AssessmentInputs) -> Array:
    """Calculate, under other inputs, the limit of each row of a comparison. It is NaN for an unknown material."""
    names = compared["chemical"].astype(str)
    materials = compared["material"].astype(str)
    known = [name for name in materials.unique() if inputs.materials.find(name)]
    limits = calculate_limits(inputs, names.unique().tolist(), known)
    limits.index = pd.MultiIndex.from_product([names.unique(), known])
    limits = limits.reindex(pd.MultiIndex.from_arrays([names, materials]))
    return np.where(compared["limit"] == "mean", limits["limit_mean_ug_l"], limits["limit_peak_ug_l"])
