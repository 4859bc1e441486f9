"""The rule for results from far below a pipe."""

from permeon import flags
from permeon.verdicts.grades import Action, Verdict
from permeon.verdicts.judgement import Judgement


def only_investigate_deep_exceedance(judgement: Judgement) -> None:
    """Ask for a shallow sample where a deep one exceeds, since the pipe need not meet what lies that far below it."""
    is_deep = judgement.pairs.is_deep
    judgement.flags.add(flags.DEEP_RESULT, is_deep & ~judgement.is_measured)
    exceeds = is_deep & (judgement.action < Action.INVESTIGATE)  # A later rule restores an exceedance at the tap.
    judgement.verdict[exceeds] = Verdict.INCONCLUSIVE
    judgement.action[exceeds] = Action.INVESTIGATE
