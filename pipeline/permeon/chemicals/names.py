"""Decide whether two spellings are the same name.

Only differences in typography are ignored, since names as alike as 1,1- and 1,2-dichloroethane are different chemicals.
"""

import re
import unicodedata
from typing import Any, TypeVar

Found = TypeVar("Found")

_GREEK_LETTERS = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "alfa": "alpha"}
# Dutch labs count each isomer below the detection limit as 0.7 times that limit, and say so in the name.
_SUM_CONVENTION = re.compile(r"0[.,]7 ?factor|factor ?0[.,]7")
_CAS = re.compile(r"0*([1-9]\d{1,6})-(\d\d)-(\d)")
_NAME_WITH_BRACKETS = re.compile(r"(.+?)\s*[({\[](.+)[)}\]]")


def name_key(name: str) -> str:
    """Normalise the name of a chemical for comparison.

    Parameters
    ----------
    name
        A name or a CAS number.

    Returns
    -------
    str
        A key without case, accents, spaces and most punctuation, in which `1,2` and `1.2` agree but differ from `12`.
    """
    if cas := valid_cas(name):
        return cas
    text = _SUM_CONVENTION.sub("", unicodedata.normalize("NFKD", name).casefold())
    for letter, word in _GREEK_LETTERS.items():
        text = text.replace(letter, word)
    text = re.sub(r"(?<=\d)[.,]\s*(?=\d)", "_", text)
    return re.sub(r"[^a-z0-9_+]", "", text)


def valid_cas(text: str) -> str:
    """Return a CAS number in its usual spelling, or "" if its form or its check digit is wrong."""
    match = _CAS.fullmatch(text.strip())
    if not match:
        return ""
    digits = reversed(match[1] + match[2])
    check_digit = sum(weight * int(digit) for weight, digit in enumerate(digits, 1)) % 10
    return "-".join(match.groups()) if check_digit == int(match[3]) else ""


def names_in_record(record: dict[str, Any]) -> list[str]:
    """List the English name, the Dutch name, the CAS number and the synonyms of a chemical."""
    synonyms = record.get("synonyms", "").split(";")
    names = (record.get("name", ""), record.get("name_nl", ""), record.get("cas", ""), *synonyms)
    return [name.strip() for name in names if name.strip()]


def look_up(index: dict[str, Found], name: str) -> Found | None:
    """Look a name up in an index.

    Parameters
    ----------
    index
        The entries by `name_key`.
    name
        The name. One such as `tetrachlooretheen (per)` is also found if both its parts have the same entry.

    Returns
    -------
    Found or None
        The entry, if there is one.
    """
    key = name_key(name)
    if key in index:
        return index[key]
    match = _NAME_WITH_BRACKETS.fullmatch(name.strip())
    if match is None:
        return None
    before, inside = (index.get(name_key(part)) for part in match.groups())
    return before if before == inside else None
