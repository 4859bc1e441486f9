"""DINOloket's file of groundwater quality: a block about the well, then one with a row per sample."""

from collections.abc import Iterator
from itertools import chain, groupby

from permeon.lab_reports.batch import Batch, Context, Record
from permeon.lab_reports.readers import chemicals_across
from permeon.lab_reports.readers.named_rows import Header
from permeon.tables.grid import Grid
from permeon.tables.units import squash

# Its headers, squashed, as a user's own table would have them.
_AS_OURS = {
    "nitgnr": "site",
    "monsterdatum": "date",
    "bovenkantmonstercmtovmv": "top (cm)",
    "onderkantmonstercmtovmv": "bottom (cm)",
    "tempvc": "temperature (C)",
    "t5minveldc": "temperature (C)",
}


def is_header(row: list[str]) -> bool:
    return len(row) > 1 and squash(row[0]) == "nitgnr"


def read(grid: Grid, context: Context) -> Iterator[Batch] | None:
    if not any(squash("".join(row)).startswith(("locatiegegevens", "kwaliteitgegevens")) for _, row in grid.top):
        return None
    return _batches(grid, context) if any(is_header(row) for _, row in grid.top) else None


def _batches(grid: Grid, context: Context) -> Iterator[Batch]:
    position: Record = {}
    title = ""
    for is_title, rows in groupby(chain(grid.top, grid.rest), lambda item: "gegevens" in item[1][0]):
        if is_title:
            title = squash("".join(list(rows)[-1][1]))
        elif title.startswith("locatie"):
            (_, labels), *wells = rows
            cell = Header(labels).reader(wells[0][1] if len(wells) == 1 else [])
            position = {axis: cell(f"{axis}-coord", f"{axis}-coordinaat") for axis in "xy"}
        elif title.startswith("kwaliteit"):
            (number, labels), *samples = rows
            ours = [_AS_OURS.get(squash(label), label) for label in labels]
            ours = [label if ours.index(label) == index else labels[index] for index, label in enumerate(ours)]
            matrix = {"matrix": "groundwater" if "vloeibaar" in title else "sediment"}
            yield from chemicals_across.batches((number, ours), [], iter(samples), position | matrix, context)
