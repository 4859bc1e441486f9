"""What a rule works on: some sample-pipe pairs, their concentrations, and the verdicts so far."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from permeon.calculation.assessment import Assessment
from permeon.calculation.concentrations import calculate_ground_concentrations, calculate_tap_concentrations
from permeon.calculation.group_sums import GroupSums
from permeon.calculation.pairing import NO_POSITION
from permeon.calculation.pairs import SamplePipePairs
from permeon.calculation.substances import LegalSum
from permeon.physics import Array
from permeon.verdicts.grades import Action, Grades, Verdict, is_above
from permeon.verdicts.tap_periods import group_by_period


class Judgement(Grades):
    """The concentrations of some pairs, with the verdicts that the rules have given so far.

    Every pair starts as `not assessed`, with the action `investigate`. Only a rule can clear it.

    Parameters
    ----------
    assessment
        The model, the pipes and the lab results.
    pairs
        The pairs to judge. They must hold whole samples, since the results of a sample are added up.
    judge_hypothetical
        Applies all rules to other pairs of the same assessment, for a rule that asks "what if".

    Attributes
    ----------
    ground : GroundConcentrations
        The concentrations around the pipe.
    tap : TapConcentrations
        The concentrations at the tap.
    norm_ug_l : Array
        The norm of each pair's own chemical, or NaN.
    uses_tap_sample : Array
        Whether the pair has a sample from the tap that no rule has set aside.
    is_measured : Array
        Whether `tap` holds a sample from the tap instead of the calculation.
    next_tap_day : Array
        The day from which a clean sample from the tap would count, or NaN.
    legal_sum, sum_ratio : Array
        The worst legal sum that the pair belongs to, as a position or `NO_POSITION`, and that sum over its norm.
    oil_intervention_ratio : Array
        For oil, all the oil of its sample over the intervention value.
    """

    def __init__(
        self,
        assessment: Assessment,
        pairs: SamplePipePairs,
        judge_hypothetical: Callable[[SamplePipePairs], "Judgement"],
    ) -> None:
        self.assessment = assessment
        self.model = model = assessment.model
        self.substances = assessment.substances
        self.pairs = pairs
        self.judge_hypothetical = judge_hypothetical
        self.ground = calculate_ground_concentrations(model, pairs)
        self.tap = calculate_tap_concentrations(
            model, assessment.network, pairs, self.ground, with_p90=assessment.with_p90
        )
        pfas_norm_ug_l = np.where(pairs.has_tap_sample, self.substances.pfas_norm_ug_l[pairs.substance], np.nan)
        self.norm_ug_l = np.where(model.can_calculate(pairs.chemical), model.norm_ug_l[pairs.chemical], pfas_norm_ug_l)
        self.uses_tap_sample = pairs.has_tap_sample.copy()
        self.is_measured = np.zeros(len(pairs), bool)
        self.next_tap_day = np.full(len(pairs), np.nan)
        self.legal_sum = np.full(len(pairs), NO_POSITION, np.int16)
        self.sum_ratio = np.full(len(pairs), np.nan)
        self.oil_intervention_ratio = np.full(len(pairs), np.nan)
        super().__init__(
            verdict=np.full(len(pairs), Verdict.NOT_ASSESSED, np.int8),
            action=np.full(len(pairs), Action.INVESTIGATE, np.int8),
            flags=self.tap.flags,
        )

    @property
    def governing_ug_l(self) -> Array:
        """The concentration at the tap that is held against the norm."""
        return self.model.governing_concentration(self.tap.mean_ug_l, self.tap.peak_ug_l)

    @property
    def governing_litre_ug_l(self) -> Array:
        """The same, with the worst litre in place of the peak of the whole pipe."""
        return self.model.governing_concentration(self.tap.mean_ug_l, self.tap.peak_litre_ug_l)

    @property
    def governing_lower_ug_l(self) -> Array:
        """The lowest that the governing concentration can be: without non-detects, and with tight barriers."""
        return self.model.governing_concentration(self.tap.mean_lower_ug_l, self.tap.peak_lower_ug_l)

    @property
    def governing_upper_ug_l(self) -> Array:
        """The highest that it can be: in the worst litre, at the 90th percentile, or in lean soil."""
        return np.fmax(self.governing_litre_ug_l, np.fmax(self.tap.p90_ug_l, self.tap.lean_soil_ug_l))

    @property
    def norm_ratio(self) -> Array:
        """The governing concentration over the norm of the chemical alone."""
        return self.governing_ug_l / self.norm_ug_l

    def main_parts_of_sum(self, rows: Array, values: Array, *, at_least: float) -> Array:
        """Add up values for some rows within each sample, and return the rows above the mean of a sum that is high."""
        sums = self.substances.sums_over(self.pairs, rows)
        total = sums.total(values)
        return rows[(total >= at_least) & ~is_above(total / sums.total(np.ones(len(rows))), values)]

    def members_of(self, legal_sum: LegalSum, has_concentration: Array) -> tuple[Array, GroupSums]:
        """Find the pairs that belong to a legal sum, and prepare to add them up.

        Parameters
        ----------
        legal_sum
            The sum.
        has_concentration
            Which pairs have a concentration at the tap.

        Returns
        -------
        rows : Array
            The positions of the members. A result from a tap is repeated for each period in which it counts.
        sums : GroupSums
            Adds up an array that has an element for each of `rows`.
        """
        rows, groups = self._by_period
        is_member = legal_sum.is_member[self.pairs.substance[rows]] & has_concentration[rows]
        rows = rows[is_member]
        return rows, GroupSums(groups[is_member], self.pairs.substance[rows], self.substances.names)

    @cached_property
    def _by_period(self) -> tuple[Array, Array]:
        return group_by_period(self.assessment, self.pairs)
