"""Hashing, all-or-nothing writing, and the spelling of numbers."""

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

SIGNIFICANT_DIGITS = 10  # further digits differ between machines
METRIC_DIGITS = 5


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def text_sha256(path: Path) -> str:
    """The hash of a text file with Unix line ends and no BOM, which git and Windows editors change unasked."""
    content = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def has_hash(path: Path, digest: str) -> bool:
    """Whether the file exists and is the one that was recorded, by either of the two hashes."""
    return path.is_file() and digest in (sha256(path), text_sha256(path))


def partial_name(path: Path) -> Path:
    """Where `path` is built. Every reader skips names with a leading dot."""
    return path.with_name(f".{path.name}.partial{os.getpid()}{path.suffix}")


def numbered(path: Path) -> Iterator[Path]:
    """`path`, and then the names to try if it is taken: `lab-2.csv`, `lab-3.csv` and so on."""
    yield path
    for number in count(2):
        yield path.with_stem(f"{path.stem}-{number}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block completes."""
    scratch = partial_name(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.unlink(missing_ok=True)  # of a killed command with the same process ID; GDAL would add to it
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    except OSError as error:
        raise PermeonError(
            f"Cannot write {path}: {error.strerror or error}. "
            "Check that the folder is writable, the disk has room, and no program has the file open."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_together(texts: dict[Path, str]) -> None:
    """Files that only make sense as a set. None is replaced before all are on the disk."""
    with ExitStack() as stack:
        for path, text in texts.items():
            with stack.enter_context(replacing(path)).open("wb") as file:
                file.write(text.encode("utf-8"))
                file.flush()
                os.fsync(file.fileno())


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8"))


def rounded(value: Any, digits: int = SIGNIFICANT_DIGITS) -> Any:
    """`value` with every float in it cut to `digits` significant digits, and None for what JSON cannot hold."""
    if isinstance(value, dict):
        return {key: rounded(item, digits) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [rounded(item, digits) for item in value]
    if isinstance(value, float):
        return float(f"{value:.{digits}g}") + 0.0 if math.isfinite(value) else None
    return value


def readable(value: Any, digits: int = 4) -> str:
    """For a person: nothing for what is missing, and no exponent for a large number."""
    if isinstance(value, float) and not math.isnan(value):
        return f"{value:.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"
    return "" if value is None or isinstance(value, float) or str(value) == "<NA>" else str(value)


def _json_text(value: Any, indent: str = "") -> str:
    """JSON with a line per key. Lists stay on one line, or row IDs would drown a diff."""
    if not isinstance(value, dict) or not value:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    inner = indent + "  "
    lines = (f"{inner}{_json_text(str(key))}: {_json_text(item, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def write_json(path: Path, value: Any, digits: int = SIGNIFICANT_DIGITS) -> None:
    write_text(path, _json_text(rounded(value, digits)) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise PermeonError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except ValueError as error:
        raise PermeonError(f"{path} is not valid JSON ({error}). Restore it from git or a backup.") from error
    if not isinstance(content, dict):
        raise PermeonError(f"{path} is not a file of Permeon's. Restore it from git or a backup.")
    return content
