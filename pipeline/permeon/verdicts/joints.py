"""The rules for rubber rings, and for pipes that are tight with their joints."""

import numpy as np

from permeon import flags
from permeon.verdicts.grades import Verdict
from permeon.verdicts.judgement import Judgement


def doubt_rings_that_may_swell(judgement: Judgement) -> None:
    """Doubt a pipe with rubber rings where the solvents together come near saturation (PCD 5:2016, section 2.3)."""
    if not judgement.assessment.has_criteria:
        return
    model = judgement.model
    pairs = judgement.pairs
    is_solvent = model.can_calculate(pairs.chemical) & np.isfinite(model.softening_ug_l[pairs.chemical])
    rows = np.flatnonzero(is_solvent & pairs.is_ground_result & judgement.assessment.has_rings[pairs.pipe])
    saturation = judgement.ground.lean_pore_water_ug_l[rows] / model.solubility_ug_l[pairs.chemical[rows]]
    swelling_share = judgement.assessment.criteria.rules.ring_swelling_pct / 100
    may_swell = judgement.main_parts_of_sum(rows, saturation, at_least=swelling_share)
    judgement.worsen(may_swell, Verdict.INCONCLUSIVE, flags.RINGS_MAY_SWELL)


def clear_tight_pipes(judgement: Judgement) -> None:
    """Clear in a screening whatever lies in the ground around a pipe that is tight, joints included."""
    if judgement.assessment.is_screening:
        pairs = judgement.pairs
        is_in_the_ground = ~judgement.is_measured & ~judgement.assessment.is_drinking_water[pairs.result]
        is_in_doubt = judgement.verdict != Verdict.BELOW_NORM
        may_be_organic = judgement.substances.may_be_organic[pairs.substance]
        is_tight = judgement.assessment.is_tight[pairs.pipe]
        judgement.clear(is_in_the_ground & is_in_doubt & may_be_organic & is_tight, flags.NOTHING_PERMEATES)
