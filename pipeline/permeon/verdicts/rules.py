"""The rules of `assess` and `screen`, in the order in which they are applied.

A rule is a small function that looks at a `Judgement` and gives some of its rows a verdict, an action or a flag. To add
one, write it in the module of its subject, and put it in its phase below. Most rules belong in phase 3, where each can
only make results stricter, so that their order does not matter. `docs/explanation/verdicts.md` gives the reasons.

In a screening, `screening.area` and `screening.tap_samples` have chosen beforehand which results are current.
"""

from collections.abc import Callable
from functools import partial

from permeon.calculation.assessment import Assessment
from permeon.calculation.pairs import SamplePipePairs
from permeon.verdicts import norms, oil, pvc, sums, tap_samples, unassessed, whole_pipes
from permeon.verdicts.judgement import Judgement
from permeon.verdicts.whole_pipes import PipeDecisions

# These judge each lab result at each pipe. `assess`, `screen` and `materials` all use them.
RESULT_RULES: tuple[Callable[[Judgement], None], ...] = (
    # 1. Choose the concentration that the other rules see.
    tap_samples.prefer_measurement_to_calculation,
    # 2. Clear. These are the only rules that can make a verdict milder.
    norms.clear_below_the_norm,
    oil.judge_oil_by_class,
    sums.start_totals_as_below_norm,
    # 3. Make stricter, with `worsen` or `require_action`.
    norms.reject_above_the_norm,
    norms.doubt_uncertain_exceedance,
    norms.doubt_lower_bound,
    norms.doubt_what_may_be_no_sample,
    norms.doubt_worst_litre,
    norms.doubt_chance_of_exceeding,
    norms.doubt_lean_soil,
    pvc.reject_softened_pvc,
    pvc.doubt_possible_softening,
    pvc.add_up_solvents,
    sums.add_up_legal_sums,
    sums.doubt_unaccounted_total,
    # 4. Make stricter by the verdicts that phase 3 has given.
    sums.give_total_the_verdict_of_its_members,
    tap_samples.replace_pipe_after_measured_exceedance,
    # 5. Dismiss. What is `not assessed` asks to investigate, unless one of these finds it harmless.
    tap_samples.leave_clean_tap_sample_unassessed,
    unassessed.dismiss_what_cannot_permeate,
    unassessed.dismiss_what_was_not_detected,
    # 6. Explain. These change neither a verdict nor an action.
    norms.flag_non_detects,
    unassessed.flag_what_is_missing,
    unassessed.advise_what_to_measure,
    tap_samples.flag_doubtful_dates,
    norms.flag_stretches_taken_as_clean,
    pvc.withhold_concentration_in_softened_pvc,
)

# In a screening, the most urgent result then stands for its pipe, and these judge the pipe as a whole.
PIPE_RULES: tuple[Callable[[PipeDecisions], None], ...] = (
    whole_pipes.require_data,
    whole_pipes.require_an_organic_chemical,
    whole_pipes.require_more_than_a_clean_tap,
    whole_pipes.require_a_sound_register_entry,
    whole_pipes.doubt_implausible_size,
    whole_pipes.doubt_lines_that_lie_apart,
)


def judge(assessment: Assessment, pairs: SamplePipePairs) -> Judgement:
    """Calculate the concentrations of some pairs, and apply `RESULT_RULES` to them.

    Parameters
    ----------
    assessment
        The model, the pipes and the lab results.
    pairs
        Lab results at their pipes. They must hold whole samples.

    Returns
    -------
    Judgement
        The verdict, the action and the flags of each pair.
    """
    judgement = Judgement(assessment, pairs, partial(judge, assessment))
    for rule in RESULT_RULES:
        rule(judgement)
    return judgement


def judge_pipes(decisions: PipeDecisions) -> None:
    """Apply `PIPE_RULES` to the decisions of a screening, in place."""
    for rule in PIPE_RULES:
        rule(decisions)
