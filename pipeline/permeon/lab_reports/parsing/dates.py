"""The date on which a sample was taken."""

import datetime
from collections.abc import Iterable

from permeon.tables.cells import parse_date, parse_number, parse_text

_EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)
# A number between these is a day from 1927 to 2173. A smaller one could be a year or the number of a round.
_LOWEST_EXCEL_DAY = 10_000
_HIGHEST_EXCEL_DAY = 100_000


def parse_dates(cells: Iterable[str]) -> list[str]:
    """Read the dates of one column.

    Parameters
    ----------
    cells
        Dates in Dutch or English spelling, or Excel's numbers of days.

    Returns
    -------
    list of str
        Each date as `2025-03-12`, `2025-03` or `2025`. A cell that is no date, or whose day and month could be either
        way round, stays as it was written.
    """
    return [parse_date(cell) or _parse_excel_day(cell) or parse_text(cell) for cell in cells]


def _parse_excel_day(cell: str) -> str | None:
    """Read Excel's number of a day, which GWSDAT writes and which a cell without a date format shows."""
    day = parse_number(cell).value
    if not _LOWEST_EXCEL_DAY < day < _HIGHEST_EXCEL_DAY:
        return None
    return (_EXCEL_DAY_ZERO + datetime.timedelta(days=int(day))).isoformat()
