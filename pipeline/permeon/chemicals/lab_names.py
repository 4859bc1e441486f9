"""Translate what laboratories write for a substance into the names that the catalogue lists.

The rules cover marks and headings around a name, official names and codes, the spellings in `lab_spellings.csv`,
xylenes, and fractions of mineral oil. Each gives one exact name or none, so a misspelling never passes.
"""

import csv
import re
from functools import cache
from pathlib import Path

from permeon.chemicals.code_lists import code_list
from permeon.chemicals.names import name_key

OIL = "mineral oil"
LAB_SPELLINGS = Path(__file__).parent / "data" / "lab_spellings.csv"
_TOTAL_OIL_RANGE = (10, 40)
# S and Q say that the analysis is accredited.
_ACCREDITATION = re.compile(r"^(?:\(?[SQ]\)?\s+)+|(?:\s+\(?[SQ]\)?)+$")
_SYMBOL_FOOTNOTE = re.compile(r"(?:\s*⁽?[¹²³⁴⁵⁶⁷⁸⁹]+[⁾)]?|\s*[*#†]+\)?)+$")
_BRACKET_FOOTNOTE = re.compile(r"\s+(?:\d{1,2}|[a-z])(?:, ?\d{1,2})*\)$")
_GROUP_HEADING = re.compile(r"^(?:BTEXN?|[SC]?VOCs?|VOCl|PAHs?|PAK|PCBs?)(?: [-–] |: ?)(?=\S)", re.IGNORECASE)
_SUM_WORDS = {"som", "sum", "totaal", "total", "en", "and", "isomeren", "isomers", "mixed", "factor", "0,7", "0.7"}

_XYLENE = re.compile(r"xyle(?:en|nen|nes?)|xylol|dimethylbenze(?:en|nen|nes?)")
_ISOMERS = {
    **dict.fromkeys(("o", "ortho", "1,2", "1.2"), "o"),
    **dict.fromkeys(("m", "meta", "1,3", "1.3"), "m"),
    **dict.fromkeys(("p", "para", "1,4", "1.4"), "p"),
    **dict.fromkeys(("mp", "pm"), "mp"),
}
_XYLENES = {"": "xylenes", "mop": "xylenes", "mp": "m+p-xylene", "o": "o-xylene", "m": "m-xylene", "p": "p-xylene"}

_CARBON_RANGE = re.compile(r"\bc ?(\d{1,2}) ?(?:[-–]|t/m|tot|to) ?<? ?c? ?(\d{1,2})\b")
_OIL_WORDS = {
    *("minerale", "mineral", "olie", "oil", "koolwaterstoffractie", "koolwaterstoffen", "hydrocarbons", "petroleum"),
    *("tph", "eph", "vph", "fractie", "fraction", "vluchtige", "vluchtig", "volatile", "gc", "index", "groter", "dan"),
}


def without_footnote(name: str) -> str:
    """Remove a footnote mark, so that `PCB 10 1)` does not become PCB 101.

    A number between two brackets stays, since it may tell the isomer.
    """
    name = _SYMBOL_FOOTNOTE.sub("", name.strip()) or name
    while name.count(")") > name.count("(") and _BRACKET_FOOTNOTE.search(name):
        name = _BRACKET_FOOTNOTE.sub("", name)
    return name


def without_marks(name: str) -> str:
    """Remove a footnote mark and the letter that marks an accredited analysis."""
    return _ACCREDITATION.sub("", without_footnote(name))


def spellings(name: str) -> list[str]:
    """List the names under which to look for what a laboratory wrote.

    Parameters
    ----------
    name
        The name as written, such as `S Xylenen (som) 1)`.

    Returns
    -------
    list of str
        The candidates, with the most literal first.
    """
    literal = without_footnote(name)
    bare = _GROUP_HEADING.sub("", without_marks(name))
    official = _aquo_codes().get(bare) or bare
    translations = (_xylene_name(official), _oil_name(official), _english_name(official))
    return list(dict.fromkeys(filter(None, (literal, bare, official, *translations, _with_listed_spellings(bare)))))


def is_official_sum(name: str) -> bool:
    """Check whether SIKB0101 or Aquo uses this name for a group of chemicals that has no name of ours."""
    return _english_name(name) == "" and bool(re.search(r"\bsom\b|totaal|factor|olie|aromaten", name.lower()))


def carbon_range(name: str) -> tuple[int, int] | None:
    """Return the range of carbon numbers of a mineral oil.

    Parameters
    ----------
    name
        An English name, such as `mineral oil` or `mineral oil C10-C12`.

    Returns
    -------
    tuple of int or None
        The lowest and the highest carbon number, or None if the name is not that of an oil.
    """
    match = re.fullmatch(rf"{OIL}(?: C(\d+)(?:-C(\d+))?)?", name)
    if match is None:
        return None
    if match[1] is None:
        return _TOTAL_OIL_RANGE
    return int(match[1]), int(match[2] or match[1])


def _with_listed_spellings(name: str) -> str:
    """Translate a listed spelling, also as either part of a name such as `MTBE (methyl tertiary butyl ether)`."""
    listed = _listed_spellings()
    if name_key(name) in listed:
        return listed[name_key(name)]
    before, bracket, inside = name.partition(" (")
    if not bracket:
        return name
    first, second = (listed.get(name_key(part), part) for part in (before, inside.removesuffix(")")))
    return f"{first} ({second})"


@cache
def _listed_spellings() -> dict[str, str]:
    """Return the catalogue's name for the `name_key` of each spelling in `LAB_SPELLINGS`."""
    with LAB_SPELLINGS.open(encoding="utf-8", newline="") as file:
        return {name_key(row["spelling"]): row["name"] for row in csv.DictReader(file)}


def _english_name(official: str) -> str | None:
    """Translate an official name. It gives "" for one without a translation, and None for any other name."""
    candidates = _official_names().get(name_key(official), {})
    english_names = set(candidates.values())
    if len(english_names) == 1:
        return english_names.pop()
    # Only a prime tells the names of PCB 137 and PCB 138 apart, so there the spelling must be exact.
    return candidates.get(official.casefold())


@cache
def _official_names() -> dict[str, dict[str, str]]:
    """Group the official names by `name_key`, each with its English name."""
    names: dict[str, dict[str, str]] = {}
    for row in code_list("parameters"):
        names.setdefault(name_key(row["official_name"]), {})[row["official_name"].casefold()] = row["english_name"]
    return names


@cache
def _aquo_codes() -> dict[str, str]:
    """Return the official name for each Aquo code. Case matters: `DS` is dry matter, and `Ds` is not."""
    return {row["code"]: row["official_name"] for row in code_list("parameters") if row["system"] == "aquo"}


def _words(text: str) -> list[str]:
    """Split a name into words and locants such as `1,2`, leaving out the words that only say that it is a sum."""
    return [word for word in re.findall(r"\d[.,]\d|[^\W_]+", text) if word not in _SUM_WORDS]


def _xylene_name(name: str) -> str | None:
    """Return the catalogue's name for a xylene or a sum of xylenes, or None for anything else."""
    rest, count = _XYLENE.subn(" ", name.casefold())
    words = _words(rest)
    if not count or not all(word in _ISOMERS for word in words):
        return None
    isomers = {letter for word in words for letter in _ISOMERS[word]}
    return _XYLENES.get("".join(sorted(isomers)))


def _oil_name(name: str) -> str | None:
    """Return the English name of a mineral oil with a range of carbon numbers, or None for anything else."""
    text = name.casefold()
    match = _CARBON_RANGE.search(text)
    if match is None or not _OIL_WORDS.issuperset(_words(_CARBON_RANGE.sub(" ", text, 1))):
        return None
    lowest, highest = map(int, match.groups())
    if lowest >= highest:
        return None
    if (lowest, highest) == _TOTAL_OIL_RANGE:
        return OIL
    return f"{OIL} C{lowest}-C{highest}"
