"""What labs write for a name: marks around it, the official names and codes, xylenes and fractions of oil.

Each rule gives one exact name or none. A misspelling never passes.
"""

import re
from functools import cache

from permeon.chemicals.code_lists import code_list
from permeon.chemicals.names import name_key

OIL = "mineral oil"
_WHOLE_OIL = (10, 40)
# S and Q say that the analysis is accredited.
_ACCREDITATION = re.compile(r"^(?:\(?[SQ]\)?\s+)+|(?:\s+\(?[SQ]\)?)+$")
_RAISED_OR_STARRED = re.compile(r"(?:\s*⁽?[¹²³⁴⁵⁶⁷⁸⁹]+[⁾)]?|\s*[*#†]+\)?)+$")
_NUMBERED = re.compile(r"\s+(?:\d{1,2}|[a-z])(?:, ?\d{1,2})*\)$")
_SUM_WORDS = {"som", "sum", "totaal", "total", "en", "and", "isomeren", "isomers", "mixed", "factor", "0,7", "0.7"}

_XYLENE = re.compile(r"xyle(?:en|nen|nes?)|xylol|dimethylbenze(?:en|nen|nes?)")
_ISOMERS = {
    **dict.fromkeys(("o", "ortho", "1,2", "1.2"), "o"),
    **dict.fromkeys(("m", "meta", "1,3", "1.3"), "m"),
    **dict.fromkeys(("p", "para", "1,4", "1.4"), "p"),
    **dict.fromkeys(("mp", "pm"), "mp"),
}
_XYLENES = {"": "xylenes", "mop": "xylenes", "mp": "m+p-xylene", "o": "o-xylene", "m": "m-xylene", "p": "p-xylene"}

_CARBONS = re.compile(r"\bc ?(\d{1,2}) ?(?:[-–]|t/m|tot|to) ?<? ?c? ?(\d{1,2})\b")
_OIL_WORDS = {
    *("minerale", "mineral", "olie", "oil", "koolwaterstoffractie", "koolwaterstoffen", "hydrocarbons", "petroleum"),
    *("tph", "eph", "vph", "fractie", "fraction", "vluchtige", "vluchtig", "volatile", "gc", "index", "groter", "dan"),
}


def without_footnote(name: str) -> str:
    """`PCB 10 1)` is not PCB 101. A number between two brackets stays, as it may tell the isomer."""
    name = _RAISED_OR_STARRED.sub("", name.strip()) or name
    while name.count(")") > name.count("(") and _NUMBERED.search(name):
        name = _NUMBERED.sub("", name)
    return name


def without_marks(name: str) -> str:
    """Without a footnote, and without the letter that marks accreditation."""
    return _ACCREDITATION.sub("", without_footnote(name))


def spellings(name: str) -> list[str]:
    """The names under which to look for what a lab wrote, the most literal first."""
    literal, bare = without_footnote(name), without_marks(name)
    official = _aquo_codes().get(bare) or bare
    rules = (_xylene(official), _oil(official), _english_name(official))
    return list(dict.fromkeys(filter(None, (literal, bare, official, *rules))))


def is_official_sum(name: str) -> bool:
    """Whether SIKB0101 or Aquo has this name for several chemicals together, and we have no other for it."""
    return _english_name(name) == "" and bool(re.search(r"\bsom\b|totaal|factor|olie|aromaten", name.lower()))


def carbon_range(name: str) -> tuple[int, int] | None:
    """The first and last carbon number of an oil, by its English name; None for what is no oil."""
    if not (match := re.fullmatch(rf"{OIL}(?: C(\d+)(?:-C(\d+))?)?", name)):
        return None
    return (int(match[1]), int(match[2] or match[1])) if match[1] else _WHOLE_OIL


def _english_name(official: str) -> str | None:
    """Only a prime tells the names of PCB 137 and PCB 138 apart, so there the spelling must be exact."""
    candidates = _official_names().get(name_key(official), {})
    return (
        next(iter(candidates.values())) if len(set(candidates.values())) == 1 else candidates.get(official.casefold())
    )


@cache
def _official_names() -> dict[str, dict[str, str]]:
    """By `name_key`: the official names that have it, each with the English one."""
    names: dict[str, dict[str, str]] = {}
    for row in code_list("parameters"):
        names.setdefault(name_key(row["official_name"]), {})[row["official_name"].casefold()] = row["english_name"]
    return names


@cache
def _aquo_codes() -> dict[str, str]:
    """Their case matters: `DS` is dry matter, and `Ds` is not."""
    return {row["code"]: row["official_name"] for row in code_list("parameters") if row["system"] == "aquo"}


def _words(text: str) -> list[str]:
    return [word for word in re.findall(r"\d[.,]\d|[^\W_]+", text) if word not in _SUM_WORDS]


def _xylene(name: str) -> str | None:
    rest, count = _XYLENE.subn(" ", name.casefold())
    if not count or not set(words := _words(rest)) <= _ISOMERS.keys():
        return None
    return _XYLENES.get("".join(sorted({letter for word in words for letter in _ISOMERS[word]})))


def _oil(name: str) -> str | None:
    text = name.casefold()
    if not (match := _CARBONS.search(text)) or not set(_words(_CARBONS.sub(" ", text, 1))) <= _OIL_WORDS:
        return None
    first, last = int(match[1]), int(match[2])
    return None if first >= last else OIL if (first, last) == _WHOLE_OIL else f"{OIL} C{first}-C{last}"
