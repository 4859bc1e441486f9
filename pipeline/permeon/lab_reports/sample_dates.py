"""Read the dates of the results. Only a whole table shows whether it has the day or the month first."""

import datetime
from collections.abc import Sequence

import numpy as np
import pandas as pd

from permeon.errors import Message, warn
from permeon.lab_reports.parsing.dates import DAY_FIRST, MONTH_FIRST, SampleDate, parse_dates
from permeon.lab_reports.readers.table_formats import LabTable
from permeon.lab_reports.status import STATUSES_THAT_COUNT
from permeon.tables.problems import MAX_RANGES_IN_WARNING, row_ranges

_FIRST_DAY = np.datetime64("2000-01-01")


def day_number(date: datetime.date) -> float:
    """Count the days to a date, as the columns `first_day` and `last_day` do."""
    return float((np.datetime64(date, "D") - _FIRST_DAY).astype(float))


def date_texts(day: np.ndarray) -> np.ndarray:
    """Write some finite numbers of days, counted as in `day_number`, as dates such as `2025-03-12`."""
    return (_FIRST_DAY + np.ceil(day).astype(np.int64)).astype(str)


def read_dates(frame: pd.DataFrame, tables: Sequence[LabTable], today: datetime.date | None) -> None:
    """Replace the dates of the results by their reading, and warn of those that are in doubt.

    Parameters
    ----------
    frame
        The table of results, which is changed in place. It gains `first_day` and `last_day`: the range of days that
        each date can stand for, counted from a fixed day. That is NaN without a date, and unbounded for a date that
        cannot be read or lies in the future.
    tables
        The tables that the results come from.
    today
        The day after which a date lies in the future, or None for that of the clock.
    """
    written = frame["date"].array
    if list(written.categories) == [""]:
        frame["first_day"] = np.float32("nan")
        frame["last_day"] = np.float32("nan")
        return

    dates: list[SampleDate] = []
    date_of_result = np.zeros(len(frame), np.int32)
    starts = np.searchsorted(frame["table"], np.arange(len(tables) + 1))
    for table, start, stop in zip(tables, starts, starts[1:], strict=False):
        codes, used = pd.factorize(written.codes[start:stop])
        cells = written.categories[used].tolist()
        of_table = parse_dates(cells, table.context.headers.date_order, is_dutch=table.separator == ";", today=today)
        _warn_of_doubtful_dates(frame.iloc[start:stop], codes, cells, of_table, table)
        date_of_result[start:stop] = codes + len(dates)
        dates += of_table

    frame["date"] = pd.Categorical([date.shown for date in dates])[date_of_result]
    first_day, last_day = np.array(list(map(range_of_days, dates)), np.float32).T
    frame["first_day"] = first_day[date_of_result]
    frame["last_day"] = last_day[date_of_result]


def range_of_days(date: SampleDate) -> tuple[float, float]:
    """Return the first and the last day that a date can stand for. It may give only a year, or a year and a month."""
    if not date.possible:
        return (-np.inf, np.inf) if date.fault else (np.nan, np.nan)
    first = np.datetime64(min(date.possible)).astype("datetime64[D]")
    day_after = (np.datetime64(max(date.possible)) + 1).astype("datetime64[D]")
    return (first - _FIRST_DAY).astype(float), (day_after - _FIRST_DAY).astype(float) - 1


def _warn_of_doubtful_dates(
    results: pd.DataFrame, codes: np.ndarray, cells: list[str], dates: list[SampleDate], table: LabTable
) -> None:
    """Give one warning for each kind of doubt among the dates of a table's results that count."""
    doubts = np.array(list(map(_describe_doubt, dates)), object)
    counts = results["status"].isin(STATUSES_THAT_COUNT).to_numpy()
    for doubt in filter(None, dict.fromkeys(doubts)):
        rows = np.flatnonzero((doubts == doubt)[codes] & counts)
        if len(rows):
            place = row_ranges(results["row"].iloc[rows], MAX_RANGES_IN_WARNING, table.row_word)
            warn(
                "{source}, {place}: the date '{cell}' {doubt}",
                source=table.context.problems.source,
                place=place,
                cell=cells[codes[rows[0]]][:40],
                doubt=doubt,
            )


def _describe_doubt(date: SampleDate) -> str:
    """Return the end of the warning for a date, or an empty text if it needs none."""
    if date.fault:
        return Message(
            "{fault}. Such a result counts, but clears nothing, and no tap sample clears it. "
            "Write the date as 2024-02-01.",
            fault=date.fault,
        )
    if len(date.possible) > 1:
        return Message(
            "can have the day or the month first, and no other date tells. Such a result replaces another only if it "
            "is later either way. Write it as 2024-02-01, or add --column NAME={day_first} or NAME={month_first}.",
            day_first=DAY_FIRST,
            month_first=MONTH_FIRST,
        )
    return ""
