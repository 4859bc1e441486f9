"""From the rulings on all substances at a site to a verdict on each pipe with each joint."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from permeon.row_flags import Combination, join_flags
from permeon.verdicts.material_evidence import Finding, MaterialRuling, Suitability
from permeon.verdicts.materials import NOT_ALLOWED, RULES_OF_USE, TIGHT, judge_substance
from permeon.verdicts.needs import SHORTCOMINGS
from permeon.verdicts.result_quality import Quality


class _Case(NamedTuple):
    """A ruling, with the substance that it is about and the flags of its calculation."""

    ruling: MaterialRuling
    chemical: str = ""
    flags: Combination = ()

    @property
    def severity(self) -> tuple[Suitability, float]:
        """What orders the cases under one rule."""
        return self.ruling.suitability, self.ruling.ratio


class MaterialChoice:
    """The choice of material at one site. It keeps, for each rule of use, the substance that fares worst."""

    def __init__(self, site: str) -> None:
        self._site = site
        self._best_quality = max(Quality)
        rules = (*RULES_OF_USE, NOT_ALLOWED)
        self._worst = dict.fromkeys(
            rules, _Case(MaterialRuling(Suitability.SUITABLE, "no organic substance was found", -1.0))
        )
        self._by_class = dict.fromkeys(rules, Suitability.SUITABLE)
        self._keep(
            NOT_ALLOWED, _Case(MaterialRuling(Suitability.UNSUITABLE, "rings are not allowed with this pipe", math.inf))
        )

    def add(self, finding: Finding) -> None:
        """Take one lab result into account. One about which nothing can be said leaves every material in doubt."""
        self._best_quality = min(self._best_quality, finding.quality)
        if finding.obstacle:
            for rule in RULES_OF_USE:
                self._keep(
                    rule,
                    _Case(MaterialRuling(Suitability.NEEDS_CALCULATION, finding.obstacle, math.inf), finding.chemical),
                )
        elif finding.lower and finding.upper:
            rulings = judge_substance(finding.lower, finding.upper, is_lower_bound=finding.is_lower_bound)
            for rule, ruling in rulings.items():
                calculated = finding.upper.calculated.get(rule)
                self._keep(rule, _Case(ruling, finding.chemical, calculated.flags if calculated else ()))

    def judge(self, option: Mapping[str, str]) -> dict[str, str]:
        """Give the verdict on one pipe with one joint. The weaker of the two decides.

        Parameters
        ----------
        option
            A row of the table of pipe options, with its `pipe_rule` and its `joint_rule`.

        Returns
        -------
        dict
            The columns `verdict`, `chemical`, `reason`, `decided_by`, `by_class`, `flags` and `evidence_needed`.
        """
        rule_of_part = {"pipe": option["pipe_rule"], "joint": option["joint_rule"]}
        weaker_part = max(rule_of_part, key=lambda part: self._worst[rule_of_part[part]].severity)
        worst = self._worst[rule_of_part[weaker_part]]
        by_class = max(self._by_class[rule] for rule in rule_of_part.values())
        evidence_needed = ""
        needs_evidence = set(rule_of_part.values()) != {TIGHT}
        if needs_evidence and self._best_quality != Quality.CAN_CLEAR:
            by_class = max(by_class, Suitability.NEEDS_CALCULATION)
            if worst.ruling.suitability == Suitability.SUITABLE:
                cause, need = SHORTCOMINGS[self._best_quality]
                worst = _Case(MaterialRuling(Suitability.NEEDS_CALCULATION, cause.text))
                evidence_needed = str(need.filled(site=self._site))
        return {
            "verdict": str(worst.ruling.suitability),
            "chemical": worst.chemical,
            "reason": worst.ruling.reason,
            "decided_by": weaker_part,
            "by_class": str(by_class),
            "flags": join_flags(worst.flags),
            "evidence_needed": evidence_needed,
        }

    def _keep(self, rule: str, case: _Case) -> None:
        """Keep a case if it is the worst so far under its rule."""
        if case.severity > self._worst[rule].severity:
            self._worst[rule] = case
        by_class = case.ruling.suitability if case.ruling.by_class is None else case.ruling.by_class
        self._by_class[rule] = max(self._by_class[rule], by_class)
