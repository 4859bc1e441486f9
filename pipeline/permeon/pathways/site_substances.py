"""Turns the lab's results, calculated for every candidate pipe, into the substances that the rules of PCD 5 judge."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from permeon import flags
from permeon.calculation.chance import chance_of_exceeding
from permeon.calculation.group_sums import Tally
from permeon.calculation.oil import oil_class
from permeon.calculation.pairing import NONE, pair
from permeon.calculation.soil import LEAN_PCT, in_standard_soil_mg_kg
from permeon.chemicals.catalogue import UNKNOWN
from permeon.chemicals.lab_names import OIL
from permeon.chemicals.other_substances import other_substance
from permeon.lab_reports.status import ResultStatus
from permeon.pathways.candidates import Candidates
from permeon.pathways.material_rules import Calculated, Substance
from permeon.tables.read import Progress
from permeon.verdicts.grades import NO_ACTION, NOT_ASSESSED
from permeon.verdicts.rules import Judge, Judged, blocks


class Finding(NamedTuple):
    """One result of the lab, at one pipe of the user's.

    Parameters
    ----------
    site, pipe, chemical
        Their names. `pipe` is empty for the standard pipe.
    sure, possible
        What is certainly there, and what may be: a non-detect at its limit, or lean soil. None for what blocks nothing.
    obstacle
        Why nothing can be said of it, if so.
    lower_bound
        Whether there may be more than `possible`.
    """

    site: str
    pipe: str
    chemical: str
    sure: Substance | None = None
    possible: Substance | None = None
    obstacle: str = ""
    lower_bound: bool = False


def findings(judge: Judge, pipes: Candidates, progress: Progress | None) -> Iterator[Finding]:
    """Every result with every pipe at its site, and every site or pipe that lacks the other."""
    frame = judge.results.frame
    sample, pipe = pair(frame, pipes.network)
    columns = {name: frame[name].to_numpy() for name in ("site", "chemical", "left_out")}
    properties = judge.model.catalogue.frame.to_dict("records")
    for part in blocks(judge, sample):
        judged = judge.judge(sample[part], pipe[part])
        loads, at_pipe = _intervention_loads(judge, judged), dict[tuple[int, str], list[int]]()
        for row, (result, candidate) in enumerate(zip(sample[part].tolist(), pipe[part].tolist(), strict=True)):
            if result == NONE:
                site = pipes.network.pipes["site"].iat[candidate]
                yield Finding(site, pipes.pipe[candidate], "", obstacle="no samples at this site")
            elif candidate == NONE:
                yield Finding(columns["site"][result], "", "", obstacle="no pipe at this site")
            else:
                at_pipe.setdefault((result, pipes.pipe[candidate]), []).append(row)
        said = flags.as_text(judged.flags, after=[judge.model.remarks(pipes.network, pipe[part], judged.rows.chemical)])
        texts = np.asarray(said)
        for (result, name), rows in at_pipe.items():
            if progress:
                progress("Assessing", part.start + rows[0], len(sample))
            calculated: dict[str, Calculated] = {}
            for row in rows:
                rule, found = pipes.rule[judged.rows.pipe[row]], _calculated(judge, judged, row, texts[row])
                calculated[rule] = min(found, calculated.get(rule, found), key=lambda item: (item.verdict, -item.load))
            finding = Finding(columns["site"][result], name, columns["chemical"][result])
            yield _described(
                finding, judge, judged, rows[0], calculated, loads, properties, columns["left_out"][result]
            )
        if progress:
            progress("Assessing", part.stop, len(sample))


def _calculated(judge: Judge, judged: Judged, row: int, said: str) -> Calculated:
    tap, ratio = judged.tap, float(judged.norm_ratio[row])
    return Calculated(
        int(judged.verdict[row]),
        int(judged.flags[row]),
        said,
        ratio * judged.norm_ug_l[row],
        judged.norm_ug_l[row],
        chance_of_exceeding(ratio, tap.cautious[row] / judged.norm_ug_l[row]),
        judge.sums[judged.sum[row]].name if judged.sum[row] != NONE else "",
        judged.sum_ratio[row],
        tap.softening[row],
    )


def _intervention_loads(judge: Judge, judged: Judged) -> tuple[Any, Any]:
    """What is sure and what is possible, over the intervention value. Members of a sum are added."""
    model, rows, tap = judge.model, judged.rows, judged.tap
    value = model.catalogue.values("intervention_value_ug_l", rows.chemical)
    loads = [tap.pore_water * ~rows.below / value, tap.lean_pore_water / value]
    rules = [model.law.rule_for(name, "intervention_value_ug_l") for name in judge.names]
    sums = pd.factorize(
        np.array([*(rule.name if rule and rule.applies_to == "sum" else None for rule in rules), None])
    )[0]
    if len(at := np.flatnonzero((sums[rows.substance] != NONE) & ~np.isnan(loads[1]))):
        group = pd.factorize(rows.group[at])[0] * len(sums) + sums[rows.substance[at]]
        tally = Tally(group, rows.substance[at], judge.names)
        loads[0][at], loads[1][at] = tally(loads[0][at]) * ~rows.below[at], tally(loads[1][at])
    if (in_soil := ~np.isnan(rows.soil_mg_kg) & (rows.chemical != UNKNOWN)).any():
        limit = np.array([*(model.law.value(name, "soil_intervention") for name in judge.names), np.nan])[
            rows.substance
        ]
        stated = model.soil.organic_matter_pct(rows.organic_matter_pct)
        least = np.where(model.catalogue.frame["family"].to_numpy()[rows.chemical] == "pah", 10, 2)
        for load, default, counts in zip(loads, (10, LEAN_PCT), (~rows.below, True), strict=True):
            content = in_standard_soil_mg_kg(rows.soil_mg_kg, np.nan_to_num(stated, nan=default), least)
            load[in_soil] = np.fmax(load, content * counts / limit)[in_soil]
    return loads[0], loads[1]


def _described(
    finding: Finding,
    judge: Judge,
    judged: Judged,
    row: int,
    calculated: dict[str, Calculated],
    loads: tuple[Any, Any],
    properties: list[dict[str, Any]],
    left_out: str,
) -> Finding:
    rows, tap, name = judged.rows, judged.tap, finding.chemical
    is_oil, known = bool(oil_class(name)), rows.chemical[row] != UNKNOWN
    kind = "" if known else other_substance(name)[1]
    if rows.status[row] != ResultStatus.USABLE or not (known or kind in ("mixture", "ion")):
        if judged.action[row] == NO_ACTION:
            return finding
        return finding._replace(obstacle=left_out or judge.results.names.why_unknown(name))
    if judged.flags[row] & flags.BY_MEMBERS or (
        kind == "mixture" and judged.verdict[row] == NOT_ASSESSED and rows.below[row]
    ):
        return finding

    possible = Substance(name, kind, tap.lean_pore_water[row], rows.soil_mg_kg[row], calculated)
    if is_oil:
        bound = judge.model.law.value(OIL, "intervention_value_ug_l")
        possible = replace(
            possible, name=OIL, family="oil", intervention_ug_l=bound, intervention_load=judged.oil_load[row]
        )
        sure_load = judged.oil_load[row] * bool(calculated["pvc"].flags & flags.OIL_ABOVE_INTERVENTION)
    else:
        sure_load = loads[0][row]
    if known and not is_oil:
        chemical = properties[rows.chemical[row]]
        possible = replace(
            possible,
            family=chemical["family"],
            solubility_ug_l=1000 * chemical["solubility_g_m3"],
            intervention_ug_l=chemical["intervention_value_ug_l"],
            intervention_load=loads[1][row],
            target_ug_l=chemical["target_value_ug_l"],
        )
    present = not rows.below[row]
    amounts = {"groundwater_ug_l": tap.pore_water[row] * present, "soil_mg_kg": rows.soil_mg_kg[row] * present}
    sure = replace(
        possible, **amounts, intervention_load=sure_load if not math.isnan(possible.intervention_load) else math.nan
    )
    return finding._replace(sure=sure, possible=possible, lower_bound=bool(rows.above[row]))
