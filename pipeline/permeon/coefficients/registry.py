"""Finds and reads a set by its name."""

from pathlib import Path
from typing import Any

import pandas as pd

from permeon.coefficients.model import FORMAT, CoefficientSet, content_id
from permeon.coefficients.published import NAMES, published_set
from permeon.errors import PermeonError, did_you_mean
from permeon.files import read_json
from permeon.project import Project

SHIPPED = Path(__file__).parent / "shipped"
SET_FILE, RELEASE_FILE = "coefficients.json", "release.json"
RELEASE_FORMAT = 1
RESTORE = "Restore it from git or a backup."

SetSource = CoefficientSet | Path | str | int | None
_CHECKED: set[str] = set()  # IDs that passed the schema, which takes longer than most assessments


def check_format(version: Any, newest: int, place: Path) -> None:
    if type(version) is not int or version < 1:
        raise PermeonError(f"{place} is not a file of Permeon's: it has no valid `format`. {RESTORE}")
    if version > newest:
        raise PermeonError(f"{place} has format {version}; this Permeon reads up to {newest}. Install a newer Permeon.")


def read_content(path: Path) -> dict[str, Any]:
    """The file as it stands, without a look at its hash."""
    content = read_json(path)
    check_format(content.get("format"), FORMAT, path)
    if not all(isinstance(content.get(key), dict) for key in ("coefficients", "provenance")):
        raise PermeonError(f"{path} is not a coefficient set: it lacks coefficients or provenance. {RESTORE}")
    return content


def read_set(path: Path, name: str, *, check_schema: bool = True) -> CoefficientSet:
    content = read_content(path)
    if content.get("id") != content_id(content):
        raise PermeonError(f"{path} was changed after it was made: its content no longer gives its id. {RESTORE}")
    loaded = CoefficientSet(name, content["id"], content["coefficients"], content["provenance"])
    if check_schema and loaded.id not in _CHECKED:
        from permeon.coefficients.schema import check_set  # pandera is slow to import

        check_set(loaded, str(path), RESTORE)
        _CHECKED.add(loaded.id)
    return loaded


def stage_sets(project: Project) -> tuple[CoefficientSet, CoefficientSet]:
    """The candidate, and the set as recorded. The fit stage has held both to the schema."""
    candidate, as_recorded = (
        read_set(path, path.stem, check_schema=False) for path in (project.candidate, project.as_recorded)
    )
    return candidate, as_recorded


def known_sets(project: Project | None) -> dict[str, Path]:
    """Every set with a name, but for the published ones."""
    shipped = sorted(SHIPPED.glob(f"*/{SET_FILE}"), key=lambda path: int(path.parent.name))
    sets = {f"shipped-{path.parent.name}": path for path in shipped}
    if project:
        sets |= {str(number): project.released / str(number) / SET_FILE for number in project.releases()}
        sets |= {"as_recorded": project.as_recorded, "candidate": project.candidate}
    return sets


def default_name(project: Project | None) -> str:
    """The project's newest release, else the newest in the package."""
    names = [name for name in known_sets(project) if name[-1].isdigit()]
    if not names:
        raise PermeonError("No set has been released. Choose one with --set: candidate, kwr2016 or a path.")
    return names[-1]


def locate(source: Path | str | int | None) -> tuple[str, Path | None]:
    """The name of a set and its file. A published set has none."""
    project = Project.nearest()
    sets = known_sets(project)
    name = default_name(project) if source is None else str(source)
    if name in NAMES:
        return name, None
    if not (project and project.releases()) and f"shipped-{name}" in sets:
        name = f"shipped-{name}"
    if name in sets:
        if not sets[name].exists() and not name.isdigit():
            raise PermeonError(f"{sets[name]} does not exist yet. Run `permeon repro`.")
        return name, sets[name]
    path = Path(name) / SET_FILE if (Path(name) / SET_FILE).is_file() else Path(name)
    if path.is_file():
        return path.resolve().parent.name if path.name == SET_FILE else path.stem, path
    choices = [*NAMES, *sets]
    raise PermeonError(
        f"There is no set '{name}'. Give one of {', '.join(choices)} or a path.{did_you_mean(name, choices)}"
    )


def load_set(source: SetSource = None) -> CoefficientSet:
    """A set by release number, name (`candidate`, `kwr2016`, `pipepermcalc-0.9`) or path.

    The default is the newest release of the project that holds the working directory, else the set in the package.
    """
    if isinstance(source, CoefficientSet):
        return source
    name, path = locate(source)
    return read_set(path, name) if path else published_set(name)


def list_sets() -> pd.DataFrame:
    """A damaged set is listed too, with what is wrong with it."""
    project = Project.nearest()
    default = default_name(project)
    rows = [(name, published_set(name).id, "published", False, False, "") for name in NAMES]
    for name, path in known_sets(project).items():
        kind = "shipped" if name.startswith("shipped") else "release" if name.isdigit() else "stage output"
        if kind != "stage output" or path.exists():
            try:
                found = read_set(path, name)
                note = "" if kind == "stage output" else str(read_json(path.with_name(RELEASE_FILE)).get("note", ""))
                rows.append((name, found.id, kind, name == default, found.synthetic, note))
            except PermeonError as error:
                rows.append((name, "", "UNREADABLE", name == default, False, str(error)))
    return pd.DataFrame(rows, columns=["name", "id", "kind", "default", "synthetic", "note"])
