"""The replicates among added rows, which enter a fit as one point because they are not independent evidence."""

import numpy as np
import pandas as pd

from permeon.calibration.dataset import join_ids


def replicate_sets(rows: pd.DataFrame, *, only_labelled: bool) -> pd.Series:
    """Number the sets of added rows that repeat one run: one study, chemical, polymer and experiment, in one condition.

    The workbook's rows stay apart, since those that agree in all this are of different specimens or sources.

    Parameters
    ----------
    rows
        The measurements, as `classify_measurements` returns them.
    only_labelled
        Whether only rows with a label in `replicate` count as replicates.

    Returns
    -------
    Series
        The number of each row's set, or NaN for a row that stands alone whatever the others are.
    """
    keys = [
        rows["study"].str.casefold(),
        *(rows[name] for name in ("chemical_key", "standard_polymer", "experiment")),
        rows["temperature_k"].round(),
        rows["saturation"].round(2),
        rows["density_kg_l"].round(3),
        rows["crystallinity_pct"].round(),
    ]
    can_be_replicate = rows["replicate"] != "" if only_labelled else rows["sheet"] == ""
    return rows.groupby(keys, dropna=False).ngroup().where(can_be_replicate)


def average_replicates(points: pd.DataFrame, sets: pd.Series) -> pd.DataFrame:
    """Replace the points of each set of replicates by their mean, under the ID of the first.

    The standard error of that point is the typical one of a single replicate. It does not fall with their number,
    so that repeating a row adds no confidence.

    Parameters
    ----------
    points
        The points of one quantity, with the index of their rows.
    sets
        The result of `replicate_sets`.

    Returns
    -------
    DataFrame
        The points, of which the `source` names all rows behind each.
    """
    sets = sets[points.index].dropna()
    sets = sets[sets.duplicated(keep=False)]
    if sets.empty:
        return points
    members = points.loc[sets.index]
    by_set = members.groupby(sets)
    averaged = ["y", "saturation", "temperature_k", "permeation_log_kpw"]
    means = members.assign(
        **by_set[averaged].transform("mean"),
        standard_error=np.sqrt((members["standard_error"] ** 2).groupby(sets).transform("mean")),
        in_selection_of_2016=by_set["in_selection_of_2016"].transform("any"),
        corrections=sets.map(by_set["corrections"].agg(lambda ids: join_ids(*ids))),
        source=sets.map(by_set["source"].agg(_join_sources)),
    )
    return pd.concat([points.drop(sets.index), means[~sets.duplicated()]]).sort_index()


def _join_sources(sources: pd.Series) -> str:
    """Join places such as `new.csv row 2` into `new.csv rows 2, 3`, with a semicolon between files."""
    numbers_by_file: dict[str, list[str]] = {}
    for source in sources:
        file, _, number = source.rpartition(" row ")
        numbers_by_file.setdefault(file, []).append(number)
    return "; ".join(f"{file} rows {', '.join(numbers)}" for file, numbers in numbers_by_file.items())
