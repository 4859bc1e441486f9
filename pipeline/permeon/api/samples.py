"""The function `samples`: how lab reports are read, so that a user can check that before trusting a verdict."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from permeon import schemas
from permeon.arguments import checked
from permeon.calculation.assessment import Assessment
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.model import PermeationModel
from permeon.calculation.pairs import SamplePipePairs
from permeon.calculation.settings import Settings
from permeon.coefficients.registry import SetSource
from permeon.lab_reports.overview import describe_reading
from permeon.lab_reports.parsing.matrix import GROUNDWATER, SOIL, WATER
from permeon.lab_reports.parsing.names import KINDS
from permeon.lab_reports.parsing.units import IN_SOIL, IN_WATER, UNITS
from permeon.lab_reports.results import LabResults, SampleSources, read_results
from permeon.lab_reports.status import ResultStatus
from permeon.paths import ProjectSource, project_from
from permeon.physics import Array
from permeon.tables.instructions import Instructions, KeptValues
from permeon.tables.read import Progress, TableSource
from permeon.transport import DEFAULT
from permeon.verdicts.grades import Verdict
from permeon.verdicts.rules import judge


@checked
def samples(
    reports: SampleSources,
    *,
    sheet: str | None = None,
    coefficient_set: SetSource = None,
    chemicals: TableSource | None = None,
    progress: Progress | None = None,
    project: ProjectSource = None,
    columns: Mapping[str, str] | None = None,
    keep: KeptValues | None = None,
    profile: Path | str | None = None,
) -> pd.DataFrame:
    """List every result in some lab reports, as `assess`, `screen` and `materials` read it.

    Parameters
    ----------
    reports
        One or more lab reports, each a DataFrame or a path. The kind of each file is told by its content.
    sheet
        The one sheet to read from each workbook. Default: every visible one that holds samples.
    coefficient_set
        The set whose chemicals are known. Default: the newest release.
    chemicals
        Your own chemicals, or changes to ours.
    progress
        A function that is called with the step, the rows done, and their total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    columns
        The role of each column of the reports that Permeon does not know, as in `{"Stof": "chemical"}`.
    keep
        The value, or the list of values, that a column must have for a row to count.
    profile
        A YAML file with the `columns` and the `keep` of one laboratory.

    Returns
    -------
    DataFrame
        A row per result. `left_out` says why it does not count, and `source` where it stood. Your own columns come
        last. `describe_result("samples")` lists the columns. `attrs["reading"]` says in a few lines how each file and
        each of its columns was read.
    """
    inputs = AssessmentInputs.gather(coefficient_set, chemicals, project_from(project))
    instructions = Instructions(columns, keep, profile)
    with instructions.all_applied():
        results = read_results(reports, inputs.catalogue, sheet, progress, instructions=instructions, for_checking=True)
    frame = results.frame
    is_usable = frame["status"].to_numpy() == ResultStatus.USABLE
    listed = {
        "site": frame["site"],
        "chemical": frame["chemical"],
        "value": frame["value"].where(is_usable),
        "unit": pd.Categorical.from_codes(np.where(is_usable, frame["unit"], 0), UNITS),
        "below_limit": frame["below"] & is_usable,
        "above_limit": frame["above"] & is_usable,
        "matrix": _matrix(frame, is_usable),
        "date": frame["date"],
        "left_out": _reasons_for_leaving_out(inputs, results, is_usable),
        "note": frame["note"],
        "as_written": frame["as_written"],
        "source": _places_in_the_files(frame),
    }
    carried = results.carried(list(listed))
    own = [name for name in carried if schemas.SAMPLES.find(name) is None]
    listing = schemas.SAMPLES.arrange(pd.DataFrame(listed | carried), own)
    listing.attrs["reading"] = describe_reading(results, listing)
    return listing


def _matrix(frame: pd.DataFrame, is_usable: Array) -> pd.Categorical:
    """Say what was sampled. Where the file does not tell soil from groundwater, the unit does."""
    unit = frame["unit"].to_numpy()
    by_unit = np.select([is_usable & (unit == IN_WATER), is_usable & (unit == IN_SOIL)], [GROUNDWATER, SOIL], "")
    return pd.Categorical(np.where(frame["matrix"].isin(["", WATER]), by_unit, frame["matrix"]))


def _reasons_for_leaving_out(inputs: AssessmentInputs, results: LabResults, is_usable: Array) -> pd.Categorical:
    """Give the reader's reasons, and add those for names that are not known and for bounds that show nothing."""
    frame = results.frame
    reasons = frame["left_out"].to_numpy(object, copy=True)
    is_unknown = is_usable & (frame["kind"] == KINDS.index("")).to_numpy()
    reasons[is_unknown] = [results.names.why_unknown(name) for name in frame["chemical"][is_unknown]]
    lower_bounds = np.flatnonzero(is_usable & frame["above"] & (frame["kind"] == KINDS.index("chemical")))
    if len(lower_bounds):
        shows_nothing = _does_not_exceed_on_the_standard_pipe(inputs, results, lower_bounds)
        reasons[lower_bounds[shows_nothing]] = "a lower bound cannot show that the norm is met"
    return pd.Categorical(reasons)


def _does_not_exceed_on_the_standard_pipe(inputs: AssessmentInputs, results: LabResults, rows: Array) -> Array:
    """Check which of these results are calculated, and do not exceed at their stated value. Oil is only screened."""
    model = PermeationModel(inputs, DEFAULT, Settings())
    pairs = SamplePipePairs.of(results, rows, np.zeros(len(rows), np.int32))
    judgement = judge(Assessment(model, inputs.read_pipes(None), results), pairs)
    return model.can_calculate(pairs.chemical) & (judgement.verdict > Verdict.EXCEEDS)


def _places_in_the_files(frame: pd.DataFrame) -> pd.Series:
    """Say where each result stood, as in `report.csv, row 3, column B`."""
    file, row_word, row, column = (frame[name].astype(str) for name in ("file", "row_word", "row", "column"))
    return (file + ", ").where(file != "", "") + row_word + " " + row + (", column " + column).where(column != "", "")
