"""Read the CSV of Aquo, the standard of the Dutch water authorities, and its variant from Waterinfo."""

from collections.abc import Iterator

from permeon.lab_reports.batch import Batch, ReaderContext, Record, from_records
from permeon.lab_reports.readers import codes
from permeon.lab_reports.readers.named_rows import CellLookup, Header, named_rows
from permeon.tables.grid import Grid

_DUTCH_GRID_EPSG = ("", "28992")  # A file that names no system uses the Dutch grid.


def is_header(row: list[str]) -> bool:
    """Check whether a row is the header of an Aquo file."""
    header = Header(row)
    return header.has("Numeriekewaarde") and header.has("Parameter.code", "Parameter.omschrijving")


def read(grid: Grid, context: ReaderContext) -> Iterator[Batch] | None:
    """Read the results of an Aquo file, or return None if the table has another format."""
    rows = named_rows(grid, is_header, context.problems)
    if rows is None:
        return None
    return from_records(((number, _record(cell)) for number, cell in rows), carried={"sample": "sample_id"})


def _record(cell: CellLookup) -> Record:
    """Return the cells of one result. The labels in capitals are those of Waterinfo."""
    sample = cell("Monster.lokaalID", "MONSTER_IDENTIFICATIE")
    matrix_code = cell("Analysecompartiment.code", "MonsterCompartiment.code", "Compartiment.code")
    record = {
        "site": cell("Meetobject.lokaalID", "MEETPUNT_IDENTIFICATIE", "Meetobject.code") or sample,
        "sample_id": sample,
        "date": cell("Begindatum", "WAARNEMINGDATUM", "Monsterophaaldatum", "Resultaatdatum"),
        "matrix": codes.matrix_name("aquo", matrix_code) or cell("COMPARTIMENT_OMSCHRIJVING"),
        "top_m": cell("BeginDiepte_m"),
        "bottom_m": cell("EindDiepte_m"),
        "cas": cell("Parameter.CASnummer"),
        "value": cell("Numeriekewaarde", "Alfanumeriekewaarde"),
        "unit": cell("Eenheid.code"),
        "qualifier": cell("Limietsymbool"),
        "quality": cell("Kwaliteitsoordeel.code"),
    }
    if cell("EPSG") in _DUTCH_GRID_EPSG:
        record["x"] = cell("GeometriePunt.X", "X")
        record["y"] = cell("GeometriePunt.Y", "Y")
    return record | codes.parameter_cells(
        "aquo",
        code=cell("Parameter.code", "Parameter.omschrijving"),
        quantity=cell("Grootheid.code"),
        condition=cell("Hoedanigheid.code"),
        written_name=cell("Parameter.omschrijving", "Parameter.code", "Grootheid.omschrijving"),
    )
