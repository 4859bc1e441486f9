"""What a lab reports beside the chemicals of the catalogue: metals, ions, mixtures and other parameters."""

import csv
import re
from functools import cache, lru_cache
from pathlib import Path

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
# How a metal or ion was measured, which does not make it another substance.
_METHOD = re.compile(
    r"\b(?:niet[ -]vluchtig|totaal|total|opgelost|dissolved|na filtratie|gefiltreerd|icp(?:[ -]?(?:ms|aes|oes))?"
    r"|fias|fims|ii|iii|vi|(?:als|as) [nps])\b",
    re.IGNORECASE,
)
_LEFT_OVER = re.compile(r"[(\[]\W*[)\]]|[\s/,-]+$")


def _rows(name: str) -> list[dict[str, str]]:
    with (DATA / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def _index() -> dict[str, tuple[str, str]]:
    return {
        name_key(word): (row["name"], row["kind"])
        for row in _rows("other_substances.csv")
        for word in (row["name"], *row["synonyms"].split(";"))
        if word
    }


@lru_cache(maxsize=10_000)
def other_substance(name: str) -> tuple[str, str]:
    """The English name and the kind, which is a key of `WHY_NOT_CALCULATED`; two empty strings for anything else."""
    names = spellings(name)
    for spelling in names:
        if found := look_up(_index(), spelling):
            return found
        if (carbons := carbon_range(spelling)) and carbons[0] < carbons[1]:
            return spelling, "mixture"
    for spelling in names:
        found = look_up(_index(), _LEFT_OVER.sub("", _METHOD.sub("", spelling)))
        if found and found[1] in ("metal", "ion"):
            return found
        if is_official_sum(spelling):
            return spelling, "mixture"
    return "", ""


@cache
def totals() -> dict[str, tuple[str, ...]]:
    """For each total that labs report: its members, each the name of a chemical or of a whole family."""
    return {row["total"]: tuple(row["members"].split(";")) for row in _rows("totals.csv")}
