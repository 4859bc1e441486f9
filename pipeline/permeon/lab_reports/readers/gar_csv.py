"""A groundwater analysis report (GAR) of BRO as CSV: a block for the sample, one for the field and one for the lab."""

from collections.abc import Iterator
from itertools import chain

from permeon.lab_reports.batch import Batch, Context, Record, from_records
from permeon.lab_reports.parsing import codes
from permeon.lab_reports.readers.named_rows import Header
from permeon.tables.grid import Grid
from permeon.tables.units import squash


def is_header(row: list[str]) -> bool:
    return len(row) > 1 and squash(row[0]) == "broid" and "tijdstipveldonderzoek" in map(squash, row)


def read(grid: Grid, context: Context) -> Iterator[Batch] | None:
    if not any(is_header(row) for _, row in grid.top):
        return None
    return from_records(_records(grid), {"tube": "filter"})


def _records(grid: Grid) -> Iterator[tuple[int, Record]]:
    header, sample = Header([]), {"matrix": "groundwater"}
    for number, row in chain(grid.top, grid.rest):
        if is_header(row) or squash(row[0]) == "parameter":
            header = Header(row)
            continue
        cell = header.reader(row)
        if header.has("BRO-ID"):
            sample |= {"site": cell("BRO-ID"), "date": cell("tijdstip veldonderzoek"), "filter": cell("buis")}
        elif header.has("parameter"):
            cells = {
                "value": cell("analysemeetwaarde"),
                # Both misspellings are BRO's own.
                "unit": cell("eenheid meerwaarde", "eenheid meetwaarde"),
                "limit_unit": cell("eenheid rapportagegres", "eenheid rapportagegrens"),
                "detection_limit": cell("rapportagegrens"),
                "qualifier": cell("limietsymbool"),
                "quality": cell("status kwaliteitscontrole"),
            }
            in_the_field = not header.has("analysedatum")
            yield (
                number,
                sample | codes.bro_result(cells, cell("sikb-id"), cell("parameter"), in_the_field=in_the_field),
            )
