"""The effect of each correction, on its own, on the lines that are fitted to the data as recorded."""

import statistics
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from permeon.calibration.checks.corrections import can_move_a_fit, locate_cells, read_corrections, with_corrections
from permeon.calibration.dataset import Dataset
from permeon.calibration.params import Params
from permeon.calibration.selection.rules import line_points

_COLUMNS = ["correction", "fit", "slope_before", "intercept_before", "slope", "intercept"]


def correction_effects(recorded: Dataset, path: Path, params: Params) -> pd.DataFrame:
    """Refit the lines with each correction alone, whether or not the candidate applies it.

    Parameters
    ----------
    recorded
        The dataset without corrections.
    path
        The file of the corrections.
    params
        The parameters, which name the lines that are fitted.

    Returns
    -------
    DataFrame
        A row for each correction and each line that it moves, with the slope and intercept before and after.
    """
    corrections = read_corrections(path)
    if not corrections:
        return pd.DataFrame(columns=_COLUMNS)
    cells = locate_cells(recorded.tables(), corrections, path)
    relevant = [item for item in corrections if any(can_move_a_fit(change, cells) for change in item.changes)]
    uncorrected = with_corrections(recorded, [], cells)
    corrected = [with_corrections(recorded, [correction], cells) for correction in relevant]
    before, *each_after = (
        _simple_lines(points, params) for points in _line_points_of_each([uncorrected, *corrected], params)
    )
    effects = []
    for correction, after in zip(relevant, each_after, strict=True):
        for key, line in after.items():
            if key in before and not np.allclose(before[key], line, rtol=1e-7, atol=0):
                effects.append((correction.id, key, *before[key], *line))
    return pd.DataFrame(effects, columns=_COLUMNS)


def _line_points_of_each(versions: list[Dataset], params: Params) -> list[pd.DataFrame]:
    """Select the points of the lines from several versions of one dataset, in one pass over all their rows.

    The selection compares rows only within a study, and links them to their chemicals by `chemical_id`. The versions
    therefore stay apart if each gets its own names for both. A point keeps the index of its row, and each version
    has its own block of indices.
    """
    block = max(len(table) for table in versions[0].tables().values())

    def stacked(table: str, renamed: list[str]) -> pd.DataFrame:
        parts = []
        for number, version in enumerate(versions):
            rows = getattr(version, table)
            rows = rows.assign(**{column: f"{number}_" + rows[column] for column in renamed})
            parts.append(rows.set_axis(number * block + np.arange(len(rows))))
        return pd.concat(parts)

    all_versions = replace(
        versions[0],
        measurements=stacked("measurements", renamed=["study", "chemical_id"]),
        chemicals=stacked("chemicals", renamed=["chemical_id"]),
        temperature_series=stacked("temperature_series", renamed=[]),
    )
    points = line_points(all_versions, params.as_recorded())
    return [points[points.index // block == number] for number in range(len(versions))]


def _simple_lines(points: pd.DataFrame, params: Params) -> dict[str, tuple[float, float]]:
    """Fit the slope and the intercept of each line in `fit.fitted`, by the method of 2016."""
    lines = {}
    for key, rows in points.groupby("fit"):
        if key in params.fit.fitted and rows["x"].nunique() > 1:
            line = statistics.linear_regression(rows["x"].tolist(), rows["y"].tolist())
            lines[key] = (line.slope, line.intercept)
    return lines
