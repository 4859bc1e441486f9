"""The effect of each correction, on its own, on the lines that are fitted to the data as recorded."""

import statistics
from pathlib import Path

import numpy as np
import pandas as pd

from permeon.calibration.checks.corrections import can_move_a_fit, locate, read_corrections, with_corrections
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
    cells = locate(recorded.tables(), corrections, path)
    before = _simple_lines(with_corrections(recorded, [], cells), params)
    effects = []
    for correction in corrections:
        if not any(can_move_a_fit(change, cells) for change in correction.changes):
            continue
        for key, after in _simple_lines(with_corrections(recorded, [correction], cells), params).items():
            if key in before and not np.allclose(before[key], after, rtol=1e-7, atol=0):
                effects.append((correction.id, key, *before[key], *after))
    return pd.DataFrame(effects, columns=_COLUMNS)


def _simple_lines(dataset: Dataset, params: Params) -> dict[str, tuple[float, float]]:
    """Fit the slope and the intercept of each line in `fit.fitted`, by the method of 2016."""
    lines = {}
    for key, points in line_points(dataset, params.as_recorded().select).groupby("fit"):
        if key in params.fit.fitted and points["x"].nunique() > 1:
            line = statistics.linear_regression(points["x"].tolist(), points["y"].tolist())
            lines[key] = (line.slope, line.intercept)
    return lines
