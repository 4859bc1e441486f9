"""Hold each overruling against all that asks for an action at its pipe now. The rule is in `verdicts.overruling`."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from permeon import flags
from permeon.calculation.assessment import Assessment
from permeon.lab_reports.parsing.units import UNITS
from permeon.physics import Array
from permeon.screening.ground_results import GroundResults
from permeon.screening.register import Register
from permeon.verdicts.grades import Action
from permeon.verdicts.outcomes import Outcomes
from permeon.verdicts.overruling import Concern, Overruling, OverrulingStatus, weigh_overruling

_THE_PIPE = "the pipe"
# These tell of a result near the pipe, or of one in the water that it carries.
_OF_RESULTS_ELSEWHERE = (flags.SOURCE_NEARBY, flags.MAIN_FAILS, flags.TAP_BEHIND_IT_EXCEEDS)


class WeighedOverruling(NamedTuple):
    """What has become of an overruling, the action that the rules give its pipe, and the concerns behind that."""

    status: OverrulingStatus
    calculated: Action
    concerns: dict[str, Concern]


def weigh_overrulings(
    assessment: Assessment,
    register: Register,
    ground: GroundResults,
    overrulings: Mapping[int, Overruling],
    decisions: Outcomes,
    open_results: pd.DataFrame | None,
    nearby_source: Array,
) -> dict[int, WeighedOverruling]:
    """Decide for each overruling whether it holds.

    A concern is stated in measured amounts, so that another coefficient set does not make it look worse or better.

    Parameters
    ----------
    assessment, register, ground
        The lab results with the criteria, the pipes, and the results from the ground that count.
    overrulings
        The overrulings, by the number of their pipe.
    decisions
        The calculated decision on every pipe, in the order of the register.
    open_results
        What `list_open_results` gave for these pipes at least. None if no result reaches any pipe.
    nearby_source
        For every pipe, the name of the source nearby that keeps it from being cleared, if any.

    Returns
    -------
    dict
        The outcome for each, by the number of its pipe.
    """
    weighed = {}
    for pipe, overruling in overrulings.items():
        action = Action(decisions["action"][pipe])
        concerns = {_THE_PIPE: Concern(action, {})}
        for flag in filter(decisions.flags.of_row(pipe).__contains__, _OF_RESULTS_ELSEWHERE):
            concerns[flag.code] = Concern(action, _detected_in(assessment, ground, nearby_source[pipe]))
        if open_results is not None:
            concerns |= _concerns_by_chemical(open_results[open_results["pipe"] == pipe])
        status = weigh_overruling(overruling, action, concerns, register.replaced_day[pipe], assessment.criteria)
        weighed[pipe] = WeighedOverruling(status, action, concerns)
    return weighed


def _concerns_by_chemical(open_results: pd.DataFrame) -> dict[str, Concern]:
    """Sum up the open results of one pipe. What was found at the tap counts only if it is an exceedance."""
    concerns = {}
    for chemical, rows in open_results.groupby("chemical"):
        amounts = {"tap ug/l": rows["tap_ug_l"].where(rows["action"] == Action.REPLACE_OR_PROTECT).max()}
        for unit, in_unit in rows.groupby("unit"):
            amounts |= {f"{name} {UNITS[unit]}": in_unit[name].max() for name in ("highest", "mean")}
        known = {name: float(amount) for name, amount in amounts.items() if np.isfinite(amount)}
        concerns[chemical] = Concern(Action(rows["action"].min()), known)
    return concerns


def _detected_in(assessment: Assessment, ground: GroundResults, site: str) -> dict[str, float]:
    """Return the highest current result of each organic chemical that was found in a well or a plume."""
    results = assessment.results.frame.iloc[ground.result[ground.is_found[ground.result]]]
    is_organic = assessment.substances.may_be_organic[results["chemical"].cat.codes]
    highest = (
        results[(results["site"] == site) & is_organic].groupby(["chemical", "unit"], observed=True)["value"].max()
    )
    return {f"{chemical} {UNITS[unit]}": float(value) for (chemical, unit), value in highest.items()}
