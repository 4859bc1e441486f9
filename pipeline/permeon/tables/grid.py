"""From a file to rows of text, whatever its container, encoding and separator."""

import codecs
import csv
import datetime
import io
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from permeon.errors import PermeonError, warn
from permeon.tables.sheets import read_sheets

MAX_TEXT_BYTES = 2 * 1024**3
HEADER_ROWS = 50  # how far down the header may be
NATIVE = "\ue000"  # marks a number that was stored as one, and so has no decimal mark to doubt

Rows = Iterator[list[str]]
Score = Callable[[list[str]], int]  # how much a row looks like the header


def cell_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else NATIVE + repr(float(value))
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return str(value)


def read_rows(path: Path, score: Score) -> tuple[Rows, str]:
    """Every row of the file, empty ones too, so that positions are Excel's row numbers; and the separator, if any."""
    try:
        with path.open("rb") as file:
            start = file.read(4096)
        if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return _sheet_rows(path, score), ""
        if (size := path.stat().st_size) > MAX_TEXT_BYTES:
            raise PermeonError(f"{path} holds {size >> 20} MB; the limit is {MAX_TEXT_BYTES >> 20} MB. Split it.")
        encoding = _encoding(path, start)
        with path.open(encoding=encoding, errors="replace", newline="") as text:
            top = list(islice(io.StringIO(text.read(1 << 16), newline=""), HEADER_ROWS))
    except OSError as error:
        raise PermeonError(f"Cannot read {path}: {error.strerror}. Give the path of a CSV or xlsx file.") from error
    # Only the header decides: `1,2-dichloorethaan;1,5` has more commas than separators.
    separator = max(
        ",;\t|", key=lambda mark: max((score(next(csv.reader([line], delimiter=mark), [])) for line in top), default=0)
    )
    return _text_rows(path, encoding, separator), separator


def _sheet_rows(path: Path, score: Score) -> Rows:
    sheets = read_sheets(path)
    scores = {
        name: max((score([cell_text(cell) for cell in row]) for row in rows[:HEADER_ROWS]), default=0)
        for name, rows in sheets.items()
    }
    best = max(scores, key=lambda name: scores[name])
    if others := [repr(name) for name in sheets if scores[name] and name != best]:
        warn(f"{path}: only sheet '{best}' is read, NOT {', '.join(others)}. Save each table as a file of its own.")
    for row in sheets[best]:
        yield [cell_text(cell) for cell in row]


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


def _text_rows(path: Path, encoding: str, separator: str) -> Rows:
    done = 0
    try:
        with path.open(encoding=encoding, newline="") as file:
            for row in csv.reader(file, delimiter=separator, skipinitialspace=separator != "\t", strict=True):
                done += 1
                yield row
    except UnicodeError as error:
        raise PermeonError(f"{path} is not text in UTF-8, UTF-16 or cp1252. Save it as CSV UTF-8 or xlsx.") from error
    except csv.Error as error:
        raise PermeonError(f"{path}, row {done + 1}: {error}. Look for a stray quotation mark there.") from error
