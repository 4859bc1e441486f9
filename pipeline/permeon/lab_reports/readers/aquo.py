"""Read the CSV of Aquo, the standard of the Dutch water authorities, and its variant from Waterinfo."""

from collections.abc import Callable

from permeon.lab_reports.batch import Record
from permeon.lab_reports.parsing.values import leading_sign
from permeon.lab_reports.readers import codes
from permeon.lab_reports.readers.named_rows import Standard

_DUTCH_GRID_EPSG = ("", "28992")  # A file that names no system uses the Dutch grid.
# The headers in capitals are those of Waterinfo.
_COLUMNS = {
    "site": ("Meetobject.lokaalID", "MEETPUNT_IDENTIFICATIE", "Meetobject.code"),
    "sample_id": ("Monster.lokaalID", "MONSTER_IDENTIFICATIE"),
    "date": ("Begindatum", "WAARNEMINGDATUM", "Monsterophaaldatum", "Resultaatdatum"),
    "matrix code": ("Analysecompartiment.code", "MonsterCompartiment.code", "Compartiment.code"),
    "matrix": ("COMPARTIMENT_OMSCHRIJVING",),
    "top_m": ("BeginDiepte_m",),
    "bottom_m": ("EindDiepte_m",),
    "chemical code": ("Parameter.code", "Parameter.omschrijving"),
    "chemical": ("Parameter.omschrijving", "Parameter.code", "Grootheid.omschrijving"),
    "cas": ("Parameter.CASnummer",),
    "quantity": ("Grootheid.code",),
    "condition": ("Hoedanigheid.code",),
    "value": ("Numeriekewaarde",),
    "value as text": ("Alfanumeriekewaarde",),
    "unit": ("Eenheid.code",),
    "qualifier": ("Limietsymbool",),
    "quality": ("Kwaliteitsoordeel.code",),
    "coordinate system": ("EPSG",),
    "x": ("GeometriePunt.X", "X"),
    "y": ("GeometriePunt.Y", "Y"),
}


def _record(cell: Callable[[str], str]) -> Record:
    """Return the cells of one result."""
    record = {role: cell(role) for role in ("sample_id", "date", "top_m", "bottom_m", "cas", "unit", "quality")}
    record |= {
        "site": cell("site") or cell("sample_id"),
        "matrix": codes.matrix_name("aquo", cell("matrix code")) or cell("matrix"),
        "value": cell("value") or cell("value as text"),
        # Some programs write the sign only in the text.
        "qualifier": cell("qualifier") or leading_sign(cell("value as text")),
    }
    if cell("coordinate system") in _DUTCH_GRID_EPSG:
        record |= {"x": cell("x"), "y": cell("y")}
    return record | codes.parameter_cells(
        "aquo",
        code=cell("chemical code"),
        quantity=cell("quantity"),
        condition=cell("condition"),
        written_name=cell("chemical"),
    )


RESULTS = Standard(_COLUMNS, ("value", "chemical code"), _record, carried={"sample": "sample_id"})
