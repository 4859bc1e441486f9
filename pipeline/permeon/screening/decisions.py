"""From the results at each pipe to one decision for that pipe. The rules themselves are in `permeon.verdicts`."""

import numpy as np
import pandas as pd

from permeon import flags
from permeon.calculation.assessment import Assessment
from permeon.calculation.pairing import NO_POSITION
from permeon.calculation.pairs import SamplePipePairs
from permeon.physics import Array
from permeon.row_flags import RowFlags
from permeon.screening.exposure import ExposedPipes
from permeon.screening.register import Register
from permeon.verdicts import ranking
from permeon.verdicts.grades import Action, Verdict
from permeon.verdicts.needs import needs_of_results
from permeon.verdicts.outcomes import Outcomes
from permeon.verdicts.pipe_decisions import Coverage, PipeDecisions
from permeon.verdicts.ranking import Evidence
from permeon.verdicts.rules import judge, judge_pipes


def judge_exposed_pipes(assessment: Assessment, exposed: ExposedPipes) -> Outcomes:
    """Judge every substance at some pipes.

    Parameters
    ----------
    assessment
        The model, the pipes and the lab results.
    exposed
        Some pipes, paired with the results that reach them.

    Returns
    -------
    Outcomes
        A row per pair, with the `severity` and `evidence` by which it is ranked.
    """
    pairs = exposed.pairs
    judgement = judge(assessment, pairs)
    judgement.flags.add(flags.SHALLOW_RESULT_DECIDES, exposed.overrules_deep_result)
    return Outcomes.of(
        judgement,
        # An exceedance cites the highest result that was detected, and not a higher detection limit.
        result=np.where(judgement.verdict <= Verdict.EXCEEDS, exposed.detected_result, pairs.result),
        exposed_length_m=pairs.reached_share * assessment.network.lengths_m[pairs.pipe],
        severity=ranking.severity_in_screening(judgement),
        evidence=ranking.classify_evidence(judgement),
        next_tap_day=judgement.next_tap_day,
    )


def keep_most_urgent(assessment: Assessment, outcomes: Outcomes) -> Outcomes:
    """Keep the most urgent row of each pipe, and list in `other_chemicals` what else asks for an action there."""
    order = ranking.most_urgent_first(outcomes)
    is_most_urgent = ~pd.Series(outcomes["pipe"][order]).duplicated().to_numpy()
    others = order[~is_most_urgent & (outcomes["action"][order] != Action.NONE)]
    chemicals = assessment.results.frame["chemical"].array[outcomes["result"][others]]
    names_at_pipe: dict[int, dict[str, None]] = {}
    for pipe, name in zip(outcomes["pipe"][others].tolist(), chemicals, strict=True):
        names_at_pipe.setdefault(pipe, {})[name] = None

    most_urgent = outcomes.take(order[is_most_urgent])
    texts = ["; ".join(names_at_pipe.get(pipe, ())) for pipe in most_urgent["pipe"].tolist()]
    most_urgent.columns["other_chemicals"] = np.array(texts, object)
    # These hold for the pipe, whichever of its rows has them.
    pipes = most_urgent["pipe"]
    most_urgent["next_tap_day"][:] = pd.Series(outcomes["next_tap_day"]).groupby(outcomes["pipe"]).max()[pipes]
    overruled = outcomes["pipe"][outcomes.flags.has(flags.SHALLOW_RESULT_DECIDES)]
    most_urgent.flags.add(flags.SHALLOW_RESULT_DECIDES, np.isin(pipes, overruled))
    return most_urgent


def decide_for_every_pipe(
    assessment: Assessment, register: Register, most_urgent: list[Outcomes], coverage: Coverage, nearby_source: Array
) -> tuple[Outcomes, RowFlags]:
    """Give every pipe of the register its decision, also those that no result reaches.

    Parameters
    ----------
    assessment, register
        The model and the lab results, and the pipes.
    most_urgent
        What `keep_most_urgent` gave for each block of pipes.
    coverage, nearby_source
        As in `PipeDecisions`.

    Returns
    -------
    decisions : Outcomes
        A row per pipe, in the order of the register. Its `result` is `NO_POSITION` if no result can decide.
        `is_withheld` marks the pipes that are not cleared, though their deciding result asks for no action.
    needs : RowFlags
        What would settle each.
    """
    network = assessment.network
    pipe_count = len(network.pipes)
    parts = [_rows_without_result(assessment), *most_urgent]
    candidates = Outcomes.collect(parts, sum(map(len, parts)))

    # The first rows are placeholders, one for each pipe. The later rows are results, at most one for each pipe.
    later_rows = np.arange(pipe_count, len(candidates))
    evidence = np.full(pipe_count, Evidence.NO_DATA)
    evidence[candidates["pipe"][later_rows]] = candidates["evidence"][later_rows]
    deciding_rows = later_rows[candidates["evidence"][later_rows] == Evidence.CAN_DECIDE]
    row_of_pipe = np.arange(pipe_count)
    row_of_pipe[candidates["pipe"][deciding_rows]] = deciding_rows
    outcomes = candidates.take(row_of_pipe)
    passes_on_results = outcomes["action"] == Action.NONE

    is_permeable = assessment.model.is_permeable[network.material]
    feeds = register.feeds.dropna()
    decisions = PipeDecisions(
        verdict=outcomes["verdict"],
        action=outcomes["action"],
        flags=outcomes.flags,
        needs=needs_of_results(assessment, outcomes),
        severity=outcomes["severity"],
        rules=assessment.criteria.rules,
        name=network.pipes["pipe"].to_numpy(object),
        evidence=evidence,
        coverage=coverage,
        nearby_source=nearby_source,
        is_tight=assessment.is_tight,
        has_register_fault=register.faults != "",
        has_implausible_size=network.segments.highest(network.has_implausible_size & is_permeable),
        lines_lie_apart=register.lie_apart(),
        is_main_without_water_use=register.is_main & network.pipes["is_default_water_use"].to_numpy(),
        has_unknown_main=np.isin(np.arange(pipe_count), register.feeds["fed"].drop(feeds.index)),
        feeding=feeds["feeding"].to_numpy(int),
        fed=feeds["fed"].to_numpy(),
    )
    judge_pipes(decisions)  # This changes the arrays of `outcomes` in place.
    outcomes.columns["is_withheld"] = passes_on_results & (outcomes["action"] != Action.NONE)
    return outcomes, decisions.needs


def _rows_without_result(assessment: Assessment) -> Outcomes:
    """Make a row for every pipe that is not assessed, and has neither a lab result nor flags."""
    pipe = np.arange(len(assessment.network.pipes))
    judgement = judge(assessment, SamplePipePairs.of(assessment.results, np.full(len(pipe), NO_POSITION), pipe))
    judgement.flags.clear(slice(None))
    return Outcomes.of(
        judgement,
        exposed_length_m=np.full(len(pipe), np.nan),
        severity=np.full(len(pipe), ranking.SEVERITY_WITHOUT_DATA),
        evidence=ranking.classify_evidence(judgement),
        next_tap_day=judgement.next_tap_day,
        other_chemicals=np.full(len(pipe), "", object),
    )
