"""The selection as a whole: every row gets its fits, or the reason that it is left out."""

import pandas as pd

from permeon.calibration.columns import with_columns
from permeon.calibration.dataset import Dataset
from permeon.calibration.params import Params
from permeon.calibration.selection.exclusions import study_groups, with_exclusions
from permeon.calibration.selection.lines import all_predictors, classify_measurements, select_for_lines
from permeon.calibration.selection.names import check_names
from permeon.calibration.selection.points import POINT_COLUMNS, SELECTION_LOG_COLUMNS, Selection
from permeon.calibration.selection.series import select_for_effects, select_workbook_energies


def select(dataset: Dataset, params: Params) -> Selection:
    """Sort every row of a dataset into its fits.

    Parameters
    ----------
    dataset
        The dataset, as recorded or corrected.
    params
        The parameters.

    Returns
    -------
    Selection
        The points of all fits, and the reason for every row that is left out.
    """
    settings = params.select
    check_names(dataset, settings)
    dataset = with_exclusions(dataset, settings.exclude)
    measurements = classify_measurements(dataset, settings)
    parts = [*select_for_lines(dataset, measurements, params), *select_for_effects(dataset, measurements)]

    point_columns = POINT_COLUMNS | dict.fromkeys(all_predictors(settings), float)
    points = [with_columns(part.points, point_columns) for part in parts if len(part.points)]
    logs = [with_columns(part.selection_log, SELECTION_LOG_COLUMNS) for part in parts]
    return Selection(
        points=_with_keys(pd.concat(points or [with_columns([], point_columns)], ignore_index=True), params),
        selection_log=pd.concat(logs, ignore_index=True),
    )


def _with_keys(points: pd.DataFrame, params: Params) -> pd.DataFrame:
    """Fill in by which the points of one study and of one chemical are known. A series may give only a name."""
    return points.assign(
        study_group=study_groups(points["study"], params.select.same_study),
        chemical_key=points["chemical_key"].where(points["chemical_key"] != "", points["chemical"].str.casefold()),
    )


def line_points(dataset: Dataset, params: Params) -> pd.DataFrame:
    """Select only the points of the lines of Kpw and Dp and of the workbook's activation energies.

    This is much quicker than `select`. It does not check the settings, and does not apply their exclusions.

    Parameters
    ----------
    dataset
        The dataset, as recorded or corrected.
    params
        The parameters.

    Returns
    -------
    DataFrame
        The columns `fit`, `x` and `y` of the points.
    """
    measurements = classify_measurements(dataset, params.select)
    parts = [*select_for_lines(dataset, measurements, params), *select_workbook_energies(dataset)]
    return pd.concat(part.points[["fit", "x", "y"]] for part in parts)
