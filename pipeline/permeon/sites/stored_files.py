"""The files that a site has been given: how an entry keeps them, and how a screening reads them."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from permeon.errors import show_original_paths
from permeon.report.input_files import InputFile
from permeon.screening.sources import Source
from permeon.sites.log import FILE_KINDS, Entry, Log
from permeon.tables.instructions import Instructions

FILES = "files"
PROFILE = "profile"


def paths_of(entry: Entry) -> list[Path]:
    """Return the stored files of an entry that are to be read, without those that only accompany a shapefile."""
    folder = entry.checked(FILES)
    return [folder / name for name in entry["names"]]


def instructions_of(entry: Entry) -> Instructions:
    """Return what the user said about the columns of an entry's files."""
    profile = next((entry.checked(PROFILE) / name for name in entry.hashes(PROFILE)), None)
    return Instructions(entry["options"].get("columns"), entry["options"].get("keep"), profile)


def sources_of(entry: Entry, instructions: Instructions | None = None, **more: Any) -> list[Source]:
    """Return the files of an entry, each with the options that it was added with."""
    options = entry["options"]
    instructions = instructions or instructions_of(entry)
    return [
        Source(
            path, instructions, options.get("sheet"), options.get("layer", ()), options.get("crs"), entry.number, **more
        )
        for path in paths_of(entry)
    ]


def describe_files(entry: Entry) -> list[InputFile]:
    """List the files of an entry for a report, with the hashes that they had when they were stored."""
    role = "samples" if entry.kind == "reports" else entry.kind
    files = [InputFile(role, name, digest) for name, digest in entry.hashes(FILES).items()]
    return files + [InputFile(PROFILE, name, digest) for name, digest in entry.hashes(PROFILE).items()]


def name_in_messages(entry: Entry, name: str) -> str:
    """Return the name by which messages refer to a stored file. It is the same wherever the site lies."""
    return f"{name} [{entry.number}]"


def naming_stored_files(log: Log, others: dict[str, str] | None = None) -> AbstractContextManager[None]:
    """Within the block, let messages name a stored file by its name and its entry, or as `others` says."""
    names = {
        str(entry.folder / FILES / name): name_in_messages(entry, name)
        for entry in log.entries
        if entry.kind in FILE_KINDS
        for name in entry["names"]
    }
    return show_original_paths(names | (others or {})) if names else nullcontext()
