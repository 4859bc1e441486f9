"""The headers of a user's own table of results.

A header gives its column a role, which is the name of its cells in a `Batch`. `columns.py` lists the spellings.
"""

from functools import cache
from typing import NamedTuple

from permeon.lab_reports.columns import RESULTS, SAMPLES
from permeon.lab_reports.parsing.matrix import GROUNDWATER, SOIL
from permeon.tables.header import UNIT_HEADERS, Headers
from permeon.tables.units import normalise_text

HEADERS = Headers(SAMPLES)
_LIMIT_STEMS = SAMPLES["detection_limit"].stems
_RESULT_STEMS = {stem for column in RESULTS for stem in column.stems} | {"meet"}  # as in `meeteenheid`
_MATRIX_WORDS = {GROUNDWATER: ("groundwater", "grondwater"), SOIL: ("soil", "grond", "bodem")}
_SERIAL_NUMBER_HEADERS = ("nr", "no", "nummer")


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
    columns, unit = HEADERS.match(label)
    if not columns:
        return HeaderMeaning()
    if columns[0] in RESULTS:
        return HeaderMeaning("value", unit)
    return HeaderMeaning(columns[0].name, unit)


def header_role(label: str) -> str:
    """Return the role that a header gives its column, or an empty text for a column of the user's own."""
    return parse_header(label).role


def header_rank(label: str) -> int:
    """Return the preference for a header among those with the same role. The lowest number is preferred."""
    role = header_role(label)
    return 0 if role in ("unit", "limit_unit") else SAMPLES[role].rank(label)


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
