"""The folder of a release: its record, the check of its files, and its withdrawal."""

from pathlib import Path
from typing import Any

from permeon.errors import PermeonError
from permeon.files import content_id, has_hash, has_same_bytes, read_json, sha256, write_json

# The files of a release. Its other inputs have the same paths as in a project.
SET_FILE = "coefficients.json"
RELEASE_FILE = "release.json"
CATALOGUE_FILE = "catalogue.csv"
MATERIALS_FILE = "materials.csv"
DESCRIPTORS_FILE = "descriptors.csv"
LAXER_FILE = "laxer_limits.csv"
# This file comes later than the others, so the record does not list it.
WITHDRAWAL_FILE = "withdrawn.json"
RELEASE_FORMAT = 1
RESTORE_ADVICE = "Restore it from git or a backup."


def check_format(version: Any, newest: int, path: Path) -> None:
    """Raise an error unless the `format` of a file is a whole number from 1 to the newest that Permeon reads."""
    if type(version) is not int or version < 1:
        raise PermeonError(f"{path} is not a file of Permeon's: it has no valid `format`. {RESTORE_ADVICE}")
    if version > newest:
        raise PermeonError(f"{path} has format {version}; this Permeon reads up to {newest}. Install a newer Permeon.")


def write_record(folder: Path, fields: dict[str, Any]) -> None:
    """Write the record of a release with the given fields, and with a hash of those."""
    record = {key: value for key, value in fields.items() if key != "id"}
    write_json(folder / RELEASE_FILE, record | {"id": content_id(record)})


def hash_files(folder: Path) -> dict[str, str]:
    """Calculate the hash of every file in a folder, by its path within that folder."""
    files = filter(Path.is_file, folder.rglob("*"))
    return dict(sorted((path.relative_to(folder).as_posix(), sha256(path)) for path in files))


def release_faults(folder: Path, *, exactly: bool = False) -> list[str]:
    """Check the files of a release against its record.

    Parameters
    ----------
    folder
        The folder of a set's file. Outside `released`, it need not be a release.
    exactly
        Also report what changes no number: other line ends, and a folder that has another number than its record.

    Returns
    -------
    list of str
        A description of each fault.
    """
    record_path = folder / RELEASE_FILE
    if not record_path.exists():
        return [f"{record_path} is missing"] if folder.parent.name == "released" else []
    try:
        record = read_json(record_path)
        version = record["format"]
        hashes = dict(record["files"])
    except (KeyError, TypeError, ValueError):
        return [f"{record_path} is damaged"]
    check_format(version, RELEASE_FORMAT, record_path)

    matches = has_same_bytes if exactly else has_hash
    faults = []
    for name, digest in hashes.items():
        if not (folder / name).exists():
            faults.append(f"{folder / name} is missing")
        elif not matches(folder / name, digest):
            faults.append(f"{folder / name} was changed")
    if record.get("id") != content_id(record):
        faults.append(f"{record_path} was changed")
    if exactly and folder.name.isdecimal() and str(record.get("number")) != folder.name:
        faults.append(f"{folder} was released as number {record.get('number')}")
    return faults


def is_withdrawn(folder: Path) -> bool:
    """Check whether a release was withdrawn."""
    return (folder / WITHDRAWAL_FILE).exists()


def withdrawal_reason(folder: Path | None) -> str:
    """Return why a release was withdrawn, or "" if it was not. A set that is no release has no folder."""
    if folder is None or not is_withdrawn(folder):
        return ""
    return str(read_json(folder / WITHDRAWAL_FILE).get("reason") or "no reason is recorded")
