"""The rules for PVC, which is tight until solvents soften it, and then fails (PCD 5:2016, section 5.1.2)."""

import numpy as np

from permeon import flags
from permeon.verdicts.grades import Verdict
from permeon.verdicts.judgement import Judgement


def reject_softened_pvc(judgement: Judgement) -> None:
    """Reject a PVC pipe at which one solvent was detected at its softening point or above."""
    judgement.worsen(judgement.tap.softening_lower_ratio >= 1, Verdict.PIPE_FAILS, flags.PVC_SOFTENS)


def doubt_possible_softening(judgement: Judgement) -> None:
    """Doubt a PVC pipe that softens if a non-detect is at its limit, or if the soil is lean."""
    may_soften = judgement.tap.softening_upper_ratio >= 1
    judgement.worsen(may_soften, Verdict.INCONCLUSIVE, flags.PVC_SOFTENS)
    only_in_lean_soil = may_soften & (judgement.tap.softening_ratio < 1)
    judgement.flags.add(flags.LEAN_SOIL_MAY_EXCEED, only_in_lean_soil & ~judgement.is_measured)


def add_up_solvents(judgement: Judgement) -> None:
    """Reject or doubt a PVC pipe that the solvents of one sample soften together, though none does so alone."""
    rows = np.flatnonzero(judgement.tap.softening_upper_ratio > 0)
    lower = judgement.tap.softening_lower_ratio[rows]
    upper = judgement.tap.softening_upper_ratio[rows]
    sums = judgement.substances.sums_over(judgement.pairs, rows)
    softens = sums.total(lower) >= 1
    may_soften = ~softens & (sums.total(upper) >= 1)
    together = (flags.PVC_SOFTENS, flags.SOLVENTS_TOGETHER)
    judgement.worsen(rows[softens & (lower > 0) & (lower < 1)], Verdict.PIPE_FAILS, *together)
    judgement.worsen(rows[may_soften & (lower < upper) & (upper < 1)], Verdict.INCONCLUSIVE, *together)


def doubt_pvc_near_softening(judgement: Judgement) -> None:
    """Doubt a PVC pipe well before it softens, since it gives no warning and the solvents vary more than that."""
    if judgement.assessment.has_criteria:
        ratio = judgement.tap.softening_upper_ratio
        rows = np.flatnonzero(ratio > 0)
        share = judgement.assessment.criteria.rules.pvc_softening_pct / 100
        rows = judgement.main_parts_of_sum(rows, ratio[rows], at_least=share)
        rows = rows[~judgement.flags.has(flags.PVC_SOFTENS)[rows]]
        judgement.worsen(rows, Verdict.INCONCLUSIVE, flags.PVC_NEAR_SOFTENING)
        judgement.flags.remove(flags.NOTHING_PERMEATES, rows)
        judgement.flags.add(flags.LEAN_SOIL_MAY_EXCEED, rows[ratio[rows] > judgement.tap.softening_ratio[rows]])


def doubt_pvc_in_other_solvents(judgement: Judgement) -> None:
    """Doubt a PVC pipe in a strong solution of a chemical without a known softening point. Ketones dissolve PVC."""
    if judgement.assessment.has_criteria:
        strong_ug_l = 1e6 * judgement.assessment.criteria.rules.pvc_other_solvents_g_l
        is_strong = judgement.ground.lean_pore_water_ug_l >= strong_ug_l
        rows = is_strong & judgement.assessment.has_pvc[judgement.pairs.pipe] & (judgement.tap.softening_ratio == 0)
        rows &= np.isinf(judgement.model.softening_ug_l[judgement.pairs.chemical])
        judgement.worsen(rows, Verdict.INCONCLUSIVE, flags.PVC_NEAR_SOFTENING)
        judgement.flags.remove(flags.NOTHING_PERMEATES, rows)


def withhold_concentration_in_softened_pvc(judgement: Judgement) -> None:
    """Give no calculated concentration where PVC softens, since the calculation takes PVC as tight."""
    tap = judgement.tap
    judgement.flags.remove(flags.NOTHING_PERMEATES, judgement.flags.has(flags.PVC_SOFTENS))
    softens = (judgement.verdict == Verdict.PIPE_FAILS) | (tap.softening_upper_ratio >= 1)
    rows = softens & ~judgement.is_measured
    tap.mean_ug_l[rows] = tap.peak_ug_l[rows] = tap.peak_litre_ug_l[rows] = np.nan
