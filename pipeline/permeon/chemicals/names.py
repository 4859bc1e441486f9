"""When two spellings are one name. Only typography is forgiven: 1,1- and 1,2-dichloroethane are 94% alike."""

import re
import unicodedata
from typing import TypeVar

Found = TypeVar("Found")

_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "alfa": "alpha"}
# Dutch labs count each isomer below the detection limit as 0.7 times that limit, and say so in the name.
_SUM_RULE = re.compile(r"0[.,]7 ?factor|factor ?0[.,]7")
_CAS = re.compile(r"0*([1-9]\d{1,6})-(\d\d)-(\d)")


def name_key(name: str) -> str:
    if cas := valid_cas(name):
        return cas
    text = _SUM_RULE.sub("", unicodedata.normalize("NFKD", name).casefold())
    for letter, word in _GREEK.items():
        text = text.replace(letter, word)
    text = re.sub(r"(?<=\d)[.,]\s*(?=\d)", "_", text)
    return re.sub(r"[^a-z0-9_+]", "", text)


def valid_cas(text: str) -> str:
    """The CAS number in its usual spelling, or "" if its form or check digit is wrong."""
    match = _CAS.fullmatch(text.strip())
    if not match:
        return ""
    digits = reversed(match[1] + match[2])
    check = sum(place * int(digit) for place, digit in enumerate(digits, 1)) % 10
    return "-".join(match.groups()) if check == int(match[3]) else ""


def bracketed_parts(name: str) -> tuple[str, ...]:
    """`tetrachlooretheen (per)` gives both names; anything else gives none."""
    match = re.fullmatch(r"(.+?)\s*[({\[](.+)[)}\]]", name.strip())
    return match.groups() if match else ()


def look_up(index: dict[str, Found], name: str) -> Found | None:
    """What an index by `name_key` has for a name, or for both the parts of `tetrachlooretheen (per)`."""
    if (key := name_key(name)) in index:
        return index[key]
    parts = {index.get(name_key(part)) for part in bracketed_parts(name)}
    return parts.pop() if len(parts) == 1 else None
