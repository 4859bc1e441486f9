"""Read the well data of GWSDAT, a program for groundwater monitoring.

Its coordinates stand in a file of their own, or in its workbook as a second table beside the results.
"""

from collections.abc import Callable, Iterator
from itertools import chain

from permeon.lab_reports.batch import Batch, ReaderContext, Record
from permeon.lab_reports.parsing.matrix import GROUNDWATER
from permeon.lab_reports.parsing.values import is_above_zero, is_zero
from permeon.lab_reports.readers import locations
from permeon.lab_reports.readers.grid_rows import find_header
from permeon.lab_reports.readers.named_rows import Standard
from permeon.tables.grid import Grid, Row
from permeon.tables.units import normalise_text

_COLUMNS = {
    "site": ("WellName",),
    "date": ("SampleDate",),
    "chemical": ("Constituent",),
    "value": ("Result",),
    "unit": ("Units",),
    "flags": ("Flags",),
}


def _record(cell: Callable[[str], str]) -> Record:
    """Return the cells of one result."""
    record = {name: cell(name) for name in _COLUMNS} | {"matrix": GROUNDWATER}
    match record["chemical"].upper():
        case "GW":
            record["not_applicable"] = "the water level, not a chemical"
        case "NAPL" if is_above_zero(record["value"]):
            record["missing"] = "pure product in the well: its thickness is no concentration"
        case "NAPL":
            record["not_applicable"] = "the thickness of pure product, not a concentration"
        case _ if is_zero(record["value"]):
            record["missing"] = "GWSDAT takes 0 for no result. Write a non-detect with its limit, as ND<0.5"
    if "omit" in record["flags"].casefold():
        record["not_applicable"] = "marked Omit"
    return record


RESULTS = Standard(_COLUMNS, ("site", "chemical", "date", "value", "unit"), _record, carried={"Flags": "flags"})


def read(grid: Grid, context: ReaderContext) -> Iterator[Batch] | None:
    """Read the results and any coordinates beside them, or return None if the table has another format."""
    header_index = find_header(grid, RESULTS.is_header)
    if header_index is None:
        return None
    _, header = grid.top[header_index]
    name_positions = [position for position, label in enumerate(header) if normalise_text(label) == "wellname"]
    if len(name_positions) == 1:
        return RESULTS.read(grid, context)
    rows = list(chain(grid.top[header_index:], grid.rest))
    results = RESULTS.read(_part_of(rows, slice(name_positions[1])), context)
    wells = locations.read(_part_of(rows, slice(name_positions[1], None)), context)
    return chain(results or (), wells or ())


def _part_of(rows: list[Row], columns: slice) -> Grid:
    """Cut one of two tables that stand side by side out of their rows."""
    return Grid.of_numbered((number, row[columns]) for number, row in rows)
