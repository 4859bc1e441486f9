"""Read a text file or a workbook as rows of text, whatever its encoding and separator."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from statistics import median_low

import charset_normalizer

from permeon.errors import PermeonError, warn

MAX_TEXT_BYTES = 2 * 1024**3
HEADER_ROWS = 50  # The header must be among this many rows at the top.

_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "cp1252"]
_SEPARATORS = ",;\t|"
_EPANET_SECTION = re.compile(r"^\s*\[(JUNCTIONS|PIPES)\]\s*$", re.MULTILINE | re.IGNORECASE)
_PREVIEW_CHARACTERS = 65_536
_SIGNATURE_LENGTH = 4096
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # These start a zip archive and an xls file.

Row = tuple[int, list[str]]  # The row's number as Excel shows it, and its cells.
Score = Callable[[list[str]], int]  # It rates how much a row looks like the header.


@dataclass
class Grid:
    """The rows of one table that are not empty.

    Parameters
    ----------
    top
        The first rows, among which the header must be.
    rest
        The rows that follow. They can be iterated over only once.
    separator
        The separator of the columns in a text file, which hints at the decimal mark.
    """

    top: list[Row]
    rest: Iterator[Row]
    separator: str = ""

    @classmethod
    def of(cls, rows: Iterator[list[str]], separator: str = "", first: int = 1) -> "Grid":
        """Number the rows of a table, and leave out the empty ones.

        Parameters
        ----------
        rows
            All rows, including the empty ones.
        separator
            The separator of the columns, if the rows come from a text file.
        first
            The number of the first row.

        Returns
        -------
        Grid
            The rows that hold anything.
        """
        return cls.of_numbered(enumerate(rows, first), separator)

    @classmethod
    def of_numbered(cls, rows: Iterator[Row], separator: str = "") -> "Grid":
        """Make a grid of rows that have their numbers, such as those of a sheet, and leave out the empty ones."""
        filled = ((number, row) for number, row in rows if "".join(row).strip())
        return cls(list(islice(filled, HEADER_ROWS)), filled, separator)

    def best_score(self, score: Score) -> int:
        """Return the score of the row at the top that looks most like a header."""
        return max((score(row) for _, row in self.top), default=0)


def first_bytes(path: Path) -> bytes:
    """Read enough of a file to tell what kind of file it is."""
    try:
        with path.open("rb") as file:
            return file.read(_SIGNATURE_LENGTH)
    except OSError as error:
        raise PermeonError(
            "Cannot read {path}: {cause}. Give the path of a CSV or xlsx file.", path=path, cause=error.strerror
        ) from error


def is_workbook(start: bytes) -> bool:
    """Check whether the first bytes of a file are those of an xlsx, ods or xls file."""
    return start.startswith(_WORKBOOK_SIGNATURES)


def read_grid(path: Path, score: Score, *, as_shown: bool = True) -> Grid:
    """Read the one table in a file.

    Parameters
    ----------
    path
        A text file or a workbook.
    score
        Rates a row as a header. The separator or the sheet with the best header is chosen.
    as_shown
        Whether to skip hidden sheets and to apply number formats.

    Returns
    -------
    Grid
        The table. A warning names any other sheet that seems to hold one.
    """
    if not is_workbook(first_bytes(path)):
        return text_grid(path, score)
    from permeon.tables.workbooks import read_sheets  # It loads openpyxl, which a text file does not need.

    sheets = read_sheets(path, as_shown=as_shown)
    grids = {sheet.name: Grid.of_numbered(sheet.text_rows()) for sheet in sheets}
    scores = {name: grid.best_score(score) for name, grid in grids.items()}
    visible = [sheet.name for sheet in sheets if not (sheet.hidden and as_shown)]
    if not visible:
        raise PermeonError("{path} has no visible sheet. Unhide the one with the table.", path=path)
    best = max(visible, key=lambda name: scores[name])
    others = [repr(name) for name in scores if scores[name] and name != best]
    if others:
        warn(
            "{path}: only sheet '{best}' is read, NOT {others}. Save each table as a file of its own.",
            path=str(path),
            best=best,
            others=", ".join(others),
        )
    return grids[best]


def text_grid(path: Path, score: Score) -> Grid:
    """Read the table in a text file.

    Parameters
    ----------
    path
        A file in UTF-8, UTF-16 or cp1252.
    score
        Rates a row as a header. The separator that gives the best header is chosen.

    Returns
    -------
    Grid
        The table, whose rows are read from the file as they are needed.
    """
    size = path.stat().st_size
    if size > MAX_TEXT_BYTES:
        raise PermeonError(
            "{path} holds {size_mb} MB; the limit is {limit_mb} MB. Split it.",
            path=path,
            size_mb=size >> 20,
            limit_mb=MAX_TEXT_BYTES >> 20,
        )
    encoding = _guess_encoding(path)
    with path.open(encoding=encoding, errors="replace", newline="") as file:
        preview = file.read(_PREVIEW_CHARACTERS)
    if "\0" in preview[:_SIGNATURE_LENGTH] or first_bytes(path).startswith(b"%PDF"):
        raise PermeonError("{path} is not a table. Save it as CSV or xlsx.", path=path)
    if _EPANET_SECTION.search(preview):
        raise PermeonError(
            "{path} is an EPANET model, which has no materials or walls. Export its pipes as a map layer or a "
            "table, with the material and the diameter of each.",
            path=path,
        )
    separator = _choose_separator(preview, score)
    return Grid.of(_read_rows(path, encoding, separator), separator)


def _guess_encoding(path: Path) -> str:
    """Return the name of the codec that reads a text file."""
    # The whole file must be valid in the encoding, but only its first characters are rated as text. Signs such as ≤
    # and µ among numbers look like noise to the rating, which then prefers cp1252 for a file in UTF-8.
    guess = charset_normalizer.from_bytes(
        path.read_bytes(), cp_isolation=_ENCODINGS, threshold=1, steps=1, chunk_size=20
    ).best()
    if guess is None:
        raise PermeonError("{path} is not a table in UTF-8, UTF-16 or cp1252. Save it as CSV UTF-8 or xlsx.", path=path)
    # Python's codec for UTF-8 would keep a byte order mark as part of the first header.
    return "utf_8_sig" if guess.encoding == "utf_8" else guess.encoding


def _choose_separator(preview: str, score: Score) -> str:
    """Choose by the header alone, since a row such as `1,2-dichloorethaan;1,5` has more commas than separators."""
    lines = list(islice(io.StringIO(preview, newline=""), HEADER_ROWS))

    def header_score_and_width(separator: str) -> tuple[int, int]:
        rows = [next(csv.reader([line], delimiter=separator), []) for line in lines] or [[]]
        # If no header is known, the width tells, so that a refusal can still show the headers.
        return max(map(score, rows)), median_low(map(len, rows))

    return max(_SEPARATORS, key=header_score_and_width)


def _read_rows(path: Path, encoding: str, separator: str) -> Iterator[list[str]]:
    """Yield the rows of a text file, and refuse quotation marks that would merge rows."""
    rows_read = 0
    lines_read = 0
    width = 0
    try:
        with path.open(encoding=encoding, newline="") as file:
            reader = csv.reader(file, delimiter=separator, skipinitialspace=separator != "\t", strict=True)
            for rows_read, row in enumerate(reader, 1):
                if reader.line_num > lines_read + 1 and _merges_rows(row, separator, width):
                    raise PermeonError(
                        '{path}, row {row}: a lone quotation mark (") makes one cell of lines {first} to {last}. '
                        "If it is a ditto mark, write out what it stands for.",
                        path=path,
                        row=rows_read,
                        first=lines_read + 1,
                        last=reader.line_num,
                    )
                lines_read = reader.line_num
                width = len(row) or width
                yield row
    except UnicodeError as error:
        raise PermeonError(
            "{path} is not text in UTF-8, UTF-16 or cp1252. Save it as CSV UTF-8 or xlsx.", path=path
        ) from error
    except csv.Error as error:
        raise PermeonError(
            "{path}, row {row}: {error}. Look for a stray quotation mark there.",
            path=path,
            row=rows_read + 1,
            error=error,
        ) from error


def _merges_rows(row: list[str], separator: str, width: int) -> bool:
    """Check whether a row of several lines is really several rows, rather than one with a line break in a remark."""
    multiline_cells = [cell for cell in row if "\n" in cell or "\r" in cell]
    if any(cell.lstrip(" ").startswith((separator, "\r", "\n")) and separator in cell for cell in multiline_cells):
        return True
    lines = separator.join(row).splitlines()
    return width > 2 and all(line.count(separator) >= width - 1 for line in lines)
