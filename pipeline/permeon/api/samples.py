"""Shows how lab reports are read, so that a user can check that before trusting a verdict."""

from dataclasses import replace

import numpy as np
import pandas as pd

from permeon.api.assess import assess_on
from permeon.arguments import checked
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.settings import Settings
from permeon.chemicals.lab_names import carbon_range
from permeon.coefficients.registry import SetSource
from permeon.lab_reports.interpretation import KINDS
from permeon.lab_reports.parsing.amounts import IN_SOIL, IN_WATER, UNITS
from permeon.lab_reports.parsing.matrix import GROUNDWATER, SOIL, WATER
from permeon.lab_reports.results import LabResults, SampleSources, read_results
from permeon.lab_reports.status import ResultStatus
from permeon.paths import ProjectSource, project_from
from permeon.physics import Array
from permeon.tables.read import Progress, TableSource
from permeon.transport import DEFAULT
from permeon.verdicts.grades import EXCEEDS, FAILS, VERDICTS


@checked
def samples(
    reports: SampleSources,
    *,
    sheet: str | None = None,
    coefficient_set: SetSource = None,
    chemicals: TableSource | None = None,
    progress: Progress | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """Every result in some lab reports, as `assess` and `materials` read it.

    `value` is in `unit`: ug/l, mg/kg, % or C. If `below_limit`, it is the detection limit. `left_out` says why a
    result does not count, and `source` where it stood. Your own columns come last.

    Parameters
    ----------
    reports
        A DataFrame or a path, or several. The kind of each file is told by its content.
    sheet
        The one sheet to read of each workbook. Default: every visible one that holds samples.
    coefficient_set
        Whose chemicals are known. Default: the newest release.
    chemicals
        Your own chemicals, or changes to ours.
    progress
        Is called with the step, the rows done, and their total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    basis = AssessmentInputs.gather(coefficient_set, chemicals, project_from(project))
    results = read_results(reports, basis.catalogue, sheet, progress, for_checking=True)
    frame = results.frame
    counts, unit = frame["status"].to_numpy() == ResultStatus.USABLE, frame["unit"].to_numpy()
    left_out = frame["left_out"].to_numpy(object, copy=True)
    unknown = counts & (frame["kind"] == KINDS.index("")).to_numpy()
    left_out[unknown] = [results.names.why_unknown(name) for name in frame["chemical"][unknown]]
    left_out[_bounds_that_tell_nothing(basis, results)] = "a lower bound cannot show that the norm is met"

    by_unit = np.select([counts & (unit == IN_WATER), counts & (unit == IN_SOIL)], [GROUNDWATER, SOIL], "")
    table = {
        "site": frame["site"],
        "chemical": frame["chemical"],
        "value": frame["value"].where(counts),
        "unit": pd.Categorical.from_codes(np.where(counts, unit, 0), UNITS),
        "below_limit": frame["below"] & counts,
        "above_limit": frame["above"] & counts,
        "matrix": pd.Categorical(np.where(frame["matrix"].isin(["", WATER]), by_unit, frame["matrix"])),
        "date": frame["date"],
        "left_out": pd.Categorical(left_out),
        "note": frame["note"],
        "as_written": frame["as_written"],
        "source": _sources(frame),
    }
    return pd.DataFrame(table | results.carried(list(table)))


def _sources(frame: pd.DataFrame) -> pd.Series:
    file, word, row, column = (frame[name].astype(str) for name in ("file", "row_word", "row", "column"))
    return (file + ", ").where(file != "", "") + word + " " + row + (", column " + column).where(column != "", "")


def _bounds_that_tell_nothing(basis: AssessmentInputs, results: LabResults) -> Array:
    """The rows of the lower bounds that do not exceed on the standard pipe."""
    frame = results.frame
    rows = np.flatnonzero(
        frame["above"] & (frame["status"] == ResultStatus.USABLE) & (frame["kind"] == KINDS.index("chemical"))
    )
    if not len(rows):
        return rows
    bounds = replace(results, frame=frame.iloc[rows].assign(row=rows.astype(np.int32)), own={})
    assessed = assess_on(basis, bounds, None, DEFAULT, Settings())
    assessed = assessed[~assessed["chemical"].astype(str).map(carbon_range).astype(bool)]  # oil is only screened
    return assessed["sample_row"][~assessed["verdict"].isin([VERDICTS[FAILS], VERDICTS[EXCEEDS]])].to_numpy(np.intp)
