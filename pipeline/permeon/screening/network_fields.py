"""Read which pipe of a register feeds which, and when a pipe was replaced."""

import datetime

import numpy as np
import pandas as pd

from permeon.errors import list_names, warn
from permeon.lab_reports.parsing.dates import parse_dates
from permeon.lab_reports.sample_dates import range_of_days
from permeon.physics import Array
from permeon.tables.problems import row_ranges
from permeon.tables.size_cells import bare_size


def link_feeds(rows: pd.DataFrame) -> pd.DataFrame:
    """Look up the pipes that the column `fed_by` names, and warn of the names that the register lacks.

    Parameters
    ----------
    rows
        A row for each feature, with the `number` and the `written_name` of its pipe. A cell of `fed_by` may have
        several names, between semicolons.

    Returns
    -------
    DataFrame
        The numbers of each pipe that is `fed`, and of each pipe that is `feeding` it, or NaN if that is not known.
    """
    fed = rows.loc[rows["fed_by"].map(bare_size) != "", ["number", "fed_by"]]
    if fed.empty:
        return pd.DataFrame(columns=["fed", "feeding"], dtype=int)
    fed = fed.assign(name=fed["fed_by"].astype(str).str.strip("; ").str.split(";")).explode("name")
    named = pd.DataFrame({"fed": fed["number"], "name": fed["name"].str.strip(), "key": _as_keys(fed["name"])})
    pipes = pd.DataFrame({"feeding": rows["number"], "key": _as_keys(rows["written_name"])}).drop_duplicates()
    unknown = named["name"][~named["key"].isin(pipes["key"])]
    if len(unknown):
        warn(
            "fed_by names {names}, which the register does not have. The pipes that it feeds are NOT cleared. Correct "
            "the name, or add the main.",
            names=list_names(unknown),
        )
    return named.merge(pipes, how="left")[["fed", "feeding"]].drop_duplicates()


def read_replacement_days(rows: pd.DataFrame, as_of: datetime.date, source: str) -> Array:
    """Read the column `replaced_on`, and warn of the dates that cannot be used.

    Parameters
    ----------
    rows
        A row for each feature.
    as_of
        The day of the screening. A replacement after it has not taken place.
    source
        What messages call the register.

    Returns
    -------
    Array
        For each row the first day that its date can stand for, or NaN.
    """
    cells = rows["replaced_on"].array
    dates = parse_dates(cells.categories.tolist(), today=as_of)
    first_day = np.array([range_of_days(date)[0] for date in dates])[cells.codes]
    is_faulty = np.isinf(first_day)
    if is_faulty.any():
        warn(
            "{source}, {rows}: replaced_on '{cell}' is no date in the past, so the pipe is NOT taken as replaced. "
            "Write it as 2024-02-01.",
            source=source,
            rows=row_ranges(rows["row"][is_faulty], most=3),
            cell=cells[is_faulty][0],
        )
    return np.where(is_faulty, np.nan, first_day)


def _as_keys(names: pd.Series) -> pd.Series:
    """Return names as they are compared. A field of numbers with gaps gives pipe 12 as 12.0."""
    return names.astype(str).str.strip().str.lower().str.removesuffix(".0")
