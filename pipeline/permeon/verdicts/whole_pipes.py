"""The rules of a screening that judge a pipe as a whole. None of them can make a decision milder."""

from dataclasses import dataclass

from permeon import flags
from permeon.physics import Array
from permeon.verdicts.grades import Grades, Verdict
from permeon.verdicts.ranking import SEVERITY_WITHOUT_CLEARANCE, Evidence


@dataclass
class PipeDecisions(Grades):
    """A verdict, an action and flags for each pipe of a register, with the facts that the rules look at.

    A pipe starts with the verdict of its most urgent result. If no result can decide, it starts as `not assessed`.

    Parameters
    ----------
    severity
        Orders the pipes that have the same action and verdict.
    evidence
        The best `Evidence` among the results that reach the pipe.
    has_register_fault
        Whether all or part of its entry in the register cannot be used.
    has_implausible_size
        Whether a segment that can be permeated has sizes or a water use that no real pipe has.
    lines_lie_apart
        Whether its lines on the map are too far apart to be connected.
    """

    severity: Array
    evidence: Array
    has_register_fault: Array
    has_implausible_size: Array
    lines_lie_apart: Array

    def withhold_clearance(self, pipes: Array, verdict: Verdict) -> None:
        """Change `below norm` to `verdict` for the selected pipes, and rank them last among the pipes with it."""
        is_cleared = pipes & (self.verdict == Verdict.BELOW_NORM)
        self.worsen(is_cleared, verdict)
        self.severity[is_cleared] = SEVERITY_WITHOUT_CLEARANCE


def require_data(decisions: PipeDecisions) -> None:
    """Never clear a pipe that no result reaches. If its entry in the register is faulty, that is the reason."""
    has_no_data = decisions.evidence == Evidence.NO_DATA
    decisions.worsen(has_no_data, Verdict.NOT_ASSESSED)
    decisions.flags.add(flags.NO_DATA, has_no_data & ~decisions.has_register_fault)


def require_an_organic_chemical(decisions: PipeDecisions) -> None:
    """Never clear a pipe on results that say nothing about permeation, such as those for metals."""
    decisions.worsen(decisions.evidence == Evidence.NOT_INFORMATIVE, Verdict.NOT_ASSESSED, flags.NO_ORGANIC_CHEMICAL)


def require_more_than_a_clean_tap(decisions: PipeDecisions) -> None:
    """Never clear a pipe on a clean tap alone, since the ground may hold chemicals for which it was not analysed."""
    is_tap_alone = decisions.evidence == Evidence.CLEAN_TAP_ALONE
    decisions.worsen(is_tap_alone, Verdict.NOT_ASSESSED, flags.NO_DATA, flags.CLEAN_TAP_ALONE)


def require_a_sound_register_entry(decisions: PipeDecisions) -> None:
    """Never clear a pipe of which a part cannot be used. What its other parts show may still be worse."""
    is_unsettled = decisions.has_register_fault & (decisions.verdict >= Verdict.NOT_ASSESSED)
    decisions.worsen(is_unsettled, Verdict.NOT_ASSESSED)
    decisions.severity[is_unsettled] = SEVERITY_WITHOUT_CLEARANCE


def doubt_implausible_size(decisions: PipeDecisions) -> None:
    """Doubt a pipe with an implausible size. A code for "unknown" would clear it on figures that are not its own."""
    decisions.flags.add(flags.IMPLAUSIBLE_SIZE, decisions.has_implausible_size)
    decisions.withhold_clearance(decisions.has_implausible_size, Verdict.INCONCLUSIVE)


def doubt_lines_that_lie_apart(decisions: PipeDecisions) -> None:
    """Doubt a pipe whose lines lie apart. They may be several pipes with one name, which would dilute each other."""
    decisions.flags.add(flags.LINES_LIE_APART, decisions.lines_lie_apart)
    decisions.withhold_clearance(decisions.lines_lie_apart, Verdict.INCONCLUSIVE)
