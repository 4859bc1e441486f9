"""What the rules that judge a pipe as a whole work on."""

from dataclasses import dataclass
from typing import NamedTuple

from permeon.calculation.clearance import Clearance
from permeon.flags import Flag
from permeon.physics import Array
from permeon.row_flags import RowFlags
from permeon.verdicts.grades import Action, Grades, Verdict
from permeon.verdicts.ranking import SEVERITY_WITHOUT_CLEARANCE
from permeon.verdicts.result_quality import Quality


class Coverage(NamedTuple):
    """How much of each pipe the wells and plumes reach, as a share of its permeable length.

    A well has the best `Quality` among its results of volatile aromatics and chlorinated solvents.

    Parameters
    ----------
    share
        For each quality, the share that the wells of that quality or a better one reach.
    site
        For each quality, the name of the well of that quality which reaches most of the pipe, or an empty text.
    longest_site
        The same among all wells.
    dated_share, aromatics_share, solvents_share
        The share that results which can clear reach: those with a date, and those of each class alone.
    """

    share: dict[Quality, Array]
    site: dict[Quality, Array]
    longest_site: Array
    dated_share: Array
    aromatics_share: Array
    solvents_share: Array


@dataclass
class PipeDecisions(Grades):
    """A verdict, an action, flags and needs for each pipe of a register, with the facts that the rules look at.

    A pipe starts with the verdict of its most urgent result. If no result can decide, it starts as `not assessed`.

    Parameters
    ----------
    needs
        What would settle the decision.
    severity
        Orders the pipes that have the same action and verdict.
    rules
        The numbers in the rules.
    name
        The name of the pipe.
    evidence
        The best `Evidence` among the results that reach it.
    coverage
        How much of it the wells reach.
    nearby_source
        The name of a well that would make it exceed with a wider radius, or an empty text.
    is_tight
        Whether nothing can enter it, by its walls or by its joints.
    has_register_fault
        Whether all or part of its entry in the register cannot be used.
    has_implausible_size
        Whether a segment that can be permeated has sizes or a water use that no real pipe has.
    lines_lie_apart
        Whether its lines on the map are too far apart to be connected.
    is_main_without_water_use
        Whether it is a main that was calculated with the water use of one household.
    has_unknown_main
        Whether it is fed by a pipe that the register does not have.
    feeding, fed
        The numbers of the pipes that feed another, and of those others, in pairs.
    """

    needs: RowFlags
    severity: Array
    rules: Clearance
    name: Array
    evidence: Array
    coverage: Coverage
    nearby_source: Array
    is_tight: Array
    has_register_fault: Array
    has_implausible_size: Array
    lines_lie_apart: Array
    is_main_without_water_use: Array
    has_unknown_main: Array
    feeding: Array
    fed: Array

    def withhold_clearance(self, pipes: Array, flag: Flag, need: Flag, site: Array | None = None) -> None:
        """Make some pipes `inconclusive` at best, and say why.

        Parameters
        ----------
        pipes
            A mask of the pipes. Those that had no doubt so far are ranked last among the inconclusive ones.
        flag
            The cause.
        need, site
            What would settle it, and for each pipe the well that this is about. A pipe with a more urgent action than
            to investigate does not get it.
        """
        self.severity[pipes & (self.verdict > Verdict.INCONCLUSIVE)] = SEVERITY_WITHOUT_CLEARANCE
        self.worsen(pipes, Verdict.INCONCLUSIVE, flag)
        self.needs.append_filled(need, pipes & (self.action == Action.INVESTIGATE), site=site)
