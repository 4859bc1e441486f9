"""What was sampled. Only groundwater and soil lie around a pipe."""

import re
from functools import cache

from permeon.chemicals.code_lists import code_list
from permeon.tables.cells import BLANKS, parse_text
from permeon.tables.units import squash

GROUNDWATER, SOIL, WATER = "groundwater", "soil", "water"
_WORDS = {
    GROUNDWATER: ("grondwater", "ground water", "WG", "peilbuiswater", "well water", "grondwatermonster"),
    SOIL: ("grond", "bodem", "SO", "landbodem", "grondmonster", "subsurface soil", "surface soil", "soil/sediment"),
    WATER: ("aqueous", "watermonster"),
    "soil gas": ("bodemlucht", "bodemgas", "soil vapour", "soil vapor", "soil air", "SG"),
    "air": ("lucht", "binnenlucht", "buitenlucht", "kruipruimtelucht", "indoor air", "ambient air"),
    "surface water": ("oppervlaktewater", "slootwater", "SW", "WS"),
    "drinking water": ("drinkwater", "kraanwater", "leidingwater", "tap water"),
    "waste water": ("afvalwater", "effluent", "influent"),
    "sediment": ("waterbodem", "slib", "baggerspecie"),
    "pore water": ("poriewater",),
    "leachate": ("eluaat", "eluate"),
    "free product": ("drijflaag", "zaklaag", "puur product", "NAPL", "LNAPL", "DNAPL"),
}
_CONTROL = re.compile(r"blan[ck]|spike|controlemonster|lab control|reference sample")
_STANDARD = re.compile(r"\(? ?AS ?3\d00 ?\)?", re.IGNORECASE)  # the accreditation scheme, as in `Grondwater (AS3000)`


@cache
def _known() -> dict[str, str]:
    known: dict[str, str] = {}
    for row in code_list("matrices"):
        name = row["read_as"] or row["official_name"].lower()
        known |= {squash(word): name for word in (row["official_name"], row["aquo"]) if word}
    english = {squash(word): name for name, words in _WORDS.items() for word in (name, *words)}
    return {word: english.get(squash(name), name) for word, name in known.items()} | english


def known_matrix(cell: str) -> str:
    """The English name if we have one, else the official one; "" for a text that is no matrix."""
    return _known().get(squash(_STANDARD.sub("", cell)), "")


def parse_matrix(cell: str) -> str:
    """For a column that holds nothing but the matrix: a word that we do not know stays as it is, and does not count."""
    text = parse_text(cell)
    return "" if text in BLANKS else known_matrix(text) or text


def parse_sample_type(cell: str) -> str:
    """For a column that may hold the matrix or something else."""
    if _CONTROL.search(cell.casefold()):
        return "a control sample"
    return known_matrix(cell) if len(cell.strip()) > 2 else ""


def foreign_matrix(title: str) -> str:
    """The matrix that a sheet or a heading is named after, unless that is one which the unit would tell anyway."""
    matrix = known_matrix(re.sub(r"resultaten|results|analyses?|\d+", "", title, flags=re.IGNORECASE))
    return matrix if matrix in _WORDS and len(title.strip()) > 2 and matrix not in (GROUNDWATER, SOIL, WATER) else ""
