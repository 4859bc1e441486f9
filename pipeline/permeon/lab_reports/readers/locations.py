"""Read a table that only says where the wells are. Its positions go to the results in the other files."""

from collections.abc import Iterator
from itertools import chain

from permeon.lab_reports.batch import Batch, ReaderContext
from permeon.lab_reports.columns import NAME_ROLES
from permeon.lab_reports.parsing.headers import HeaderRoles
from permeon.lab_reports.parsing.units import is_concentration_unit
from permeon.lab_reports.readers.grid_rows import find_header
from permeon.lab_reports.readers.roles import ColumnRoles
from permeon.tables.blocks import rows_to_blocks
from permeon.tables.cells import parse_text
from permeon.tables.grid import Grid


def _is_header(row: list[str], headers: HeaderRoles) -> bool:
    """Check whether a row heads a name and two coordinates, and no results."""
    roles = {headers.role(cell) for cell in row}
    has_name = not roles.isdisjoint(NAME_ROLES)
    has_position = {"x", "y"} <= roles or {"lon", "lat"} <= roles
    return has_name and has_position and roles.isdisjoint(("chemical", "value"))


def read(grid: Grid, context: ReaderContext) -> Iterator[Batch] | None:
    """Read the wells as batches without the cells `value`, or return None if the table has another format."""
    header_index = find_header(grid, lambda row: _is_header(row, context.headers))
    if header_index is None:
        return None
    # Results under headers that are not known must not pass for a list of wells.
    cells = {cell for _, row in grid.top[header_index + 1 :] for cell in row}
    if any(context.names.kind_of(cell) == "chemical" or is_concentration_unit(cell) for cell in cells):
        return None
    number, header = grid.top[header_index]
    roles = ColumnRoles.from_headers(dict(enumerate(map(parse_text, header))), [], number, context)
    blocks = rows_to_blocks(chain(grid.top[header_index + 1 :], grid.rest), header, context.problems)
    return (roles.make_batch(block.rows, dict(enumerate(block.columns))) for block in blocks)
