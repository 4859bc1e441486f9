"""What a lab says about a result, beside its number."""

import re
from functools import cache
from typing import NamedTuple

from permeon.chemicals.code_lists import code_list
from permeon.tables.cells import BLANKS, parse_flag, parse_text
from permeon.tables.units import squash


class Qualifier(NamedTuple):
    below: bool = False  # a non-detect
    above: bool = False  # a lower bound
    detected: bool = False
    note: str = ""
    missing: str = ""  # why the lab's number may not be used
    fault: str = ""  # why we cannot tell what it means

    def merged(self, other: "Qualifier") -> "Qualifier":
        texts = ("; ".join(dict.fromkeys(filter(None, pair))) for pair in zip(self[3:], other[3:], strict=True))
        return Qualifier(self.below or other.below, self.above or other.above, self.detected or other.detected, *texts)


NOTHING, BELOW, ABOVE = Qualifier(), Qualifier(below=True), Qualifier(above=True)
_REJECTED = Qualifier(missing="rejected by the lab")
_DOUBTED = Qualifier(note="the lab doubts the value")
_LETTERS = {
    "U": BELOW,
    "E": ABOVE,  # beyond the range of the calibration
    "R": _REJECTED,
    "J": Qualifier(detected=True, note="the lab's estimate"),
    "B": Qualifier(note="also found in the blank"),
    "D": Qualifier(note="diluted"),
    "H": Qualifier(note="analysed after the holding time"),
}
_WORDS = {
    **dict.fromkeys(("<", "≤", "<=", "LT", "ND", "N.D.", "BDL", "BQL", "BRL", "<DL", "<LOD", "<LOQ", "<RG"), BELOW),
    **dict.fromkeys(("NOT DETECTED", "NON-DETECT", "NIET AANGETOOND"), BELOW),
    **dict.fromkeys((">", "≥", ">=", "GT"), ABOVE),
    **dict.fromkeys(("=", "EQ", "OK", "*", "DETECTED", "AANGETOOND"), NOTHING),
    **dict.fromkeys(("J+", "J-", "EST", "~"), _LETTERS["J"]),
    **dict.fromkeys(("REJECTED", "AFGEKEURD"), _REJECTED),
}
_STATES = {
    **dict.fromkeys(("afgekeurd", "rejected", "invalid", "ongeldig", "vervallen", "cancelled", "r"), _REJECTED),
    **dict.fromkeys(("onbeslist", "doubtful", "suspect", "twijfelachtig"), _DOUBTED),
    **dict.fromkeys(("goedgekeurd", "onbekend", "ok", "good", "goed", "accepted", "approved", "valid"), NOTHING),
    **dict.fromkeys(("validated", "gevalideerd", "definitief", "final", "provisional", "voorlopig", "a"), NOTHING),
}
_ZERO_FOR_THE_LIMIT, _HALF_THE_LIMIT = ("6", "56"), ("5", "55")
_HARMLESS_CODES = ("0", "4", "7", "90")


def parse_qualifier(cell: str) -> Qualifier:
    """A sign, a word, or letters such as `UJ` and `J;U`. An unknown one could mean anything: a fault."""
    text = parse_text(cell).upper()
    if text in _WORDS:
        return _WORDS[text]
    if len(parts := re.split(r"[;,/ ]+", text)) > 1:
        found = list(map(parse_qualifier, parts))
    elif text and set(text) <= _LETTERS.keys() and len(text) <= 3:
        found = [_LETTERS[letter] for letter in text]
    else:
        flag = parse_flag(text)
        unknown = Qualifier(fault=f"the qualifier '{parse_text(cell)}' is not known. Use <, >, U, J or R, or clear it")
        return unknown if flag is None else Qualifier(below=flag)
    whole = NOTHING
    for part in found:
        whole = whole.merged(part)
    return whole._replace(detected=False) if whole.below else whole  # in UJ it is the limit that is estimated


def _yes_or_no(cell: str, yes: Qualifier, no: Qualifier) -> Qualifier:
    if parse_text(cell) in BLANKS:
        return NOTHING
    if (flag := parse_flag(cell)) is None:
        return parse_qualifier(cell)
    return BELOW if cell.strip() == "<" else yes if flag else no


def parse_below(cell: str) -> Qualifier:
    """A column in which yes means a non-detect."""
    return _yes_or_no(cell, BELOW, NOTHING)


def parse_above(cell: str) -> Qualifier:
    """A column in which yes means a lower bound."""
    return _yes_or_no(cell, ABOVE, NOTHING)


def parse_detected(cell: str) -> Qualifier:
    """A column in which no means a non-detect."""
    detected = Qualifier(detected=True)
    return detected if cell.strip() in ("=", "D") else _yes_or_no(cell, detected, BELOW)


@cache
def _quality_codes() -> dict[str, Qualifier]:
    known: dict[str, Qualifier] = {}
    for row in code_list("qualities"):
        said = f"quality code {row['code']} ({row['official_name']})"
        if row["leave_out"]:
            meaning = Qualifier(missing=f"{'no value' if row['code'] == '99' else 'rejected'}: {said}")
        elif row["code"] in _ZERO_FOR_THE_LIMIT + _HALF_THE_LIMIT:
            meaning = Qualifier(missing=f"a number stands in for a detection limit: {said}")
        else:
            meaning = NOTHING if row["code"] in _HARMLESS_CODES else Qualifier(note=said)
        known |= dict.fromkeys((row["code"], row["code"].zfill(2), squash(row["official_name"])), meaning)
    return known | _STATES


def parse_quality(cell: str) -> Qualifier:
    """A code or word of Aquo, SIKB or BRO for the quality of a result."""
    if not (word := squash(cell)):
        return NOTHING
    unknown = Qualifier(fault=f"the quality code '{parse_text(cell)}' is not known. Clear it if the result holds")
    return _quality_codes().get(word, unknown)


def parse_status(cell: str) -> Qualifier:
    """A column that may say that a result was rejected, among other things."""
    return _STATES.get(squash(cell), NOTHING)


PARSERS = {
    "qualifier": parse_qualifier,
    "below_detection": parse_below,
    "above_limit": parse_above,
    "detected": parse_detected,
    "quality": parse_quality,
    "status": parse_status,
}
