"""The log of a site. Each entry is a numbered folder, with a description and the files that belong to it."""

import datetime
import os
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from permeon.errors import Message, PermeonError
from permeon.files import content_id, has_hash, read_json, rounded, sha256, write_json
from permeon.version import __version__

ENTRY_FILE = "entry.json"
RESTORE_ADVICE = Message(
    "Restore it from a backup. To correct an entry, use `permeon site withdraw` and never edit the log."
)

# All files of these kinds count together. Of each other kind, only the newest file counts.
RESULT_KINDS = ("reports", "plumes", "tap")
FILE_KINDS = ("reports", "pipes", "plumes", "tap", "background", "law", "chemicals")
RECORD_KINDS = ("replaced", "overruled", "note")
SCREENING = "screening"
WITHDRAWAL = "withdrawal"


@dataclass(frozen=True)
class Entry:
    """One entry of a log, with the `content` of its description. The manual lists the fields of each kind."""

    number: int
    folder: Path
    content: Mapping[str, Any]

    @classmethod
    def read(cls, folder: Path) -> "Entry":
        """Read the description in an entry's folder, and refuse one that was edited or renumbered."""
        path = folder / ENTRY_FILE
        try:
            content = read_json(path)
        except PermeonError:
            raise PermeonError(
                "{path} is missing or cannot be read. {remedy}", path=path, remedy=RESTORE_ADVICE
            ) from None
        is_whole = content.get("id") == content_id(content) and content.get("number") == int(folder.name)
        if not is_whole or not all(
            (folder / name).resolve().is_relative_to(folder.resolve()) for name in content["files"]
        ):
            raise PermeonError(
                "{path} was changed or moved after it was stored. {remedy}", path=path, remedy=RESTORE_ADVICE
            )
        if content["kind"] not in (*FILE_KINDS, *RECORD_KINDS, SCREENING, WITHDRAWAL):
            raise PermeonError(
                "{path} is of a kind that this Permeon does not know. Install a newer Permeon.", path=path
            )
        return cls(content["number"], folder, content)

    def __getitem__(self, field: str) -> Any:
        return self.content[field]

    @property
    def kind(self) -> str:
        """What the entry is: a kind of file, a kind of record, a screening or a withdrawal."""
        return self.content["kind"]

    def hashes(self, part: str) -> dict[str, str]:
        """Return the SHA-256 of each file in one of the entry's subfolders, by its path within that subfolder."""
        files = self.content["files"].items()
        return {name.removeprefix(f"{part}/"): digest for name, digest in files if name.startswith(f"{part}/")}

    def checked(self, part: str) -> Path:
        """Return the path of one of the entry's subfolders, and raise an error if a file in it was lost or changed."""
        for name, digest in self.hashes(part).items():
            if not has_hash(self.folder / part / name, digest):
                raise PermeonError(
                    "{path} is missing or was changed. {remedy}",
                    path=self.folder / part / name,
                    remedy=RESTORE_ADVICE,
                )
        return self.folder / part


@dataclass(frozen=True)
class Log:
    """The entries of a site, numbered from 1 without a gap."""

    entries: tuple[Entry, ...]

    def __getitem__(self, number: int) -> Entry:
        if not 1 <= number <= len(self.entries):
            raise PermeonError(
                "The log has no entry {number}. `permeon site log` lists those that it has.", number=number
            )
        return self.entries[number - 1]

    @property
    def next_number(self) -> int:
        """The number that a new entry gets."""
        return len(self.entries) + 1

    @property
    def withdrawn(self) -> set[int]:
        """The numbers of the entries that were withdrawn."""
        return {entry["entry"] for entry in self.entries if entry.kind == WITHDRAWAL}

    def in_force(self, *kinds: str) -> list[Entry]:
        """List the entries of some kinds that were not withdrawn, the oldest first."""
        withdrawn = self.withdrawn
        return [entry for entry in self.entries if entry.kind in kinds and entry.number not in withdrawn]

    def newest(self, kind: str) -> Entry | None:
        """Return the newest entry of a kind that was not withdrawn, if there is one."""
        return next(reversed(self.in_force(kind)), None)

    def followed_by(self, entry: Entry) -> "Log":
        """Return the log as it would be with one more entry."""
        return Log((*self.entries, entry))


class Draft:
    """An entry that is being made, in a folder that is no part of the log yet.

    Parameters
    ----------
    number
        The number that it is to get.
    folder
        An empty folder.
    """

    def __init__(self, number: int, folder: Path) -> None:
        self.number = number
        self.folder = folder
        self.is_complete = False

    def copy(self, source: Path, name: str) -> None:
        """Copy a file into the entry, under a path with forward slashes."""
        target = self.folder / name
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)

    def as_entry(self, kind: str, **fields: Any) -> Entry:
        """Describe the entry with the files that it has so far. Nothing is written."""
        files = filter(Path.is_file, self.folder.rglob("*"))
        content = {
            "number": self.number,
            "kind": kind,
            "stored_at": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
            "permeon": __version__,
            **rounded(fields),
            "files": dict(sorted((path.relative_to(self.folder).as_posix(), sha256(path)) for path in files)),
        }
        return Entry(self.number, self.folder, content | {"id": content_id(content)})

    def complete(self, entry: Entry) -> None:
        """Write the description that `as_entry` gave, and see that every file is on the disk."""
        for name in entry["files"]:
            with (self.folder / name).open("rb+") as file:
                os.fsync(file.fileno())
        write_json(self.folder / ENTRY_FILE, dict(entry.content))
        self.is_complete = True
