"""Read the cells of an ods file, the format of LibreOffice. It stores each value beside the text that it shows."""

import re
import zipfile
from itertools import product
from typing import Any
from xml.etree.ElementTree import Element

import defusedxml.ElementTree

from permeon.tables import number_formats
from permeon.tables.sheets import NO_VALUE, Sheet

CONTENT_PART = "content.xml"

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_TYPE_IN_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SHOWN_NUMBER = re.compile(r"(?P<before>\D*?)[-\d][\d.,\s]*(?:[eE][+-]?\d+)?(?P<after>.*)", re.DOTALL)


def read_sheets(archive: zipfile.ZipFile, max_cells: int, *, as_shown: bool) -> list[Sheet]:
    """Read the sheets of an ods file.

    Parameters
    ----------
    archive
        The open file.
    max_cells
        The most cells to accept. The format repeats a cell or a row by a count, so a small file can hold very many.
    as_shown
        Whether a number becomes text where its cell shows a `<`, a `>`, a percent sign or a unit with it.

    Returns
    -------
    list of Sheet
        The sheets in the workbook's order.
    """
    sheets: list[Sheet] = []
    hidden_styles = set()
    row = 0
    room = max_cells
    with archive.open(CONTENT_PART) as file:
        for event, element in defusedxml.ElementTree.iterparse(file, events=("start", "end")):
            if event == "start" and element.tag == f"{_TABLE}table":
                is_hidden = element.get(f"{_TABLE}style-name") in hidden_styles
                sheets.append(Sheet(element.get(f"{_TABLE}name", ""), is_hidden))
                row = 0
            elif event == "end" and element.tag == f"{_STYLE}style":
                if element.find(f"{_STYLE}table-properties[@{_TABLE}display='false']") is not None:
                    hidden_styles.add(element.get(f"{_STYLE}name"))
            elif event == "end" and element.tag == f"{_TABLE}table-row":
                rows = range(row, row + _count(element, "rows-repeated"))
                room -= _read_row(element, rows, sheets[-1], room, as_shown=as_shown)
                row = rows.stop
                element.clear()
    return sheets


def _read_row(row: Element, rows: range, sheet: Sheet, room: int, *, as_shown: bool) -> int:
    """Store the cells of one row in all the rows that it stands for, and return how many cells that makes."""
    cell_count = 0
    columns = range(0)
    for cell in row:
        columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
        value = _cell_value(cell, as_shown=as_shown)
        if value == "":
            continue
        cell_count += len(rows) * len(columns)
        if cell_count > room:
            raise ValueError("it has too many cells")
        for position in product(rows, columns):
            sheet.set_cell(*position, value)
        if _count(cell, "rows-spanned") > 1:
            bottom = rows.start + _count(cell, "rows-spanned") - 1
            sheet.merged.append(((rows.start, columns.start), (bottom, columns.start)))
    return cell_count


def _count(element: Element, name: str) -> int:
    """Return over how many rows or columns an element is repeated or merged."""
    return int(element.get(f"{_TABLE}number-{name}", 1))


def _cell_value(cell: Element, *, as_shown: bool) -> Any:
    """Return what one cell holds."""
    kind = cell.get(f"{_OFFICE}value-type")
    text = "\n".join(map(_text_of, cell.iterfind(f"{_TEXT}p")))
    lacks_result = f"{_TABLE}formula" in cell.attrib and kind is None and not len(cell)
    if lacks_result or cell.get(_TYPE_IN_LIBREOFFICE) == "error":
        return NO_VALUE
    if kind in ("float", "percentage", "currency"):
        number = float(cell.attrib[f"{_OFFICE}value"])
        return _as_shown(number, text) if as_shown else number
    if kind == "date":
        return cell.attrib[f"{_OFFICE}date-value"].partition("T")[0]
    return cell.get(f"{_OFFICE}boolean-value") or text


def _text_of(element: Element) -> str:
    """Return the text of a paragraph, in which a run of spaces, a tab and a line break are elements."""
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_text_of(child) + (child.tail or "") for child in element)


def _as_shown(number: float, text: str) -> str | float:
    """Put what a cell shows around its rounded number, such as `<` or a unit, around the stored number."""
    match = _SHOWN_NUMBER.fullmatch(text.replace('"', ""))
    if match is None:
        return number_formats.as_shown(number, f'"{text}"')
    after = "%" if match["after"].strip() == "%" else f'"{match["after"]}"'
    # A format may show a negative number with `<` in place of its minus.
    shown = abs(number) if "<" in match["before"] and "-" not in text else number
    return number_formats.as_shown(shown, f'"{match["before"]}"0{after}')
