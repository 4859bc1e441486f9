"""The rule on an action that an engineer has overruled: when that holds, and when it lapses."""

import datetime
import math
from collections.abc import Callable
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

# A new export of a register may differ this much without describing another pipe.
_SAME_SIZE = 0.05  # as a share
_SAME_PLACE_M = 2.0


class PipeState(NamedTuple):
    """What a register says of a pipe: its materials, its thinnest wall and bore, and the middle of its lines."""

    materials: str
    wall_mm: float
    inner_diameter_mm: float
    length_m: float
    water_use_m3_day: float
    x: float
    y: float

    def is_like(self, other: "PipeState") -> bool:
        """Check whether two registers describe the same pipe in the same place."""
        sizes = ("wall_mm", "inner_diameter_mm", "length_m", "water_use_m3_day")
        return (
            self.materials == other.materials
            and all(math.isclose(getattr(self, name), getattr(other, name), rel_tol=_SAME_SIZE) for name in sizes)
            and math.dist((self.x, self.y), (other.x, other.y)) <= _SAME_PLACE_M
        )


class OverrulingStatus(StrEnum):
    """What has become of an overruling."""

    HOLDS = "holds"
    WORSE = "lapsed: worse"
    OTHER_PIPE = "lapsed: other pipe"
    TOO_OLD = "lapsed: too old"
    REPLACED = "ended: replaced"

    @property
    def has_lapsed(self) -> bool:
        """Whether the decision no longer holds for a pipe that is still there."""
        return self.startswith("lapsed")


@dataclass(frozen=True)
class Overruling:
    """An engineer's decision that takes the place of the calculated action.

    Parameters
    ----------
    pipe
        The number of the pipe in the register.
    date, action
        The day of the decision, and the action that was decided on.
    known_entries
        The entries of the log whose results were known, as far as they had been sampled by that day.
    calculated, state
        The action that those results gave, and what the register said of the pipe.
    """

    pipe: int
    date: datetime.date
    action: Action
    known_entries: tuple[int, ...]
    calculated: Action
    state: PipeState


def weigh_overruling(
    overruling: Overruling,
    calculated: Action,
    state: PipeState,
    replaced_day: float,
    has_worse_results: Callable[[], bool],
    criteria: Criteria,
) -> OverrulingStatus:
    """Decide whether an overruling still holds.

    It covers only the pipe that lay there, and what was known of it. One that is at least as strict as the calculation
    does not lapse, since that would make the action milder.

    Parameters
    ----------
    overruling
        The decision.
    calculated, state
        The action that the rules give now, and what the register says now.
    replaced_day
        When the pipe was last replaced, or NaN.
    has_worse_results
        Checks whether any result that the decision did not cover is worse than those that it did.
    criteria
        Say how old evidence may be.

    Returns
    -------
    OverrulingStatus
        `HOLDS`, or why it does not.
    """
    if replaced_day > day_number(overruling.date):
        return OverrulingStatus.REPLACED
    if overruling.action <= calculated:
        return OverrulingStatus.HOLDS
    if not state.is_like(overruling.state):
        return OverrulingStatus.OTHER_PIPE
    if calculated < overruling.calculated or has_worse_results():
        return OverrulingStatus.WORSE
    return OverrulingStatus.TOO_OLD if day_number(overruling.date) < criteria.oldest_day else OverrulingStatus.HOLDS


def apply_overruling(
    decisions: Outcomes, needed: RowFlags, pipe: int, action: Action, status: OverrulingStatus
) -> None:
    """Give a pipe the action that was decided on, or else flag that this has lapsed. The verdict stays as it is."""
    row = np.arange(len(decisions)) == pipe
    if status.has_lapsed:
        decisions.flags.add(flags.OVERRULING_LAPSED, row)
    if status != OverrulingStatus.HOLDS:
        return
    decisions.flags.add(flags.OVERRULED, row)
    if action != decisions["action"][pipe] and action != Action.INVESTIGATE:
        needed.clear(row)
        needed.append_filled(needs.TAP_SAMPLE, row & (action == Action.SAMPLE_THE_TAP))
    decisions["action"][pipe] = action
    decisions["evidence"][pipe] = Evidence.CAN_DECIDE  # It is listed with the other pipes that have this action.
