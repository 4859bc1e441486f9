"""The names in a lab report: those of substances, and those of sites and samples."""

import re
from functools import cache
from typing import NamedTuple

from permeon.chemicals.catalogue import MAX_SUGGESTIONS, UNKNOWN, Catalogue
from permeon.chemicals.other_substances import WHY_NOT_CALCULATED, other_substance
from permeon.lab_reports.parsing.units import split_known_unit
from permeon.tables.header import REMARK_HEADERS
from permeon.tables.units import normalise_text

# What a name can stand for. The empty kind is that of an unknown name. A table of results stores the position.
KINDS = ("", "chemical", *WHY_NOT_CALCULATED)
_SUBSTANCE_KINDS = ("chemical", "metal", "ion", "mixture")

# Statistics and norms stand in a report as if they were samples, as a row or as a column.
_STATISTIC_OR_NORM = (
    "gemiddelde?|mean|average|min(imum)?|max(imum)?|norm|drinkwaternorm|(streef|tussen|interventie|achtergrond)waarde"
)
SUMMARY_ROW_PATTERN = rf"(?i)^({_STATISTIC_OR_NORM}|totaal|total|(target|intervention) value)$"
# This one is matched against a squashed header, in which `1/2(S+I)` has become `12si`.
_NON_SAMPLE_HEADER = re.compile(
    f"{_STATISTIC_OR_NORM}|gem|norm(en|waarde)|signaalwaarde|(target|intervention)value|[sti]waarde|[sti]|aw|12si"
    "|(analyse)?methode?|techniek|(meet)?onzekerheid|uncertainty|q|accr(editatie|editation)?"
    f"|toets(ing)?|oordeel|index|gssd|{'|'.join(REMARK_HEADERS)}"
)
_LAB_NUMBER = re.compile(r"[A-Za-z]{0,2}\d[\d./-]*")


def is_non_sample_header(label: str) -> bool:
    """Check whether a column among the samples of a certificate holds a method, a norm, a statistic or remarks."""
    return bool(_NON_SAMPLE_HEADER.fullmatch(normalise_text(split_known_unit(label).name)))


def is_lab_number(text: str) -> bool:
    """Check whether the name of a sample could be the lab's number for it, such as `3` or `M2025-017`."""
    return bool(_LAB_NUMBER.fullmatch(text))


class Analyte(NamedTuple):
    """What a name in a lab report stands for.

    Attributes
    ----------
    name
        The English name if it is known, and otherwise the name as it was written.
    position
        The position in the catalogue, or `UNKNOWN`.
    kind
        One of `KINDS`.
    note
        A remark for the user on how the name was recognised.
    fault
        The reason why a result with this name cannot be used.
    """

    name: str
    position: int = UNKNOWN
    kind: str = ""
    note: str = ""
    fault: str = ""


class AnalyteNames:
    """Look up the names of what a lab measured. Each distinct name is looked up once.

    Parameters
    ----------
    catalogue
        The chemicals that are known.

    Attributes
    ----------
    identify
        Takes a name and a CAS number, of which either may be empty, and returns their `Analyte`.
    why_unknown
        Takes an unknown name, and returns the message for its results.
    """

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._english_names = catalogue.frame["name"].tolist()
        self._unknown_count = 0
        self.identify = cache(self._identify)
        self.why_unknown = cache(self._why_unknown)

    def kind_of(self, name: str) -> str:
        """Return which of `KINDS` a name stands for."""
        return self.identify(" ".join(name.split()), "").kind

    def is_substance(self, name: str) -> bool:
        """Check whether a name is that of a chemical, a metal, an ion or a mixture."""
        return self.kind_of(name) in _SUBSTANCE_KINDS

    def suggest(self, name: str) -> str:
        """Return a sentence, with a leading space, that offers the nearest known names, if there are any."""
        _, _, suggestion = self._catalogue.why_unknown(name).partition(".")
        return suggestion

    def _why_unknown(self, name: str) -> str:
        """Explain that a name is not known. Suggestions are slow to find, so only the first few names get them."""
        self._unknown_count += 1
        return self._catalogue.why_unknown(name, suggest=self._unknown_count <= MAX_SUGGESTIONS).rstrip(".")

    def _identify(self, name: str, cas: str) -> Analyte:
        """Look a name up among the chemicals and then among the other substances, and last by its CAS number."""
        by_name = self._catalogue.find(name) if name else UNKNOWN
        by_cas = self._catalogue.find_literally(cas) if cas else UNKNOWN
        if by_name != UNKNOWN:
            chemical = Analyte(self._english_names[by_name], by_name, "chemical")
            # A lab may give a sum of isomers the number of one of them. The sum has no number to contradict that.
            if by_cas not in (by_name, UNKNOWN) and self._catalogue.frame["cas"].iat[by_name]:
                other = self._english_names[by_cas]
                return chemical._replace(fault=f"its CAS number {cas} is that of {other}. Correct one of them")
            return chemical

        english_name, kind = other_substance(name)
        if kind:
            return Analyte(english_name, kind=kind)
        if by_cas != UNKNOWN:
            return Analyte(self._english_names[by_cas], by_cas, "chemical", note=f"'{name}' is known by its CAS number")
        if name or cas:
            return Analyte(name or cas)
        return Analyte("", fault="it names no chemical. Fill it in")
