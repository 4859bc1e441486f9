"""What a table says of its results that is not understood.

That may make a result stricter, but never milder. A later result replaces an earlier one only if the two agree in all
of it, and a result clears no pipe if any of it hints that the result is not that of an ordinary sample.
"""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from permeon.lab_reports.batch import Batch, Cells, distinct_cells
from permeon.lab_reports.growing_columns import as_texts, matches
from permeon.lab_reports.parsing.headers import differs_by_round, heads_sample_names
from permeon.lab_reports.parsing.matrix import CONTROL_CODES_PATTERN, OTHER_SAMPLE_PATTERN, is_known_type
from permeon.lab_reports.parsing.names import what_may_name_a_filter
from permeon.lab_reports.parsing.qualifiers import is_known_status
from permeon.lab_reports.status import Reasons
from permeon.tables.cells import parse_text
from permeon.tables.convert import coded
from permeon.tables.instructions import IGNORE, column_option

_HINT_PATTERN = rf"(?i:{OTHER_SAMPLE_PATTERN}|^[<>≤≥]=?$|rejected|afgekeurd)"
# A code is a hint only under such a header. Elsewhere `MS` or `AB` is as likely a state, a method or initials.
_HEADS_CODES = re.compile("type|q[ac]|purpose|soort|kind|categor|class|qual|flag|valid", re.IGNORECASE)
_HINT_OR_CODE_PATTERN = f"{_HINT_PATTERN}|^(?i:{CONTROL_CODES_PATTERN}|r)$"
_HINT_OR_ANY_CODE_PATTERN = _HINT_PATTERN + "|^[A-Z]{2,4}$"  # Each agency has codes of its own for its controls.
# A column with one of these roles is understood only as far as its words are.
_IS_KNOWN_WORD = {
    "sample_type": is_known_type,
    "type": is_known_type,
    "result_type": is_known_type,
    "status": is_known_status,
}


def read_unknown_columns(batch: Batch, reasons: Reasons) -> dict[str, Any]:
    """Collect the cells of a batch that are not understood.

    Parameters
    ----------
    batch
        Some results, from any reader.
    reasons
        Collects the doubts that those cells raise.

    Returns
    -------
    dict
        The texts of each column that has any such cell, by its header.
    """
    unknown = {}
    for header, cells in batch.written.items():
        role = batch.roles[header]
        if role in ("sample", "sample_id") or (not role and heads_sample_names(header)):
            unknown[header] = _parts_of(cells, len(batch), what_may_name_a_filter)
        elif not role and not differs_by_round(header):
            unknown[header] = as_texts(cells)
            pattern = _HINT_OR_CODE_PATTERN if _HEADS_CODES.search(header) else _HINT_PATTERN
            _doubt_hints(header, unknown[header], pattern, reasons)
    for role, is_known in _IS_KNOWN_WORD.items():
        if role in batch.cells:
            header = batch.header_of(role)
            unknown[header] = _unknown_words(batch.cells[role], len(batch), is_known)
            pattern = _HINT_OR_ANY_CODE_PATTERN if role == "sample_type" else _HINT_OR_CODE_PATTERN
            _doubt_hints(header, unknown[header], pattern, reasons)
    return {header: texts for header, texts in unknown.items() if np.any(matches(texts, "."))}


def _unknown_words(cells: Cells, count: int, is_known: Callable[[str], bool]) -> Any:
    """Return the texts of a column, with an empty one for each word whose meaning is known."""
    return _parts_of(cells, count, lambda text: "" if is_known(text) else text)


def _parts_of(cells: Cells, count: int, part_of: Callable[[str], str]) -> Any:
    """Apply a function to each distinct text of a column of `count` cells."""
    codes, texts = distinct_cells(cells)
    return coded(np.broadcast_to(codes, count), [part_of(parse_text(text)) for text in texts])


def _doubt_hints(header: str, texts: Any, pattern: str, reasons: Reasons) -> None:
    """Doubt the results whose cell matches a pattern for a blank, a leaching test, a bound or the like."""
    has_hint = matches(texts, pattern)
    if np.any(has_hint):
        remedy = f"Give that column its role, or add {column_option(header, IGNORE)}"
        cells = texts if isinstance(texts, str) else texts.to_numpy(zero_copy_only=False)
        reasons.doubt("'" + cells + f"' in column '{header}' is not understood. {remedy}", has_hint)
