"""The cells of a spreadsheet file."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import python_calamine
from defusedxml import DefusedXmlException, ElementTree

from permeon.errors import PermeonError
from permeon.tables import number_formats

MAX_UNPACKED_BYTES = 500 * 1024**2
MAX_CELLS = 50_000_000  # of the rectangle from A1 on, since one stray cell far away would fill the memory
NO_VALUE = "#ERROR or uncalculated formula"
_CELL, _ERROR = rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]+)(\d+)")', rb'[^>]*\bt="e"'
# A formula without a stored result. The result of a text formula may be empty.
_NO_RESULT = rb'(?![^>]*\bt="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
_BROKEN = re.compile(_CELL + b"(?:" + _ERROR + b"|" + _NO_RESULT + b")")
_UNCALCULATED = re.compile(_CELL + _NO_RESULT)

Place = tuple[int, int]  # row and column, from 0


@dataclass
class Sheet:
    """One sheet of a workbook.

    Parameters
    ----------
    name
        As on its tab.
    rows
        From A1 on, the empty ones too.
    hidden
        Whether the user who opens the file does not see it.
    merged
        The first and last cell of each merged range. Only the first holds the value.
    """

    name: str
    rows: list[list[Any]]
    hidden: bool
    merged: list[tuple[Place, Place]]

    def fill_merged_rows(self) -> None:
        """Give each row of a merged range its value, as a reader sees it."""
        for (top, left), (bottom, _) in self.merged:
            if top < len(self.rows) and left < len(self.rows[top]):
                for row in self.rows[top + 1 : bottom + 1]:
                    row[left : left + 1] = self.rows[top][left : left + 1]


def read_sheets(path: Path, *, as_shown: bool = True) -> list[Sheet]:
    """Every sheet of a workbook.

    Parameters
    ----------
    path
        An xlsx, xls or ods file.
    as_shown
        Whether a number becomes text where its format adds a `<`, a percent sign or a unit. Only xlsx tells that.
    """
    with _package(path) as package:
        with path.open("rb") as file, python_calamine.CalamineWorkbook.from_filelike(file) as book:
            sheets = [_sheet(book, facts, path) for facts in book.sheets_metadata if "Chart" not in str(facts.typ)]
        if package:
            formats, raised = (package.formats(), package.raised_marks()) if as_shown else ({}, {})
            for sheet in sheets:
                content = package.sheet(sheet.name)
                _mark_broken_cells(sheet, content)
                _apply_formats(sheet, content, formats)
                if raised:
                    sheet.rows = [[raised.get(cell, cell) for cell in row] for row in sheet.rows]
    return sheets


def uncalculated_cells(path: Path) -> dict[str, list[Place]]:
    """For each sheet the place of every formula whose result was not saved."""
    with _package(path) as package:
        if package is None:
            return {}
        return {name: [_place(*cell) for cell in _UNCALCULATED.findall(package.sheet(name))] for name in package.parts}


def _sheet(book: python_calamine.CalamineWorkbook, facts: python_calamine.SheetMetadata, path: Path) -> Sheet:
    sheet = book.get_sheet_by_name(facts.name)
    if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > MAX_CELLS:
        raise PermeonError(f"{path}, sheet {facts.name} spans over {MAX_CELLS:,} cells, the limit. Clear stray cells.")
    hidden = facts.visible != python_calamine.SheetVisibleEnum.Visible
    return Sheet(facts.name, sheet.to_python(skip_empty_area=False), hidden, sheet.merged_cell_ranges or [])


def _mark_broken_cells(sheet: Sheet, content: bytes) -> None:
    """Calamine gives these as empty, and a result would vanish without a word."""
    if b't="e"' not in content and b"<f" not in content:
        return
    for row, column in (_place(*cell) for cell in _BROKEN.findall(content)):
        sheet.rows += [[] for _ in range(row + 1 - len(sheet.rows))]
        sheet.rows[row] += [""] * (column + 1 - len(sheet.rows[row]))
        sheet.rows[row][column] = NO_VALUE


def _apply_formats(sheet: Sheet, content: bytes, formats: dict[int, str]) -> None:
    if not formats:
        return
    styles = "|".join(map(str, formats)).encode()
    for letters, digits, style in re.findall(_CELL + rb'[^>]*?\bs="(' + styles + b')"', content):
        row, column = _place(letters, digits)
        if row < len(sheet.rows) and column < len(cells := sheet.rows[row]) and type(cells[column]) in (int, float):
            cells[column] = number_formats.as_shown(cells[column], formats[int(style)])


def _place(letters: bytes, digits: bytes) -> Place:
    column = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
    return int(digits) - 1, column - 1


class _Package:
    """The parts of an xlsx file that calamine does not show."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        targets = {link.get("Id"): link.attrib["Target"] for link in self._tree("xl/_rels/workbook.xml.rels")}
        self.parts = {}
        for sheet in self._tree("xl/workbook.xml").iterfind(".//{*}sheet"):
            target = targets[next((value for key, value in sheet.items() if key.endswith("}id")), None)]
            self.parts[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"

    def _bytes(self, name: str) -> bytes:
        return self._archive.read(name) if name in self._archive.namelist() else b""

    def _tree(self, name: str) -> Element:
        return ElementTree.XML(self._bytes(name) or b"<none/>")

    def sheet(self, name: str) -> bytes:
        return self._archive.read(self.parts[name])

    def formats(self) -> dict[int, str]:
        """The number format of each style in which a number reads otherwise than it is stored."""
        styles = self._tree("xl/styles.xml")
        codes = number_formats.BUILT_IN | {
            int(item.attrib["numFmtId"]): item.attrib["formatCode"] for item in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        used = (codes.get(int(style.get("numFmtId", "0")), "0") for style in styles.iterfind("{*}cellXfs/{*}xf"))
        return {style: code for style, code in enumerate(used) if number_formats.changes_meaning(code)}

    def raised_marks(self) -> dict[str, str]:
        """Texts in which a raised digit follows a number. Run together, 0,21 with footnote 1 would read 0,211."""
        found = {}
        for part in ("xl/sharedStrings.xml", *self.parts.values()):
            if b"superscript" not in self._bytes(part):
                continue
            for text in self._tree(part).iterfind(".//{*}r/.."):
                runs = [(run.findtext("{*}t", ""), run.find(".//{*}vertAlign[@val='superscript']")) for run in text]
                level = "".join(words for words, raised in runs if raised is None)
                mark = "".join(words for words, raised in runs if raised is not None).strip()
                if level[-1:].isdigit() and mark[:1].isdigit():
                    could_be_a_power = level.endswith("10") and not mark.endswith(")")
                    apart = f"{level}^{mark}" if could_be_a_power else f"{level} {mark.rstrip(')')})"
                    found["".join(words for words, _ in runs)] = apart
        return found


@contextmanager
def _package(path: Path) -> Iterator[_Package | None]:
    """None for a workbook that is no xlsx. Whatever shows that the file is damaged becomes our own error."""
    damage = (zipfile.BadZipFile, zlib.error, ParseError, DefusedXmlException, python_calamine.CalamineError)
    try:
        if not zipfile.is_zipfile(path):
            yield None
            return
        with zipfile.ZipFile(path) as archive:
            if (size := sum(entry.file_size for entry in archive.infolist())) > MAX_UNPACKED_BYTES:
                raise PermeonError(
                    f"{path} holds {size >> 20} MB; the limit is {MAX_UNPACKED_BYTES >> 20} MB. Use CSV."
                )
            yield _Package(archive) if "xl/workbook.xml" in archive.namelist() else None
    except PermeonError:
        raise
    except (*damage, LookupError, ValueError, EOFError, RuntimeError) as error:
        raise PermeonError(f"{path} is no readable workbook ({error}). Save it again as xlsx or CSV.") from error
