"""Read the well data of GWSDAT, a program for groundwater monitoring. `locations.py` reads its file of coordinates."""

from collections.abc import Iterator

from permeon.lab_reports.batch import Batch, ReaderContext, Record, from_records
from permeon.lab_reports.parsing.matrix import GROUNDWATER
from permeon.lab_reports.parsing.values import is_above_zero
from permeon.lab_reports.readers.named_rows import CellLookup, Header, named_rows
from permeon.tables.grid import Grid

_REQUIRED_LABELS = ("WellName", "Constituent", "SampleDate", "Result", "Units")


def is_header(row: list[str]) -> bool:
    """Check whether a row is the header of GWSDAT's well data."""
    header = Header(row)
    return all(header.has(label) for label in _REQUIRED_LABELS)


def read(grid: Grid, context: ReaderContext) -> Iterator[Batch] | None:
    """Read the results of a GWSDAT file, or return None if the table has another format."""
    rows = named_rows(grid, is_header, context.problems)
    if rows is None:
        return None
    return from_records(((number, _record(cell)) for number, cell in rows), carried={"Flags": "flags"})


def _record(cell: CellLookup) -> Record:
    """Return the cells of one result."""
    record = {
        "site": cell("WellName"),
        "date": cell("SampleDate"),
        "matrix": GROUNDWATER,
        "chemical": cell("Constituent"),
        "value": cell("Result"),
        "unit": cell("Units"),
        "flags": cell("Flags"),
    }
    match record["chemical"].upper():
        case "GW":
            record["not_applicable"] = "the water level, not a chemical"
        case "NAPL" if is_above_zero(record["value"]):
            record["missing"] = "pure product in the well: its thickness is no concentration"
        case "NAPL":
            record["not_applicable"] = "the thickness of pure product, not a concentration"
    if "omit" in record["flags"].casefold():
        record["not_applicable"] = "marked Omit"
    return record
