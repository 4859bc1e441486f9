"""The lab results of a site, calculated for every candidate pipe and described for the rules of PCD 5."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from permeon import flags
from permeon.calculation.assessment import Assessment
from permeon.calculation.borrowing import borrowing_flags
from permeon.calculation.chance import chance_of_exceeding
from permeon.calculation.intervention import calculate_intervention_ratios
from permeon.calculation.pairing import NO_POSITION, pair_results_with_pipes
from permeon.calculation.pairs import pairs_in_blocks
from permeon.chemicals.catalogue import UNKNOWN
from permeon.chemicals.lab_names import OIL
from permeon.chemicals.other_substances import other_substance
from permeon.lab_reports.status import ResultStatus
from permeon.pathways.candidates import Candidates
from permeon.pathways.reference import reference_table
from permeon.tables.read import Progress
from permeon.verdicts.grades import Action, Verdict
from permeon.verdicts.judgement import Judgement
from permeon.verdicts.material_evidence import CalculatedTap, Finding, SignalValue, Substance
from permeon.verdicts.result_quality import Quality, rate_as_evidence, rate_results
from permeon.verdicts.rules import judge


def list_findings(assessment: Assessment, candidates: Candidates, progress: Progress | None) -> Iterator[Finding]:
    """Calculate every lab result in every candidate pipe at its site.

    Parameters
    ----------
    assessment
        The model and the lab results, with the network of the candidates.
    candidates
        The rule of use and the user's pipe that each pipe of that network stands for.
    progress
        Is called with the pairs done.

    Yields
    ------
    Finding
        Each lab result at each of the user's pipes, and each site or pipe that lacks the other.
    """
    results = assessment.results.frame
    columns = {name: results[name].to_numpy() for name in ("site", "chemical", "left_out")}
    chemicals = assessment.model.catalogue.frame.to_dict("records")
    all_results, all_pipes = pair_results_with_pipes(results, candidates.network)
    quality = rate_as_evidence(assessment, rate_results(results, assessment.criteria))
    done = 0
    for pairs in pairs_in_blocks(assessment.model, assessment.results, all_results, all_pipes):
        rows_at_pipe: dict[tuple[int, str], list[int]] = {}
        for row, (result, pipe) in enumerate(zip(pairs.result.tolist(), pairs.pipe.tolist(), strict=True)):
            if result == NO_POSITION:
                site = candidates.network.pipes["site"].iat[pipe]
                yield Finding(site, candidates.own_pipe[pipe], "", obstacle=flags.NO_SAMPLES.text)
            elif pipe == NO_POSITION:
                yield Finding(columns["site"][result], "", "", obstacle=flags.NO_PIPE.text)
            else:
                rows_at_pipe.setdefault((result, candidates.own_pipe[pipe]), []).append(row)

        block = _JudgedBlock(judge(assessment, pairs), candidates, chemicals)
        for (result, own_pipe), rows in rows_at_pipe.items():
            if progress:
                progress("Assessing", done + rows[0], len(all_results))
            finding = Finding(
                columns["site"][result], own_pipe, columns["chemical"][result], quality=Quality(quality[result])
            )
            yield block.describe(finding, rows, columns["left_out"][result])
        done += len(pairs)
        if progress:
            progress("Assessing", done, len(all_results))


class _JudgedBlock:
    """Some pairs of a lab result and a candidate pipe, with all that the rules of use need to know about them."""

    def __init__(self, judgement: Judgement, candidates: Candidates, chemicals: list[dict[str, Any]]) -> None:
        pairs = judgement.pairs
        self._judgement = judgement
        self._rule_of_pipe = candidates.rule
        self._chemicals = chemicals
        self._governing_ug_l = judgement.governing_ug_l
        self._flags = judgement.flags.followed_by(
            borrowing_flags(judgement.model, candidates.network, pairs.pipe, pairs.chemical)
        )
        self._lower_intervention_ratio, self._upper_intervention_ratio = calculate_intervention_ratios(
            judgement.assessment, pairs, judgement.ground
        )

    def describe(self, finding: Finding, rows: list[int], left_out: str) -> Finding:
        """Complete a finding from its rows, which are one lab result in each of the candidate pipes."""
        judgement = self._judgement
        pairs = judgement.pairs
        row = rows[0]
        kind = "chemical" if pairs.chemical[row] != UNKNOWN else other_substance(finding.chemical)[1]
        if pairs.status[row] != ResultStatus.USABLE or kind not in ("chemical", "mixture", "ion"):
            if judgement.action[row] == Action.NONE:
                return finding
            return replace(
                finding, obstacle=left_out or judgement.assessment.results.names.why_unknown(finding.chemical)
            )
        is_absent_mixture = (
            kind == "mixture" and judgement.verdict[row] == Verdict.NOT_ASSESSED and pairs.is_non_detect[row]
        )
        if is_absent_mixture or flags.TOTAL_BY_MEMBERS in self._flags.of_row(row):
            return finding

        upper, lower_intervention_ratio = self._at_its_highest(finding.chemical, kind, rows)
        is_detected = not pairs.is_non_detect[row]
        lower = replace(
            upper,
            groundwater_ug_l=judgement.ground.pore_water_ug_l[row] * is_detected,
            soil_mg_kg=pairs.soil_mg_kg[row] * is_detected,
            intervention_ratio=math.nan if math.isnan(upper.intervention_ratio) else lower_intervention_ratio,
        )
        return replace(finding, lower=lower, upper=upper, is_lower_bound=bool(pairs.is_lower_bound[row]))

    def _at_its_highest(self, name: str, kind: str, rows: list[int]) -> tuple[Substance, float]:
        """Describe a lab result at the most that it may be, and give the least of its intervention ratio too."""
        judgement = self._judgement
        pairs = judgement.pairs
        row = rows[0]
        calculated = self._worst_under_each_rule(rows)
        substance = Substance(kind, judgement.ground.lean_pore_water_ug_l[row], pairs.soil_mg_kg[row], calculated)
        lower_intervention_ratio = self._lower_intervention_ratio[row]
        if judgement.substances.is_oil[pairs.substance[row]]:
            name = OIL
            substance = replace(
                substance,
                family="oil",
                intervention_ug_l=judgement.model.law.value(OIL, "intervention_value_ug_l"),
                intervention_ratio=judgement.oil_intervention_ratio[row],
            )
            is_certainly_above = flags.OIL_ABOVE_INTERVENTION in calculated["pvc"].flags
            lower_intervention_ratio = substance.intervention_ratio * is_certainly_above
        elif kind == "chemical":
            chemical = self._chemicals[pairs.chemical[row]]
            substance = replace(
                substance,
                family=chemical["family"],
                solubility_ug_l=1000 * chemical["solubility_g_m3"],
                target_ug_l=chemical["target_value_ug_l"],
                intervention_ug_l=chemical["intervention_value_ug_l"],
                intervention_ratio=self._upper_intervention_ratio[row],
            )
        return replace(substance, signal_values=_signal_values(name, substance.family)), lower_intervention_ratio

    def _worst_under_each_rule(self, rows: list[int]) -> dict[str, CalculatedTap]:
        """Keep for each rule of use the result of its worst candidate pipe."""
        by_rule: dict[str, list[CalculatedTap]] = {}
        for row in rows:
            rule = self._rule_of_pipe[self._judgement.pairs.pipe[row]]
            by_rule.setdefault(rule, []).append(self._calculated_tap(row))
        return {rule: min(taps, key=lambda tap: (tap.verdict, -tap.norm_ratio)) for rule, taps in by_rule.items()}

    def _calculated_tap(self, row: int) -> CalculatedTap:
        """Collect what was found for one lab result in one candidate pipe."""
        judgement = self._judgement
        norm_ug_l = judgement.norm_ug_l[row]
        governing_ug_l = np.nan if math.isnan(norm_ug_l) else self._governing_ug_l[row]
        legal_sum = judgement.legal_sum[row]
        return CalculatedTap(
            verdict=Verdict(judgement.verdict[row]),
            flags=self._flags.of_row(row),
            governing_ug_l=governing_ug_l,
            norm_ug_l=norm_ug_l,
            chance=chance_of_exceeding(governing_ug_l / norm_ug_l, judgement.tap.p90_ug_l[row] / norm_ug_l),
            sum_name="" if legal_sum == NO_POSITION else judgement.substances.legal_sums[legal_sum].name,
            sum_ratio=judgement.sum_ratio[row],
            softening_ratio=judgement.tap.softening_upper_ratio[row],
        )


@cache
def _signal_values(name: str, family: str) -> dict[str, SignalValue]:
    """Look up the signal value of a substance under each rule of use. Its own comes before that of its family."""
    table = reference_table("signal_values")
    return {
        row.rule: SignalValue(row.groundwater_ug_l, row.soil_mg_kg)
        for key in (family, name)
        for row in table[table["substance"] == key].itertuples()
    }
