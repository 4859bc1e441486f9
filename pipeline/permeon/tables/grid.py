"""From a file to rows of text, whatever its container, encoding and separator."""

import codecs
import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from permeon.errors import PermeonError, warn
from permeon.tables.cells import cell_text
from permeon.tables.sheets import Sheet, read_sheets

MAX_TEXT_BYTES = 2 * 1024**3
HEADER_ROWS = 50  # how far down the header may be

Row = tuple[int, list[str]]  # its number as in Excel, and its cells
Score = Callable[[list[str]], int]  # how much a row looks like the header


@dataclass
class Grid:
    """The rows of one table that hold anything. `rest` can be gone through once.

    Parameters
    ----------
    top
        The first rows, among which the header must be.
    rest
        Those that follow.
    separator
        Of a text file. It hints at the decimal mark.
    """

    top: list[Row]
    rest: Iterator[Row]
    separator: str = ""

    @classmethod
    def of(cls, rows: Iterator[list[str]], separator: str = "", first: int = 1) -> "Grid":
        """From all rows, the empty ones too. `first` is the number of the first."""
        filled = ((number, row) for number, row in enumerate(rows, first) if "".join(row).strip())
        return cls(list(islice(filled, HEADER_ROWS)), filled, separator)

    @classmethod
    def of_sheet(cls, sheet: Sheet) -> "Grid":
        return cls.of([cell_text(cell) for cell in row] for row in sheet.rows)

    def best_score(self, score: Score) -> int:
        return max((score(row) for _, row in self.top), default=0)


def first_bytes(path: Path) -> bytes:
    """Enough of a file to tell its kind."""
    try:
        with path.open("rb") as file:
            return file.read(4096)
    except OSError as error:
        raise PermeonError(f"Cannot read {path}: {error.strerror}. Give the path of a CSV or xlsx file.") from error


def is_workbook(start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_grid(path: Path, score: Score, *, as_shown: bool = True) -> Grid:
    """The one table of a file.

    Parameters
    ----------
    path
        A text file or a workbook.
    score
        Picks the separator, or the sheet.
    as_shown
        Whether hidden sheets and number formats count as they do for someone who opens the file.
    """
    if not is_workbook(first_bytes(path)):
        return text_grid(path, score)
    sheets = read_sheets(path, as_shown=as_shown)
    grids = {sheet.name: Grid.of_sheet(sheet) for sheet in sheets}
    scores = {name: grid.best_score(score) for name, grid in grids.items()}
    visible = [sheet.name for sheet in sheets if not (sheet.hidden and as_shown)]
    if not visible:
        raise PermeonError(f"{path} has no visible sheet. Unhide the one with the table.")
    best = max(visible, key=lambda name: scores[name])
    if others := [repr(name) for name in scores if scores[name] and name != best]:
        warn(f"{path}: only sheet '{best}' is read, NOT {', '.join(others)}. Save each table as a file of its own.")
    return grids[best]


def text_grid(path: Path, score: Score) -> Grid:
    """The table in a text file. The separator is the one under which a row gets the highest `score`."""
    if (size := path.stat().st_size) > MAX_TEXT_BYTES:
        raise PermeonError(f"{path} holds {size >> 20} MB; the limit is {MAX_TEXT_BYTES >> 20} MB. Split it.")
    encoding = _encoding(path, first_bytes(path))
    with path.open(encoding=encoding, errors="replace", newline="") as text:
        top = list(islice(io.StringIO(text.read(1 << 16), newline=""), HEADER_ROWS))
    # Only the header decides: `1,2-dichloorethaan;1,5` has more commas than separators.
    separator = max(
        ",;\t|", key=lambda mark: max((score(next(csv.reader([line], delimiter=mark), [])) for line in top), default=0)
    )
    return Grid.of(_text_rows(path, encoding, separator), separator)


def _encoding(path: Path, start: bytes) -> str:
    # Statistical guessers misread short Dutch files, so the order is fixed.
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.9 * len(high_bytes) and start.count(0) < 0.6 * len(start):
            return name
    if b"\0" in start or start.startswith(b"%PDF"):
        raise PermeonError(f"{path} is not a table. Save it as CSV or xlsx.")
    try:
        with path.open(encoding="utf-8") as file:
            while file.read(1 << 22):
                pass
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def _text_rows(path: Path, encoding: str, separator: str) -> Iterator[list[str]]:
    done = lines = width = 0
    try:
        with path.open(encoding=encoding, newline="") as file:
            reader = csv.reader(file, delimiter=separator, skipinitialspace=separator != "\t", strict=True)
            for done, row in enumerate(reader, 1):
                if reader.line_num > lines + 1 and _swallows_rows(row, separator, width):
                    raise PermeonError(
                        f'{path}, row {done}: a lone quotation mark (") makes one cell of lines {lines + 1} to '
                        f"{reader.line_num}. If it is a ditto mark, write out what it stands for."
                    )
                lines, width = reader.line_num, len(row) or width
                yield row
    except UnicodeError as error:
        raise PermeonError(f"{path} is not text in UTF-8, UTF-16 or cp1252. Save it as CSV UTF-8 or xlsx.") from error
    except csv.Error as error:
        raise PermeonError(f"{path}, row {done + 1}: {error}. Look for a stray quotation mark there.") from error


def _swallows_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether a row of several lines is several rows, and not one with a line break in a remark."""
    spanning = [cell for cell in row if "\n" in cell or "\r" in cell]
    if any(cell.lstrip(" ").startswith((separator, "\r", "\n")) and separator in cell for cell in spanning):
        return True
    return width > 2 and all(line.count(separator) >= width - 1 for line in separator.join(row).splitlines())
