"""The cell that holds a result: a number, with whatever was typed around it."""

import re
from typing import NamedTuple

from permeon.lab_reports.parsing.qualifiers import ABOVE, BELOW, NOTHING, Qualifier, parse_qualifier
from permeon.tables.cells import BLANKS, Number, parse_number, parse_text

# `1)`, `(2)`, `¹⁾`, `a)`, `*` or `#)`. A digit must stand apart, or it could be part of the number.
FOOTNOTES = re.compile(r"(?:\s+\(?(?:\d{1,2}|[a-z])(?:, ?\d{1,2})*\)|\s*⁽?[¹²³⁴⁵⁶⁷⁸⁹]+[⁾)]|\s*[*#†]+\)?|\s+\++)+$")
_LIMIT = r"d\.?l?\.?|lod|loq|rg|rl|mdl|det(?:ectie|ection)?\.? ?(?:grens|limiet|limit)?|rapportagegrens|reporting limit"
_NOT_DETECTED = re.compile(
    rf"(?:n\.? ?d\.?|bdl|bql|brl|not detected|non-? ?detect|niet (?:aangetoond|aantoonbaar)|(?:<|below) ?(?:{_LIMIT})"
    r"|<$)[ (<]*([^a-z].*?)?\)?",
    re.IGNORECASE,
)
_SIGN = re.compile(r"(<=?|≤|lt\b|>=?|≥|gt\b|=|~|ca\.) ?", re.IGNORECASE)
_LETTERS_AFTER = re.compile(r"(.*\d) ?((?!E$)[UJRBDHE]{1,3}[+-]?)")
# `n.a.` is "niet aangetoond" to some labs and "not analysed" to others, so it gives no limit either.
_NO_RESULT = re.compile(
    r"n[./]? ?[abgms]\.?|nan|null|none|not (?:analy[sz]ed|sampled|measured)|niet (?:geanalyseerd|bepaald|gemeten)"
    r"|dry|droog",
    re.IGNORECASE,
)


class Result(NamedTuple):
    number: Number
    qualifier: Qualifier = NOTHING


def parse_result(cell: str) -> Result:
    """Such as `<0,2`, `ND<10`, `BDL`, `>1000`, `1,2 mg/l`, `5 U` or `0,21 1)`."""
    if not (number := parse_number(cell)).unreadable:
        return Result(number)
    text = " ".join(cell.split()).removeprefix("'")
    text = FOOTNOTES.sub("", text) or text
    if _NO_RESULT.fullmatch(text):
        return Result(Number(), Qualifier(missing=f"'{text}' gives no result"))
    said = NOTHING
    if match := _NOT_DETECTED.fullmatch(text):
        said, text = BELOW, match[1] or ""
    elif match := _SIGN.match(text):
        said, text = parse_qualifier("~" if match[1].lower() == "ca." else match[1]), text[match.end() :]
    if (number := parse_number(text)).unreadable and (match := _LETTERS_AFTER.fullmatch(text)):
        said, number = said.merged(parse_qualifier(match[2])), parse_number(match[1])
    if number.unreadable or (said == ABOVE and text in BLANKS):
        return Result(Number(), Qualifier(fault=f"'{parse_text(cell)[:60]}' is not a number. Give one value"))
    return Result(number, said._replace(detected=False) if said.below else said)


def like_a_result(cell: str) -> bool:
    """Generous, so that a result that is merely mistyped is listed and not passed over."""
    return any(map(str.isdigit, cell)) or cell.startswith("#") or not parse_result(cell).qualifier.fault
