"""Find the columns of a certificate that are samples, and collect what the certificate says of each."""

import re

import numpy as np

from permeon.errors import warn
from permeon.lab_reports.batch import ReaderContext, Record
from permeon.lab_reports.columns import NAME_ROLES
from permeon.lab_reports.parsing.headers import HeaderRoles, header_role, parse_header
from permeon.lab_reports.parsing.names import is_lab_number, is_non_sample_header
from permeon.lab_reports.parsing.units import OTHER_UNIT, Label, is_result_unit, parse_unit, split_known_unit
from permeon.lab_reports.parsing.values import could_be_value, is_blank, is_value
from permeon.lab_reports.readers.certificate.pages import SAMPLE_NAME_ROLES, Legend, Page
from permeon.lab_reports.readers.cross_table import CellArray, ResultColumn, filled_cells, holds_qualifiers
from permeon.lab_reports.readers.grid_rows import filled_texts, tidy_cell_at
from permeon.lab_reports.readers.proposals import is_date
from permeon.lab_reports.readers.roles import ColumnRoles
from permeon.tables.grid import Row
from permeon.tables.instructions import column_option

_LAB_NUMBER_LABEL = re.compile(r"(lab|sample) ?(number|no\b)", re.IGNORECASE)


def is_sample_column(label: str, column: CellArray, context: ReaderContext) -> bool:
    """Check whether a column is a sample, and warn if it is passed over though the user may take it for one.

    Parameters
    ----------
    label
        The header of the column.
    column
        Its cells in the rows with results.
    context
        Tells the role of a header, and names the file and the sheet.

    Returns
    -------
    bool
        Whether it has the header of a sample, and holds results.
    """
    filled = filled_cells(column)
    # `ND` is a qualifier too, but under a name such as `MW-2` it is all that a clean sample has.
    is_clean_sample = label[-1:].isdigit() and all(map(is_value, filled))
    if context.headers.role(label) not in ("", "value") or (holds_qualifiers(column) and not is_clean_sample):
        return False
    source = context.problems.source
    if filled and all(map(is_date, filled)):
        return False
    has_values = any(map(could_be_value, filled))
    if is_non_sample_header(label) and not context.headers.stated(label):
        if has_values:
            warn(
                "{source}: Column '{label}' is not used. If it is a sample, add {option}.",
                source=source,
                label=label,
                option=column_option(label, "value"),
            )
        return False
    if label and not filled:
        warn("{source}: Column '{label}' is empty, so it gets NO verdict.", source=source, label=label)
    elif label and not has_values:
        warn(
            "{source}: Column '{label}' holds text such as '{cell}' and no numbers, so it gets NO verdict.",
            source=source,
            label=label,
            cell=min(filled),
        )
    return has_values


def holds_for_all_samples(description: Row, page: Page, sample_positions: list[int], headers: HeaderRoles) -> bool:
    """Check whether a row is about the whole page.

    A line such as `Matrix | Grondwater` has its value in the next column, wherever the samples stand.

    Parameters
    ----------
    description
        One of the rows that describe the samples.
    page
        The page that it is on.
    sample_positions
        The columns that are samples.
    headers
        Tells the role of a label.

    Returns
    -------
    bool
        False if the row has a cell for each sample.
    """
    number, row = description
    filled = [position for position in range(page.label_column + 1, len(row)) if tidy_cell_at(row, position)]
    if set(filled).isdisjoint(sample_positions):
        return True
    label = page.label_of(row)
    role = headers.role(label)
    is_above_header = number < page.header_number
    if is_above_header and not role:
        if label:  # It is not understood, and yet may tell the samples apart.
            return len(set(filled) & set(sample_positions)) < 2 or any(map(header_role, filled_texts(row)))
        # Only a row with a cell for every sample is taken for their names.
        return len(filled) < len(sample_positions)
    has_further_labels = any(header_role(tidy_cell_at(row, at)) not in ("", "value", "unit") for at in filled)
    is_single_value = is_above_header and len(filled) == 1 and (len(sample_positions) > 1 or role == "place")
    return has_further_labels or is_single_value


def describe_sample(position: int, page: Page, shared: Record, legend: Legend, context: ReaderContext) -> ResultColumn:
    """Collect what the header, the rows around it and the legend say of one sample.

    Parameters
    ----------
    position
        The column of the sample.
    page
        The page, whose descriptions each have a cell for each sample.
    shared
        The cells that hold for every sample that does not have them itself.
    legend
        The legend of the certificate, which may be empty.
    context
        Tells the role of a label, and collects the rows that contradict each other.

    Returns
    -------
    ResultColumn
        The cells that hold for all results of the sample. Its `site` is empty if nothing names it.
    """
    name, unit = _split_sample_header(tidy_cell_at(page.header, position))
    properties = dict(legend.get(name.lstrip("0"), {}))
    for _, row in page.descriptions:
        text = tidy_cell_at(row, position)
        if is_blank(text):
            continue
        label = _label_with_unit(row, page, position)
        if page.label_of(row):
            properties.setdefault(label, text)
        elif is_result_unit(text):
            unit = text
        elif not header_role(text):
            # Of the rows with neither a label nor a unit, the first names the sample and the second describes it.
            default_label = "description" if "sample" in properties else "sample"
            properties.setdefault(label or default_label, text)
    if name:
        properties = {_label_for_name(name, page, properties, context.headers): name} | properties

    properties = {label: text for label, text in properties.items() if text}
    column = _assign_roles(properties, page, shared, context)
    if not column.cells["site"]:  # The controls of a lab have no name but its own number for them.
        column.cells["site"] = next((text for label, text in properties.items() if _LAB_NUMBER_LABEL.search(label)), "")
    column.cells["column"] = name or column.cells["site"]
    unit = unit or column.cells.pop("unit", "")
    if unit:
        column.cells["header_unit"] = unit
    return column


def _split_sample_header(header: str) -> Label:
    """Return the name and the unit in the header of a sample. A header such as `Resultaat` names no sample."""
    meaning = parse_header(header)
    if meaning.role == "value":
        return Label("", meaning.unit)
    return split_known_unit(header)


def _label_with_unit(row: list[str], page: Page, sample_position: int) -> str:
    """Return the label of a row as the header of a column would be, with the unit from the next cell in brackets."""
    unit_position = page.label_column + 1
    unit = tidy_cell_at(row, unit_position)
    if unit and unit_position != sample_position and parse_unit(unit).target != OTHER_UNIT:
        return f"{page.label_of(row)} ({unit})"
    return page.label_of(row)


def _label_for_name(name: str, page: Page, properties: dict[str, str], headers: HeaderRoles) -> str:
    """Decide what the name in the header of a sample is: its site, unless another row gives a better one."""
    header_label = page.label_of(page.header)
    if headers.role(header_label) in NAME_ROLES:
        return header_label
    roles = {headers.role(label) for label, text in properties.items() if text}
    has_other_name = not roles.isdisjoint(SAMPLE_NAME_ROLES)
    if is_lab_number(name):
        has_better_name = has_other_name or "place" in roles
    else:
        # `sample` is the label that an unlabelled row is given, and such a row is no better than the header.
        has_better_name = has_other_name and "sample" not in properties
    return "sample_id" if has_better_name else "site"


def _assign_roles(properties: dict[str, str], page: Page, shared: Record, context: ReaderContext) -> ResultColumn:
    """Read the labelled properties of a sample as a table with one row, whose headers are the labels."""
    roles = ColumnRoles.from_headers(dict(enumerate(properties)), [], page.header_number, context)
    sample = roles.make_batch(np.zeros(1, np.int32), dict(enumerate(properties.values())))
    cells = shared | {"site": ""} | sample.cells
    # The units may differ between pages and samples, so each goes into the cell beside its number.
    for role, unit in roles.units.items():
        if unit and role in cells and role != "detection_limit":
            cells[role] = f"{cells[role]} {unit}"
    return ResultColumn(cells, sample.carried, sample.written, sample.roles)
