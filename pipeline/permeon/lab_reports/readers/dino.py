"""Read DINOloket's file of groundwater quality.

The file has a block about the well, and then a block with a row per sample and the chemicals in columns. Each block has
a title, such as `LOCATIE gegevens`.
"""

from collections.abc import Iterator
from itertools import chain, groupby

from permeon.lab_reports.batch import Batch, ReaderContext, Record
from permeon.lab_reports.parsing.matrix import GROUNDWATER
from permeon.lab_reports.readers import chemicals_across
from permeon.lab_reports.readers.grid_rows import find_header
from permeon.lab_reports.readers.named_rows import Header
from permeon.tables.grid import Grid, Row
from permeon.tables.units import normalise_text

# For DINOloket's headers, squashed, the header that a user's own table would have.
_OWN_HEADERS = {
    "nitgnr": "site",
    "monsterdatum": "date",
    "bovenkantmonstercmtovmv": "top (cm)",
    "onderkantmonstercmtovmv": "bottom (cm)",
    "tempvc": "temperature (C)",
    "t5minveldc": "temperature (C)",
}


def is_header(row: list[str]) -> bool:
    """Check whether a row is the header of one of the blocks."""
    return len(row) > 1 and normalise_text(row[0]) == "nitgnr"


def read(grid: Grid, context: ReaderContext) -> Iterator[Batch] | None:
    """Read the results of a file from DINOloket, or return None if the table has another format."""
    has_title = any(
        normalise_text("".join(row)).startswith(("locatiegegevens", "kwaliteitgegevens")) for _, row in grid.top
    )
    if not has_title or find_header(grid, is_header) is None:
        return None
    return _batches(grid, context)


def _batches(grid: Grid, context: ReaderContext) -> Iterator[Batch]:
    """Yield the results of each block of samples, at the position of the well before it."""
    position: Record = {}
    title = ""
    for is_title, rows in groupby(chain(grid.top, grid.rest), _is_title):
        block = list(rows)
        if is_title:
            _, last_title = block[-1]
            title = normalise_text("".join(last_title))
        elif title.startswith("locatie"):
            position = _read_position(block)
        elif title.startswith("kwaliteit"):
            number, labels = block[0]
            shared = position | {"matrix": GROUNDWATER if "vloeibaar" in title else "sediment"}
            header = (number, _translate_header(labels))
            yield from chemicals_across.read_body(header, [], iter(block[1:]), shared, context)


def _is_title(numbered_row: Row) -> bool:
    """Check whether a row is the title of a block."""
    _, row = numbered_row
    return "gegevens" in row[0]


def _read_position(block: list[Row]) -> Record:
    """Return the coordinates in a block about a well. They are empty unless it has exactly one well."""
    labels, *wells = (row for _, row in block)
    cell = Header(labels).cells_of(wells[0] if len(wells) == 1 else [])
    return {"x": cell("x-coord", "x-coordinaat"), "y": cell("y-coord", "y-coordinaat")}


def _translate_header(labels: list[str]) -> list[str]:
    """Replace DINOloket's headers by ours. Of two columns for the temperature, only the first is translated."""
    translated: list[str] = []
    for label in labels:
        own = _OWN_HEADERS.get(normalise_text(label), label)
        translated.append(label if own in translated else own)
    return translated
