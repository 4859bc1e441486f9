"""Store, revise and remove a project's tables, such that a kill or a full disk at any moment loses nothing.

A revision first writes the old table and its reason to a hidden folder. It then changes the table in one step, and
gives that folder its name. The next command finishes a revision that was interrupted after that step, and forgets one
that was interrupted before it.
"""

import hashlib
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from permeon.errors import PermeonError, did_you_mean
from permeon.files import has_same_bytes, numbered, read_json, sha256, write_bytes, write_json
from permeon.paths import REVISION_FILE, STORED_KINDS, ProjectPaths, is_table_name, origin_of

ORIGIN_FORMAT = 1
REVISION_FORMAT = 1
_UNFINISHED = ".revision.partial"
_MOST_LISTED = 10


def find_stored(project: ProjectPaths, name: Path | str, kinds: Sequence[str] = STORED_KINDS) -> Path:
    """Find a stored table by its path, or by the end of its path.

    Parameters
    ----------
    project
        The project.
    name
        Such as `data/raw/lab/new.csv`, `lab/new.csv` or `new.csv`.
    kinds
        The kinds of table among which to look.

    Returns
    -------
    Path
        The table.
    """
    tables = {project.relative(path): path for kind in kinds for path in project.tables(kind)}
    ending = "/" + str(name).replace("\\", "/").removeprefix("./")
    matches = [
        key for key, path in tables.items() if f"/{key}".endswith(ending) or path.resolve() == Path(name).resolve()
    ]
    if len(matches) > 1:
        raise PermeonError(f"'{name}' can mean {' or '.join(matches)}. Give the whole path.")
    if matches:
        return tables[matches[0]]

    hint = did_you_mean(ending.rpartition("/")[2], (path.name for path in tables.values()))
    if not hint:
        hint = f" It has {', '.join(list(tables)[:_MOST_LISTED])}." if tables else " It has none."
    which = f"{kinds[0]} table" if len(kinds) == 1 else "table"
    raise PermeonError(f"The project has no stored {which} '{name}'.{hint}")


def unused_path(folder: Path, original_name: str) -> Path:
    """Return a path for a table that no file has yet, ignoring letter case as Windows does."""
    name = original_name if is_table_name(original_name) else f"table{original_name}.csv"
    taken = {path.name.casefold() for path in folder.glob("*")}
    return next(path for path in numbered(folder / name) if path.name.casefold() not in taken)


def revised_path(stored: Path, revised: Path) -> Path:
    """Return where the revision of a table goes. It keeps the stored name, which is part of the ID of each row."""
    if stored.suffix.lower() == revised.suffix.lower():
        return stored
    return unused_path(stored.parent, stored.stem + revised.suffix)


def origin_record(original_name: str, content: bytes, order: int = 0) -> dict[str, Any]:
    """Describe where a table comes from. Only a table of legal values has an `order`."""
    origin = {"format": ORIGIN_FORMAT, "original_name": original_name, "sha256": hashlib.sha256(content).hexdigest()}
    return origin | {"order": order} if order else origin


def store(target: Path, content: bytes, origin: dict[str, Any]) -> None:
    """Write the record of a table's origin and then the table, since a record without its table is harmless."""
    write_json(origin_of(target), origin)
    write_bytes(target, content)


def replace_stored(
    project: ProjectPaths, stored: Path, target: Path, content: bytes, origin: dict[str, Any], reason: str
) -> None:
    """Put new content in the place of a stored table, and keep the old table with the reason.

    Parameters
    ----------
    project, stored
        The project, and its table.
    target
        The path from `revised_path`.
    content, origin
        The new table, and the record of its origin.
    reason
        Why the table is revised.
    """
    successor = {"new_table": project.relative(target), "new_sha256": origin["sha256"], "new_origin": origin}
    try:
        _begin_revision(project, stored, reason, successor)
        # A table is recognised by its content, so it can be read even before it has its new suffix.
        write_bytes(stored, content)
    finally:
        finish_revision(project)


def remove_stored(project: ProjectPaths, stored: Path, reason: str) -> Path:
    """Take a table out of a project, and return where it is kept with the reason."""
    try:
        _begin_revision(project, stored, reason, {"new_table": "", "new_sha256": ""})
        stored.unlink()
    finally:
        finish_revision(project)
    return next(project.revision_records()[-1].parent.glob("before/*"))


def _begin_revision(project: ProjectPaths, stored: Path, reason: str, successor: dict[str, Any]) -> None:
    """Write the old table and then the record of its revision to the hidden folder."""
    folder = project.revisions / _UNFINISHED
    write_bytes(folder / "before" / stored.name, stored.read_bytes())
    record = {"format": REVISION_FORMAT, "table": project.relative(stored), "sha256": sha256(stored), "reason": reason}
    write_json(folder / REVISION_FILE, record | successor)


def finish_revision(project: ProjectPaths) -> None:
    """Complete the revision in the hidden folder if its table has changed, and otherwise discard it."""
    folder = project.revisions / _UNFINISHED
    if not folder.exists():
        return
    record = read_json(folder / REVISION_FILE) if (folder / REVISION_FILE).exists() else None
    if record is None or has_same_bytes(project.root / record["table"], record["sha256"]):
        (folder / REVISION_FILE).unlink(missing_ok=True)
        shutil.rmtree(folder)
        return

    stored = project.root / record["table"]
    if record["new_table"]:
        target = project.root / record["new_table"]
        write_json(origin_of(target), record["new_origin"])
        if stored.exists():
            stored.replace(target)
    if record["new_table"] != record["table"]:
        origin_of(stored).unlink(missing_ok=True)
    # The hash keeps apart the revisions to which two colleagues each gave the same number.
    numbers = [int(path.parent.name.partition("-")[0]) for path in project.revision_records()]
    folder.rename(project.revisions / f"{max(numbers, default=0) + 1:04d}-{sha256(folder / REVISION_FILE)[:8]}")
