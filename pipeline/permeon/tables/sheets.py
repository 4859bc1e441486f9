"""The cells of a spreadsheet file."""

import re
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import python_calamine

from permeon.errors import PermeonError

MAX_UNPACKED_BYTES = 500 * 1024**2
NO_VALUE = "#ERROR or uncalculated formula"
_CELL, _ERROR = rb'<c r="([A-Z]+)(\d+)"', rb'[^>]* t="e"'
# A formula without a stored result. The result of a text formula may be empty.
_NO_RESULT = rb'(?![^>]* t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
_BROKEN = re.compile(_CELL + b"(?:" + _ERROR + b"|" + _NO_RESULT + b")")
_UNCALCULATED = re.compile(_CELL + _NO_RESULT)


def read_sheets(path: Path) -> dict[str, list[list[Any]]]:
    try:
        broken = _cells_like(_BROKEN, path)  # calamine gives these as empty, and a result would vanish without a word
        with path.open("rb") as file, python_calamine.CalamineWorkbook.from_filelike(file) as book:
            sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except python_calamine.CalamineError as error:
        raise _unreadable(path, error) from error
    for name, places in broken.items():
        rows = sheets.get(name, [])
        for row, column in places:
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = NO_VALUE
    return sheets


def uncalculated_cells(path: Path) -> dict[str, list[tuple[int, int]]]:
    """For each sheet the row and column, from 0, of every formula whose result was not saved."""
    return _cells_like(_UNCALCULATED, path)


def _unreadable(path: Path, error: Exception) -> PermeonError:
    return PermeonError(f"{path} is no readable workbook ({error}). Save it again as xlsx or CSV.")


def _cells_like(pattern: re.Pattern[bytes], path: Path) -> dict[str, list[tuple[int, int]]]:
    try:
        return _search(pattern, path) if zipfile.is_zipfile(path) else {}
    except (zipfile.BadZipFile, ElementTree.ParseError, KeyError) as error:
        raise _unreadable(path, error) from error


def _search(pattern: re.Pattern[bytes], path: Path) -> dict[str, list[tuple[int, int]]]:
    with zipfile.ZipFile(path) as archive:
        if (size := sum(entry.file_size for entry in archive.infolist())) > MAX_UNPACKED_BYTES:
            raise PermeonError(f"{path} holds {size >> 20} MB; the limit is {MAX_UNPACKED_BYTES >> 20} MB. Use CSV.")
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        targets = {
            link.get("Id"): link.attrib["Target"]
            for link in ElementTree.XML(archive.read("xl/_rels/workbook.xml.rels"))
        }
        found = {}
        for sheet in ElementTree.XML(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
            cells = pattern.findall(archive.read(target[1:] if target.startswith("/") else f"xl/{target}"))
            found[sheet.attrib["name"]] = [(int(row) - 1, _column_index(letters)) for letters, row in cells]
    return found


def _column_index(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1
