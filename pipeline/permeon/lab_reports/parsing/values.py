"""The cell that holds a result: a number, with whatever was typed around it."""

import re
from typing import NamedTuple

from permeon.lab_reports.parsing.qualifiers import (
    ABOVE,
    BELOW,
    ESTIMATED,
    INEQUALITY_SIGNS,
    LETTERS_PATTERN,
    UNQUALIFIED,
    Qualifier,
    parse_qualifier,
)
from permeon.tables.cells import BLANKS, STORED_NUMBER_MARK, Number, parse_number, parse_text

# A number that needs no further grammar. Three decimals are excluded, because the mark could separate thousands.
UNAMBIGUOUS_NUMBER_PATTERN = r"^[0-9]{1,15}([.,]([0-9]{1,2}|[0-9]{4,20}))?$"
# Programs write 99, 999 and so on for a missing number, often with a minus sign.
ROWS_OF_NINES = tuple(10.0**digits - 1 for digits in range(2, 11))
DITTO_MARKS = frozenset(('"', "''", "”", "„", "〃", ",,", "idem", "Idem", "id.", "ditto", "Ditto"))

_LIMIT = r"d\.?l?\.?|lod|loq|rg|rl|mdl|det(?:ectie|ection)?\.? ?(?:grens|limiet|limit)?|rapportagegrens|reporting limit"
_NOT_DETECTED = re.compile(
    rf"(?:n\.? ?d\.?|bdl|bql|brl|not detected|non-? ?detect|niet (?:aangetoond|aantoonbaar)|(?:<|below) ?(?:{_LIMIT})"
    r"|<$)[ (<]*(?P<limit>[^a-z].*?)?\)?",
    re.IGNORECASE,
)
# `n.a.` is "niet aangetoond" to some labs and "not analysed" to others, so it gives no limit either.
_NO_RESULT = re.compile(
    r"n[./]? ?[abgms]\.?|nan|null|none|not (?:analy[sz]ed|sampled|measured)|niet (?:geanalyseerd|bepaald|gemeten)"
    r"|dry|droog",
    re.IGNORECASE,
)
_OPERATOR_BEFORE = re.compile(rf"({'|'.join(INEQUALITY_SIGNS)}|lt\b|gt\b|=) ?", re.IGNORECASE)
_ABOUT_BEFORE = re.compile(r"(?:~|ca\.) ?", re.IGNORECASE)
# A lone E after a number is an exponent that was cut off.
_LETTERS_AFTER = re.compile(rf"(?P<number>.*\d) ?(?P<letters>(?!E$){LETTERS_PATTERN}[+-]?)")
_BARE_VALUE = re.compile(rf"[<>]?[\d.,{STORED_NUMBER_MARK} ]+")
_START_OF_A_VALUE = re.compile(r"[<0-9].", re.DOTALL)
_WITH_DECIMAL_POINT = re.compile(r"[+-]?\d*\.\d+")

# `1)`, `(2)`, `¹⁾`, `a)`, `*` or `#)`. A digit must stand apart, or it could be part of the number.
_FOOTNOTE_MARKS = re.compile(
    r"(?:\s+\(?(?:\d{1,2}|[a-z])(?:, ?\d{1,2})*\)|\s*⁽?[¹²³⁴⁵⁶⁷⁸⁹]+[⁾)]|\s*[*#†]+\)?|\s+\++)+$"
)
_FOOTNOTE = re.compile(r"\(?(?P<mark>\d{1,2}|[a-z]|[*#]+)\):? +(?P<text>\S+ .+)")


class Value(NamedTuple):
    """The number in a cell, and what the same cell says about it."""

    number: Number
    qualifier: Qualifier = UNQUALIFIED


class Footnote(NamedTuple):
    """A footnote below a table, and the mark with which a value refers to it."""

    mark: str
    text: str


def parse_value(cell: str) -> Value:
    """Read the cell that holds a result or a detection limit.

    Parameters
    ----------
    cell
        A text such as `<0,2`, `ND<10`, `BDL`, `>1000`, `1,2 mg/l`, `5 U` or `0,21 1)`.

    Returns
    -------
    Value
        The number and its qualifier. If the cell cannot be read, the number is NaN and the qualifier has a fault.
    """
    number = parse_number(cell)
    if not number.unreadable:
        return Value(number)

    text = " ".join(cell.split()).removeprefix("'")
    text = _FOOTNOTE_MARKS.sub("", text) or text
    if _NO_RESULT.fullmatch(text):
        return Value(Number(), Qualifier(missing=f"'{text}' gives no result"))

    qualifier, text = _split_off_prefix(text)
    number = parse_number(text)
    if number.unreadable and (match := _LETTERS_AFTER.fullmatch(text)):
        qualifier = qualifier.combined_with(parse_qualifier(match["letters"]))
        number = parse_number(match["number"])
    if number.unreadable or (qualifier == ABOVE and text in BLANKS):
        return Value(Number(), Qualifier(fault=f"'{parse_text(cell)[:60]}' is not a number. Give one value"))
    return Value(number, qualifier)


def _split_off_prefix(text: str) -> tuple[Qualifier, str]:
    """Return the meaning of the sign or the words before a number, and the rest of the text."""
    if match := _NOT_DETECTED.fullmatch(text):
        return BELOW, match["limit"] or ""
    if match := _OPERATOR_BEFORE.match(text):
        return parse_qualifier(match[1]), text[match.end() :]
    if match := _ABOUT_BEFORE.match(text):
        return ESTIMATED, text[match.end() :]
    return UNQUALIFIED, text


def is_blank(cell: str) -> bool:
    """Check whether a cell is empty, or holds only a dash or the like."""
    return cell.strip() in BLANKS


def is_value(cell: str) -> bool:
    """Check whether a cell can be read as a result."""
    return not parse_value(cell).qualifier.fault


def could_be_value(cell: str) -> bool:
    """Check whether a cell was meant as a result. The test is generous, so that a mistyped result is listed."""
    return any(map(str.isdigit, cell)) or cell.startswith("#") or is_value(cell)


def is_bare_value(cell: str) -> bool:
    """Check whether a cell holds nothing but digits, marks and a sign, so that it cannot be a unit of any kind."""
    return bool(_BARE_VALUE.fullmatch(cell))


def starts_as_value(cell: str) -> bool:
    """Check whether a cell starts as a result does. A single digit does not count, because `1` is also a unit."""
    return bool(_START_OF_A_VALUE.match(cell))


def is_above_zero(cell: str) -> bool:
    """Check whether a cell holds a plain number above zero."""
    return parse_number(cell).value > 0


def is_zero(cell: str) -> bool:
    """Check whether a cell holds a plain zero."""
    return parse_number(cell).value == 0


def leading_sign(cell: str) -> str:
    """Return the inequality sign with which a cell starts, or an empty text."""
    return next((sign for sign in INEQUALITY_SIGNS if cell.startswith(sign)), "")


def with_decimal_point(cell: str) -> str:
    """Mark a number from a format whose point is always decimal, such as XML, so that `1.234` is not ambiguous."""
    return STORED_NUMBER_MARK + cell if _WITH_DECIMAL_POINT.fullmatch(cell) else cell


def footnote_marks(cell: str) -> list[str]:
    """Return the marks of the footnotes that a value refers to: `0,21 1) 2)` gives `1` and `2`."""
    match = _FOOTNOTE_MARKS.search(cell.strip())
    return re.findall(r"\d+|[a-z]|[*#]+", match[0]) if match else []


def parse_footnote(line: str) -> Footnote | None:
    """Read a line such as `1) The limit was raised.`, and return None if it is no footnote."""
    match = _FOOTNOTE.fullmatch(line)
    return Footnote(match["mark"], match["text"].rstrip(".")) if match else None
