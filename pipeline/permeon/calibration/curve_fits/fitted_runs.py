"""Fits every run, and hands the results on as rows of the lab database."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset, load_tables, save_tables, typed, types
from permeon.paths import ProjectPaths

if TYPE_CHECKING:
    from permeon.tables.read import Progress

RESULTS = (
    types(str, "measurement setup")
    | types(float, "log_kpw log_kpw_se log_kpw_low log_kpw_high")
    | types(float, "log_dp_m2_s log_dp_se log_dp_m2_s_low log_dp_m2_s_high correlation scatter")
    | types(int, "readings")
    # The reason that a value enters no fit. If it is a doubt, the value itself is still given.
    | types(str, "left_out_kpw left_out_dp flags")
)
# To draw a run: `kind` is `reading`, `limit` or `curve`; `x` is the time in hours, or the film of a stack.
TRACES = types(str, "measurement kind line") | types(float, "x y low high residual")


@dataclass(frozen=True)
class FittedRuns:
    results: pd.DataFrame
    traces: pd.DataFrame

    def save(self, folder: Path) -> None:
        save_tables(folder, {"results": self.results, "traces": self.traces})

    @classmethod
    def load(cls, folder: Path) -> "FittedRuns":
        return cls(**load_tables(folder))


def fit_runs(readings: pd.DataFrame, progress: "Progress | None" = None) -> FittedRuns:
    """Fit each run by itself.

    Parameters
    ----------
    readings
        With the columns of `READINGS`. Those of one run share their `measurement`.
    progress
        Hears of every run that is done.
    """
    results: list[dict[str, Any]] = []
    traces: list[dict[str, Any]] = []
    runs = readings.groupby("measurement", sort=False)
    for measurement, rows in runs:
        from permeon.calibration.curve_fits.one_run import fit_one  # most projects have no runs, and can spare SciPy

        result, trace = fit_one(rows)
        results.append(result | {"measurement": measurement})
        traces += [point | {"measurement": measurement} for point in trace]
        if progress:
            progress("Fitting", len(results), len(runs))
    return FittedRuns(typed(results, RESULTS), typed(traces, TRACES))


def with_results(dataset: Dataset, results: pd.DataFrame) -> Dataset:
    """The dataset with the values of its runs filled in. One that is left out gets its reason, and no number."""
    rows = dataset.measurements.copy()
    runs = rows["run"] != ""
    found = results.set_index("measurement").loc[rows["measurement"][runs]].set_axis(rows.index[runs])
    for quantity, value, error in (("kpw", "log_kpw", "log_kpw_se"), ("dp", "log_dp_m2_s", "log_dp_se")):
        reason = found[f"left_out_{quantity}"]
        rows.loc[runs, [value, error]] = np.where(reason.eq("").to_numpy()[:, None], found[[value, error]], math.nan)
        rows.loc[runs, f"left_out_{quantity}"] = reason
    rows.loc[runs, "run_flags"] = (rows["run_flags"][runs] + "; " + found["flags"]).str.strip("; ")
    return replace(dataset, measurements=rows)


def load_recorded(project: ProjectPaths) -> Dataset:
    """What the stages `ingest` and `curves` wrote: every row as recorded, before any correction."""
    dataset = Dataset.load(project.processed / "ingested")
    if dataset.readings.empty:  # a dvc.yaml from before there were curves still runs
        return dataset
    return with_results(dataset, FittedRuns.load(project.processed / "curves").results)
