"""The fits of all runs, and their entry into the dataset as measurements."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from permeon.calibration.columns import ColumnTypes, with_columns
from permeon.calibration.dataset import Dataset
from permeon.calibration.storage import load_tables, save_tables
from permeon.paths import ProjectPaths

if TYPE_CHECKING:
    from permeon.tables.read import Progress

_RESULT_COLUMNS: ColumnTypes = {
    "measurement": str,
    "setup": str,
    "log_kpw": float,
    "log_kpw_se": float,
    "log_kpw_low": float,
    "log_kpw_high": float,
    "log_dp_m2_s": float,
    "log_dp_se": float,
    "log_dp_m2_s_low": float,
    "log_dp_m2_s_high": float,
    "correlation": float,
    "scatter": float,
    "readings": int,
    # These two give the reason that a value enters no fit. If that is a doubt, the value itself is still given.
    "left_out_kpw": str,
    "left_out_dp": str,
    "flags": str,
}
_TRACE_COLUMNS: ColumnTypes = {
    "measurement": str,
    "kind": str,  # `reading`, `limit` or `curve`.
    "line": str,  # The quantity that was read, and for a stack also the time.
    "x": float,  # The time in hours, or the number of the film in a stack.
    "y": float,
    "low": float,
    "high": float,
    "residual": float,
}


@dataclass(frozen=True)
class FittedRuns:
    """The fits of some runs. The column `measurement` identifies the run in both tables.

    Parameters
    ----------
    results
        A row for each run, with its log Kpw and log Dp, their uncertainty, and its flags.
    traces
        The points to draw each run: its readings, and its curve with the band from `low` to `high`.
    """

    results: pd.DataFrame
    traces: pd.DataFrame

    def save(self, folder: Path) -> None:
        """Write the fits to a folder."""
        save_tables(folder, {"results": self.results, "traces": self.traces})

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Read the fits that `save` wrote to a folder."""
        return cls(**load_tables(folder))


def fit_runs(readings: pd.DataFrame, progress: "Progress | None" = None) -> FittedRuns:
    """Fit Kpw and Dp to each run by itself.

    Parameters
    ----------
    readings
        A table with the columns of `READING_COLUMNS`. The readings of one run share their `measurement`.
    progress
        A function that is called after each run with the step, the number of runs done, and their total.

    Returns
    -------
    FittedRuns
        The results and the traces, in the order of the runs.
    """
    results: list[dict[str, Any]] = []
    points: list[dict[str, Any]] = []
    runs = readings.groupby("measurement", sort=False)
    for measurement, rows in runs:
        # SciPy is slow to import, and most projects have no runs.
        from permeon.calibration.curve_fits.one_run import fit_run

        fitted = fit_run(rows)
        results.append(fitted.result | {"measurement": measurement})
        points += [point | {"measurement": measurement} for point in fitted.points]
        if progress:
            progress("Fitting", len(results), len(runs))
    return FittedRuns(with_columns(results, _RESULT_COLUMNS), with_columns(points, _TRACE_COLUMNS))


def with_fitted_runs(dataset: Dataset, results: pd.DataFrame) -> Dataset:
    """Fill in the fitted values of the measurements that come from raw readings.

    Parameters
    ----------
    dataset
        The dataset as `ingest` returns it.
    results
        The results of the fits of its runs.

    Returns
    -------
    Dataset
        A copy with the values. A value that is left out gets its reason and no number, so that no fit can take it.
    """
    rows = dataset.measurements.copy()
    is_run = rows["run"] != ""
    fitted = results.set_index("measurement").loc[rows["measurement"][is_run]].set_axis(rows.index[is_run])
    for reason_column, value_columns in (
        ("left_out_kpw", ["log_kpw", "log_kpw_se"]),
        ("left_out_dp", ["log_dp_m2_s", "log_dp_se"]),
    ):
        rows.loc[is_run, reason_column] = fitted[reason_column]
        for column in value_columns:
            rows.loc[is_run, column] = fitted[column].where(fitted[reason_column] == "")
    rows.loc[is_run, "run_flags"] = (rows["run_flags"][is_run] + "; " + fitted["flags"]).str.strip("; ")
    return replace(dataset, measurements=rows)


def load_recorded(project: ProjectPaths) -> Dataset:
    """Read the dataset that the stages `ingest` and `curves` wrote.

    Parameters
    ----------
    project
        The project in which those stages have run.

    Returns
    -------
    Dataset
        All rows as recorded, with the fitted values of the runs and without any correction.
    """
    dataset = Dataset.load(project.processed / "ingested")
    if dataset.readings.empty:  # The dvc.yaml of a project of format 1 has no stage `curves`.
        return dataset
    return with_fitted_runs(dataset, FittedRuns.load(project.processed / "curves").results)
