"""Checks that a set is what it was, and that its inputs still give it."""

from dataclasses import dataclass
from pathlib import Path

from permeon.arguments import checked
from permeon.calibration.rebuild import rebuild_set
from permeon.coefficients.coefficient_set import content_id
from permeon.coefficients.compare import departures
from permeon.coefficients.published import published_set
from permeon.coefficients.registry import RELEASE_FILE, RELEASE_FORMAT, check_format, locate, read_content, read_set
from permeon.files import read_json, sha256
from permeon.paths import ProjectPaths, ProjectSource, project_from


@dataclass(frozen=True)
class Verification:
    """What `verify` found. It is true if the set verifies.

    Parameters
    ----------
    set
        The set, as results name it; its bare name if it does not verify.
    faults
        Every difference, in words.
    refitted
        False for a published set, which has no inputs, and for one whose files are damaged.
    """

    set: str
    faults: tuple[str, ...]
    refitted: bool

    def __bool__(self) -> bool:
        return not self.faults


@checked
def verify(source: Path | str | int | None = None, *, project: ProjectSource = None) -> Verification:
    """Check a set's hashes, and refit it from its recorded inputs.

    Damage is a fault in the result. A newer format or a missing workbook is an error.

    Parameters
    ----------
    source
        A release number, a name or a path, as for `load_set`. Default: the newest release.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    home = project_from(project)
    name, path = locate(source, home)
    if path is None:
        return Verification(published_set(name).label, (), refitted=False)
    if damage := _changed_files(path) or _changed_content(path):
        return Verification(name, tuple(damage), refitted=False)
    faults = _refit_faults(name, path, home)
    return Verification(name if faults else read_set(path, name).label, tuple(faults), refitted=True)


def _changed_content(path: Path) -> list[str]:
    content = read_content(path)
    return [] if content.get("id") == content_id(content) else [f"{path} no longer gives its id {content.get('id')}"]


def _refit_faults(name: str, path: Path, home: ProjectPaths | None) -> list[str]:
    """Whatever the set stores must come back. A refit may give more, such as a field of a later format."""
    stored = read_content(path)
    rebuilt = rebuild_set(name, path, stored["format"], home)
    faults = [f"{what} is not as the set recorded it" for what in rebuilt.departures_from(stored["provenance"])]
    fresh = rebuilt.fit(name).content()
    faults += [f"coefficients.{key} is missing" for key in fresh["coefficients"] if key not in stored["coefficients"]]
    compared = {key: part for key, part in stored.items() if key not in ("format", "id", "provenance")}
    compared["provenance"] = {key: stored["provenance"].get(key) for key in ("synthetic", "corrections")}
    found = departures(compared, fresh).items()
    return faults + [f"{key} is {was!s:.60}, but a refit gives {now!s:.60}" for key, (was, now) in found]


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
