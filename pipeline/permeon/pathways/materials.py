"""Which pipes and joints may lie at a site (PCD 5:2016)."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from permeon.assessment.basis import Basis
from permeon.assessment.pipes import site_keys, standard_pipes
from permeon.assessment.settings import Settings, check_choice, check_range
from permeon.assessment.softening import softening_ug_l
from permeon.assessment.verdicts import assess_on
from permeon.chemicals.catalogue import MOST_SUGGESTIONS, UNKNOWN
from permeon.chemicals.lab_names import OIL, carbon_range
from permeon.chemicals.other_substances import other_substance
from permeon.coefficients.registry import SetSource
from permeon.errors import PermeonError
from permeon.formats.reasons import Standing
from permeon.lab_results.results import SampleSources, read_results
from permeon.paths import ProjectSource, project_from
from permeon.pathways.material_rules import OPEN, SUITABLE, UNSUITABLE, VERDICTS, Ruling, Substance, apply_rule
from permeon.pathways.reference import RULES, reference
from permeon.tables.read import TableSource
from permeon.transport import DEFAULT

MAX_SAMPLES = 200_000
_AS_PE80 = ("PE100", "PE100-RC")


def materials(
    samples: SampleSources,
    *,
    coefficient_set: SetSource = None,
    method: str = DEFAULT,
    chemicals: TableSource | None = None,
    settings: Settings | None = None,
    rubber: str = "EPDM",
    rings: int = 4,
    ring_thickness_mm: float = 3.0,
    ring_path_mm: float = 5.0,
    sheet: str | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """For each site, every pipe material with its joints: the verdict, and the substance and reason that decide it.

    PE and rubber are calculated for the standard service pipe.

    Parameters
    ----------
    samples
        Lab reports, as for `samples`: a DataFrame or a path, or several.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    method
        The transport method, as for `assess`.
    chemicals
        Your own chemicals, or changes to ours.
    settings
        For the calculation alone; give your own Kd in the samples, so that the classes use it too.
    rubber, rings
        The material of the rings, and their number in the pipe, where the joints have them.
    ring_thickness_mm, ring_path_mm
        A ring's size from the bore outward, and the way through it.
    sheet
        The one sheet to read of a workbook.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    check_choice("rubber", rubber, ("SBR", "EPDM"))
    check_range("rings", rings, 1, 1000)
    check_range("ring_thickness_mm", ring_thickness_mm, 0.5, 20)
    check_range("ring_path_mm", ring_path_mm, 0.5, 100)
    basis = Basis.gather(coefficient_set, chemicals, project_from(project))
    catalogue = basis.catalogue
    lab = read_results(samples, catalogue, sheet)
    water, soil = lab.amounts()
    frame = lab.frame.assign(groundwater_ug_l=water, soil_mg_kg=soil, row=np.arange(len(lab), dtype=np.int32))
    if len(frame) > MAX_SAMPLES:
        raise PermeonError(
            f"The report has {len(frame):,} results; the limit here is {MAX_SAMPLES:,}. Split it by site."
        )
    pipes = _pipes(basis, rubber, rings, ring_thickness_mm, ring_path_mm)
    calculated: list[dict[str, dict[str, Any]]] = [{} for _ in range(len(frame))]
    assessed = assess_on(basis, replace(lab, frame=frame, own={}), pipes, method, settings or Settings())
    for result in assessed.sort_values("norm_ratio", kind="stable", na_position="last").to_dict("records"):
        # The guideline has one class for PE80 and PE100, so the worst of them, which comes last, stands for it.
        calculated[result["sample_row"]][result["pipe"].partition(" ")[0]] = result

    properties = catalogue.frame.assign(softening_ug_l=softening_ug_l(catalogue.frame)).to_dict("records")
    unknown = frame["chemical"][frame["position"] == UNKNOWN].unique()
    reasons = {name: catalogue.why_unknown(name, suggest=n < MOST_SUGGESTIONS) for n, name in enumerate(unknown)}
    keys = site_keys(frame["site"])[frame["site"].cat.codes]
    sites: dict[str, _Site] = {}
    for key, sample, results in zip(keys, frame.to_dict("records"), calculated, strict=True):
        site = sites.get(key) or sites.setdefault(key, _Site(sample["site"]))
        known = properties[sample["position"]] if sample["position"] != UNKNOWN else None
        for rule, ruling in _rulings(sample, known, results, reasons).items():
            flags = results[rule]["flags"] if rule in results else ""
            site.take(rule, _Found(ruling, known["name"] if known else sample["chemical"], flags))
    choices = reference("pipe_options").to_dict("records")
    return pd.DataFrame([site.row(choice) for site in sites.values() for choice in choices]).assign(
        set=basis.set.label, method=method
    )


class _Found(NamedTuple):
    ruling: Ruling
    chemical: str = ""
    flags: str = ""

    @property
    def severity(self) -> tuple[int, float]:
        return self.ruling.verdict, self.ruling.load


class _Site:
    """Keeps, for each rule, the substance that fares worst."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._worst = dict.fromkeys(RULES, _Found(Ruling(SUITABLE, "no organic substance in the report", -1.0)))
        self._by_class = dict.fromkeys(RULES, SUITABLE)
        self.take("not-allowed", _Found(Ruling(UNSUITABLE, "rings are not allowed with this pipe", math.inf)))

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
        }


def _has_own_cells(basis: Basis, material: str) -> bool:
    own = (key for key, entry in basis.set.coefficients.items() if "borrowed_from" not in entry)
    return basis.materials.lineage(material)[-1] != "PE80" or any(material in key.split("/") for key in own)


def _pipes(basis: Basis, rubber: str, rings: int, thickness_mm: float, path_mm: float) -> pd.DataFrame:
    """A pipe for each rule that takes a calculation, named after it and its material."""
    rules = {"PE40": "PE40", "PE80": "PE80"} | {name: "PE80" for name in _AS_PE80 if _has_own_cells(basis, name)}
    plain = standard_pipes(basis.materials, *rules).assign(pipe=[f"{rule} {name}" for name, rule in rules.items()])
    with_rings = [*(f"{rule}+ring {name}" for name, rule in rules.items()), "ring"]
    ringed = standard_pipes(basis.materials, *rules, "metal").assign(pipe=with_rings)
    ring = ringed.assign(material=rubber, direction="parallel", length_m=path_mm / 1000, wall_mm=np.nan)
    ring["outer_diameter_mm"] = ring["inner_diameter_mm"] + 2 * thickness_mm
    return pd.concat([plain, ringed, *[ring] * rings])


def _rulings(
    sample: dict[str, Any], known: dict[str, Any] | None, results: dict[str, dict[str, Any]], reasons: dict[str, str]
) -> dict[str, Ruling]:
    rules = [rule for rule in RULES if rule != "not-allowed"]
    water, soil = sample["groundwater_ug_l"], sample["soil_mg_kg"]
    name, kind = (known["name"], "") if known else other_substance(sample["chemical"])
    if kind not in ("", "mixture") or sample["standing"] == Standing.ASIDE:
        return {}
    if not name:
        return dict.fromkeys(rules, Ruling(OPEN, reasons[sample["chemical"]], math.inf))
    if math.isnan(water) and math.isnan(soil):
        return dict.fromkeys(rules, Ruling(OPEN, sample["left_out"], math.inf))
    if known:
        if math.isnan(water):
            water = 1000 * soil / 10 ** (known["log_kd"] if math.isnan(sample["log_kd"]) else sample["log_kd"])
        bounds = (known[key] for key in ("softening_ug_l", "intervention_value_ug_l", "target_value_ug_l"))
        softening, intervention, target = bounds
        substance = Substance(
            name,
            known["family"],
            water,
            soil,
            1000 * known["solubility_g_m3"],
            softening,
            intervention,
            target,
            results,
        )
    else:
        substance = Substance(
            OIL if carbon_range(name) else name, "", water, soil, math.nan, math.nan, math.nan, math.nan, results
        )
    rulings = {rule: apply_rule(rule, substance) for rule in rules}
    if sample["above"]:
        bound = Ruling(OPEN, "the lab gives a lower bound: have it analysed again, diluted", math.inf)
        rulings |= {
            rule: bound for rule, ruling in rulings.items() if ruling.verdict == SUITABLE and rule != "far-above"
        }
    if sample["below"]:
        for rule, ruling in rulings.items():
            if ruling.verdict == UNSUITABLE:
                rulings[rule] = Ruling(OPEN, f"not detected, but at its detection limit: {ruling.reason}", ruling.load)
    return rulings
