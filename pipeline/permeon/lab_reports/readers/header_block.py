"""Read the lines above a table, such as `Matrix: Grondwater`, which hold for all its results."""

import re

from permeon.lab_reports.batch import Record
from permeon.lab_reports.parsing.headers import HeaderRoles, header_role
from permeon.lab_reports.parsing.matrix import other_matrix_in_title
from permeon.lab_reports.readers.grid_rows import filled_texts
from permeon.tables.grid import Row

_ROLES_FOR_A_WHOLE_TABLE = ("date", "matrix", "sample_type", "type", "place", "unit")
_COLON_AFTER_A_LABEL = re.compile(r":(?= |$)")


def read_header_block(rows: list[Row], headers: HeaderRoles) -> Record:
    """Find the cells that hold for a whole table.

    Parameters
    ----------
    rows
        The rows above the table. A row is a title, or has pairs of a label and a value, which may share a cell.
    headers
        Tells the role of a label.

    Returns
    -------
    Record
        The cells by their role.
    """
    shared = {}
    for _, row in rows:
        texts = filled_texts(row)
        if len(texts) == 1 and (matrix := other_matrix_in_title(texts[0])):
            shared["sample_type"] = matrix
        for label, value in _labelled_values(texts):
            role = headers.role(label)
            # Two headers side by side are no label and value. `Grondwater` is a header too, but also a matrix.
            if role in _ROLES_FOR_A_WHOLE_TABLE and header_role(value) in ("", "value"):
                shared["header_unit" if role == "unit" else role] = value
    return shared


def _labelled_values(texts: list[str]) -> list[tuple[str, str]]:
    """Split the cells of a row into pairs of a label and a value. An odd number of parts gives no pairs."""
    parts = [part.strip() for text in texts for part in _COLON_AFTER_A_LABEL.split(text, maxsplit=1) if part.strip()]
    if len(parts) % 2:
        return []
    return list(zip(parts[::2], parts[1::2], strict=True))
