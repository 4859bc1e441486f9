"""Cut a certificate into its parts: the legend, the footnotes, and pages that each have their own samples."""

from dataclasses import dataclass, field

from permeon.lab_reports.batch import ReaderContext, Record
from permeon.lab_reports.columns import NAME_ROLES
from permeon.lab_reports.parsing.headers import HeaderRoles, header_role, is_number_header
from permeon.lab_reports.parsing.matrix import known_matrix, other_matrix_in_title
from permeon.lab_reports.parsing.names import is_lab_number
from permeon.lab_reports.parsing.units import is_result_unit, split_known_unit
from permeon.lab_reports.parsing.values import parse_footnote
from permeon.lab_reports.readers.grid_rows import filled_texts, tidy_cell_at
from permeon.tables.cells import parse_text
from permeon.tables.grid import Row

# For the number of each sample, without leading zeros, the other cells of its row in the legend by their header.
Legend = dict[str, Record]
# The roles whose cells are a better name for a sample than the lab's number.
SAMPLE_NAME_ROLES = frozenset(("site", "well", "sample"))
_ROLES_THAT_DESCRIBE_A_SAMPLE = frozenset((*NAME_ROLES, "date", "matrix", "sample_type"))
_COLUMNS_TO_CHECK_FOR_LABELS = 8  # counted from the label column


@dataclass
class Page:
    """The rows of a certificate that share their samples.

    Parameters
    ----------
    label_column
        The position of the column with the chemicals.
    titles
        The rows above the first result that have nothing after the label column.
    header, header_number
        The cells and the number of the row that heads the samples. The cells are empty if there is no such row.
    descriptions
        The other rows that describe the samples, above or below the header.
    results
        The rows with results.
    matrix_by_row
        For the number of each row with results, the matrix of the heading that it stands under.
    heading_by_row
        The last heading of any kind above each such row.
    """

    label_column: int
    titles: list[Row] = field(default_factory=list)
    header: list[str] = field(default_factory=list)
    header_number: int = 0
    descriptions: list[Row] = field(default_factory=list)
    results: list[Row] = field(default_factory=list)
    matrix_by_row: dict[int, str] = field(default_factory=dict)
    heading_by_row: dict[int, str] = field(default_factory=dict)

    @property
    def width(self) -> int:
        """Return the number of cells in the longest row."""
        return max(len(self.header), *(len(row) for _, row in (*self.descriptions, *self.results)))

    def label_of(self, row: list[str]) -> str:
        """Return the cell that a row has in the label column."""
        return tidy_cell_at(row, self.label_column)

    def set_header(self, number: int, row: list[str]) -> None:
        """Make a row the header. An earlier header then describes the samples."""
        if self.header:
            self.descriptions.append((self.header_number, self.header))
        self.header_number = number
        self.header = row


def split_off_legend(rows: list[Row]) -> tuple[list[Row], Legend]:
    """Take out the small table in which some labs say which samples the columns 1, 2, 3 are.

    Parameters
    ----------
    rows
        All rows of the certificate. The legend may stand above or below the results.

    Returns
    -------
    rows
        The other rows.
    legend
        What the legend says of each sample.
    """
    other_rows = []
    legend: Legend = {}
    labels: list[str] = []
    last_legend_row = 0
    for number, row in rows:
        texts = filled_texts(row)
        if texts and is_number_header(texts[0]) and not SAMPLE_NAME_ROLES.isdisjoint(map(header_role, texts[1:])):
            labels = list(map(parse_text, row))
            last_legend_row = number
        elif labels and number == last_legend_row + 1 and len(texts) > 1 and is_lab_number(texts[0]):
            cells = {label: tidy_cell_at(row, position) for position, label in enumerate(labels) if label}
            number_label = next(iter(cells))
            del cells[number_label]
            legend[texts[0].lstrip("0")] = cells
            last_legend_row = number
        else:
            other_rows.append((number, row))
    return other_rows, legend


def split_off_footnotes(rows: list[Row]) -> tuple[list[Row], dict[str, str]]:
    """Take out the footnotes, which fill at most two cells of their row.

    Parameters
    ----------
    rows
        The rows of the certificate.

    Returns
    -------
    rows
        The other rows.
    footnotes
        The text of each footnote, by its mark.
    """
    other_rows = []
    footnotes = {}
    for number, row in rows:
        footnote = parse_footnote(" ".join(filled_texts(row)))
        if footnote and sum(bool(cell.strip()) for cell in row) <= 2:
            footnotes[footnote.mark] = footnote.text
        else:
            other_rows.append((number, row))
    return other_rows, footnotes


def move_labels_to_label_column(rows: list[Row], label_column: int, headers: HeaderRoles) -> list[Row]:
    """Move the labels such as `Sample date:` that some labs put just before the first sample.

    Parameters
    ----------
    rows
        The rows of the certificate.
    label_column
        The position of the column with the chemicals.
    headers
        Tells the role of a label.

    Returns
    -------
    list of Row
        The rows. What stood before such a label, such as the name of the project, follows as a row of its own.
    """
    for position in range(label_column + 1, label_column + _COLUMNS_TO_CHECK_FOR_LABELS):
        labelled = [
            row for _, row in rows if headers.role(tidy_cell_at(row, position)) in _ROLES_THAT_DESCRIBE_A_SAMPLE
        ]
        # A label in the header, or in a line of several labels and values, is followed by other labels.
        if sum(not any(map(header_role, row[position + 1 :])) for row in labelled) > 1 and any(
            not tidy_cell_at(row, label_column) for row in labelled
        ):
            return [part for row in rows for part in _with_label_moved(row, position, label_column, headers)]
    return rows


def _with_label_moved(numbered_row: Row, position: int, label_column: int, headers: HeaderRoles) -> list[Row]:
    """Split a row that has a label at `position` into the description of the samples and what stood before it."""
    number, row = numbered_row
    label = tidy_cell_at(row, position)
    if not label.endswith(":") and headers.role(label) not in _ROLES_THAT_DESCRIBE_A_SAMPLE:
        return [numbered_row]
    description = [""] * (position + 1) + row[position + 1 :]
    description[label_column] = label.removesuffix(":")
    return [(number, description), (number, row[:position])]


def split_into_pages(rows: list[Row], label_column: int, context: ReaderContext) -> list[Page]:
    """Sort the rows of a certificate into pages.

    After some results, a header, a row of names or a description that the page has already starts a new page.

    Parameters
    ----------
    rows
        The rows, without the legend and the footnotes.
    label_column
        The position of the column with the chemicals.
    context
        Tells the role of a label, and which labels are names of something that a lab measures.

    Returns
    -------
    list of Page
        The pages that have results.
    """
    page = Page(label_column)
    pages = [page]
    matrix = ""
    heading = ""
    for number, row in rows:
        label = page.label_of(row)
        values = filled_texts(row[label_column + 1 :])
        if not values:
            heading = label if page.header or page.results else ""
            if known_matrix(label) or other_matrix_in_title(label):
                matrix = other_matrix_in_title(label)
            if not page.results:
                page.titles.append((number, row))
            continue

        role = context.headers.role(label)
        is_header = _is_header(role, values, context.headers)
        names_samples = role in NAME_ROLES and role != "place"
        is_repeated = role in _ROLES_THAT_DESCRIBE_A_SAMPLE and role in (
            context.headers.role(page.label_of(earlier)) for _, earlier in page.descriptions
        )
        if page.results and (is_header or names_samples or is_repeated):
            page = Page(label_column)
            pages.append(page)
        if is_header and (role == "chemical" or not page.header):
            page.set_header(number, row)
        elif _is_result_row(label, values, page, context):
            page.results.append((number, row))
            page.matrix_by_row[number] = matrix
            page.heading_by_row[number] = heading
        else:
            page.descriptions.append((number, row))

    pages = [page for page in pages if page.results]
    for page in pages:
        if not page.header:
            _use_last_names_as_header(page, context.headers)
    return pages


def _is_header(label_role: str, values: list[str], headers: HeaderRoles) -> bool:
    """Check whether a row heads the samples: it is labelled `Analyse` or the like, or it heads a column of units."""
    heads_units = "unit" in map(headers.role, values[:4])
    return label_role == "chemical" or (label_role in ("", *NAME_ROLES) and heads_units)


def _is_result_row(label: str, values: list[str], page: Page, context: ReaderContext) -> bool:
    """Check whether a row holds results. One with an unknown label does if it has a unit or follows other results."""
    if context.names.kind_of(split_known_unit(context.headers.stated(label) or label).name):
        return True
    if context.headers.role(label):
        return False
    has_unit = any(map(is_result_unit, values[:3]))
    return bool(page.results) or (has_unit and label != "")


def _use_last_names_as_header(page: Page, headers: HeaderRoles) -> None:
    """Give a page without a header the last row that may name its samples, if there is one."""
    for number, row in reversed(page.descriptions):
        if headers.role(page.label_of(row)) in ("", *NAME_ROLES):
            page.descriptions.remove((number, row))
            page.set_header(number, row)
            return
