"""The rules for sums: the legal sums at the tap, and the totals that a lab reports, such as BTEX."""

from dataclasses import replace

import numpy as np

from permeon import flags
from permeon.calculation.group_sums import GroupSums
from permeon.calculation.pairing import NO_POSITION
from permeon.calculation.substances import LegalSum, ReportedTotal
from permeon.physics import Array
from permeon.verdicts.grades import Verdict, is_above
from permeon.verdicts.judgement import Judgement


def add_up_legal_sums(judgement: Judgement) -> None:
    """Reject the detected members of a legal sum that exceeds, and doubt the uncertain ones of a sum that may."""
    has_concentration = ~np.isnan(judgement.tap.peak_ug_l)
    for position, legal_sum in enumerate(judgement.substances.legal_sums):
        rows, sums = judgement.members_of(legal_sum, has_concentration)
        if len(rows):
            _record_sum(judgement, position, sums, rows)
            _judge_sum(judgement, legal_sum, sums, rows)


def start_totals_as_below_norm(judgement: Judgement) -> None:
    """Clear a total such as BTEX, which has no norm of its own. Later rules give it the verdict of its members."""
    for total in judgement.substances.totals:
        judgement.clear(_rows_of_total(judgement, total))


def give_total_the_verdict_of_its_members(judgement: Judgement) -> None:
    """Give a total the worst verdict among its members in the same sample. The ground and the tap are kept apart."""
    pairs = judgement.pairs
    for total in judgement.substances.totals:
        is_member = np.isin(pairs.chemical, total.members)
        for is_same_matrix in (pairs.is_ground_result, pairs.is_tap_result):
            rows = np.flatnonzero((pairs.substance == total.substance) & is_same_matrix)
            for verdict in Verdict:
                groups = pairs.group_of_total[is_member & is_same_matrix & (judgement.verdict == verdict)]
                judgement.worsen(rows[np.isin(pairs.group_of_total[rows], groups)], verdict)


def doubt_unaccounted_total(judgement: Judgement) -> None:
    """Doubt a total that its members do not account for, unless it would pass as any one of its members."""
    is_unaccounted = judgement.substances.find_unaccounted_totals(judgement.pairs)
    for total in judgement.substances.totals:
        is_total = _rows_of_total(judgement, total)
        judgement.flags.add(flags.TOTAL_BY_MEMBERS, is_total & ~is_unaccounted)
        rows = np.flatnonzero(is_total & is_unaccounted)
        if len(rows):
            worst = _verdict_as_worst_member(judgement, total, rows)
            judgement.flags.add(flags.TOTAL_AS_WORST_MEMBER, rows)
            judgement.worsen(rows[worst == Verdict.NOT_ASSESSED], Verdict.NOT_ASSESSED)
            judgement.worsen(rows[worst <= Verdict.INCONCLUSIVE], Verdict.INCONCLUSIVE)


def sum_over_norm(legal_sum: LegalSum, sums: GroupSums, concentration_ug_l: Array) -> Array:
    """Add up the members of a legal sum that are high enough to count, and divide by the norm of the sum."""
    counted_ug_l = np.where(concentration_ug_l > legal_sum.counts_above_ug_l, concentration_ug_l, 0)
    return sums.total(counted_ug_l) / legal_sum.norm_ug_l


def has_several_members(sums: GroupSums, rows: Array) -> Array:
    """Check whether a sample has more than one member of a sum.

    A lone member goes by its own norm. That is never laxer than the sum's, unless the user made it so.
    """
    return sums.total(np.ones(len(rows))) > 1


def _record_sum(judgement: Judgement, position: int, sums: GroupSums, rows: Array) -> None:
    """Note a legal sum and its ratio in the rows of its members, unless they belong to a worse one."""
    legal_sum = judgement.substances.legal_sums[position]
    ratio = judgement.model.governing_concentration(
        sum_over_norm(legal_sum, sums, judgement.tap.mean_ug_l[rows]),
        sum_over_norm(legal_sum, sums, judgement.tap.peak_ug_l[rows]),
    )
    is_worst = np.isnan(judgement.sum_ratio[rows]) | (ratio > judgement.sum_ratio[rows])
    judgement.legal_sum[rows[is_worst]] = position
    np.fmax.at(judgement.sum_ratio, rows, ratio)


def _judge_sum(judgement: Judgement, legal_sum: LegalSum, sums: GroupSums, rows: Array) -> None:
    """Hold one legal sum against its norm, first at its upper bound and then at its lower bound."""
    upper_ug_l = judgement.governing_upper_ug_l[rows]
    lower_ug_l = judgement.governing_lower_ug_l[rows]
    may_exceed = is_above(sum_over_norm(legal_sum, sums, upper_ug_l), 1) & has_several_members(sums, rows)
    lower_ratio = judgement.model.governing_concentration(
        sum_over_norm(legal_sum, sums, judgement.tap.mean_lower_ug_l[rows]),
        sum_over_norm(legal_sum, sums, judgement.tap.peak_lower_ug_l[rows]),
    )
    exceeds = may_exceed & is_above(lower_ratio, 1)
    counts_for_certain = lower_ug_l > legal_sum.counts_above_ug_l
    may_count_for_more = (upper_ug_l > lower_ug_l) & (upper_ug_l > legal_sum.counts_above_ug_l)
    judgement.worsen(rows[exceeds & counts_for_certain], Verdict.EXCEEDS, flags.SUM_EXCEEDS)
    judgement.worsen(rows[may_exceed & ~exceeds & may_count_for_more], Verdict.INCONCLUSIVE, flags.SUM_MAY_EXCEED)


def _rows_of_total(judgement: Judgement, total: ReportedTotal) -> Array:
    """Find the pairs that report this total, in the ground or at the tap."""
    pairs = judgement.pairs
    return (pairs.substance == total.substance) & (pairs.is_ground_result | pairs.is_tap_result)


def _verdict_as_worst_member(judgement: Judgement, total: ReportedTotal, rows: Array) -> Array:
    """Judge each of these rows as if it were all of one member, for every member, and return its worst verdict."""
    as_total = judgement.pairs.take(np.repeat(rows, len(total.members)))
    as_members = replace(
        as_total,
        chemical=np.tile(total.members, len(rows)),
        # Each stands alone, so that it is no total and is not added to the others.
        substance=np.full(len(as_total), NO_POSITION),
        group=np.arange(len(as_total)),
    )
    return judgement.judge_hypothetical(as_members).verdict.reshape(len(rows), -1).min(axis=1)
