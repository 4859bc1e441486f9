"""Which pipes and joints may lie at a site (PCD 5:2016)."""

import math
from typing import NamedTuple

import pandas as pd

from permeon.arguments import checked
from permeon.calculation.coefficient_table import Model
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.settings import Settings, check_choice, check_range
from permeon.coefficients.registry import SetSource
from permeon.errors import PermeonError
from permeon.lab_reports.results import SampleSources, read_results
from permeon.paths import ProjectSource, project_from
from permeon.pathways.candidates import Rings, candidates
from permeon.pathways.material_rules import OPEN, SUITABLE, UNSUITABLE, VERDICTS, Ruling, rulings
from permeon.pathways.reference import RULES, reference
from permeon.pathways.site_substances import Finding, findings
from permeon.tables.read import Progress, TableSource
from permeon.tables.xlsx_writer import expect_rows
from permeon.transport import DEFAULT, METHODS
from permeon.verdicts.rules import Judge

MAX_SAMPLES = 200_000


@checked
def materials(
    samples: SampleSources,
    *,
    pipes: TableSource | None = None,
    coefficient_set: SetSource = None,
    method: str = DEFAULT,
    chemicals: TableSource | None = None,
    settings: Settings | None = None,
    rubber: str = "EPDM",
    rings: int = 4,
    ring_thickness_mm: float = 3.0,
    ring_path_mm: float = 5.0,
    sheet: str | None = None,
    law: TableSource | None = None,
    progress: Progress | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """For each site, every pipe material with its joints: the verdict, and the substance and reason that decide it.

    Parameters
    ----------
    samples
        Lab reports, as for `samples`: a DataFrame or a path, or several.
    pipes
        Their sizes and water use hold for every material. Default: the standard service pipe.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    method
        The transport method, as for `assess`.
    chemicals
        Your own chemicals, or changes to ours.
    settings
        As for `assess`.
    rubber, rings
        The material of the rings, and their number in the pipe, where the joints have them.
    ring_thickness_mm, ring_path_mm
        A ring's size from the bore outward, and the way through it.
    sheet
        The one sheet to read of a workbook.
    law
        Your own legal values and sums.
    progress
        Is called with the step, the rows done, and their total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    check_choice("rubber", rubber, ("SBR", "EPDM"))
    check_range("rings", rings, 1, 1000)
    check_range("ring_thickness_mm", ring_thickness_mm, 0.5, 20)
    check_range("ring_path_mm", ring_path_mm, 0.5, 100)
    check_choice("method", method, METHODS)
    basis = AssessmentInputs.gather(coefficient_set, chemicals, project_from(project), law)
    results, model = (
        read_results(samples, basis.catalogue, sheet, progress),
        Model(basis, method, settings or Settings()),
    )
    if len(results) > MAX_SAMPLES:
        raise PermeonError(
            f"There are {len(results):,} results; the limit here is {MAX_SAMPLES:,}. Split them by site."
        )
    model.require_one_chemical(results.frame["position"].to_numpy())
    tried = candidates(basis, pipes, Rings(rubber, rings, ring_thickness_mm, ring_path_mm))

    options = reference("pipe_options").to_dict("records")
    expect_rows(results.frame["site"].cat.categories.str.lower().nunique() * len(options))
    sites: dict[tuple[str, str], _Site] = {}
    for finding in findings(Judge(model, tried.network, results, with_chance=True), tried, progress):
        key = finding.site.lower(), finding.pipe
        (sites.get(key) or sites.setdefault(key, _Site(finding.site, finding.pipe))).weigh(finding)
    rows: list[dict[str, str]] = []
    for done, site in enumerate(sites.values(), 1):
        rows += map(site.row, options)
        if progress:
            progress("Choosing", done, len(sites))
    table = pd.DataFrame(rows)
    later = {name: table.pop(name) for name in ("source", "pipe")}
    table = table.assign(set=basis.set.label, method=model.label, law=basis.law.label, **later)
    return table.drop(columns="pipe") if pipes is None else table


class _Found(NamedTuple):
    ruling: Ruling
    chemical: str = ""
    flags: str = ""

    @property
    def severity(self) -> tuple[int, float]:
        return self.ruling.verdict, self.ruling.load


class _Site:
    """Keeps, for each rule, the substance that fares worst."""

    def __init__(self, name: str, pipe: str) -> None:
        self._name, self._pipe = name, pipe
        self._worst = dict.fromkeys(RULES, _Found(Ruling(SUITABLE, "no organic substance was found", -1.0)))
        self._by_class = dict.fromkeys(RULES, SUITABLE)
        self.take("not-allowed", _Found(Ruling(UNSUITABLE, "rings are not allowed with this pipe", math.inf)))

    def weigh(self, finding: Finding) -> None:
        if finding.obstacle:
            for rule in RULES:
                self.take(rule, _Found(Ruling(OPEN, finding.obstacle, math.inf), finding.chemical))
        elif finding.sure and finding.possible:
            calculated = finding.possible.calculated
            for rule, ruling in rulings(finding.sure, finding.possible, lower_bound=finding.lower_bound).items():
                self.take(rule, _Found(ruling, finding.chemical, calculated[rule].said if rule in calculated else ""))

    def take(self, rule: str, found: _Found) -> None:
        self._worst[rule] = max(self._worst[rule], found, key=lambda item: item.severity)
        by_class = found.ruling.verdict if found.ruling.by_class is None else found.ruling.by_class
        self._by_class[rule] = max(self._by_class[rule], by_class)

    def row(self, option: dict[str, str]) -> dict[str, str]:
        """The weaker of pipe and joint decides."""
        rules = {"pipe": option["pipe_rule"], "joint": option["joint_rule"]}
        part = max(rules, key=lambda name: self._worst[rules[name]].severity)
        found = self._worst[rules[part]]
        return {
            "site": self._name,
            "material": option["material"],
            "joint": option["joint"],
            "verdict": VERDICTS[found.ruling.verdict],
            "chemical": found.chemical,
            "reason": found.ruling.reason,
            "decided_by": part,
            "by_class": VERDICTS[max(self._by_class[rule] for rule in rules.values())],
            "flags": found.flags,
            "source": option["source"],
            "pipe": self._pipe,
        }
