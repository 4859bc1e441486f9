"""The rules of a screening on the evidence from the ground that clears a pipe. None of them makes a decision milder.

A pipe is cleared only if results that can clear reach enough of it. Where they do not, each rule names the wells that
would fill the gap if their own shortcoming were put right.
"""

from permeon import flags
from permeon.physics import Array
from permeon.verdicts import needs
from permeon.verdicts.grades import Action, Verdict
from permeon.verdicts.pipe_decisions import PipeDecisions
from permeon.verdicts.ranking import Evidence
from permeon.verdicts.result_quality import Quality

_ROUNDING = 1e-6  # of a share of a pipe's length


def require_data(decisions: PipeDecisions) -> None:
    """Never clear a pipe that no result reaches. If its entry in the register is faulty, that is the reason."""
    has_no_data = (decisions.coverage.longest_site == "") & ~decisions.is_tight & ~decisions.has_register_fault
    has_no_data &= decisions.action >= Action.INVESTIGATE
    decisions.worsen(has_no_data, Verdict.NOT_ASSESSED, flags.NO_DATA)
    decisions.needs.append_filled(needs.FIRST_SAMPLE, has_no_data)


def require_more_than_a_clean_tap(decisions: PipeDecisions) -> None:
    """Never clear a pipe on a clean tap alone, since the ground may hold chemicals for which it was not analysed."""
    is_tap_alone = (decisions.evidence == Evidence.CLEAN_TAP_ALONE) & ~decisions.is_tight
    decisions.worsen(is_tap_alone, Verdict.NOT_ASSESSED, flags.CLEAN_TAP_ALONE)


def require_sound_results(decisions: PipeDecisions) -> None:
    """Never clear a pipe on a bare 0, a value that the lab doubts, a possible blank, or a faulty date."""
    _withhold_for_quality(decisions, Quality.DOUBTFUL)


def require_recent_results(decisions: PipeDecisions) -> None:
    """Never clear a pipe on old results, since a plume moves and a new spill can happen."""
    _withhold_for_quality(decisions, Quality.OLD)


def require_volatiles_analysed(decisions: PipeDecisions) -> None:
    """Never clear a pipe on results that say nothing of the chemicals which permeate best."""
    _withhold_for_quality(decisions, Quality.UNUSABLE)


def require_shallow_results(decisions: PipeDecisions) -> None:
    """Never clear a pipe on deep results, since petrol floats and a spill starts at the surface."""
    _withhold_for_quality(decisions, Quality.DEEP)


def require_coverage(decisions: PipeDecisions) -> None:
    """Never clear a pipe of which too much lies beyond the reach of every well."""
    coverage = decisions.coverage
    falls_short = _falls_short(decisions, coverage.share[max(Quality)])
    decisions.withhold_clearance(falls_short, flags.TOO_LITTLE_IN_REACH, needs.FURTHER_WELL, coverage.longest_site)


def require_no_source_nearby(decisions: PipeDecisions) -> None:
    """Never clear a pipe that would exceed with a wider radius, since a plume does not end at a circle."""
    source = decisions.nearby_source
    decisions.withhold_clearance(source != "", flags.SOURCE_NEARBY, needs.WELL_BETWEEN, source)


def flag_gaps_in_what_clears(decisions: PipeDecisions) -> None:
    """Say that a pipe is cleared on undated results, or on only one of the two classes of volatile chemicals."""
    coverage = decisions.coverage
    is_cleared = (decisions.action == Action.NONE) & ~decisions.is_tight
    decisions.flags.add(flags.UNDATED_RESULTS, is_cleared & ~_is_enough(decisions, coverage.dated_share))
    decisions.flags.add(flags.NO_AROMATICS, is_cleared & ~_is_enough(decisions, coverage.aromatics_share))
    decisions.flags.add(flags.NO_CHLORINATED_SOLVENTS, is_cleared & ~_is_enough(decisions, coverage.solvents_share))


def _withhold_for_quality(decisions: PipeDecisions, quality: Quality) -> None:
    """Withhold clearance where the wells of a better quality fall short, and those of this quality reach more."""
    coverage = decisions.coverage
    better_share = coverage.share[Quality(quality - 1)]
    would_help = _falls_short(decisions, better_share) & (coverage.share[quality] > better_share)
    decisions.withhold_clearance(would_help, *needs.SHORTCOMINGS[quality], coverage.site[quality])


def _falls_short(decisions: PipeDecisions, share: Array) -> Array:
    """Find the pipes in reach that need evidence from the ground, and for which a share is too little."""
    needs_evidence = ~decisions.is_tight & (decisions.action >= Action.INVESTIGATE)
    return needs_evidence & (decisions.coverage.longest_site != "") & ~_is_enough(decisions, share)


def _is_enough(decisions: PipeDecisions, share: Array) -> Array:
    """Check whether a share of each pipe is as much as the rules ask."""
    return share >= decisions.rules.min_coverage_pct / 100 - _ROUNDING
