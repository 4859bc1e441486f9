"""A table that only says where the wells are. It serves the results in the other files."""

from collections.abc import Iterator
from itertools import chain

from permeon.lab_reports.batch import Batch, Context
from permeon.lab_reports.columns import NAMES
from permeon.lab_reports.readers.roles import Roles, role_of
from permeon.tables.blocks import in_blocks
from permeon.tables.cells import parse_text
from permeon.tables.grid import Grid


def is_header(row: list[str]) -> bool:
    roles = {role_of(cell)[0] for cell in row}
    named = any(column.name in roles for column in NAMES)
    return named and ({"x", "y"} <= roles or {"lon", "lat"} <= roles) and not roles & {"chemical", "value"}


def read(grid: Grid, context: Context) -> Iterator[Batch] | None:
    """Its batches have no cells `value`."""
    place = next((place for place, (_, row) in enumerate(grid.top) if is_header(row)), None)
    if place is None:
        return None
    (number, header), *top = grid.top[place:]
    roles = Roles.of(dict(enumerate(map(parse_text, header))), {}, number, context.problems)
    blocks = in_blocks(chain(top, grid.rest), header, context.problems)
    return (roles.fill(Batch(block.rows, {}), dict(enumerate(block.columns))) for block in blocks)
