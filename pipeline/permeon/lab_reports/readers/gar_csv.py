"""Read a groundwater analysis report (GAR) of BRO, the Dutch register of the subsurface, as CSV.

The file has three blocks, each with its own header: the sample, the field readings, and the lab's results.
"""

from collections.abc import Iterator
from itertools import chain

from permeon.lab_reports.batch import Batch, ReaderContext, Record, from_records
from permeon.lab_reports.parsing.matrix import GROUNDWATER
from permeon.lab_reports.readers import codes
from permeon.lab_reports.readers.grid_rows import find_header
from permeon.lab_reports.readers.named_rows import CellLookup, Header
from permeon.tables.grid import Grid
from permeon.tables.units import normalise_text


def is_header(row: list[str]) -> bool:
    """Check whether a row is the header of the block that describes the sample."""
    return len(row) > 1 and normalise_text(row[0]) == "broid" and Header(row).has("tijdstip veldonderzoek")


def read(grid: Grid, context: ReaderContext) -> Iterator[Batch] | None:
    """Read the results of a GAR, or return None if the table has another format."""
    if find_header(grid, is_header) is None:
        return None
    return from_records(_records(grid), carried={"tube": "filter"})


def _records(grid: Grid) -> Iterator[tuple[int, Record]]:
    """Yield the row number and the cells of each result."""
    header = Header([])
    sample = {"matrix": GROUNDWATER}
    for number, row in chain(grid.top, grid.rest):
        if is_header(row) or normalise_text(row[0]) == "parameter":
            header = Header(row)
            continue
        cell = header.cells_of(row)
        if header.has("BRO-ID"):
            sample |= {"site": cell("BRO-ID"), "date": cell("tijdstip veldonderzoek"), "filter": cell("buis")}
        elif header.has("parameter"):
            yield number, sample | _result(cell, in_the_field=not header.has("analysedatum"))


def _result(cell: CellLookup, *, in_the_field: bool) -> Record:
    """Return the cells of one field reading or lab result."""
    record = {
        "value": cell("analysemeetwaarde"),
        # Both misspellings are BRO's own.
        "unit": cell("eenheid meerwaarde", "eenheid meetwaarde"),
        "limit_unit": cell("eenheid rapportagegres", "eenheid rapportagegrens"),
        "detection_limit": cell("rapportagegrens"),
        "qualifier": cell("limietsymbool"),
        "quality": cell("status kwaliteitscontrole"),
    }
    return record | codes.gar_parameter_cells(cell("sikb-id"), cell("parameter"), in_the_field=in_the_field)
