"""The signs, letters and codes with which a lab qualifies a result."""

import re
from collections.abc import Callable
from functools import cache, reduce
from typing import NamedTuple

from permeon.chemicals.code_lists import code_list
from permeon.tables.cells import BLANKS, parse_flag, parse_text
from permeon.tables.units import normalise_text


class Qualifier(NamedTuple):
    """What a lab says about a result, apart from its number.

    Attributes
    ----------
    below
        The result is a non-detect.
    above
        The result is a lower bound.
    detected
        The lab states that it detected the substance.
    note
        A remark for the user, which does not affect the result.
    missing
        The reason why the lab's number may not be used.
    fault
        The reason why the qualifier or the number cannot be read.
    is_doubted
        The lab does not vouch for the value.
    """

    below: bool = False
    above: bool = False
    detected: bool = False
    note: str = ""
    missing: str = ""
    fault: str = ""
    is_doubted: bool = False

    def combined_with(self, other: "Qualifier") -> "Qualifier":
        """Return the meaning of two qualifiers that stand in one cell."""
        below = self.below or other.below
        return Qualifier(
            below=below,
            above=self.above or other.above,
            # In `UJ` it is the limit that is estimated, so the J does not mean that something was detected.
            detected=(self.detected or other.detected) and not below,
            note=_join(self.note, other.note),
            missing=_join(self.missing, other.missing),
            fault=_join(self.fault, other.fault),
            is_doubted=self.is_doubted or other.is_doubted,
        )


def _join(first: str, second: str) -> str:
    """Join two messages, without an empty or a repeated one."""
    return "; ".join(text for text in dict.fromkeys((first, second)) if text)


UNQUALIFIED = Qualifier()
BELOW = Qualifier(below=True)
ABOVE = Qualifier(above=True)
ESTIMATED = Qualifier(detected=True, note="the lab's estimate")
_DETECTED = Qualifier(detected=True)
_REJECTED = Qualifier(missing="rejected by the lab")
_DOUBTED = Qualifier(note="the lab doubts the value", is_doubted=True)

# A sign of two characters comes before the one that it starts with, so that a pattern can try them in this order.
_BELOW_SIGNS = ("<=", "<", "≤")
_ABOVE_SIGNS = (">=", ">", "≥")
INEQUALITY_SIGNS = (*_BELOW_SIGNS, *_ABOVE_SIGNS)
OPERATORS = frozenset((*INEQUALITY_SIGNS, "=", "LT", "GT"))  # the qualifiers that stand before their number

_LETTERS = {
    "U": BELOW,
    "E": ABOVE,  # beyond the range of the calibration
    "R": _REJECTED,
    "J": ESTIMATED,
    "B": Qualifier(note="also found in the blank"),
    "D": Qualifier(note="diluted"),
    "H": Qualifier(note="analysed after the holding time", is_doubted=True),
}
LETTERS_PATTERN = f"[{''.join(_LETTERS)}]{{1,3}}"
_WORDS = {
    **dict.fromkeys((*_BELOW_SIGNS, "LT", "ND", "N.D.", "BDL", "BQL", "BRL", "<DL", "<LOD", "<LOQ", "<RG"), BELOW),
    **dict.fromkeys(("NOT DETECTED", "NON-DETECT", "NIET AANGETOOND"), BELOW),
    **dict.fromkeys((*_ABOVE_SIGNS, "GT"), ABOVE),
    **dict.fromkeys(("=", "EQ", "OK", "*", "DETECT", "DETECTED", "AANGETOOND"), UNQUALIFIED),
    **dict.fromkeys(("J+", "J-", "EST", "~"), ESTIMATED),
    **dict.fromkeys(("REJECTED", "AFGEKEURD"), _REJECTED),
    "RR": Qualifier(note="analysed again"),
}
_STATUS_WORDS = {
    **dict.fromkeys(("afgekeurd", "rejected", "invalid", "ongeldig", "vervallen", "cancelled", "r"), _REJECTED),
    **dict.fromkeys(("onbeslist", "doubtful", "suspect", "twijfelachtig"), _DOUBTED),
    **dict.fromkeys(("goedgekeurd", "onbekend", "ok", "good", "goed", "accepted", "approved", "valid"), UNQUALIFIED),
    **dict.fromkeys(("validated", "gevalideerd", "definitief", "final", "provisional", "voorlopig", "a"), UNQUALIFIED),
}

# The quality codes of Aquo, which SIKB shares.
_CODE_FOR_NO_VALUE = "99"
_CODES_FOR_ZERO_AS_LIMIT = ("6", "56")
_CODES_FOR_HALF_THE_LIMIT = ("5", "55")
_HARMLESS_CODES = ("0", "4", "7", "90")


def parse_qualifier(cell: str) -> Qualifier:
    """Read a qualifier.

    Parameters
    ----------
    cell
        A sign, a word, or a lab's letters such as `UJ` and `J;U`.

    Returns
    -------
    Qualifier
        Its meaning. An unknown qualifier could mean anything, so it gives a fault.
    """
    text = parse_text(cell).upper()
    if text in _WORDS:
        return _WORDS[text]
    parts = re.split(r"[;,/ ]+", text)
    if len(parts) > 1:
        return reduce(Qualifier.combined_with, map(parse_qualifier, parts))
    # `RE` is a rejected result above the range to one lab, and a new extraction to another.
    if re.fullmatch(LETTERS_PATTERN, text) and text != "RE":
        return reduce(Qualifier.combined_with, (_LETTERS[letter] for letter in text))
    # A no says that nothing qualifies the result. A yes, an X or a 1 does not say what does.
    if parse_flag(text) is False:
        return UNQUALIFIED
    return Qualifier(fault=f"the qualifier '{parse_text(cell)}' is not known. Use <, >, U, J or R, or clear it")


def is_sign_or_letters(cell: str) -> bool:
    """Check whether a cell shows itself to be a qualifier, even in a column without a header."""
    return cell in OPERATORS or (cell.isupper() and not parse_qualifier(cell).fault)


def parse_quality(cell: str) -> Qualifier:
    """Read the quality of a result.

    Parameters
    ----------
    cell
        A quality code or word of Aquo, SIKB or BRO.

    Returns
    -------
    Qualifier
        Its meaning. An unknown code gives a fault.
    """
    word = normalise_text(cell)
    if not word:
        return UNQUALIFIED
    unknown = Qualifier(fault=f"the quality code '{parse_text(cell)}' is not known. Clear it if the result holds")
    return _quality_codes().get(word, unknown)


@cache
def _quality_codes() -> dict[str, Qualifier]:
    """Return the meaning of each spelling of a quality code."""
    meanings: dict[str, Qualifier] = {}
    for row in code_list("qualities"):
        code = row["code"]
        description = f"quality code {code} ({row['official_name']})"
        if row["leave_out"] and code == _CODE_FOR_NO_VALUE:
            meaning = Qualifier(missing=f"no value: {description}")
        elif row["leave_out"]:
            meaning = Qualifier(missing=f"rejected: {description}")
        elif code in _CODES_FOR_ZERO_AS_LIMIT + _CODES_FOR_HALF_THE_LIMIT:
            meaning = Qualifier(missing=f"a number stands in for a detection limit: {description}")
        elif code in _HARMLESS_CODES:
            meaning = UNQUALIFIED
        else:
            meaning = Qualifier(note=description)
        meanings |= dict.fromkeys((code, code.zfill(2), normalise_text(row["official_name"])), meaning)
    return meanings | _STATUS_WORDS


def _parse_yes_or_no(cell: str, *, yes: Qualifier, no: Qualifier) -> Qualifier:
    """Read a cell of a yes-or-no column, which may also hold an ordinary qualifier."""
    if parse_text(cell) in BLANKS:
        return UNQUALIFIED
    answer = parse_flag(cell)
    if answer is None:
        return parse_qualifier(cell)
    if cell.strip() == "<":
        return BELOW
    return yes if answer else no


def _parse_below_detection(cell: str) -> Qualifier:
    """Read a cell of a column in which yes means a non-detect."""
    return _parse_yes_or_no(cell, yes=BELOW, no=UNQUALIFIED)


def _parse_above_limit(cell: str) -> Qualifier:
    """Read a cell of a column in which yes means a lower bound."""
    return _parse_yes_or_no(cell, yes=ABOVE, no=UNQUALIFIED)


def _parse_detected(cell: str) -> Qualifier:
    """Read a cell of a column in which no means a non-detect."""
    if cell.strip() in ("=", "D"):
        return _DETECTED
    return _parse_yes_or_no(cell, yes=_DETECTED, no=BELOW)


def is_known_status(cell: str) -> bool:
    """Check whether a cell of a column `status` is empty or has a word whose meaning is known."""
    return normalise_text(cell) in ("", *_STATUS_WORDS)


def _parse_status(cell: str) -> Qualifier:
    """Read a cell of a column that may say that a result was rejected. Any other word has no effect."""
    return _STATUS_WORDS.get(normalise_text(cell), UNQUALIFIED)


# The parser for each role of a column that qualifies a result.
QUALIFIER_PARSERS: dict[str, Callable[[str], Qualifier]] = {
    "qualifier": parse_qualifier,
    "below_detection": _parse_below_detection,
    "above_limit": _parse_above_limit,
    "detected": _parse_detected,
    "quality": parse_quality,
    "status": _parse_status,
}
