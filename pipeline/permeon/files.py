"""Hash files, write them atomically, and round the numbers that go into them."""

import codecs
import hashlib
import json
import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from permeon.errors import PermeonError

SIGNIFICANT_DIGITS = 10  # Further digits differ between machines.
METRIC_DIGITS = 5


def sha256(path: Path) -> str:
    """Calculate the SHA-256 hash of a file, in hexadecimal digits."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def text_sha256(path: Path) -> str:
    """Calculate the hash of a text file regardless of its line ends and BOM, which git and editors change unasked."""
    content = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def has_hash(path: Path, digest: str) -> bool:
    """Check whether a file exists and has the recorded hash, either as bytes or as text."""
    return path.is_file() and digest in (sha256(path), text_sha256(path))


def has_same_bytes(path: Path, digest: str) -> bool:
    """Check whether a file exists and has exactly the bytes with this hash."""
    return path.is_file() and sha256(path) == digest


def content_id(content: dict[str, Any]) -> str:
    """Calculate the id of a set or a release, which is a hash of everything in its file except the id itself."""
    without_id = {key: value for key, value in content.items() if key != "id"}
    return hashlib.sha256(json.dumps(without_id, sort_keys=True).encode()).hexdigest()[:16]


def partial_name(path: Path) -> Path:
    """Return the name under which `path` is built. It starts with a dot, so every reader skips it."""
    return path.with_name(f".{path.name}.partial{os.getpid()}{path.suffix}")


def numbered(path: Path) -> Iterator[Path]:
    """Yield `path`, and then the names to try if it is taken: `lab-2.csv`, `lab-3.csv` and so on."""
    yield path
    for number in count(2):
        yield path.with_stem(f"{path.stem}-{number}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Write a file atomically, so that it is either complete or unchanged.

    Parameters
    ----------
    path
        The file to create or replace. Missing folders are created.

    Yields
    ------
    Path
        A temporary path to write to, which is renamed to `path` if the `with` block completes.
    """
    scratch = partial_name(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # A killed command with the same process ID may have left this file, and GDAL would append to it.
        scratch.unlink(missing_ok=True)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    except OSError as error:
        raise PermeonError(
            "Cannot write {path}: {cause}. Check that the folder is writable, the disk has room, and no program"
            " has the file open.",
            path=path,
            cause=error.strerror or error,
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_bytes(path: Path, content: bytes) -> None:
    """Write bytes to a file atomically."""
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_together(texts: dict[Path, str]) -> None:
    """Write texts to files that only make sense as a set. None is replaced before all are on the disk."""
    with ExitStack() as stack:
        for path, text in texts.items():
            scratch = stack.enter_context(replacing(path))
            with scratch.open("wb") as file:
                file.write(text.encode("utf-8"))
                file.flush()
                os.fsync(file.fileno())


def write_text(path: Path, text: str) -> None:
    """Write text to a file atomically, in UTF-8 and with its line ends unchanged."""
    write_bytes(path, text.encode("utf-8"))


def rounded(value: Any, digits: int = SIGNIFICANT_DIGITS) -> Any:
    """Round all floats in a value for storage.

    Parameters
    ----------
    value
        Any value. Dictionaries, lists and tuples are searched to any depth.
    digits
        The number of significant digits.

    Returns
    -------
    Any
        A rounded copy, with lists for tuples, and None for NaN and infinity, which JSON cannot hold.
    """
    if isinstance(value, dict):
        return {key: rounded(item, digits) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [rounded(item, digits) for item in value]
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        return None
    return float(f"{value:.{digits}g}") + 0.0  # Adding zero turns -0.0 into 0.0.


def readable(value: Any, digits: int = 4) -> str:
    """Format a value for a person to read.

    Parameters
    ----------
    value
        Any value.
    digits
        The number of significant digits of a float. One below a billion keeps all digits before its decimal point.

    Returns
    -------
    str
        The text, which is empty for a missing value.
    """
    if not isinstance(value, float):
        return "" if value is None or str(value) == "<NA>" else str(value)
    if math.isnan(value):
        return ""
    if 10**digits <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value:.{digits}g}"


def _json_text(value: Any, indent: str = "") -> str:
    """Format JSON with a line per key. Lists stay on one line, since lists of row IDs would drown a diff."""
    if not isinstance(value, dict) or not value:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    inner = indent + "  "
    lines = (f"{inner}{_json_text(str(key))}: {_json_text(item, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def write_json(path: Path, value: Any, digits: int = SIGNIFICANT_DIGITS) -> None:
    """Write a value as JSON atomically, with its floats rounded to `digits` significant digits."""
    write_text(path, _json_text(rounded(value, digits)) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    """Read a JSON file that holds an object, and raise a `PermeonError` if it is missing or damaged."""
    try:
        content = json.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise PermeonError("Cannot read {path}: {cause}. Check the path.", path=path, cause=error.strerror) from error
    except ValueError as error:
        raise PermeonError(
            "{path} is not valid JSON ({error}). Restore it from git or a backup.", path=path, error=error
        ) from error
    if not isinstance(content, dict):
        raise PermeonError("{path} is not a file of Permeon's. Restore it from git or a backup.", path=path)
    return content
