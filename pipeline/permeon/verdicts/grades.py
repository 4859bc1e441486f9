"""The verdicts and the actions, and the ways in which a rule can give them."""

from dataclasses import dataclass
from enum import IntEnum
from typing import TypeVar

import numpy as np

from permeon.calculation.settings import JUST_ABOVE
from permeon.flags import Flag
from permeon.physics import Array
from permeon.row_flags import RowFlags, Rows


class Verdict(IntEnum):
    """The verdicts, worst first."""

    PIPE_FAILS = 0
    EXCEEDS = 1
    INCONCLUSIVE = 2
    NOT_ASSESSED = 3
    BELOW_NORM = 4


class Action(IntEnum):
    """The actions, most urgent first."""

    REPLACE_OR_PROTECT = 0
    SAMPLE_THE_TAP = 1
    INVESTIGATE = 2
    NONE = 3


# The words in a result are the names above, as in "below norm".
VERDICTS = tuple(verdict.name.lower().replace("_", " ") for verdict in Verdict)
ACTIONS = tuple(action.name.lower().replace("_", " ") for action in Action)

_USUAL_ACTION = {
    Verdict.PIPE_FAILS: Action.REPLACE_OR_PROTECT,
    Verdict.EXCEEDS: Action.SAMPLE_THE_TAP,  # PCD 5 asks for a sample after 8 h before anything is replaced.
    Verdict.INCONCLUSIVE: Action.INVESTIGATE,
    Verdict.NOT_ASSESSED: Action.INVESTIGATE,
    Verdict.BELOW_NORM: Action.NONE,
}
_Value = TypeVar("_Value", float, Array)


def is_above(value: _Value, bound: Array | float) -> Array:
    """Check whether a value lies above a bound by more than rounding. NaN does not."""
    return np.greater(value, JUST_ABOVE * bound)


@dataclass
class Grades:
    """A verdict, an action and flags for each of some rows.

    Parameters
    ----------
    verdict, action
        A `Verdict` and an `Action` for each row.
    flags
        The flags of each row.
    """

    verdict: Array
    action: Array
    flags: RowFlags

    def clear(self, rows: Rows, *flags: Flag) -> None:
        """Give some rows the verdict `below norm` and no action, whatever they had, and add flags to them."""
        self.verdict[rows] = Verdict.BELOW_NORM
        self.action[rows] = Action.NONE
        for flag in flags:
            self.flags.add(flag, rows)

    def dismiss(self, rows: Array) -> None:
        """Ask no action for those rows of a mask that are not assessed. They keep that verdict."""
        self.action[rows & (self.verdict == Verdict.NOT_ASSESSED)] = Action.NONE

    def require_action(self, rows: Rows, action: Action, *flags: Flag) -> None:
        """Make the action of some rows at least this urgent, and add flags to them."""
        self.action[rows] = np.minimum(self.action[rows], action)
        for flag in flags:
            self.flags.add(flag, rows)

    def worsen(self, rows: Rows, verdict: Verdict, *flags: Flag) -> None:
        """Make the verdict and the action of some rows at least this strict, and add flags to them."""
        self.verdict[rows] = np.minimum(self.verdict[rows], verdict)
        self.require_action(rows, _USUAL_ACTION[verdict], *flags)
