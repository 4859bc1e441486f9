"""The date on which a sample was taken."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

from permeon.errors import Message
from permeon.tables.cells import parse_date, parse_number, parse_text, without_time_of_day

# The two orders in which a date of numbers alone is written. Each is also a role that the user can give a column.
DAY_FIRST = "date_day_first"
MONTH_FIRST = "date_month_first"

_EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)
# A number between these is a day from 1927 to 2173. A smaller one could be a year or the number of a round.
_LOWEST_EXCEL_DAY = 10_000
_HIGHEST_EXCEL_DAY = 100_000
_WITH_THE_YEAR_LAST = re.compile(r"(\d\d?)([-/. ])(\d\d?)\2(\d\d|\d{4})", re.ASCII)


class SampleDate(NamedTuple):
    """What a cell says of the day of sampling.

    Attributes
    ----------
    shown
        The date as `2025-03-12`, `2025-03` or `2025`. A cell that cannot be read as one date stays as it was written.
    possible
        The dates that the cell can stand for: none if it is empty or faulty, and two if the order is not settled.
    fault
        Why a cell that is not empty gives no date.
    """

    shown: str
    possible: tuple[str, ...] = ()
    fault: str = ""


def parse_dates(
    cells: Sequence[str], order: str = "", *, is_dutch: bool = False, today: datetime.date | None = None
) -> list[SampleDate]:
    """Read the dates of one column, which has the day and the month in the same order throughout.

    Parameters
    ----------
    cells
        Dates in Dutch or English spelling, or Excel's numbers of days.
    order
        `DAY_FIRST` or `MONTH_FIRST`, if that is known. Otherwise a date such as `14/03/2025` settles it.
    is_dutch
        Whether the file is as Dutch Excel saves it, which writes a date with dashes and with the day first.
    today
        The day after which a date lies in the future. Default: that of the clock.

    Returns
    -------
    list of SampleDate
        The reading of each cell.
    """
    # The lab may be a day ahead of us.
    latest = ((today or datetime.date.today()) + datetime.timedelta(days=1)).isoformat()
    readings = [_readings_by_order(cell) for cell in cells]
    shown_orders = {
        name for by_order in readings if len(by_order) == 1 for name in by_order if by_order[name] <= latest
    }

    dates = []
    for cell, by_order in zip(cells, readings, strict=True):
        is_usually_day_first = not shown_orders and "/" not in cell
        if order:
            possible = [by_order[order]] if order in by_order else []
        elif len(by_order) == 2 and len(shown_orders) == 1:
            possible = [by_order[name] for name in shown_orders]
        elif len(by_order) == 2 and is_usually_day_first and (is_dutch or "." in without_time_of_day(cell)):
            possible = [by_order[DAY_FIRST]]
        else:
            possible = list(dict.fromkeys(by_order.values()))
        if not by_order and (date := parse_date(cell) or _parse_excel_day(cell)):
            possible = [date]
        dates.append(_sample_date(cell, possible, latest, shows_first=len(possible) == 1 or is_usually_day_first))
    return dates


def _sample_date(cell: str, possible: list[str], latest: str, *, shows_first: bool) -> SampleDate:
    """Describe a cell by the dates that it can stand for. With `shows_first`, the first of those is taken as meant."""
    if not possible:
        return (
            SampleDate("") if parse_date(cell) == "" else SampleDate(parse_text(cell), fault=Message("cannot be read"))
        )
    shown = possible[0] if shows_first else parse_text(cell)
    if (possible[0] if shows_first else min(possible)) > latest:
        return SampleDate(shown, fault=Message("lies in the future"))
    return SampleDate(shown, tuple(possible))


def _readings_by_order(cell: str) -> dict[str, str]:
    """Read a date such as `3/4/25` in each order in which it exists. Any other spelling gives no readings."""
    match = _WITH_THE_YEAR_LAST.fullmatch(without_time_of_day(cell))
    if match is None:
        return {}
    first, _, second, year = match.groups()
    if len(year) == 2:
        year = str(datetime.datetime.strptime(year, "%y").year)
    dates = {DAY_FIRST: parse_date(f"{year}-{second}-{first}"), MONTH_FIRST: parse_date(f"{year}-{first}-{second}")}
    return {order: date for order, date in dates.items() if date}


def _parse_excel_day(cell: str) -> str | None:
    """Read Excel's number of a day, which GWSDAT writes and which a cell without a date format shows."""
    day = parse_number(cell).value
    if not _LOWEST_EXCEL_DAY < day < _HIGHEST_EXCEL_DAY:
        return None
    return (_EXCEL_DAY_ZERO + datetime.timedelta(days=int(day))).isoformat()
