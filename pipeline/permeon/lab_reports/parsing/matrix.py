"""The matrix of a sample, which is the material that was sampled. Only groundwater and soil lie around a pipe."""

import math
import re
from functools import cache

from permeon.chemicals.code_lists import code_list
from permeon.lab_reports.parsing.stagnation import parse_stagnation_h
from permeon.tables.cells import BLANKS, parse_text
from permeon.tables.units import normalise_text

GROUNDWATER = "groundwater"
SOIL = "soil"
WATER = "water"
DRINKING_WATER = "drinking water"
CONTROL_SAMPLE = "a control sample"
LEACHATE = "leachate"
FREE_PRODUCT = "free product"

_SPELLINGS = {
    GROUNDWATER: ("grondwater", "ground water", "WG", "peilbuiswater", "well water", "grondwatermonster"),
    SOIL: ("grond", "bodem", "SO", "landbodem", "grondmonster", "subsurface soil", "surface soil", "soil/sediment"),
    WATER: ("aqueous", "watermonster"),
    "soil gas": ("bodemlucht", "bodemgas", "soil vapour", "soil vapor", "soil air", "SG", "GS"),
    "air": ("lucht", "binnenlucht", "buitenlucht", "kruipruimtelucht", "indoor air", "ambient air"),
    "surface water": ("oppervlaktewater", "slootwater", "SW", "WS"),
    DRINKING_WATER: ("drinkwater", "kraanwater", "leidingwater", "tap water"),
    "waste water": ("afvalwater", "effluent", "influent", "WW"),
    "sediment": ("waterbodem", "slib", "baggerspecie", "SE", "SED"),
    "pore water": ("poriewater",),
    LEACHATE: ("eluaat", "eluate", "WL"),
    CONTROL_SAMPLE: ("WQ", "SQ"),
    FREE_PRODUCT: ("drijflaag", "zaklaag", "puur product", "NAPL", "LNAPL", "DNAPL"),
}
# The patterns in this module are also given to Arrow, so they use only what RE2 knows.
LEACHING_PATTERN = r"leach|tclp|splp|aslp|uitlo(?:og|ging)|eluaat|eluate"
_CONTROL_WORDS_PATTERN = (
    r"blan(?:k|co)s?\b|spike|controlemonster|(?:lab(?:oratory)?|positive|negative) control"
    r"|reference (?:sample|material)|surrogate|internal standard|calibration"
)
CONTROL_CODES_PATTERN = "[aeflmrt]b|msd?|lcsd?|bsd?|[cs]rm"  # blanks, spikes, control samples and reference materials
_CONTROL_WORDS = re.compile(_CONTROL_WORDS_PATTERN, re.IGNORECASE)
_CONTROL_CODE = re.compile(CONTROL_CODES_PATTERN, re.IGNORECASE)
_ADDED_BY_THE_LAB = re.compile("surr?|is|sc", re.IGNORECASE)  # a surrogate, an internal standard or a spiked compound
# A duplicate is the same water again, so it is as good as the sample itself.
_ORDINARY_SAMPLE = re.compile(
    "|n|normal|normaal|reg|regular|(sample)?routine|trg|tic|target|(field|primary|grab)?sample|grab|monster|gw|wg|so"
    "|fd|lr|ld|(field|lab)?(dup|duplo|duplicate|replicate)"
)
# A street may be called Blankenstraat, and a well TB1, so a name must leave no doubt.
BLANK_NAME_PATTERN = (
    r"(?i)(?:^|[\W_])(?:trip|field|equipment|rinsate|rinse|method|lab|travel|veld|transport|procedure|matrix|qc)"
    r"[ _-]?(?:blan(?:k|co)|spike)|^(?:blank|blanco|lcsd?)[\W_\d]*$"
)
CONTROL_IN_A_NAME_PATTERN = (
    rf"(?i)(?:^|[\W_\d])(?:{CONTROL_CODES_PATTERN}|blank|blanco|spike|qc|rinsate|rinse)(?:$|[\W_\d])"
)
_OTHER_MATRICES_PATTERN = "|".join(
    word
    for matrix, words in _SPELLINGS.items()
    for word in (matrix, *words)
    if matrix not in (GROUNDWATER, SOIL, WATER, DRINKING_WATER) and len(word) > 3
)
# This matches a text that speaks of a control sample, a leaching test or a matrix that does not lie around a pipe.
OTHER_SAMPLE_PATTERN = (
    rf"{_CONTROL_WORDS_PATTERN}|{LEACHING_PATTERN}|rinsate|^(?:q[ac]|qa/qc|{_OTHER_MATRICES_PATTERN})$"
)
_ACCREDITATION_SCHEME = re.compile(r"\(? ?AS ?3\d00 ?\)?", re.IGNORECASE)  # as in `Grondwater (AS3000)`
_TITLE_WORDS = re.compile(r"resultaten|results|analyses?|\d+", re.IGNORECASE)  # as in `Resultaten bodemlucht 2024`


@cache
def _matrix_by_spelling() -> dict[str, str]:
    """Return the matrix for each squashed spelling, from the official code list and from our own words."""
    english = {normalise_text(word): matrix for matrix, words in _SPELLINGS.items() for word in (matrix, *words)}
    official = {}
    for row in code_list("matrices"):
        name = row["read_as"] or row["official_name"].lower()
        for word in filter(None, (row["official_name"], row["aquo"])):
            official[normalise_text(word)] = english.get(normalise_text(name), name)
    return official | english


def known_matrix(text: str) -> str:
    """Return the English or else the official name of a matrix, or an empty text if the text is no matrix."""
    return _matrix_by_spelling().get(normalise_text(_ACCREDITATION_SCHEME.sub("", text)), "")


def parse_matrix(cell: str) -> str:
    """Read a cell of a column that holds nothing but the matrix.

    Parameters
    ----------
    cell
        A word or a code in Dutch or English.

    Returns
    -------
    str
        The name of the matrix. An unknown word stays as it is, so that its result can be refused.
    """
    text = parse_text(cell)
    if text in BLANKS:
        return ""
    return known_matrix(text) or (CONTROL_SAMPLE if _CONTROL_WORDS.search(text) else text)


def parse_any_type(cell: str) -> str:
    """Read a cell of a column that may hold the matrix or something else.

    Parameters
    ----------
    cell
        Any text.

    Returns
    -------
    str
        The name of the matrix, `CONTROL_SAMPLE` for what is plainly a blank or a spike, or else an empty text.
    """
    if re.search(BLANK_NAME_PATTERN, cell):
        return CONTROL_SAMPLE
    return "" if _is_short_code(cell) else known_matrix(cell)


def parse_sample_type(cell: str) -> str:
    """Read the type of a sample as `parse_any_type` does, but take any word or code for a control as meant."""
    if _CONTROL_CODE.fullmatch(cell.strip()) or _CONTROL_WORDS.search(cell):
        return CONTROL_SAMPLE
    return parse_any_type(cell)


def parse_result_type(cell: str) -> str:
    """Read the type of a result, which is that of a control sample for what the lab itself has added."""
    return CONTROL_SAMPLE if _ADDED_BY_THE_LAB.fullmatch(cell.strip()) else parse_sample_type(cell)


def is_known_type(cell: str) -> bool:
    """Check whether the type of a sample or a result is empty, or has a word whose meaning is known."""
    tells_the_stagnation = not math.isnan(parse_stagnation_h(cell))
    return tells_the_stagnation or bool(_ORDINARY_SAMPLE.fullmatch(normalise_text(cell)) or parse_any_type(cell))


def other_matrix_in_title(title: str) -> str:
    """Find the matrix that a sheet or a heading is named after.

    Parameters
    ----------
    title
        The name of a sheet, or a heading within a table.

    Returns
    -------
    str
        The name of the matrix. It is empty for groundwater and soil, which the unit of a result tells apart anyway.
    """
    matrix = known_matrix(_TITLE_WORDS.sub("", title))
    if _is_short_code(title) or matrix not in _SPELLINGS or matrix in (GROUNDWATER, SOIL, WATER):
        return ""
    return matrix


def _is_short_code(text: str) -> bool:
    """Check for a code such as `SW`, which can mean anything outside a column for the matrix."""
    return len(text.strip()) <= 2
