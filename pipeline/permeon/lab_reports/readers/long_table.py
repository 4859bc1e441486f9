"""Read a user's own table with a row per result."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from permeon.errors import Message, did_you_mean, warn
from permeon.lab_reports.batch import Batch, ReaderContext, Record
from permeon.lab_reports.columns import CONDITIONS, NAME_ROLES, RESULTS, SAMPLES
from permeon.lab_reports.parsing.headers import HEADERS, HeaderRoles, header_role, matrix_in_header
from permeon.lab_reports.parsing.names import AnalyteNames
from permeon.lab_reports.parsing.qualifiers import INEQUALITY_SIGNS
from permeon.lab_reports.parsing.units import UNITS, is_concentration_unit, parse_unit
from permeon.lab_reports.parsing.values import is_blank
from permeon.lab_reports.readers.grid_rows import cell_at, find_header
from permeon.lab_reports.readers.header_block import read_header_block
from permeon.lab_reports.readers.roles import ColumnRoles, unnamed_column, with_stated_names
from permeon.tables import units
from permeon.tables.blocks import Block, distinct, rows_to_blocks, skip_repeated_headers
from permeon.tables.cells import parse_text
from permeon.tables.convert import is_numeric
from permeon.tables.grid import HEADER_ROWS, Grid, Row
from permeon.tables.header import is_units_row
from permeon.tables.instructions import column_option

# A mistyped header for one of these would change a result without a word.
_ROLES_WORTH_A_WARNING = (
    *(column.name for column in CONDITIONS),
    *("detection_limit", "below_detection", "qualifier", "matrix"),
)
_SHORTEST_HEADER_TO_SUGGEST = 7  # A shorter one resembles too many other words.


def is_header(row: list[str], headers: HeaderRoles) -> bool:
    """Check whether a row heads a column of chemicals and a column of results."""
    return {"chemical", "value"} <= set(map(headers.role, row))


def names_sites(row: list[str], headers: HeaderRoles) -> bool:
    """Check whether a header has a column that can name the sites."""
    return any(headers.role(label or unnamed_column(position)) in NAME_ROLES for position, label in enumerate(row))


def read(grid: Grid, context: ReaderContext) -> Iterator[Batch] | None:
    """Read a table with a row per result, or return None if the table has another layout."""
    headers = context.headers
    header_index = find_header(grid, lambda row: is_header(row, headers))
    if header_index is None:
        return None
    number, header = grid.top[header_index]
    # Several columns headed `Result` are the samples of a certificate, each below its name.
    unstated = [label for label in _result_labels(header, headers).values() if not headers.stated(label)]
    if sum(not matrix_in_header(label) for label in unstated) > 1:
        return None
    shared = read_header_block(grid.top[:header_index], headers)
    if not names_sites(header, headers) and "place" not in shared:
        return None

    top = grid.top[header_index + 1 :]
    first_rows = [row for _, row in top]
    units_row: list[str] = []
    if first_rows and is_units_row(first_rows[0]):
        units_row = first_rows.pop(0)
        del top[0]
    layout = _find_layout((number, header), units_row, first_rows, shared, context)
    chemical_position = layout.roles.position_of["chemical"]
    body = skip_repeated_headers(chain(top, grid.rest), header, chemical_position, HEADERS, context.problems)
    return layout.batches(rows_to_blocks(body, with_stated_names(header, context), context.problems))


def read_frame(frame: pd.DataFrame, context: ReaderContext) -> Iterator[Batch]:
    """Read a DataFrame whose columns pass `is_header` and `names_sites`, without turning its numbers into text."""
    header = [str(label) for label in frame.columns]
    first_rows = frame.head(HEADER_ROWS).astype(object).fillna("").astype(str).to_numpy().tolist()
    layout = _find_layout((0, header), [], first_rows, {}, context)
    return layout.batches([Block.of_frame(frame)] if len(frame) else [])


@dataclass
class _Layout:
    """What the columns of a table are for.

    Parameters
    ----------
    roles
        The columns that describe a result.
    result_columns
        The cells that the header of each column of results gives, by position. There may be one for water and one for
        soil.
    shared
        The cells that the lines above the table give.
    headers
        Tells the role of a header.
    """

    roles: ColumnRoles
    result_columns: dict[int, Record]
    shared: Record
    headers: HeaderRoles

    def batches(self, blocks: Iterable[Block]) -> Iterator[Batch]:
        """Yield a batch for each column of results in each block."""
        for block in blocks:
            batches = [self._batch(block, position) for position in self.result_columns]
            if len(batches) == 1:
                yield batches[0]
                continue
            masks = [_is_filled(block.columns[position]) for position in self.result_columns]
            # A row without any result is listed once, under the first column.
            masks[0] = masks[0] | ~np.any(masks, axis=0)
            for batch, mask in zip(batches, masks, strict=True):
                yield batch.take(mask)

    def _batch(self, block: Block, position: int) -> Batch:
        """Return the results in one column."""
        cells = self.shared | self.result_columns[position] | {"value": block.columns[position]}
        batch = self.roles.make_batch(block.rows, dict(enumerate(block.columns)), cells)
        batch.cells.setdefault("site", self.shared.get("place", ""))
        batch.roles |= {column["column"]: "value" for column in self.result_columns.values()}
        for other_position, qualifiers in self._further_qualifiers(block, position):
            if not (qualifiers != "").any():
                continue
            if (qualifiers == _as_text(block.columns[other_position]).str.strip().replace("=", "")).all():
                batch.roles[self.roles.header_at(other_position)] = "qualifier"
            if "qualifier" in batch.cells:
                qualifiers = _as_text(batch.cells["qualifier"]) + " " + qualifiers
            batch.cells["qualifier"] = qualifiers
        return batch

    def _further_qualifiers(self, block: Block, result_position: int) -> Iterator[tuple[int, pd.Series]]:
        """Yield the position and the cells of the columns that qualify a result, beside the one with that role."""
        # Lab systems often put `<` in a column without a known header, just before the value.
        before = result_position - 1
        if before in self.roles.labels and not self.headers.role(self.roles.header_at(before)):
            cells = _as_text(block.columns[before]).str.strip()
            yield before, cells.where(cells.isin(INEQUALITY_SIGNS), "")
        for position in self.roles.unused:
            if self.headers.role(self.roles.labels[position]) == "qualifier":
                yield position, _as_text(block.columns[position]).str.strip()


def _find_layout(
    header: Row, units_row: list[str], first_rows: list[list[str]], shared: Record, context: ReaderContext
) -> _Layout:
    """Decide what each column is for, and raise the errors in the header."""
    problems = context.problems
    number, cells = header
    labels = dict(enumerate(map(parse_text, cells)))
    result_labels = _result_labels(cells, context.headers)
    other_labels = {position: label for position, label in labels.items() if position not in result_labels}
    context.headers.instructions.note_cells(cells, first_rows)
    for position in result_labels:
        context.headers.instructions.note_column(cells[position], "value")

    roles = ColumnRoles.from_headers(other_labels, units_row, number, context)
    if not context.headers.stated(roles.header_at(roles.position_of["chemical"])):
        _choose_chemical_column(roles, first_rows, context.names)
    result_columns = _read_result_headers(result_labels, units_row, number, context)
    has_unit = "unit" in roles.position_of or any(
        "header_unit" in cells for cells in (shared, *result_columns.values())
    )
    for position in () if has_unit else roles.unused:
        if any(is_concentration_unit(cell_at(row, position)) for row in first_rows):
            remedy = Message(
                "If '{label}' has the unit of the results, add {option}.",
                label=labels[position],
                option=column_option(labels[position], "unit"),
            )
            problems.add(number, "", Message("no column unit. {remedy}", remedy=remedy))
    problems.raise_any()
    _warn_of_mistyped_headers(roles, problems.source)
    return _Layout(roles, result_columns, shared, context.headers)


def _result_labels(header: list[str], headers: HeaderRoles) -> dict[int, str]:
    """Return the headers of the columns of results by position. If any is preferred, only those count."""
    labels = {position: parse_text(cell) for position, cell in enumerate(header) if headers.role(cell) == "value"}
    best_rank = min(map(headers.rank, labels.values()), default=0)
    return {position: label for position, label in labels.items() if headers.rank(label) == best_rank}


def _choose_chemical_column(roles: ColumnRoles, first_rows: list[list[str]], names: AnalyteNames) -> None:
    """Of several columns that could name the chemical, take the one with the most known names.

    `Analyse` may name a package of analyses, beside a column `Component`. A column headed `chemical` always holds.
    """
    preferred = roles.position_of["chemical"]
    others = [position for position in roles.unused if header_role(roles.labels[position]) == "chemical"]
    if not others or units.normalise_text(roles.labels[preferred]) == "chemical":
        return

    def count_substances(position: int) -> int:
        return sum(names.is_substance(cell_at(row, position)) for row in first_rows)

    best = max([preferred, *others], key=count_substances)
    roles.position_of["chemical"] = best
    roles.unused = sorted({*roles.unused, preferred} - {best})


def _read_result_headers(
    labels: dict[int, str], units_row: list[str], header_number: int, context: ReaderContext
) -> dict[int, Record]:
    """Return the cells that the header of each column of results gives, and check that its unit tells it apart."""
    problems = context.problems
    result_columns: dict[int, Record] = {}
    labels_by_quantity: dict[str, list[str]] = {}
    for position, label in labels.items():
        unit_below = cell_at(units_row, position)
        unit = context.headers.meaning(label).unit or units.normalise_text(unit_below)
        if unit and not is_concentration_unit(unit):
            choices = ", ".join(units.alternatives(column.unit) for column in RESULTS)
            problems.add(header_number, label, Message("unknown unit. Use one of {units}.", units=choices))
        elif units.normalise_text(unit_below) and not parse_unit(unit_below).equals(parse_unit(unit)):
            problems.add(
                header_number,
                label,
                Message("the units row says {unit}. Make the two agree.", unit=unit_below),
            )

        quantity = _quantity_in(unit)
        for earlier in labels_by_quantity.setdefault(quantity, []):
            message = Message("each could be {name}. Rename or remove all but one.", name=quantity)
            problems.add(header_number, f"{earlier} and {label}", message)
        labels_by_quantity[quantity].append(label)

        result_columns[position] = {
            "column": label,
            "header_matrix": matrix_in_header(context.headers.stated(label) or label),
        }
        if unit:
            result_columns[position]["header_unit"] = unit
    return result_columns


def _quantity_in(unit: str) -> str:
    """Return for messages the name of the column of results that a unit belongs to."""
    for column in RESULTS:
        if parse_unit(unit).target == UNITS.index(column.unit):
            return column.name
    return "the result"


def _warn_of_mistyped_headers(roles: ColumnRoles, source: str) -> None:
    """Warn of an unknown header that resembles that of an important column which the table lacks."""
    absent = [SAMPLES[role] for role in _ROLES_WORTH_A_WARNING if role not in roles.position_of]
    headers = [header for column in absent for header in (column.name, *column.aliases)]
    headers = [header for header in headers if len(header) >= _SHORTEST_HEADER_TO_SUGGEST]
    for position in roles.unused:
        label = roles.labels[position]
        if not (header_role(label) or position in roles.ignored) and (hint := did_you_mean(label, headers, cutoff=0.8)):
            warn("{source}: Column '{label}' is not used.{hint}", source=source, label=label, hint=hint)


def _as_text(cells: pd.Series) -> pd.Series:
    """Return a column of any type as text, which is empty for a missing cell."""
    return cells.astype(object).fillna("").astype(str)


def _is_filled(cells: pd.Series) -> NDArray[np.bool_]:
    """Check which cells of a column are not blank."""
    if is_numeric(cells):
        return cells.notna().to_numpy()
    codes, texts = distinct(cells)
    return np.array([not is_blank(text) for text in texts])[codes]
