"""Find the cells of an xlsx sheet whose stored value is not what a person reads there.

The cells are parsed by the streaming parser behind openpyxl's read-only mode. It is used without `load_workbook`,
which drops rows that are out of order, refuses a workbook for a fill or a font that it does not know, and needs a
second pass to tell an uncalculated formula from an empty cell.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS

from permeon.tables.number_formats import changes_meaning
from permeon.tables.xlsx_package import XlsxPackage

_RUN_TAG = f"{{{SHEET_MAIN_NS}}}r"


@dataclass(frozen=True)
class SpecialCell:
    """A cell that cannot be taken at its stored value.

    Parameters
    ----------
    row, column
        Its position, counted from 0.
    is_error
        Whether it holds an error such as `#VALUE!`.
    is_uncalculated
        Whether it holds a formula without a stored result.
    text
        Its text with the superscript set apart, if it has a superscript after a number.
    number_format
        Its number format, if that changes the meaning of a number.
    """

    row: int
    column: int
    is_error: bool = False
    is_uncalculated: bool = False
    text: str = ""
    number_format: str = ""


def special_cells(package: XlsxPackage, sheet_names: list[str], *, as_shown: bool) -> Iterator[tuple[str, SpecialCell]]:
    """Find the errors, uncalculated formulas, meaningful number formats and superscripts in a workbook.

    Parameters
    ----------
    package
        The workbook.
    sheet_names
        The sheets to search.
    as_shown
        Whether to look for number formats and superscripts.

    Yields
    ------
    tuple of str and SpecialCell
        Each special cell with the name of its sheet.
    """
    formats: dict[int, str] = {}
    # The parser needs only the shared texts that have a superscript, and takes all others as empty.
    shared_texts: dict[int, str] = defaultdict(str)
    if as_shown:
        formats = {style: code for style, code in enumerate(package.number_formats()) if changes_meaning(code)}
        shared_texts.update(enumerate(map(_separate_superscript, package.shared_strings())))
    for name in sheet_names:
        parser = _SpecialCellParser(shared_texts, formats, as_shown=as_shown)
        for row in package.rows(name):
            _, cells = parser.parse_row(row)
            for cell in filter(None, cells):
                yield name, cell


class _SpecialCellParser(WorkSheetParser):  # type: ignore[misc]
    """A parser that gives a `SpecialCell` for each special cell, and None for any other."""

    def __init__(self, shared_texts: dict[int, str], formats: dict[int, str], *, as_shown: bool) -> None:
        super().__init__(None, shared_texts, data_only=True)
        self._formats = formats
        self._as_shown = as_shown

    def parse_cell(self, element: Element) -> SpecialCell | None:
        inline_text = element.find(INLINE_STRING)
        if inline_text is not None:
            # Calamine has read this text, and openpyxl would take most of the sheet's time to read it again.
            element.remove(inline_text)
        try:
            cell = super().parse_cell(element)
        except ValueError:
            # Some programs store text such as `1,5` or `NaN` as a number. The parsers of values judge that text.
            return None

        row = cell["row"] - 1
        column = cell["column"] - 1
        if inline_text is not None:
            text = _separate_superscript(inline_text) if self._as_shown else ""
            return SpecialCell(row, column, text=text) if text else None
        if cell["value"] is None and _lacks_result(element):
            return SpecialCell(row, column, is_uncalculated=True)
        if cell["data_type"] == "e":
            return SpecialCell(row, column, is_error=True)
        if element.get("t") == "s" and cell["value"]:
            return SpecialCell(row, column, text=cell["value"])
        if cell["data_type"] == "n" and cell["value"] is not None and cell["style_id"] in self._formats:
            return SpecialCell(row, column, number_format=self._formats[cell["style_id"]])
        return None


def _lacks_result(cell: Element) -> bool:
    """Check whether a cell without a value holds a formula, other than one whose stored result is the empty text."""
    has_empty_text = cell.get("t") == "str" and cell.find(VALUE_TAG) is not None
    return cell.find(FORMULA_TAG) is not None and not has_empty_text


def _separate_superscript(text: Element) -> str:
    """Set a superscript digit apart from the number before it, or return "" if the text has none.

    Run together, 0,21 with footnote 1 would read as 0,211.
    """
    baseline = ""
    superscript = ""
    for run in text.findall(_RUN_TAG):
        if run.find(".//{*}vertAlign[@val='superscript']") is None:
            baseline += run.findtext("{*}t", "")
        else:
            superscript += run.findtext("{*}t", "")
    superscript = superscript.strip()
    if not (baseline[-1:].isdigit() and superscript[:1].isdigit()):
        return ""
    could_be_a_power = baseline.endswith("10") and not superscript.endswith(")")
    if could_be_a_power:
        return f"{baseline}^{superscript}"
    return f"{baseline} {superscript.rstrip(')')})"
