"""Parse one cell as a number, a yes or no, a date or text."""

import datetime
import math
import re
from typing import NamedTuple

from permeon.tables import units

# This private character precedes a number that was stored as a number, whose decimal mark is beyond doubt.
STORED_NUMBER_MARK = "\ue000"
BLANKS = frozenset({"", "-", "--", "---", "----", "–", "—", "n.v.t.", "nvt"})
FORMULA_STARTS = ("=", "+", "-", "@")
# This matches text that is empty, or that `parse_text` might change.
UNTIDY = r"^$|^[ ']| $|  |[^ -~]"

_PLAIN_NUMBER = re.compile(r"[+-]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED_NUMBER = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<separator>[., '])\d{3}(?:(?P=separator)\d{3})*)"
    r"(?:(?!(?P=separator))(?P<mark>[.,])(?P<decimals>\d+))?",
    re.ASCII,
)
_NUMBER_WITH_UNIT = re.compile(r"(?P<number>.*?\d) ?(?P<unit>(?![eE][+-]?\d)(?:[^\W\d]|[%°]).*)")
_DECIMAL_MARK_BY_THOUSANDS_SEPARATOR = {".": ",", ",": "."}
_YES = frozenset({"true", "waar", "yes", "ja", "y", "j", "1", "x", "<"})
_NO = frozenset({"false", "onwaar", "no", "nee", "n", "0", "="}) | BLANKS
_TIME_OF_DAY = re.compile(r"[ t]\d\d?:\d\d.*")
# The number of each group is that of its month.
_MONTH = re.compile("(jan)|(feb)|(maa|mar|mrt)|(apr)|(mei|may)|(jun)|(jul)|(aug)|(sep)|(okt|oct)|(nov)|(dec)")


class Number(NamedTuple):
    """A cell that was parsed as a number.

    Parameters
    ----------
    value
        The number, or NaN if the cell is empty or unreadable.
    mark
        The decimal mark that the cell uses, if it shows one.
    ambiguous
        Whether that mark could also separate thousands.
    unit
        The unit typed after the number, normalised by `units.squash`.
    unreadable
        Whether the cell holds something other than a number.
    """

    value: float = math.nan
    mark: str = ""
    ambiguous: bool = False
    unit: str = ""
    unreadable: bool = False


def cell_text(value: object) -> str:
    """Convert a cell of a workbook or a DataFrame to the text that the parsers take."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e15:
            return str(int(value))
        return STORED_NUMBER_MARK + repr(float(value))
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return str(value)


def parse_number(cell: str) -> Number:
    """Parse a number in Dutch or English spelling.

    Parameters
    ----------
    cell
        Text such as `1.5`, `1.500,5` or `1,5 mg/l`.

    Returns
    -------
    Number
        The value, with what the cell shows of its decimal mark and its unit.
    """
    # Most cells are plain numbers, so that is tried before the slower tidying.
    if match := _PLAIN_NUMBER.fullmatch(cell):
        mark = match[1] or match[2] or ""
        return Number(float(cell.replace(",", ".")), mark, bool(_COULD_BE_THOUSANDS.fullmatch(cell)))

    text = " ".join(cell.replace("−", "-").replace("–", "-").split()).removeprefix("'")
    if text.casefold() in BLANKS:
        return Number()
    match = _NUMBER_WITH_UNIT.fullmatch(text)
    if match and (unit := units.normalise_text(match["unit"])) in units.KNOWN:
        number = parse_number(match["number"])
        if number.unit or number.unreadable:
            return Number(unreadable=True)
        return number._replace(unit=unit)
    if text.startswith(STORED_NUMBER_MARK) and _PLAIN_NUMBER.fullmatch(text[1:]):
        return Number(float(text[1:].replace(",", ".")))
    if _PLAIN_NUMBER.fullmatch(text):
        return parse_number(text)
    if match := _GROUPED_NUMBER.fullmatch(text):
        whole = match["whole"].replace(match["separator"], "")
        mark = match["mark"] or _DECIMAL_MARK_BY_THOUSANDS_SEPARATOR.get(match["separator"], "")
        return Number(float(f"{whole}.{match['decimals'] or 0}"), mark)
    return Number(unreadable=True)


def parse_flag(cell: str) -> bool | None:
    """Parse a yes or no in Dutch or English. An empty cell is a no, and anything else gives None."""
    text = parse_text(cell).casefold()
    if text in _YES:
        return True
    if text in _NO:
        return False
    return None


def parse_text(cell: str) -> str:
    """Remove stray spaces and invisible characters from a cell."""
    text = " ".join(cell.replace(STORED_NUMBER_MARK, "").replace("\u200b", "").replace("\ufeff", "").split())
    if text.startswith("'") and text[1:].startswith(FORMULA_STARTS):
        # Excel and our own writer add this apostrophe to keep such text from becoming a formula.
        return text[1:]
    return text


def parse_date(cell: str) -> str | None:
    """Parse a year, a month or a day, in Dutch or English.

    Parameters
    ----------
    cell
        Text such as `5-3-2026`, `5 maart 2026` or `aug-10`. A time of day is ignored.

    Returns
    -------
    str or None
        The date as `2010`, `2010-08` or `2010-08-15`, or "" for an empty cell. It is None if the cell holds no date,
        or if the day and the month could be either way round.
    """
    text = without_time_of_day(cell)
    if text in BLANKS:
        return ""
    try:
        numbers = [int(part) for part in _year_month_day(text)]
        if not 1 <= len(numbers) <= 3 or not 1900 <= numbers[0] <= 2200:
            return None
        year, month, day = [*numbers, 1, 1][:3]
        date = datetime.date(year, month, day)
    except (ValueError, OverflowError):
        return None
    return "-".join(date.isoformat().split("-")[: len(numbers)])


def without_time_of_day(cell: str) -> str:
    """Return the date in a cell as it was written, in lower case."""
    return _TIME_OF_DAY.sub("", parse_text(cell).casefold())


def _year_month_day(text: str) -> list[str]:
    """Split a date into its parts, with the year first. The list is empty if their order is unclear."""
    parts = re.findall(r"\d+|[a-z]+", text)
    month_names = [part for part in parts if month_number(part)]
    if len(month_names) == 1:
        return _order_around_month_name(parts, month_names[0])
    if len(parts) == 1 and len(parts[0]) == 8:
        return [parts[0][:4], parts[0][4:6], parts[0][6:]]
    ends_with_year = parts and len(parts[-1]) == 4 and all(part.isdigit() for part in parts)
    if not ends_with_year:
        return parts
    if len(parts) == 3 and "/" in text:
        # Slashes are used with the day first and with the month first, so only a number above 12 tells the order.
        month, day = sorted(parts[:2], key=int)
        return [] if int(month) < int(day) <= 12 else [parts[2], month, day]
    # Dutch Excel writes the day first, with dashes.
    return parts[::-1]


def month_number(word: str) -> int | None:
    """Return the number of the month that a word names, if it names one."""
    match = _MONTH.match(word)
    return match.lastindex if match else None


def _order_around_month_name(parts: list[str], month_name: str) -> list[str]:
    """Put the parts of a date such as `5-mrt-26` or `aug-10` in the order year, month, day."""
    numbers = [part for part in parts if part != month_name]
    ends_with_two_digits = numbers and len(numbers[-1]) == 2 and len(numbers[0]) < 4
    if ends_with_two_digits and (len(numbers) == 2 or parts[0] == month_name):
        numbers[-1] = str(datetime.datetime.strptime(numbers[-1], "%y").year)
    numbers.sort(key=len, reverse=True)
    return [*numbers[:1], str(month_number(month_name)), *numbers[1:]]
