"""The rules of `assess` and `screen`, in the order in which they are applied.

A rule is a small function that looks at a `Judgement` and gives some of its rows a verdict, an action or a flag. To add
one, write it in the module of its subject, and put it in its phase below. Most rules belong in phase 3, where each can
only make results stricter, so that their order does not matter. `docs/explanation/verdicts.md` gives the reasons.

In a screening, `screening.ground_results` and `screening.tap_history` have chosen beforehand which results are current.
"""

from collections.abc import Callable
from functools import partial

from permeon.calculation.assessment import Assessment
from permeon.calculation.pairs import SamplePipePairs
from permeon.verdicts import (
    depth,
    ground_evidence,
    joints,
    norms,
    oil,
    pvc,
    sums,
    tap_evidence,
    tap_samples,
    unassessed,
    whole_pipes,
)
from permeon.verdicts.judgement import Judgement
from permeon.verdicts.pipe_decisions import PipeDecisions

# These judge each lab result at each pipe. `assess`, `screen` and `materials` all use them.
RESULT_RULES: tuple[Callable[[Judgement], None], ...] = (
    # 1. Choose the concentration that the other rules see.
    tap_evidence.set_aside_doubtful_sample,
    tap_evidence.set_aside_flushed_sample,
    tap_evidence.set_aside_old_sample,
    tap_evidence.set_aside_sample_from_before_the_ground,
    tap_evidence.set_aside_sample_before_breakthrough,
    tap_evidence.set_aside_undated_sample,
    tap_evidence.set_aside_sample_for_undated_exceedance,
    tap_samples.prefer_measurement_to_calculation,
    # 2. Clear.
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
    norms.doubt_diluted_sample,
    pvc.reject_softened_pvc,
    pvc.doubt_possible_softening,
    pvc.add_up_solvents,
    pvc.doubt_pvc_near_softening,
    pvc.doubt_pvc_in_other_solvents,
    joints.doubt_rings_that_may_swell,
    oil.reject_oil_at_the_tap,
    sums.add_up_legal_sums,
    sums.doubt_unaccounted_total,
    # 4. Make stricter by the verdicts that phase 3 has given.
    sums.give_total_the_verdict_of_its_members,
    tap_samples.replace_pipe_after_measured_exceedance,
    # 5. In a screening, make milder what the pipe cannot meet. Then let the history of its tap overrule that.
    joints.clear_tight_pipes,
    depth.only_investigate_deep_exceedance,
    tap_evidence.doubt_detection_in_running_water,
    tap_evidence.let_exceedance_stand,
    tap_evidence.ask_for_second_clean_sample,
    # 6. Dismiss. What is `not assessed` asks to investigate, unless one of these finds it harmless.
    tap_samples.leave_clean_tap_sample_unassessed,
    unassessed.dismiss_what_cannot_permeate,
    unassessed.dismiss_what_was_not_detected,
    # 7. Explain. These change neither a verdict nor an action.
    norms.flag_non_detects,
    unassessed.flag_what_is_missing,
    unassessed.advise_what_to_measure,
    tap_evidence.flag_what_a_clean_sample_assumes,
    tap_evidence.date_the_next_sample,
    norms.flag_stretches_taken_as_clean,
    pvc.withhold_concentration_in_softened_pvc,
)

# In a screening, the most urgent result then stands for its pipe, and these judge the pipe as a whole.
PIPE_RULES: tuple[Callable[[PipeDecisions], None], ...] = (
    # 1. Clear. This is the only one that can make a decision milder.
    whole_pipes.clear_tight_pipe_without_data,
    # 2. Ask for evidence from the ground.
    ground_evidence.require_data,
    ground_evidence.require_more_than_a_clean_tap,
    ground_evidence.require_sound_results,
    ground_evidence.require_recent_results,
    ground_evidence.require_volatiles_analysed,
    ground_evidence.require_shallow_results,
    ground_evidence.require_coverage,
    ground_evidence.require_no_source_nearby,
    # 3. Doubt the register, and then what lies behind a pipe that fails.
    whole_pipes.require_a_sound_register_entry,
    whole_pipes.doubt_implausible_size,
    whole_pipes.doubt_lines_that_lie_apart,
    whole_pipes.require_a_known_main,
    whole_pipes.doubt_main_before_a_tight_pipe_that_exceeds,
    whole_pipes.doubt_pipes_behind_a_failing_main,
    # 4. Explain.
    ground_evidence.flag_gaps_in_what_clears,
    whole_pipes.flag_main_with_household_use,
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
