"""The meaning of one cell: a number, a yes or no, a date or text."""

import datetime
import math
import re
from contextlib import suppress
from typing import NamedTuple

from permeon.tables import units

NATIVE = "\ue000"  # marks a number that was stored as one, and so has no decimal mark to doubt
BLANKS = frozenset({"", "-", "--", "–", "—", "n.v.t.", "nvt"})
FORMULA_STARTS = ("=", "+", "-", "@")
UNTIDY = r"^$|^[ ']| $|  |[^ -~]"  # text that is empty, or that `parse_text` might change

_PLAIN = re.compile(r"[+-]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.ASCII)
_WITH_UNIT = re.compile(r"(.*?\d) ?((?![eE][+-]?\d)(?:[^\W\d]|[%°]).*)")
_YES = frozenset({"true", "waar", "yes", "ja", "y", "j", "1", "x", "<"})
_NO = frozenset({"false", "onwaar", "no", "nee", "n", "0", "="}) | BLANKS
_MONTHS = ("jan", "feb", "maa|mar|mrt", "apr", "mei|may", "jun", "jul", "aug", "sep", "okt|oct", "nov", "dec")


class Number(NamedTuple):
    value: float = math.nan
    mark: str = ""  # the decimal mark that was read
    ambiguous: bool = False  # that mark could also separate thousands
    unit: str = ""  # typed beside it; squashed
    unreadable: bool = False


def cell_text(value: object) -> str:
    """A cell of a workbook or a DataFrame as the text that the parsers take."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else NATIVE + repr(float(value))
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return str(value)


def parse_number(cell: str) -> Number:
    """A number in Dutch or English spelling, perhaps with a known unit after it."""
    # Most cells are plain numbers, so that is tried before the slower tidying.
    if match := _PLAIN.fullmatch(cell):
        return Number(
            float(cell.replace(",", ".")), match[1] or match[2] or "", bool(_COULD_BE_THOUSANDS.fullmatch(cell))
        )
    text = " ".join(cell.replace("−", "-").replace("–", "-").split()).removeprefix("'")
    if text.casefold() in BLANKS:
        return Number()
    if (match := _WITH_UNIT.fullmatch(text)) and (unit := units.squash(match[2])) in units.KNOWN:
        number = parse_number(match[1])
        return Number(unreadable=True) if number.unit or number.unreadable else number._replace(unit=unit)
    if text.startswith(NATIVE) and _PLAIN.fullmatch(text[1:]):
        return Number(float(text[1:].replace(",", ".")))
    if _PLAIN.fullmatch(text):
        return parse_number(text)
    if match := _GROUPED.fullmatch(text):
        value = float(f"{match[1].replace(match[2], '')}.{match[4] or 0}")
        return Number(value, match[3] or {".": ",", ",": "."}.get(match[2], ""))
    return Number(unreadable=True)


def parse_flag(cell: str) -> bool | None:
    text = parse_text(cell).casefold()
    return True if text in _YES else False if text in _NO else None


def parse_text(cell: str) -> str:
    text = " ".join(cell.replace(NATIVE, "").replace("\u200b", "").replace("\ufeff", "").split())
    # Undo the apostrophe with which we and Excel keep such text from becoming a formula.
    return text[1:] if text[:1] == "'" and text[1:].startswith(FORMULA_STARTS) else text


def parse_date(cell: str) -> str | None:
    """`2010`, `2010-08` or `2010-08-15`. None if the cell is no date, or if day and month could be either way round."""
    text = re.sub(r"[ t]\d\d?:\d\d.*", "", parse_text(cell).casefold())
    if text in BLANKS:
        return ""
    parts = re.findall(r"\d+|[a-z]+", text)
    named = [(part, n) for part in parts for n, names in enumerate(_MONTHS, 1) if re.match(names, part)]
    if len(named) == 1:
        rest = [part for part in parts if part != named[0][0]]
        if rest and len(rest[-1]) == 2 and len(rest[0]) < 4 and (len(rest) == 2 or parts[0] == named[0][0]):
            rest[-1] = str(datetime.datetime.strptime(rest[-1], "%y").year) if rest[-1].isdigit() else ""
        rest.sort(key=len, reverse=True)
        parts = [*rest[:1], str(named[0][1]), *rest[1:]]
    elif len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    elif parts and len(parts[-1]) == 4 and all(part.isdigit() for part in parts):
        parts.reverse()
        # Dutch Excel writes the day first, with dashes. With slashes only a number above 12 tells.
        if len(parts) == 3 and "/" in text:
            month, day = sorted(parts[1:], key=int)
            if int(month) < int(day) <= 12:
                return None
            parts[1:] = month, day
    with suppress(ValueError, OverflowError):
        year, month_number, day_number = [*map(int, parts), 1, 1][:3]
        if len(parts) <= 3 and 1900 <= year <= 2200:
            return datetime.date(year, month_number, day_number).isoformat()[: 1 + 3 * len(parts)]
    return None
