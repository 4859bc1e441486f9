"""The rule on an action that an engineer has overruled: when that holds, and when it lapses."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from permeon import flags
from permeon.calculation.clearance import Criteria
from permeon.lab_reports.sample_dates import day_number
from permeon.row_flags import RowFlags
from permeon.verdicts import needs
from permeon.verdicts.grades import Action
from permeon.verdicts.outcomes import Outcomes
from permeon.verdicts.ranking import Evidence

_ROUNDING = 1 + 1e-6  # A stored amount has ten digits.


class Concern(NamedTuple):
    """One thing that asks for an action at a pipe, with the measured amounts behind it by their names."""

    action: Action
    amounts: Mapping[str, float]


class OverrulingStatus(StrEnum):
    """What has become of an overruling."""

    HOLDS = "holds"
    WORSE = "lapsed: worse"
    TOO_OLD = "lapsed: too old"
    REPLACED = "lapsed: replaced"


@dataclass(frozen=True)
class Overruling:
    """An engineer's decision that takes the place of the calculated action.

    Parameters
    ----------
    pipe
        The key of the pipe.
    date, action
        The day of the decision, and the action that was decided on.
    concerns
        All that asked for an action at this pipe on that day, by its subject.
    has_lapsed
        Whether an earlier screening has found worse results. Better ones after that do not bring it back.
    """

    pipe: str
    date: datetime.date
    action: Action
    concerns: Mapping[str, Concern]
    has_lapsed: bool = False


def weigh_overruling(
    overruling: Overruling, calculated: Action, concerns: Mapping[str, Concern], replaced_day: float, criteria: Criteria
) -> OverrulingStatus:
    """Decide whether an overruling still holds.

    It covers only the pipe that lay there, and what was known of it. One that is at least as strict as the calculation
    does not lapse on worse results or with age, since that would make the action milder.

    Parameters
    ----------
    overruling
        The decision.
    calculated, concerns
        The action that the rules give now, and all that asks for an action now.
    replaced_day
        When the pipe was last replaced, or NaN.
    criteria
        Say how old evidence may be.

    Returns
    -------
    OverrulingStatus
        `HOLDS`, or why it has lapsed.
    """
    if replaced_day > day_number(overruling.date):
        return OverrulingStatus.REPLACED
    if overruling.has_lapsed:
        return OverrulingStatus.WORSE
    if overruling.action <= calculated:
        return OverrulingStatus.HOLDS
    if any(_is_worse(concern, overruling.concerns.get(subject)) for subject, concern in concerns.items()):
        return OverrulingStatus.WORSE
    return OverrulingStatus.TOO_OLD if day_number(overruling.date) < criteria.oldest_day else OverrulingStatus.HOLDS


def apply_overruling(
    decisions: Outcomes, needed: RowFlags, pipe: int, action: Action, status: OverrulingStatus
) -> None:
    """Give a pipe the action that was decided on, or else flag that this has lapsed. The verdict stays as it is."""
    row = np.arange(len(decisions)) == pipe
    if status in (OverrulingStatus.WORSE, OverrulingStatus.TOO_OLD):
        decisions.flags.add(flags.OVERRULING_LAPSED, row)
    if status != OverrulingStatus.HOLDS:
        return
    decisions.flags.add(flags.OVERRULED, row)
    if action != decisions["action"][pipe] and action != Action.INVESTIGATE:
        needed.clear(row)
        needed.append_filled(needs.TAP_SAMPLE, row & (action == Action.SAMPLE_THE_TAP))
    decisions["action"][pipe] = action
    decisions["evidence"][pipe] = Evidence.CAN_DECIDE  # It is listed with the other pipes that have this action.


def _is_worse(now: Concern, before: Concern | None) -> bool:
    """Check whether a concern is new or more urgent, or has an amount that is new or higher."""
    if before is None or now.action < before.action:
        return True
    return any(amount > _ROUNDING * before.amounts.get(name, 0) for name, amount in now.amounts.items())
