"""The function `assess`: a verdict for every pipe and chemical."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from permeon import schemas
from permeon.arguments import checked
from permeon.calculation.assessment import Assessment
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.model import PermeationModel
from permeon.calculation.pairing import pair_results_with_pipes
from permeon.calculation.pairs import SamplePipePairs, pairs_in_blocks
from permeon.calculation.settings import Settings, Uncertainty, check_choice
from permeon.calculation.uncertainty import MonteCarlo
from permeon.coefficients.registry import SetSource
from permeon.lab_reports.results import SampleSources, read_results
from permeon.paths import ProjectSource, project_from
from permeon.tables.instructions import Instructions, KeptValues
from permeon.tables.read import Progress, TableSource
from permeon.tables.xlsx_writer import expect_rows
from permeon.transport import DEFAULT, METHODS
from permeon.verdicts.outcomes import Outcomes
from permeon.verdicts.ranking import severity_in_assessment, worst_first
from permeon.verdicts.rules import judge
from permeon.verdicts.table import assessment_table


@checked
def assess(
    samples: SampleSources,
    pipes: TableSource | None = None,
    *,
    coefficient_set: SetSource = None,
    method: str = DEFAULT,
    chemicals: TableSource | None = None,
    settings: Settings | None = None,
    uncertainty: Uncertainty | None = None,
    sheet: str | None = None,
    law: TableSource | None = None,
    progress: Progress | None = None,
    project: ProjectSource = None,
    columns: Mapping[str, str] | None = None,
    keep: KeptValues | None = None,
    profile: Path | str | None = None,
) -> pd.DataFrame:
    """Calculate what reaches the tap, and give a verdict and an action for each lab result at each pipe of its site.

    A result from drinking water is not calculated. It is held against the norms and their sums as it was measured.

    Parameters
    ----------
    samples
        One or more lab reports, each a DataFrame or a path. `samples` shows how they are read.
    pipes
        A table with a row per segment. Default: the standard PE40 pipe at every site.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    method
        The transport method: `steady`, `curved`, `transient` or `practical`.
    chemicals
        Your own chemicals, or changes to ours.
    settings
        The conditions, and values that replace those of the set.
    uncertainty
        Adds percentiles and the chance of exceeding.
    sheet
        The one sheet to read from a workbook of samples.
    law
        Your own legal values and sums, with the columns of `permeon template law`.
    progress
        A function that is called with the step, the rows done, and their total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    columns
        The role of each column of the samples or the pipes that Permeon does not know, as in `{"Stof": "chemical"}`.
    keep
        The value, or the list of values, that a column must have for a row to count.
    profile
        A YAML file with the `columns` and the `keep` of one laboratory.

    Returns
    -------
    DataFrame
        A row for each result at each pipe, worst first. What cannot be assessed keeps its row, with the reason in
        `flags`. `describe_result("assess")` lists the columns.
    """
    inputs = AssessmentInputs.gather(coefficient_set, chemicals, project_from(project), law)
    check_choice("method", method, METHODS)
    instructions = Instructions(columns, keep, profile)
    with instructions.all_applied():
        # The pipes come first, since a `keep` that fits them must drop no lab results.
        network = inputs.read_pipes(pipes, instructions)
        results = read_results(samples, inputs.catalogue, sheet, progress, instructions=instructions)
    model = PermeationModel(inputs, method, settings or Settings())
    assessment = Assessment(model, network, results)
    outcomes = _judge_all_pairs(assessment, progress)
    outcomes.reorder(worst_first(outcomes))
    table = assessment_table(assessment, outcomes)
    if uncertainty is None:
        return table
    return _add_uncertainty(table, assessment, outcomes, uncertainty, progress)


def _judge_all_pairs(assessment: Assessment, progress: Progress | None) -> Outcomes:
    """Pair the lab results with their pipes, and judge them a block at a time."""
    result, pipe = pair_results_with_pipes(assessment.results.frame, assessment.network)
    expect_rows(len(result))

    def judge_blocks() -> Iterator[Outcomes]:
        done = 0
        for pairs in pairs_in_blocks(assessment.model, assessment.results, result, pipe):
            judgement = judge(assessment, pairs)
            yield Outcomes.of(judgement, severity=severity_in_assessment(judgement))
            done += len(pairs)
            if progress:
                progress("Assessing", done, len(result))

    return Outcomes.collect(judge_blocks(), len(result))


def _add_uncertainty(
    table: pd.DataFrame, assessment: Assessment, outcomes: Outcomes, uncertainty: Uncertainty, progress: Progress | None
) -> pd.DataFrame:
    """Add percentiles and the chance of exceeding to the rows that were calculated."""
    rows = np.flatnonzero(table["mean_ug_l"].notna()).tolist()
    monte_carlo = MonteCarlo(assessment.model, assessment.network, uncertainty, len(rows))
    pairs = SamplePipePairs.of(assessment.results, outcomes["result"], outcomes["pipe"])
    temperature_c = assessment.model.temperature_c(pairs.temperature_c)
    is_soil = ~np.isnan(pairs.soil_mg_kg)
    summaries = {}
    for row in rows:
        summaries[row] = monte_carlo.draw_tap(
            pairs.pipe[row], pairs.chemical[row], temperature_c[row], outcomes["groundwater_ug_l"][row], is_soil[row]
        )
        if progress:
            progress("Drawing", len(summaries), len(rows))
    table = monte_carlo.add_columns(table, summaries, prefix="", chance_column="p_exceed")
    return schemas.ASSESS.arrange(table, own=[name for name in table if schemas.ASSESS.find(name) is None])
