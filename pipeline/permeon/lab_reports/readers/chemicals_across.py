"""Read a user's own table with a row per sample, and the chemicals in columns beside those that describe the sample."""

import re
from collections.abc import Iterator
from itertools import chain, islice

import pandas as pd

from permeon.errors import Message, Remark, warn
from permeon.lab_reports.batch import Batch, ReaderContext, Record
from permeon.lab_reports.columns import NAME_ROLES
from permeon.lab_reports.parsing.headers import HEADERS, differs_by_round, header_role
from permeon.lab_reports.parsing.names import CRITERION_PATTERN, AnalyteNames
from permeon.lab_reports.parsing.units import is_any_unit, is_concentration_unit, split_chemical_header
from permeon.lab_reports.parsing.values import is_bare_value, is_value
from permeon.lab_reports.readers.cross_table import (
    CRITERION,
    CellArray,
    ResultColumn,
    as_cell_array,
    attach_companions,
    companion_by_header,
    filled_cells,
    melt,
)
from permeon.lab_reports.readers.grid_rows import cell_at
from permeon.lab_reports.readers.header_block import read_header_block
from permeon.lab_reports.readers.roles import ColumnRoles, with_stated_names
from permeon.tables.blocks import report_unnamed_cells, skip_repeated_headers
from permeon.tables.cells import parse_text
from permeon.tables.grid import Grid, Row

_CELLS_PER_BLOCK = 200_000
# How many rows are searched for chemicals among the sites, for a row of limits, and for numbers in an unused column.
_ROWS_TO_CHECK_FOR_CHEMICALS = 5
_ROWS_TO_CHECK_FOR_LIMITS = 50
_ROWS_TO_CHECK_FOR_NUMBERS = 1000


def read(grid: Grid, context: ReaderContext) -> Iterator[Batch] | None:
    """Read a table with chemicals in columns, or return None if the table has another layout."""
    for header_index, (number, header) in enumerate(grid.top):
        roles = [context.headers.role(cell) for cell in header]
        if "chemical" in roles:
            return None
        site_position = next((roles.index(role) for role in NAME_ROLES if role in roles), None)
        if site_position is None:
            # The column with the sites often has no header, if it is the first and several chemicals follow it.
            names = (split_chemical_header(parse_text(label)).name for label in header)
            if header[0].strip() or sum(map(context.names.is_substance, names)) < 2:
                continue
            site_position = 0
            header = ["site", *header[1:]]

        top = grid.top[header_index + 1 :]
        units_row: list[str] = []
        if top and header_role(cell_at(top[0][1], site_position)) == "cas":
            del top[0]  # The CAS numbers of the chemicals in the header are no sample.
        if top and _is_units_row(top[0], site_position):
            _, units_row = top.pop(0)
        if _has_chemicals_as_sites(top, site_position, context.names):
            return None
        if results := _find_result_columns(list(map(parse_text, header)), units_row, context):
            context.headers.instructions.note_cells(header, [row for _, row in top])
            for position in results:
                context.headers.instructions.note_column(header[position], "value")
            shared = read_header_block(grid.top[:header_index], context.headers)
            body = skip_repeated_headers(chain(top, grid.rest), header, site_position, HEADERS, context.problems)
            return read_body((number, header), units_row, body, shared, context)
    return None


def read_body(
    header: Row, units_row: list[str], body: Iterator[Row], shared: Record, context: ReaderContext
) -> Iterator[Batch]:
    """Read the results below a header with chemicals in columns.

    Parameters
    ----------
    header
        The number and the cells of the header.
    units_row
        The row of units below it, which may be empty.
    body
        The rows of samples.
    shared
        The cells that hold for every result whose row does not have them.
    context
        Collects the errors, and knows the names of substances.

    Yields
    ------
    Batch
        The results of the next block of rows.
    """
    problems = context.problems
    header_number, header_cells = header
    labels = list(map(parse_text, header_cells))
    results = _find_result_columns(labels, units_row, context)
    limits = _pop_limit_columns(results)
    criteria = _pop_criteria(results)
    other_labels = {position: label for position, label in enumerate(labels) if position not in results}
    other_labels = {position: label for position, label in other_labels.items() if position not in criteria}
    other_labels |= {position: column.cells["column"] for position, column in limits.items()}

    while results and (rows := list(islice(body, _CELLS_PER_BLOCK // len(labels) + 1))):
        cells = as_cell_array(rows, len(labels))
        companions = attach_companions(results, other_labels, cells, context.headers)
        report_unnamed_cells(rows, with_stated_names(labels, context), problems, known=companions)
        row_labels = {position: labels[position] for position in other_labels if position not in companions}
        roles = ColumnRoles.from_headers(row_labels, units_row, header_number, context)
        if not roles.site_role:
            problems.add(header_number, "", Message("no column site. Add it, or correct its header."))
        problems.raise_any()

        _give_limits_their_unit(results, limits)
        _take_row_of_limits(cells, results, roles.position_of[roles.site_role])
        _warn_of_unused_numbers(cells, roles, context)
        batch = melt([number for number, _ in rows], cells, results, roles)
        batch.roles |= {labels[position]: "value" for position in results}
        batch.roles |= {labels[position]: CRITERION for position in criteria}
        batch.roles |= {label: "parameter" for label in batch.written if _is_parameter(label, context.names)}
        for role, text in shared.items():
            batch.cells[role] = pd.Series(batch.cells[role]).replace("", text) if role in batch.cells else text
        yield batch


def _is_units_row(numbered_row: Row, site_position: int) -> bool:
    """Check whether a row holds units and no numbers. Not all its units need to be known."""
    _, row = numbered_row
    filled = [cell.strip() for cell in row if cell.strip()]
    if any(map(is_bare_value, filled)):
        return False
    unit_count = sum(map(is_any_unit, filled))
    site = cell_at(row, site_position)
    if site.strip() and header_role(site) != "unit":
        return unit_count > len(filled) / 2  # The row may be a sample, so most of it has to be units.
    return unit_count > 0


def _has_chemicals_as_sites(rows: list[Row], site_position: int, names: AnalyteNames) -> bool:
    """Check whether the chemicals stand in rows after all. A name as short as `Pb` or `B1` may well be a site."""
    sites = (cell_at(row, site_position) for _, row in rows[:_ROWS_TO_CHECK_FOR_CHEMICALS])
    return any(len(site) > 3 and names.is_substance(site) for site in sites)


def _find_result_columns(labels: list[str], units_row: list[str], context: ReaderContext) -> dict[int, ResultColumn]:
    """Find the columns whose header is a known substance or condition, or whose unit is a concentration."""
    names = context.names
    results = {}
    for position, label in enumerate(labels):
        name, unit_in_header = split_chemical_header(context.headers.stated(label) or label)
        if context.headers.role(label) or header_role(name):
            continue
        is_unit_stated = bool(unit_in_header and context.headers.stated(label))
        unit_in_header = unit_in_header or split_chemical_header(label).unit
        unit_below = "" if is_unit_stated else cell_at(units_row, position).strip()
        unit = unit_in_header or unit_below
        if name == "NA" and is_concentration_unit(unit):  # With a unit it is sodium, and not "not analysed".
            name = "Na"
        is_known = names.is_substance(name) or names.kind_of(name) in ("temperature", "organic matter")
        if is_known or (label and is_concentration_unit(unit)):
            results[position] = ResultColumn({"chemical": name, "column": name, "header_unit": unit})
            if unit_in_header and unit_below:
                results[position].cells["unit"] = unit_below  # The two are compared later.
    return results


def _pop_limit_columns(results: dict[int, ResultColumn]) -> dict[int, ResultColumn]:
    """Remove and return the columns such as `Benzene LOD (µg/l)`, which have a unit but belong to another column."""
    names = {position: column.cells["column"] for position, column in results.items()}
    limits = {}
    for position, name in names.items():
        if companion_by_header(name, names):
            limits[position] = results.pop(position)
    return limits


def _pop_criteria(results: dict[int, ResultColumn]) -> list[int]:
    """Remove the columns such as `Benzene MCL (µg/l)`, which hold no results, and return their positions."""
    names = {position: column.cells["column"] for position, column in results.items()}
    positions = [position for position, name in names.items() if re.search(CRITERION_PATTERN, name)]
    for position in positions:
        del results[position]
    return positions


def _is_parameter(label: str, names: AnalyteNames) -> bool:
    """Check whether a column holds a measurement such as the pH, which is understood but of no use here."""
    return not header_role(label) and names.kind_of(split_chemical_header(label).name) == "parameter"


def _give_limits_their_unit(results: dict[int, ResultColumn], limits: dict[int, ResultColumn]) -> None:
    """Pass the unit in the header of each column of limits to the results that it belongs to."""
    for column in results.values():
        position = column.companions.get("detection_limit")
        column.cells["limit_unit"] = limits[position].cells["header_unit"] if position in limits else ""


def _take_row_of_limits(cells: CellArray, results: dict[int, ResultColumn], site_position: int) -> None:
    """Move the first row with a site such as `rapportagegrens` out of the samples, into the limit of each column."""
    for index, site in enumerate(cells[:_ROWS_TO_CHECK_FOR_LIMITS, site_position]):
        if header_role(site) == "detection_limit":
            for position, column in results.items():
                column.cells["detection_limit"] = cells[index, position]
                cells[index, position] = ""
            return


def _warn_of_unused_numbers(cells: CellArray, roles: ColumnRoles, context: ReaderContext) -> None:
    """Warn of an unknown column that holds mostly numbers, because it may be a misspelt chemical without a unit."""
    for position, label in roles.labels.items():
        name = split_chemical_header(label).name
        is_placed = position in roles.ignored or position in roles.position_of.values() or differs_by_round(label)
        if is_placed or header_role(label) or context.names.kind_of(name):
            continue
        filled = filled_cells(cells[:_ROWS_TO_CHECK_FOR_NUMBERS, position])
        if sum(map(is_value, filled)) > len(filled) / 2:
            column = Message("Column '{label}'", label=label)
            if not label:
                column = Message("Column {number}, which has no header,", number=position + 1)
            warn(
                "{source}: {column} is no known chemical and has no unit of concentration, so it gets NO "
                "verdict.{hint}",
                source=context.problems.source,
                column=column,
                hint=Remark(context.names.suggest(name)),
            )
