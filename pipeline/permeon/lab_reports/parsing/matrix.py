"""The matrix of a sample, which is the material that was sampled. Only groundwater and soil lie around a pipe."""

import re
from functools import cache

from permeon.chemicals.code_lists import code_list
from permeon.tables.cells import BLANKS, parse_text
from permeon.tables.units import normalise_text

GROUNDWATER = "groundwater"
SOIL = "soil"
WATER = "water"
DRINKING_WATER = "drinking water"
CONTROL_SAMPLE = "a control sample"

_SPELLINGS = {
    GROUNDWATER: ("grondwater", "ground water", "WG", "peilbuiswater", "well water", "grondwatermonster"),
    SOIL: ("grond", "bodem", "SO", "landbodem", "grondmonster", "subsurface soil", "surface soil", "soil/sediment"),
    WATER: ("aqueous", "watermonster"),
    "soil gas": ("bodemlucht", "bodemgas", "soil vapour", "soil vapor", "soil air", "SG"),
    "air": ("lucht", "binnenlucht", "buitenlucht", "kruipruimtelucht", "indoor air", "ambient air"),
    "surface water": ("oppervlaktewater", "slootwater", "SW", "WS"),
    DRINKING_WATER: ("drinkwater", "kraanwater", "leidingwater", "tap water"),
    "waste water": ("afvalwater", "effluent", "influent"),
    "sediment": ("waterbodem", "slib", "baggerspecie"),
    "pore water": ("poriewater",),
    "leachate": ("eluaat", "eluate"),
    "free product": ("drijflaag", "zaklaag", "puur product", "NAPL", "LNAPL", "DNAPL"),
}
_CONTROL_WORDS = re.compile(r"blan[ck]|spike|controlemonster|lab control|reference sample")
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
    return known_matrix(text) or text


def parse_sample_type(cell: str) -> str:
    """Read a cell of a column that may hold the matrix or something else.

    Parameters
    ----------
    cell
        Any text.

    Returns
    -------
    str
        The name of the matrix, `CONTROL_SAMPLE` for a blank or a spike, or an empty text for anything else.
    """
    if _CONTROL_WORDS.search(cell.casefold()):
        return CONTROL_SAMPLE
    return "" if _is_short_code(cell) else known_matrix(cell)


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
