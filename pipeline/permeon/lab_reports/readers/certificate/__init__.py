"""Read a certificate or a lab's export, which has a row per chemical and the samples in columns.

One column, the label column, holds the names of the chemicals. Above them it holds the labels of the rows that describe
the samples, such as `Datum monstername`. `pages` cuts the table into parts that each have their own samples, and
`samples` finds those samples. `shape` keeps out a table with a row per result whose headers are not known.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from permeon.errors import Message, PermeonError
from permeon.lab_reports.batch import Batch, ReaderContext, Record
from permeon.lab_reports.columns import NAME_ROLES
from permeon.lab_reports.parsing.headers import HeaderRoles
from permeon.lab_reports.parsing.matrix import OTHER_SAMPLE_PATTERN
from permeon.lab_reports.parsing.names import is_criterion
from permeon.lab_reports.parsing.units import is_result_unit, split_known_unit
from permeon.lab_reports.parsing.values import footnote_marks, starts_as_value
from permeon.lab_reports.readers.certificate.pages import (
    Legend,
    Page,
    move_labels_to_label_column,
    split_into_pages,
    split_off_footnotes,
    split_off_legend,
)
from permeon.lab_reports.readers.certificate.samples import describe_sample, holds_for_all_samples, is_sample_column
from permeon.lab_reports.readers.certificate.shape import has_a_row_per_result
from permeon.lab_reports.readers.cross_table import (
    CRITERION,
    CellArray,
    as_cell_array,
    attach_companions,
    filled_cells,
    melt,
)
from permeon.lab_reports.readers.grid_rows import tidy_cell_at
from permeon.lab_reports.readers.header_block import read_header_block
from permeon.lab_reports.readers.roles import ColumnRoles
from permeon.tables.blocks import TOO_MANY_CELLS_MESSAGE, named_width
from permeon.tables.grid import Grid, Row

MAX_ROWS = 200_000
_OTHER_SAMPLE = re.compile(OTHER_SAMPLE_PATTERN, re.IGNORECASE)
_COLUMNS_TO_CHECK_FOR_CHEMICALS = 6
_COLUMNS_TO_CHECK_FOR_UNITS = 2  # counted from the label column


def read(grid: Grid, context: ReaderContext) -> Iterator[Batch] | None:
    """Read a table with samples in columns, or return None if the table has another layout."""
    label_column = _find_label_column(grid.top, context)
    if label_column is None or has_a_row_per_result(grid.top, label_column, context):
        return None
    rows = [*grid.top, *islice(grid.rest, MAX_ROWS)]
    if len(rows) > MAX_ROWS:
        raise PermeonError(
            "{source} has over {limit:,} rows, the limit for a table with samples in columns. If it has a row "
            "per result, give it the headers of `permeon template samples`.",
            source=context.problems.source,
            limit=MAX_ROWS,
        )
    rows, legend = split_off_legend(rows)
    rows, footnotes = split_off_footnotes(rows)
    rows = move_labels_to_label_column(rows, label_column, context.headers)

    shared: Record = {}
    batches = []
    for page in split_into_pages(rows, label_column, context):
        shared |= read_header_block(page.titles, context.headers)
        if batch := _read_page(page, shared, legend, context):
            _add_footnotes(batch, footnotes)
            batches.append(batch)
    return iter(batches) if batches else None


def _find_label_column(top: list[Row], context: ReaderContext) -> int | None:
    """Find the column that is headed as that of the chemicals, or else the one that holds the most of them."""
    substance_counts: Counter[int] = Counter()
    headed = []
    describes_samples = False
    for _, row in top:
        headed += [position for position, cell in enumerate(row) if context.headers.role(cell) == "chemical"]
        for position, cell in enumerate(row[:_COLUMNS_TO_CHECK_FOR_CHEMICALS]):
            if context.names.is_substance(split_known_unit(cell).name):
                substance_counts[position] += 1
            describes_samples |= context.headers.role(cell) in (*NAME_ROLES, "unit")
    if headed:
        return max(headed, key=lambda position: substance_counts[position])
    # One known name alone does not make a certificate.
    if substance_counts and (describes_samples or substance_counts.total() > 1):
        return max(substance_counts, key=lambda position: substance_counts[position])
    return None


def _read_page(page: Page, shared: Record, legend: Legend, context: ReaderContext) -> Batch | None:
    """Read the results of one page. What it says of all samples is added to `shared`, for the later pages too."""
    if not page.header:
        return None
    problems = context.problems
    headers = context.headers
    cells = as_cell_array(page.results, page.width)
    labels = _column_labels(page, cells, headers)
    sample_positions = [
        position
        for position, label in labels.items()
        if position > page.label_column and is_sample_column(label, cells[:, position], context)
    ]

    general = [row for row in page.descriptions if holds_for_all_samples(row, page, sample_positions, headers)]
    shared |= read_header_block(general, headers)
    page.descriptions = [row for row in page.descriptions if row not in general]
    samples = {position: describe_sample(position, page, shared, legend, context) for position in sample_positions}
    _report_nameless_samples([position for position in samples if not samples[position].cells["site"]], page, context)

    others = {position: label for position, label in labels.items() if position not in samples}
    companions = attach_companions(samples, others, cells, headers)
    criteria = {
        position: label for position, label in others.items() if is_criterion(label) and not headers.role(label)
    }
    others = {position: label for position, label in others.items() if position not in (*companions, *criteria)}
    roles = ColumnRoles.from_headers(others, [], page.header_number, context)
    # The columns that describe a chemical, such as its method, do not describe the sample, and so are not carried.
    roles.unused = [position for position in roles.unused if headers.role(others[position])]
    problems.raise_any()
    if not samples:
        return None

    # A chemical may have its unit in brackets after its name.
    row_labels = [split_known_unit(headers.stated(label) or label) for label in cells[:, page.label_column]]
    units = {number: label.unit for (number, _), label in zip(page.results, row_labels, strict=True)}
    cells[:, page.label_column] = [label.name for label in row_labels]
    batch = melt([number for number, _ in page.results], cells, samples, roles)
    _overrule_by_row(batch, "unit", units)
    _overrule_by_row(batch, "header_matrix", page.matrix_by_row)
    batch.roles |= dict.fromkeys(criteria.values(), CRITERION)
    # A heading such as `Leaching test` is not understood, and yet says what the results below it are.
    headings = {number: text for number, text in page.heading_by_row.items() if _OTHER_SAMPLE.search(text)}
    if headings:
        batch.written["heading"] = np.array([headings.get(number, "") for number in batch.rows.tolist()], object)
        batch.roles["heading"] = ""
    return batch


def _report_nameless_samples(positions: list[int], page: Page, context: ReaderContext) -> None:
    """Report the columns of results that nothing names. Beyond the last name, a cell has probably shifted."""
    rows_above = [page.header, *(row for _, row in page.descriptions)]
    width = max(map(named_width, rows_above))
    within = [str(position + 1) for position in positions if position < width]
    if within:
        message = Message(
            "nothing names the sample of the results in column {numbers}. Write its name above them.",
            numbers=", ".join(within),
        )
        context.problems.add(page.header_number, "", message)
    beyond = [position for position in positions if position >= width]
    shifted = [number for number, row in page.results if any(tidy_cell_at(row, position) for position in beyond)]
    context.problems.add(shifted, "", TOO_MANY_CELLS_MESSAGE)


def _column_labels(page: Page, cells: CellArray, headers: HeaderRoles) -> dict[int, str]:
    """Return the header of each column. The label column and a column of units get one even if they lack it."""
    labels = {position: tidy_cell_at(page.header, position) for position in range(page.width)}
    labels[page.label_column] = "chemical"
    if "unit" not in map(headers.role, labels.values()):
        first = page.label_column + 1
        for position in range(first, min(first + _COLUMNS_TO_CHECK_FOR_UNITS, page.width)):
            filled = filled_cells(cells[:, position])
            if any(map(is_result_unit, filled)) and not any(map(starts_as_value, filled)):
                labels[position] = "unit"
    return labels


def _overrule_by_row(batch: Batch, role: str, text_by_row: dict[int, str]) -> None:
    """Set one cell of the results from the text for their row, where that is not empty."""
    if any(text_by_row.values()):
        texts = np.array([text_by_row[number] for number in batch.rows.tolist()], object)
        batch.cells[role] = np.where(texts == "", batch.cells.get(role, ""), texts)


def _add_footnotes(batch: Batch, footnotes: dict[str, str]) -> None:
    """Give each result as its note the footnotes that its value refers to."""

    def note_for(value: str) -> str:
        return "; ".join(footnotes[mark] for mark in footnote_marks(value) if mark in footnotes)

    if footnotes:
        batch.cells["note"] = batch.parsed("value", note_for)
