"""A verdict for every pipe and chemical."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from permeon.arguments import checked
from permeon.calculation.coefficient_table import Model
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.pairing import pair
from permeon.calculation.pairs import SamplePipePairs
from permeon.calculation.settings import Settings, Uncertainty, check_choice
from permeon.calculation.uncertainty import MonteCarlo
from permeon.coefficients.registry import SetSource
from permeon.lab_reports.results import LabResults, SampleSources, read_results
from permeon.paths import ProjectSource, project_from
from permeon.physics import Array
from permeon.pipes.network import read_pipes, standard_pipes
from permeon.tables.read import Progress, TableSource
from permeon.tables.xlsx_writer import expect_rows
from permeon.transport import DEFAULT, METHODS
from permeon.verdicts.rules import Judge, blocks
from permeon.verdicts.table import columns_of, result_table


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
) -> pd.DataFrame:
    """The mean and peak at the tap, a verdict and an action, for each sample at each pipe of its site; worst first.

    What cannot be assessed keeps its row, with the reason in `flags`.

    Parameters
    ----------
    samples
        Lab reports, as for `samples`: a DataFrame or a path, or several.
    pipes
        A row per segment. Default: the standard PE40 pipe at every site.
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
        The one sheet to read of a workbook of samples.
    law
        Your own legal values and sums, with the columns of `permeon template law`.
    progress
        Is called with the step, the rows done, and their total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    basis = AssessmentInputs.gather(coefficient_set, chemicals, project_from(project), law)
    check_choice("method", method, METHODS)
    results = read_results(samples, basis.catalogue, sheet, progress)
    return assess_on(basis, results, pipes, method, settings or Settings(), uncertainty, progress)


def assess_on(
    basis: AssessmentInputs,
    results: LabResults,
    pipes: TableSource | None,
    method: str,
    settings: Settings,
    uncertainty: Uncertainty | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """As `assess`, for code that has gathered the set and read the samples already."""
    check_choice("method", method, METHODS)
    model = Model(basis, method, settings)
    network = read_pipes(standard_pipes(basis.materials, "PE40") if pipes is None else pipes, basis.materials)
    judge = Judge(model, network, results)
    model.require_one_chemical(results.frame["position"].to_numpy())
    sample, pipe = pair(results.frame, network)
    expect_rows(len(sample))

    columns: dict[str, Array] = {}
    for part, judged in _judged_in_blocks(judge, sample, pipe):
        for name, values in judged.items():
            if name not in columns:
                columns[name] = np.empty(len(sample), values.dtype)
            columns[name][part] = values
        if progress:
            progress("Assessing", part.stop, len(sample))

    order = _worst_first(columns.pop("rank"))
    sample, pipe = sample[order], pipe[order]
    for name in columns:
        columns[name] = columns[name][order]
    del order
    result = result_table(judge, sample, pipe, columns)
    return result if uncertainty is None else _with_uncertainty(result, judge, sample, pipe, uncertainty, progress)


def _judged_in_blocks(judge: Judge, sample: Array, pipe: Array) -> Iterator[tuple[slice, dict[str, Array]]]:
    """NumPy lets go of the interpreter while it works, so a second thread nearly halves the time."""

    def judged(part: slice) -> tuple[slice, dict[str, Array]]:
        return part, columns_of(judge.judge(sample[part], pipe[part]), judge)

    threads = ThreadPoolExecutor(2)
    try:
        yield from threads.map(judged, blocks(judge, sample))
    finally:
        threads.shutdown(cancel_futures=True)


def _worst_first(rank: Array) -> Array:
    """As a stable argsort, which would take a tenth of the whole time: each row's number is sorted along in its key."""
    row_bits = 26  # enough for MAX_RESULTS and the rows without a partner
    keys = (rank * 2**31).astype(np.int64) << row_bits | np.arange(len(rank))
    keys.sort()
    return keys & (2**row_bits - 1)


def _with_uncertainty(
    result: pd.DataFrame, judge: Judge, sample: Array, pipe: Array, uncertainty: Uncertainty, progress: Progress | None
) -> pd.DataFrame:
    calculated = np.flatnonzero(result["mean_ug_l"].notna())
    runs = MonteCarlo(judge.model, judge.network, uncertainty, len(calculated))
    rows, water = SamplePipePairs.of(judge.results, sample, pipe), result["groundwater_ug_l"]
    temperature_c = np.nan_to_num(rows.temperature_c, nan=judge.model.settings.temperature_c)
    found, in_soil = {}, ~np.isnan(rows.soil_mg_kg)
    for done, row in enumerate(calculated, 1):
        found[row] = runs.at_the_tap(pipe[row], rows.chemical[row], temperature_c[row], water[row], in_soil[row])
        if progress:
            progress("Drawing", done, len(calculated))
    return runs.joined(result, found, runs.tap_columns)
