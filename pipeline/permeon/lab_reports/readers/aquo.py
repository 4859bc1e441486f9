"""The CSV of Aquo, the standard of the Dutch water authorities, and its variant from Waterinfo."""

from collections.abc import Iterator

from permeon.lab_reports.batch import Batch, Context, Record, from_records
from permeon.lab_reports.parsing import codes
from permeon.lab_reports.readers.named_rows import Cell, Header, named_rows
from permeon.tables.grid import Grid

_DUTCH_GRID = ("", "28992")


def is_header(row: list[str]) -> bool:
    header = Header(row)
    return header.has("Numeriekewaarde") and header.has("Parameter.code", "Parameter.omschrijving")


def read(grid: Grid, context: Context) -> Iterator[Batch] | None:
    if (rows := named_rows(grid, is_header, context.problems)) is None:
        return None
    return from_records(((number, _record(cell)) for number, cell in rows), {"sample": "sample_id"})


def _record(cell: Cell) -> Record:
    sample = cell("Monster.lokaalID", "MONSTER_IDENTIFICATIE")
    matrix = cell("Analysecompartiment.code", "MonsterCompartiment.code", "Compartiment.code")
    cells = {
        "site": cell("Meetobject.lokaalID", "MEETPUNT_IDENTIFICATIE", "Meetobject.code") or sample,
        "sample_id": sample,
        "date": cell("Begindatum", "WAARNEMINGDATUM", "Monsterophaaldatum", "Resultaatdatum"),
        "matrix": codes.matrix_name("aquo", matrix) or cell("COMPARTIMENT_OMSCHRIJVING"),
        "top_m": cell("BeginDiepte_m"),
        "bottom_m": cell("EindDiepte_m"),
        "cas": cell("Parameter.CASnummer"),
        "value": cell("Numeriekewaarde", "Alfanumeriekewaarde"),
        "unit": cell("Eenheid.code"),
        "qualifier": cell("Limietsymbool"),
        "quality": cell("Kwaliteitsoordeel.code"),
    }
    if cell("EPSG") in _DUTCH_GRID:
        cells |= {"x": cell("GeometriePunt.X", "X"), "y": cell("GeometriePunt.Y", "Y")}
    written = cell("Parameter.omschrijving", "Parameter.code", "Grootheid.omschrijving")
    code = cell("Parameter.code", "Parameter.omschrijving")
    return cells | codes.parameter("aquo", code, cell("Grootheid.code"), cell("Hoedanigheid.code"), written)
