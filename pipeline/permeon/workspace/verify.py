"""Checks that a set is what it was, and that its inputs still give it."""

from pathlib import Path

from permeon.coefficients.compare import differences
from permeon.coefficients.model import content_id
from permeon.coefficients.registry import RELEASE_FILE, RELEASE_FORMAT, check_format, read_content
from permeon.files import read_json, sha256
from permeon.workspace.rebuild import rebuild_set


def verify(name: str, path: Path) -> list[str]:
    """Every difference found. Damage is a difference; a newer format or a missing workbook is an error."""
    if faults := _changed_files(path):
        return faults
    content = read_content(path)
    if content.get("id") != content_id(content):
        return [f"{path} no longer gives its id {content.get('id')}"]
    refit = rebuild_set(name, path).fit(name)
    refitted = {
        "coefficients": refit.coefficients,
        "provenance": refit.provenance | {"software": content["provenance"].get("software")},
    }
    found = differences({key: content[key] for key in refitted}, refitted)
    return [f"{key} is {stored!s:.60}, but a refit gives {fresh!s:.60}" for key, (stored, fresh) in found.items()]


def _changed_files(path: Path) -> list[str]:
    record_path = path.parent / RELEASE_FILE
    if not record_path.exists():
        return [f"{record_path} is missing"] if path.parent.parent.name == "released" else []
    try:
        record = read_json(record_path)
        version, files = record["format"], dict(record["files"])
    except (KeyError, TypeError, ValueError):
        return [f"{record_path} is damaged"]
    check_format(version, RELEASE_FORMAT, record_path)
    faults = [
        f"{path.parent / name} {'was changed' if (path.parent / name).exists() else 'is missing'}"
        for name, digest in files.items()
        if not (path.parent / name).is_file() or sha256(path.parent / name) != digest
    ]
    if record.get("id") != content_id(record):
        faults.append(f"{record_path} was changed")
    if path.parent.name.isdecimal() and str(record.get("number")) != path.parent.name:
        faults.append(f"{path.parent} was released as number {record.get('number')}")
    if not faults and record.get("set") != read_content(path).get("id"):
        faults.append(f"{record_path} names another id than the set has")
    return faults
