"""The rules of a screening on the entry of a pipe in the register, and on its place in the network."""

import numpy as np

from permeon import flags
from permeon.flags import Flag
from permeon.physics import Array
from permeon.verdicts import needs
from permeon.verdicts.grades import Action, Verdict
from permeon.verdicts.pipe_decisions import PipeDecisions
from permeon.verdicts.ranking import SEVERITY_WITHOUT_CLEARANCE, Evidence


def clear_tight_pipe_without_data(decisions: PipeDecisions) -> None:
    """Clear a pipe that is tight, joints included, though no result decides. None from the ground could matter."""
    is_undecided = decisions.evidence != Evidence.CAN_DECIDE
    decisions.clear(is_undecided & decisions.is_tight & ~decisions.has_register_fault, flags.NOTHING_PERMEATES)


def require_a_sound_register_entry(decisions: PipeDecisions) -> None:
    """Never clear a pipe of which a part cannot be used. What its other parts show may still be worse."""
    is_unsettled = decisions.has_register_fault & (decisions.verdict >= Verdict.NOT_ASSESSED)
    decisions.worsen(is_unsettled, Verdict.NOT_ASSESSED)
    decisions.severity[is_unsettled] = SEVERITY_WITHOUT_CLEARANCE
    is_open = decisions.has_register_fault & (decisions.action == Action.INVESTIGATE)
    decisions.needs.append_filled(needs.SOUND_ENTRY, is_open)


def doubt_implausible_size(decisions: PipeDecisions) -> None:
    """Doubt a pipe with an implausible size. A code for "unknown" would clear it on figures that are not its own."""
    _doubt_entry(decisions, decisions.has_implausible_size, flags.IMPLAUSIBLE_SIZE)


def doubt_lines_that_lie_apart(decisions: PipeDecisions) -> None:
    """Doubt a pipe whose lines lie apart. They may be several pipes with one name, which would dilute each other."""
    _doubt_entry(decisions, decisions.lines_lie_apart, flags.LINES_LIE_APART)


def require_a_known_main(decisions: PipeDecisions) -> None:
    """Never clear a pipe whose main is named but cannot be found, since that main may fail."""
    decisions.withhold_clearance(decisions.has_unknown_main, flags.UNKNOWN_MAIN, needs.SOUND_ENTRY)


def doubt_main_before_a_tight_pipe_that_exceeds(decisions: PipeDecisions) -> None:
    """Ask to sample a main if the tap of a tight pipe behind it exceeds, since the chemical entered upstream."""
    exceeds = decisions.is_tight & (decisions.action == Action.REPLACE_OR_PROTECT)
    is_suspect = np.isin(np.arange(len(exceeds)), decisions.feeding[exceeds[decisions.fed]])
    decisions.withhold_clearance(is_suspect, flags.TAP_BEHIND_IT_EXCEEDS, needs.TAP_SAMPLE)
    decisions.require_action(is_suspect, Action.SAMPLE_THE_TAP)


def doubt_pipes_behind_a_failing_main(decisions: PipeDecisions) -> None:
    """Doubt every pipe that gets its water from one that fails or exceeds, directly or through other pipes."""
    fails = decisions.action <= Action.SAMPLE_THE_TAP
    failing_main = np.full(len(fails), "", object)
    downstream: dict[int, list[int]] = {}
    for feeding, fed in zip(decisions.feeding.tolist(), decisions.fed.tolist(), strict=True):
        downstream.setdefault(feeding, []).append(fed)
    for main in sorted(filter(fails.__getitem__, downstream), key=decisions.name.__getitem__):
        to_visit = list(downstream[main])
        while to_visit:
            pipe = to_visit.pop()
            if not failing_main[pipe] and pipe != main:
                failing_main[pipe] = decisions.name[main]
                to_visit += downstream.get(pipe, ())
    decisions.withhold_clearance(failing_main != "", flags.MAIN_FAILS, needs.SETTLED_MAIN, failing_main)


def flag_main_with_household_use(decisions: PipeDecisions) -> None:
    """Say that a main was calculated with the water use of one household, which makes its daily mean too high."""
    was_calculated = (decisions.evidence == Evidence.CAN_DECIDE) & ~decisions.is_tight
    decisions.flags.add(flags.MAIN_WITH_HOUSEHOLD_USE, decisions.is_main_without_water_use & was_calculated)


def _doubt_entry(decisions: PipeDecisions, pipes: Array, flag: Flag) -> None:
    """Flag some pipes for their entry in the register, and withhold clearance from those that were assessed."""
    decisions.flags.add(flag, pipes)
    decisions.withhold_clearance(pipes & (decisions.verdict != Verdict.NOT_ASSESSED), flag, needs.SOUND_ENTRY)
