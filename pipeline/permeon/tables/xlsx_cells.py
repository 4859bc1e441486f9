"""Read the cells of an xlsx file, with their errors, uncalculated formulas, number formats and superscripts.

The cells are parsed by the streaming parser behind openpyxl's read-only mode. It is used without `load_workbook`,
which drops rows that are out of order, refuses a workbook for a fill or a font that it does not know, and needs a
second pass to tell an uncalculated formula from an empty cell.
"""

import zipfile
from typing import Any
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, ROW_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS

from permeon.tables import number_formats
from permeon.tables.sheets import NO_VALUE, Sheet
from permeon.tables.xlsx_package import XlsxPackage

_RUN_TAG = f"{{{SHEET_MAIN_NS}}}r"
_TEXT_TAG = f"{{{SHEET_MAIN_NS}}}t"


def read_sheets(archive: zipfile.ZipFile, *, as_shown: bool) -> list[Sheet]:
    """Read the sheets of an xlsx file. With `as_shown`, number formats and superscripts are taken into account."""
    package = XlsxPackage(archive)
    if not package.sheet_parts:
        raise ValueError("it has no sheets")
    shared_texts = [_text_of(element, as_shown=as_shown) for element in package.shared_strings()]
    codes = dict(enumerate(package.number_formats()))
    sheets = []
    for name in package.sheet_parts:
        sheet = Sheet(name, hidden=name in package.hidden_sheets)
        parser = _CellParser(sheet, package, shared_texts, codes, as_shown=as_shown)
        for element in package.rows_and_merged_ranges(name):
            if element.tag == ROW_TAG:
                parser.parse_row(element)
            else:
                left, top, right, bottom = (number - 1 for number in range_boundaries(element.attrib["ref"]))
                sheet.merged.append(((top, left), (bottom, right)))
        sheets.append(sheet)
    return sheets


class _CellParser(WorkSheetParser):  # type: ignore[misc]
    """A parser that stores the cells of each row in a sheet."""

    def __init__(
        self, sheet: Sheet, package: XlsxPackage, shared_texts: list[str], codes: dict[int, str], *, as_shown: bool
    ) -> None:
        date_styles = {style for style, code in codes.items() if is_date_format(code)}
        epoch = MAC_EPOCH if package.counts_days_from_1904 else WINDOWS_EPOCH
        super().__init__(None, shared_texts, data_only=True, epoch=epoch, date_formats=date_styles)
        self._sheet = sheet
        self._as_shown = as_shown
        self._formats = {style: code for style, code in codes.items() if number_formats.changes_meaning(code)}
        # XlsxWriter stores 0 as the result of every formula, and asks whoever opens the file to calculate it.
        self._zero_is_no_result = as_shown and package.awaits_calculation

    def parse_cell(self, element: Element) -> None:
        inline_text = element.find(INLINE_STRING)
        if inline_text is not None:
            element.remove(inline_text)  # Openpyxl would take most of the sheet's time to read it.
        try:
            cell = super().parse_cell(element)
        except ValueError:
            # Some programs store text such as `1,5` or `NaN` as a number. The parsers of values judge that text.
            self._sheet.set_cell(self.row_counter - 1, self.col_counter - 1, element.findtext(VALUE_TAG))
            return
        position = (cell["row"] - 1, cell["column"] - 1)
        if inline_text is not None:
            self._sheet.set_cell(*position, _text_of(inline_text, as_shown=self._as_shown))
        elif self._is_uncalculated(cell["value"], element):
            self._sheet.uncalculated.append(position)
            self._sheet.set_cell(*position, NO_VALUE)
        else:
            self._sheet.set_cell(*position, self._value_of(cell))

    def _is_uncalculated(self, value: Any, element: Element) -> bool:
        """Check whether a cell holds a formula without a result."""
        is_placeholder = self._zero_is_no_result and element.findtext(VALUE_TAG) == "0"
        return (value is None or is_placeholder) and _lacks_result(element)

    def _value_of(self, cell: dict[str, Any]) -> Any:
        """Return what a parsed cell shows."""
        if cell["data_type"] == "e":
            return NO_VALUE
        is_number = cell["data_type"] == "n" and cell["value"] is not None
        if is_number and self._as_shown and cell["style_id"] in self._formats:
            return number_formats.as_shown(cell["value"], self._formats[cell["style_id"]])
        return cell["value"]


def _text_of(text: Element, *, as_shown: bool) -> str:
    """Return a shared or an inline text, which may consist of runs in different fonts."""
    runs = text.findall(_RUN_TAG)
    if runs and as_shown and (with_superscript := _separate_superscript(text)):
        return with_superscript
    return unescape("".join(part.findtext(_TEXT_TAG, "") for part in (text, *runs)))


def _lacks_result(cell: Element) -> bool:
    """Check whether a cell holds a formula, other than one whose stored result is a text, which may be empty."""
    has_text = cell.get("t") == "str" and cell.find(VALUE_TAG) is not None
    return cell.find(FORMULA_TAG) is not None and not has_text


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
