"""The rules for results that cannot be held against a norm.

Such a result asks to investigate, unless a rule here dismisses it.
"""

import numpy as np

from permeon import flags
from permeon.calculation.pairing import NO_POSITION
from permeon.lab_reports.status import STATUSES_THAT_COUNT, ResultStatus
from permeon.physics import Array
from permeon.verdicts.grades import Action, Verdict
from permeon.verdicts.judgement import Judgement


def dismiss_what_cannot_permeate(judgement: Judgement) -> None:
    """Ask no action for a metal, an ion, another parameter of the lab, or a sample that is not from around a pipe."""
    pairs = judgement.pairs
    is_harmless = ~judgement.substances.may_be_organic[pairs.substance] | (pairs.status == ResultStatus.NOT_APPLICABLE)
    judgement.dismiss(is_harmless)


def dismiss_what_was_not_detected(judgement: Judgement) -> None:
    """Ask no action for a non-detect without a norm or without properties. A faulty cell must still be corrected."""
    pairs = judgement.pairs
    is_readable = np.isin(pairs.status, STATUSES_THAT_COUNT)
    is_absent = pairs.is_non_detect & (is_readable | judgement.substances.is_unidentified[pairs.substance])
    judgement.dismiss(is_absent)


def flag_what_is_missing(judgement: Judgement) -> None:
    """Say that a result lacks a pipe or a norm, or that a pipe lacks samples."""
    pairs = judgement.pairs
    judgement.flags.add(flags.NO_PIPE, pairs.pipe == NO_POSITION)
    judgement.flags.add(flags.NO_SAMPLES, pairs.result == NO_POSITION)
    needs_a_norm = judgement.model.can_calculate(pairs.chemical) | (
        pairs.is_tap_result & _still_needs_investigation(judgement)
    )
    judgement.flags.add(flags.NO_NORM, needs_a_norm & np.isnan(judgement.norm_ug_l))


def advise_what_to_measure(judgement: Judgement) -> None:
    """Say how to settle a result that could not be assessed, and still asks to investigate."""
    pairs = judgement.pairs
    needs_investigation = _still_needs_investigation(judgement)
    is_in_the_ground = needs_investigation & pairs.is_ground_result
    is_pfas = judgement.substances.is_pfas[pairs.substance]
    judgement.flags.add(flags.MEASURE_AT_THE_TAP, is_in_the_ground & ~is_pfas)
    judgement.flags.add(flags.MEASURE_PFAS_AT_THE_TAP, is_in_the_ground & is_pfas)
    is_faulty = (pairs.status == ResultStatus.MISSING) | (pairs.status == ResultStatus.UNREADABLE)
    judgement.flags.add(flags.MEASURE_AGAIN, needs_investigation & is_faulty & (pairs.result != NO_POSITION))


def _still_needs_investigation(judgement: Judgement) -> Array:
    """Find the results that were neither assessed nor dismissed."""
    return (judgement.verdict == Verdict.NOT_ASSESSED) & (judgement.action != Action.NONE)
