"""The headers of a user's own table of results.

A header gives its column a role, which is the name of its cells in a `Batch`. `columns.py` lists the spellings.
"""

import re
from functools import cache
from typing import NamedTuple

from permeon.lab_reports.columns import RESULTS, SAMPLES, TAP
from permeon.lab_reports.parsing.dates import DAY_FIRST, MONTH_FIRST
from permeon.lab_reports.parsing.matrix import GROUNDWATER, SOIL
from permeon.lab_reports.parsing.names import AnalyteNames
from permeon.lab_reports.parsing.units import split_chemical_header
from permeon.schemas import SITE_PLAN
from permeon.tables.header import Headers
from permeon.tables.instructions import IGNORE, Instructions
from permeon.tables.layout import UNIT_HEADERS
from permeon.tables.units import normalise_text

HEADERS = Headers(SAMPLES)
_TAP_HEADERS = Headers(TAP)
_ROLE_OF_TAP_COLUMN = {"pipe": "site", "drinking_water_ug_l": "value"}
# A sampling plan comes back with its results filled in. These columns of it say nothing about those.
_PLAN_HEADERS = {
    normalise_text(header)
    for column in SITE_PLAN.columns
    if column.name not in ("pipe", "address", "chemical")
    for header in filter(None, (column.name, column.dutch))
}
_LIMIT_STEMS = (*SAMPLES["detection_limit"].stems, "limit")
_RESULT_STEMS = {stem for column in RESULTS for stem in column.stems} | {"meet"}  # as in `meeteenheid`
_MATRIX_WORDS = {GROUNDWATER: ("groundwater", "grondwater"), SOIL: ("soil", "grond", "bodem")}
_SERIAL_NUMBER_HEADERS = ("nr", "no", "nummer")
_ROLES_IN_WORDS = (
    "a lab report. Use site, chemical, value, unit, date, qualifier or another of `permeon template samples`, "
    "a chemical with its unit"
)

# These patterns are matched against a squashed header.
_QUALIFIER_HEADER = re.compile(
    "(lab|laboratory|validation|validated|validator|interpreted|final|result|data|review|measure|value)*"
    "qual(ifi?ers?)?(code|notation|flag)?"
)
_SAMPLE_CODE_HEADER = re.compile("(sys|field|client)(sample)?(code|id|name)")
_ORDER_IN_A_HEADER = {DAY_FIRST: re.compile("dd?mm?(yy|jj)+$"), MONTH_FIRST: re.compile("mm?dd?(yy|jj)+$")}
_DIFFERS_BY_ROUND = re.compile(
    # when it was sampled or analysed
    ".*(date|datum)(time|tijd)?(utc)?|(date|datum).*|(last)?updated|time|tijd(stip)?|(sampling|monitoring)?event"
    "|.*(start|end|begin|eind|sampl(e|ed|ing)|monster(name)?|analy[a-z]*|waarneming)(time|tijd).*|quarter|kwartaal"
    # the numbers under which it is filed
    "|(sys|parent|als|lab|uw|result|activity|grondwater)*"
    "(lab|sample|monster|activity|result|measure|meetwaarde|report|rapport|certificate|certificaat|analysis|analyse"
    "|(work|purchase)?order|opdracht|project|job|batch|record|row|object)"
    "(lokaal)?(id|identifier|identificatie|code|nr|no|num|number|nummer)"
    "|id|fid|sdg|coc|batch|workorder|workgroup|certificate|certificaat|report|rapport|purchaseorder"
    # who did the work, and how precisely
    "|lab(oratory|oratorium)?(name|naam)?|analyst|sampler|sampledby|monsternemer|dilution(factor)?|verdunning"
    "|(meet)?onzekerheid|uncertainty|.*(detection|reporting|quantitation|result)limit.*"
)


class HeaderMeaning(NamedTuple):
    """The role of a column, and the squashed unit that its header states. Either may be empty."""

    role: str = ""
    unit: str = ""


@cache
def parse_header(label: str) -> HeaderMeaning:
    """Read the header of a column.

    Parameters
    ----------
    label
        The header as it was written.

    Returns
    -------
    HeaderMeaning
        The role is `value`, `unit`, `limit_unit` or the name of another column of `SAMPLES`. It is empty for a column
        of the user's own.
    """
    word = normalise_text(label)
    for unit_word in UNIT_HEADERS:
        if word.startswith(unit_word) or word.endswith(unit_word):
            rest = word.removeprefix(unit_word).removesuffix(unit_word)
            if rest in _LIMIT_STEMS:
                return HeaderMeaning("limit_unit")
            if not rest or rest in _RESULT_STEMS:
                return HeaderMeaning("unit")
    if _QUALIFIER_HEADER.fullmatch(word):
        return HeaderMeaning("qualifier")
    columns, unit = HEADERS.match(label.rstrip(": "))
    if not columns:
        return HeaderMeaning()
    if columns[0] in RESULTS:
        return HeaderMeaning("value", unit)
    return HeaderMeaning(columns[0].name, unit)


def header_role(label: str) -> str:
    """Return the role that a header gives its column, or an empty text for a column of the user's own."""
    return parse_header(label).role


class HeaderRoles:
    """The roles of the headers of one table: those that the user gave them, and otherwise those that they have.

    Parameters
    ----------
    instructions
        What the user says about columns.
    names
        Tells which names are substances, since a column can be given a chemical as its role.
    is_from_taps
        Whether the table holds samples at the tap. Its site is then the pipe.

    Attributes
    ----------
    date_order : str
        `DAY_FIRST` or `MONTH_FIRST`, once a header has been looked up of which the user or its own text says so.
    """

    def __init__(self, instructions: Instructions, names: AnalyteNames, *, is_from_taps: bool = False) -> None:
        self.instructions = instructions
        self._names = names
        self.is_from_taps = is_from_taps
        self.date_order = ""

    def stated(self, label: str) -> str:
        """Return the role that the user gave a header, as the user wrote it, or an empty text."""
        return self.instructions.role_of(label.rstrip(": "), self._is_role, _ROLES_IN_WORDS)

    def meaning(self, label: str) -> HeaderMeaning:
        """Read a header as `parse_header` does, unless the user says what it is. Its role can then be `IGNORE`."""
        stated = self.stated(label)
        if stated == IGNORE or (not stated and self.is_from_taps and heads_a_plan_column(label)):
            return HeaderMeaning(IGNORE)
        if (stated or label) in (DAY_FIRST, MONTH_FIRST):
            self.date_order = stated or label
            return HeaderMeaning("date")
        meaning = self._tap_meaning(stated or label) or parse_header(stated or label)
        if meaning.role == "date" and not self.date_order:
            word = normalise_text(label)
            self.date_order = next((order for order, shown in _ORDER_IN_A_HEADER.items() if shown.search(word)), "")
        if stated and meaning.role in ("value", "detection_limit") and not meaning.unit:
            return meaning._replace(unit=normalise_text(split_chemical_header(label).unit))
        return meaning

    def role(self, label: str) -> str:
        """Return the role of a header, or an empty text for a column of the user's own."""
        return self.meaning(label).role

    def rank(self, label: str) -> int:
        """Return the preference for a header among those with the same role. The lowest number is preferred."""
        if self.stated(label):
            return -2
        if self._tap_meaning(label):
            return -1
        role = self.role(label)
        return 0 if role in ("value", "unit", "limit_unit") else SAMPLES[role].rank(label)

    def _tap_meaning(self, label: str) -> HeaderMeaning | None:
        """Read a header that only a table of samples at the tap can have. None for any other."""
        columns, unit = _TAP_HEADERS.match(label.rstrip(": ")) if self.is_from_taps else ([], "")
        role = _ROLE_OF_TAP_COLUMN.get(columns[0].name) if columns else None
        return HeaderMeaning(role, unit) if role else None

    def _is_role(self, role: str) -> bool:
        """Check whether the user can give a column this role."""
        is_substance = self._names.is_substance(split_chemical_header(role).name)
        return role in (DAY_FIRST, MONTH_FIRST) or bool(header_role(role) or self._tap_meaning(role)) or is_substance


def heads_sample_names(label: str) -> bool:
    """Check whether a column holds the names or the codes of samples, as `sys_sample_code` does."""
    return header_role(label) in ("sample", "sample_id") or bool(_SAMPLE_CODE_HEADER.fullmatch(normalise_text(label)))


def heads_a_plan_column(label: str) -> bool:
    """Check whether a column is one that only a sampling plan has."""
    return normalise_text(label) in _PLAN_HEADERS


def differs_by_round(label: str) -> bool:
    """Check whether a column is one that a filter's rounds are known to differ in, such as the number of the report."""
    roles = ("date", "sample_id", "detection_limit", "limit_unit", "cas")
    return header_role(label) in roles or bool(_DIFFERS_BY_ROUND.fullmatch(normalise_text(label)))


def matrix_in_header(label: str) -> str:
    """Return the matrix that a header such as `grondwater (µg/l)` names, or an empty text."""
    for matrix, words in _MATRIX_WORDS.items():
        if normalise_text(label).startswith(words):
            return matrix
    return ""


def role_beside_name(label: str, name: str) -> str:
    """Return the role of a header that repeats another column's name: `benzene_flag` is a qualifier of `benzene`."""
    word = normalise_text(label)
    for rest in (word.removeprefix(normalise_text(name)), word.removesuffix(normalise_text(name))):
        role = "qualifier" if rest == "q" else header_role(rest)
        if rest != word and role:
            return role
    return ""


def could_head_qualifiers(label: str) -> bool:
    """Check for an empty header or `Q`, under which some labs put their qualifiers."""
    return normalise_text(label) in ("", "q")


def is_number_header(label: str) -> bool:
    """Check whether a header stands above the numbers of samples, such as `Nr.` or `Monsternummer`."""
    return normalise_text(label) in _SERIAL_NUMBER_HEADERS or header_role(label) == "sample_id"
