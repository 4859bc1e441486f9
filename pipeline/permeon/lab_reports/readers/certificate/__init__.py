"""Read a certificate or a lab's export, which has a row per chemical and the samples in columns.

One column, the label column, holds the names of the chemicals. Above them it holds the labels of the rows that describe
the samples, such as `Datum monstername`. `pages` cuts the table into parts that each have their own samples, and
`samples` finds those samples.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from permeon.errors import PermeonError
from permeon.lab_reports.batch import Batch, ReaderContext, Record
from permeon.lab_reports.columns import NAME_ROLES
from permeon.lab_reports.parsing.headers import header_role
from permeon.lab_reports.parsing.names import AnalyteNames
from permeon.lab_reports.parsing.units import is_result_unit, split_known_unit
from permeon.lab_reports.parsing.values import footnote_marks, starts_as_value
from permeon.lab_reports.readers.certificate.pages import (
    Legend,
    Page,
    split_into_pages,
    split_off_footnotes,
    split_off_legend,
)
from permeon.lab_reports.readers.certificate.samples import describe_sample, holds_for_all_samples, is_sample_column
from permeon.lab_reports.readers.cross_table import CellArray, as_cell_array, attach_companions, filled_cells, melt
from permeon.lab_reports.readers.grid_rows import tidy_cell_at
from permeon.lab_reports.readers.header_block import read_header_block
from permeon.lab_reports.readers.roles import ColumnRoles
from permeon.tables.blocks import TOO_MANY_CELLS_MESSAGE
from permeon.tables.grid import Grid, Row

MAX_ROWS = 200_000
_COLUMNS_TO_CHECK_FOR_CHEMICALS = 6
_COLUMNS_TO_CHECK_FOR_UNITS = 2  # counted from the label column


def read(grid: Grid, context: ReaderContext) -> Iterator[Batch] | None:
    """Read a table with samples in columns, or return None if the table has another layout."""
    label_column = _find_label_column(grid.top, context.names)
    if label_column is None:
        return None
    rows = [*grid.top, *islice(grid.rest, MAX_ROWS)]
    if len(rows) > MAX_ROWS:
        raise PermeonError(
            f"{context.problems.source} has over {MAX_ROWS:,} rows, the limit for a table with samples in columns. "
            "If it has a row per result, give it the headers of `permeon template samples`."
        )
    rows, legend = split_off_legend(rows)
    rows, footnotes = split_off_footnotes(rows)

    shared: Record = {}
    batches = []
    for page in split_into_pages(rows, label_column, context.names):
        shared |= read_header_block(page.titles)
        if batch := _read_page(page, shared, legend, context):
            _add_footnotes(batch, footnotes)
            batches.append(batch)
    return iter(batches) if batches else None


def _find_label_column(top: list[Row], names: AnalyteNames) -> int | None:
    """Find the column that is headed as that of the chemicals, or else the one that holds the most of them."""
    substance_counts: Counter[int] = Counter()
    headed = []
    describes_samples = False
    for _, row in top:
        headed += [position for position, cell in enumerate(row) if header_role(cell) == "chemical"]
        for position, cell in enumerate(row[:_COLUMNS_TO_CHECK_FOR_CHEMICALS]):
            if names.is_substance(cell):
                substance_counts[position] += 1
            describes_samples |= header_role(cell) in (*NAME_ROLES, "unit")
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
    cells = as_cell_array(page.results, page.width)
    labels = _column_labels(page, cells)
    sample_positions = [
        position
        for position, label in labels.items()
        if position > page.label_column and is_sample_column(label, cells[:, position], problems.source)
    ]

    general = [row for row in page.descriptions if holds_for_all_samples(row, page, sample_positions)]
    shared |= read_header_block(general)
    page.descriptions = [row for row in page.descriptions if row not in general]
    samples = {position: describe_sample(position, page, shared, legend, problems) for position in sample_positions}
    nameless = [position for position, sample in samples.items() if not sample.cells["site"]]
    problems.add(
        [number for number, row in page.results if any(tidy_cell_at(row, at) for at in nameless)],
        "",
        TOO_MANY_CELLS_MESSAGE,
    )

    others = {position: label for position, label in labels.items() if position not in samples}
    companions = attach_companions(samples, others, cells)
    others = {
        position: label for position, label in others.items() if position not in companions and header_role(label)
    }
    roles = ColumnRoles.from_headers(others, [], page.header_number, problems)
    problems.raise_any()
    if not samples:
        return None

    # A chemical may have its unit in brackets after its name.
    units = {number: split_known_unit(page.label_of(row)).unit for number, row in page.results}
    cells[:, page.label_column] = [split_known_unit(label).name for label in cells[:, page.label_column]]
    batch = melt([number for number, _ in page.results], cells, samples, roles)
    _overrule_by_row(batch, "unit", units)
    _overrule_by_row(batch, "sample_type", page.matrix_by_row)
    return batch


def _column_labels(page: Page, cells: CellArray) -> dict[int, str]:
    """Return the header of each column. The label column and a column of units get one even if they lack it."""
    labels = {position: tidy_cell_at(page.header, position) for position in range(page.width)}
    labels[page.label_column] = "chemical"
    if "unit" not in map(header_role, labels.values()):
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
