"""The well data of GWSDAT, a tool for groundwater monitoring. Its file of coordinates is one of `locations.py`."""

from collections.abc import Iterator

from permeon.lab_reports.batch import Batch, Context, Record, from_records
from permeon.lab_reports.readers.named_rows import Cell, Header, named_rows
from permeon.tables.cells import parse_number
from permeon.tables.grid import Grid

_NO_CHEMICALS = {"GW": "the water level, not a chemical", "NAPL": "the thickness of pure product, not a concentration"}


def is_header(row: list[str]) -> bool:
    return all(map(Header(row).has, ("WellName", "Constituent", "SampleDate", "Result", "Units")))


def read(grid: Grid, context: Context) -> Iterator[Batch] | None:
    if (rows := named_rows(grid, is_header, context.problems)) is None:
        return None
    return from_records(((number, _record(cell)) for number, cell in rows), {"Flags": "flags"})


def _record(cell: Cell) -> Record:
    cells = {
        "site": cell("WellName"),
        "date": cell("SampleDate"),
        "matrix": "groundwater",
        "chemical": cell("Constituent"),
        "value": cell("Result"),
        "unit": cell("Units"),
        "flags": cell("Flags"),
        "aside": _NO_CHEMICALS.get(cell("Constituent").upper(), ""),
    }
    if cells["chemical"].upper() == "NAPL" and parse_number(cells["value"]).value > 0:
        cells |= {"aside": "", "missing": "pure product in the well: its thickness is no concentration"}
    return cells | ({"aside": "marked Omit"} if "omit" in cells["flags"].casefold() else {})
