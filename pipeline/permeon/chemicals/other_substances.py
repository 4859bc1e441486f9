"""Recognise what laboratories report besides organic chemicals: metals, ions, mixtures and other parameters."""

import csv
import re
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from permeon.chemicals.lab_names import carbon_range, is_official_sum, spellings
from permeon.chemicals.names import look_up, name_key

DATA = Path(__file__).parent / "data"
WHY_NOT_CALCULATED = {
    "metal": "a metal, and the model covers only organic chemicals",
    "ion": "an inorganic ion, and the model covers only organic chemicals",
    "mixture": "a mixture, which is assessed by its components or fractions",
    "parameter": "not a chemical",
    "temperature": "the temperature of its sample",
    "organic matter": "the organic matter of its sample",
}
# These words say how a metal or an ion was measured, which does not make it another substance.
_METHOD = re.compile(
    r"\b(?:niet[ -]vluchtig|totaal|total|opgelost|dissolved|na filtratie|gefiltreerd|icp(?:[ -]?(?:ms|aes|oes))?"
    r"|fias|fims|ii|iii|vi)\b",
    re.IGNORECASE,
)
# `Nitrate as N` is the mass of the nitrogen alone, which is another quantity than that of the nitrate.
_AS_ELEMENT = re.compile(r"(?:\b(?:als|as) |-)([nps])\b", re.IGNORECASE)
_STRAY_PUNCTUATION = re.compile(r"[(\[]\W*[)\]]|[\s/,-]+$")


class OtherSubstance(NamedTuple):
    """The English name of a substance, and its kind, which is a key of `WHY_NOT_CALCULATED`."""

    name: str
    kind: str


@lru_cache(maxsize=10_000)
def other_substance(name: str) -> OtherSubstance:
    """Identify a substance for which no permeation is calculated.

    Parameters
    ----------
    name
        The name as a laboratory wrote it.

    Returns
    -------
    OtherSubstance
        Its English name and its kind. Both are empty if it is not recognised.
    """
    if name_key(name) == "na" and name != "Na":  # `NA` and `n.a.` mean "not analysed".
        return OtherSubstance("", "")
    candidates = spellings(name)
    for spelling in candidates:
        if found := look_up(_substances_by_key(), spelling):
            return found
        carbons = carbon_range(spelling)
        if carbons and carbons[0] < carbons[1]:
            return OtherSubstance(spelling, "mixture")
    for spelling in candidates:
        without_method = _STRAY_PUNCTUATION.sub("", _METHOD.sub("", _AS_ELEMENT.sub("", spelling)))
        found = look_up(_substances_by_key(), without_method)
        element = _AS_ELEMENT.search(spelling)
        if found and (found.kind == "ion" or (found.kind == "metal" and not element)):
            return found._replace(name=f"{found.name} as {element[1].upper()}") if element else found
        if is_official_sum(spelling):
            return OtherSubstance(spelling, "mixture")
    return OtherSubstance("", "")


@cache
def totals() -> dict[str, tuple[str, ...]]:
    """Return the members of each total that laboratories report. A member is a chemical or a whole family."""
    return {row["total"]: tuple(row["members"].split(";")) for row in _read_rows("totals.csv")}


@cache
def _substances_by_key() -> dict[str, OtherSubstance]:
    """Index the listed substances by the `name_key` of each of their names."""
    index = {}
    for row in _read_rows("other_substances.csv"):
        for name in filter(None, [row["name"], *row["synonyms"].split(";")]):
            index[name_key(name)] = OtherSubstance(row["name"], row["kind"])
    return index


def _read_rows(file_name: str) -> list[dict[str, str]]:
    """Read one of the package's tables."""
    with (DATA / file_name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
