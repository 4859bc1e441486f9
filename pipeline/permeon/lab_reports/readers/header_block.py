"""What the lines above a table, and the footnotes below it, say of all its results."""

import re

from permeon.lab_reports.batch import Record
from permeon.lab_reports.parsing.matrix import foreign_matrix
from permeon.lab_reports.readers.roles import role_of
from permeon.tables.cells import parse_text
from permeon.tables.grid import Row

_FOR_ALL = ("date", "matrix", "sample_type", "place", "unit")
_FOOTNOTE = re.compile(r"\(?(\d{1,2}|[a-z]|[*#]+)\):? +(\S+ .+)")


def facts_above(rows: list[Row]) -> Record:
    """The cells that lines such as `Matrix: Grondwater` give. Label and value may share a cell."""
    facts = {}
    for _, row in rows:
        filled = [text for text in map(parse_text, row) if text]
        if len(filled) == 1 and (matrix := foreign_matrix(filled[0])):
            facts["sample_type"] = matrix
        words = [word.strip() for text in filled for word in re.split(r":(?= |$)", text, maxsplit=1) if word.strip()]
        for label, value in zip(words[::2], words[1::2], strict=False):
            if (role := role_of(label)[0]) in _FOR_ALL and len(words) % 2 == 0 and role_of(value)[0] in ("", "value"):
                facts["header_unit" if role == "unit" else role] = value
    return facts


def footnote(row: list[str]) -> tuple[str, str] | None:
    """The mark and the text, if the row is a footnote."""
    match = _FOOTNOTE.fullmatch(" ".join(text for text in map(parse_text, row) if text))
    return (match[1], match[2].rstrip(".")) if match and sum(bool(cell.strip()) for cell in row) <= 2 else None
