"""Tell a certificate from a table with a row per result, in which the chemicals stand in one column too.

Read as a certificate, such a table would have its columns of results and of limits as its sites.
"""

from itertools import takewhile

from permeon.lab_reports.batch import ReaderContext
from permeon.lab_reports.columns import NAME_ROLES
from permeon.lab_reports.parsing.names import is_non_sample_header
from permeon.lab_reports.parsing.units import split_known_unit
from permeon.lab_reports.readers.grid_rows import filled_texts, tidy_cell_at
from permeon.lab_reports.readers.proposals import ColumnPreview, preview_columns
from permeon.tables.grid import Row


def has_a_row_per_result(top: list[Row], label_column: int, context: ReaderContext) -> bool:
    """Check whether a table has one row for each result, and so is no certificate.

    Parameters
    ----------
    top
        The first rows of the table.
    label_column
        The position of the column with the chemicals.
    context
        Tells the role of a header, and which names are substances.

    Returns
    -------
    bool
        True if its rows seem to name their sites, or if its numbers stand under a header that names no sample.
    """

    def label_role(row: list[str]) -> str:
        return context.headers.role(tidy_cell_at(row, label_column))

    def names_a_substance(row: list[str]) -> bool:
        return context.names.is_substance(split_known_unit(tidy_cell_at(row, label_column)).name)

    def page_from(start: int) -> list[list[str]]:
        return list(takewhile(lambda row: not label_role(row), rows[start:]))

    rows = [row for _, row in top]
    above = list(takewhile(lambda row: not names_a_substance(row), rows))
    first_page = list(filter(names_a_substance, page_from(len(above))))
    if len(above) == len(rows):
        # The first rows may hold only pH, turbidity and the like. The results then start below the header.
        above = rows[: 1 + len(list(takewhile(lambda row: label_role(row) != "chemical", rows)))]
        first_page = page_from(len(above))
    if not above or not first_page:
        return False
    header = max(above, key=lambda row: (label_role(row) == "chemical", len(filled_texts(row))))
    columns = preview_columns(header, first_page, context)
    chemicals = columns.pop(label_column)
    numeric = [column for column in columns if _could_be_a_sample(column)]
    descriptions = [
        row for row in above if row is not header and (label_role(row) or not tidy_cell_at(row, label_column))
    ]
    unnamed = [column for column in numeric if not any(tidy_cell_at(row, column.position) for row in descriptions)]

    if any(column.role == "value" for column in unnamed):
        return True
    if any(column.role in NAME_ROLES for column in columns):
        # Beside a column of sites, several columns of results can only be rounds, such as `2024` and `2025`.
        return len(numeric) > 1 and not all(column.has_digit_in_header for column in numeric)
    names_a_sample = any(column.has_digit_in_header for column in numeric)
    heads_values = any(column.could_head_values for column in unnamed) and not names_a_sample
    if heads_values or any(column.could_name_sites for column in columns):
        return True
    # Without any known header, what is left to go by is a column of text beside chemicals that come back.
    has_unknown_text = any(
        column.label and not column.role and not column.holds_values for column in columns[:label_column]
    )
    comes_back = 2 * len(set(chemicals.cells)) <= len(chemicals.cells)
    return has_unknown_text and bool(unnamed) and (comes_back or (len(numeric) == 1 and not chemicals.role))


def _could_be_a_sample(column: ColumnPreview) -> bool:
    """Check whether a certificate would take a column for a sample."""
    return column.role in ("", "value") and column.holds_values and not is_non_sample_header(column.label)
