"""The names in a lab report: those of substances, and those of sites and samples."""

import re
from functools import cache
from typing import NamedTuple

from permeon.chemicals.catalogue import MAX_SUGGESTIONS, UNKNOWN, Catalogue
from permeon.chemicals.other_substances import WHY_NOT_CALCULATED, other_substance
from permeon.chemicals.pfas import name_in_sum_of_pfas
from permeon.lab_reports.parsing.depths import ranges_in_name
from permeon.lab_reports.parsing.matrix import LEACHING_PATTERN
from permeon.lab_reports.parsing.units import split_known_unit
from permeon.tables.cells import month_number
from permeon.tables.header import REMARK_HEADERS
from permeon.tables.units import normalise_text

# What a name can stand for. The empty kind is that of an unknown name. A table of results stores the position.
KINDS = ("", "chemical", *WHY_NOT_CALCULATED)
_SUBSTANCE_KINDS = ("chemical", "metal", "ion", "mixture")

# Statistics, norms and limits stand in a report as if they were samples, as a row or as a column. An address may well
# hold a common word, so such a word must be the whole name. Arrow must be able to read these patterns.
_WHOLE_NAME = (
    r"(?:gemiddelde?|mean|average|median|min(?:imum)?|max(?:imum)?|hoogste|laagste|totaal|total)"
    r"(?:\W*(?:conc\w*|value|waarde|result\w*|detect\w*))*\.?"
    r"|limits?|standards?|norm(?:en)?(?: \w*water)?|[sti]\W?waarde|1/2\W*s\W+i\W*"
)
_CRITERION_WORDS = (
    r"criteri(?:a|on|um)|guidelines?|thresholds?|signalerings\w+"
    r"|(?:screening|action|clean\W?up|trigger|investigation|target|intervention|limit|contaminant)"
    r"\W?(?:level|value|goal|concentration)s?|(?:\w*water|quality|clean\W?up|regulatory)\W?standards?"
    r"|(?:drinkwater|sanerings|bodemsanerings)norm(?:en)?"
    r"|(?:streef|tussen|interventie|achtergrond|signaal|drempel|grens|richt|norm|toetsings?)waarden?"
    r"|(?:half|1/2|½|0[.,]7 ?x)\W*(?:the |of |de )?(?:dl|rl|rg|limit)|limit of|detectielimiet"
    r"|(?:rep(?:orting)?|det(?:ection)?|quantitation|quantification|legal|regulatory)\W*limits?"
    r"|(?:rap(?:portage)?|det(?:ectie)?|bepalings)\W?grens"
)
_CRITERION_CODES = "mcl[gs]?|[re]sl|eqs|lo[dqr]|[ep]ql|[mr]dl|mrl"  # With a number after it, each could be a well.
CRITERION_PATTERN = (
    rf"(?i)^(?:{_WHOLE_NAME})(?:\s*\(.*g/.*\))?[\s:*]*$|(?:^|[\W_])(?:{_CRITERION_WORDS})(?:$|[\W_])"
    rf"|(?:^|[\W_])(?:{_CRITERION_CODES})(?:$|/|[\W_]+[a-z(]|[\s:*]+$)"
)
# These are matched against a squashed header.
_SHORT_CRITERION = re.compile("gem|[sti]|aw|toets(ing)?|oordeel|index|gssd")
_ABOUT_THE_ANALYSIS = re.compile(
    "(analyse)?methode?|techniek|(meet)?onzekerheid|uncertainty|q|accr(editatie|editation)?|(qc)?batch|rpd|recovery"
    f"|dilution(factor)?|df|verdunning|{'|'.join(REMARK_HEADERS)}"
)
# Dutch consultants name a sample `PB1-2-3`, after its well, its filter and its round. A filter may also show as in
# `PB1-2` and `PB1 F2`, as a word, or as a letter or two after a number, as in `101A`.
_FILTER_IN_A_NAME = re.compile(
    r"-(\d)-\d\d?(?![^ ,])|(?<=\d)[-.](\d)$|(?<=[-_ /])(f\d)\b"
    r"|(?<![a-z])([a-z]{3,})(?![a-z\d])|\d[-_ /]?([a-z]{1,2})(?![a-z\d])"
)
_LAB_NUMBER = re.compile(r"[A-Za-z]{0,2}\d[\d./-]*")
# A lab gives such a result the CAS number of the chemical, though it is not its concentration in the ground.
_ANOTHER_QUANTITY = re.compile(rf"{LEACHING_PATTERN}|extract|vapou?r|headspace|\bin air\b|\b(as|als) \w", re.IGNORECASE)
_ADDED_BY_THE_LAB = re.compile(r"\bsurr(ogate)?\b|recovery|internal standard|[- ]d\d{1,2}\b|\b13C", re.IGNORECASE)


def is_criterion(label: str) -> bool:
    """Check whether a header is that of a norm, a limit or a statistic, or of a comparison with one."""
    is_short = _SHORT_CRITERION.fullmatch(normalise_text(split_known_unit(label).name))
    return bool(is_short or re.search(CRITERION_PATTERN, label))


def is_non_sample_header(label: str) -> bool:
    """Check whether a column among the samples of a certificate holds a criterion, a method or remarks."""
    return is_criterion(label) or bool(_ABOUT_THE_ANALYSIS.fullmatch(normalise_text(split_known_unit(label).name)))


def what_may_name_a_filter(sample_name: str) -> str:
    """Return the parts of a sample's name that need not change with the round, such as `deep` in `MW1-deep-0325`."""
    parts = map("".join, _FILTER_IN_A_NAME.findall(sample_name.casefold()))
    return " ".join([*(part for part in parts if not month_number(part)), *ranges_in_name(sample_name)])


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
    unknown_name
        The name as it was written, if only its CAS number is known. It may say more than that number does.
    """

    name: str
    position: int = UNKNOWN
    kind: str = ""
    note: str = ""
    fault: str = ""
    unknown_name: str = ""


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
        if pfas := name_in_sum_of_pfas(name):
            return Analyte(pfas)
        if _ADDED_BY_THE_LAB.search(name):
            return Analyte(name, kind="parameter")
        if by_cas != UNKNOWN:
            chemical = Analyte(self._english_names[by_cas], by_cas, "chemical")
            if _ANOTHER_QUANTITY.search(name):
                return chemical._replace(fault=f"'{name}' is another quantity than the concentration in the ground")
            return chemical._replace(note=f"'{name}' is known by its CAS number", unknown_name=name)
        if name or cas:
            return Analyte(name or cas)
        return Analyte("", fault="it names no chemical. Fill it in")
