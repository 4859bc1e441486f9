"""Finds and reads a set by its name."""

from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from permeon.arguments import checked
from permeon.bundled import BUNDLED, SHIPPED_RELEASES
from permeon.chemicals.catalogue import Catalogue, shipped
from permeon.chemicals.frozen import released_catalogue
from permeon.coefficients.coefficient_set import FORMAT, CoefficientSet, content_id
from permeon.coefficients.published import NAMES, published_set
from permeon.errors import PermeonError, did_you_mean
from permeon.files import read_json
from permeon.paths import ProjectPaths, ProjectSource, project_from

SHIPPED = ProjectPaths(BUNDLED).released
SHIPPED_PREFIX = "shipped-"
# What a release holds, beside the inputs that keep their place in a project.
SET_FILE, RELEASE_FILE = "coefficients.json", "release.json"
CATALOGUE_FILE, MATERIALS_FILE, DESCRIPTORS_FILE = "catalogue.csv", "materials.csv", "descriptors.csv"
RELEASE_FORMAT = 1
RESTORE = "Restore it from git or a backup."

SetSource: TypeAlias = CoefficientSet | Path | str | int | None
_CHECKED: set[str] = set()  # IDs that passed the schema, which takes longer than most assessments


def check_format(version: Any, newest: int, place: Path) -> None:
    if type(version) is not int or version < 1:
        raise PermeonError(f"{place} is not a file of Permeon's: it has no valid `format`. {RESTORE}")
    if version > newest:
        raise PermeonError(f"{place} has format {version}; this Permeon reads up to {newest}. Install a newer Permeon.")


def _parts(version: int) -> list[str]:
    return ["coefficients", "provenance", *(["materials", "groups"] if version > 1 else [])]


def read_content(path: Path) -> dict[str, Any]:
    """The file as it stands, without a look at its hash."""
    content = read_json(path)
    check_format(content.get("format"), FORMAT, path)
    if missing := [key for key in _parts(content["format"]) if not isinstance(content.get(key), dict)]:
        raise PermeonError(f"{path} is not a coefficient set: it lacks {' and '.join(missing)}. {RESTORE}")
    return content


def read_set(path: Path, name: str, *, check_schema: bool = True) -> CoefficientSet:
    """Read a set's file, and refuse one that was changed.

    Parameters
    ----------
    path
        The file.
    name
        What results will call it.
    check_schema
        False for a set that has just passed the schema in an earlier stage.
    """
    content = read_content(path)
    if content.get("id") != content_id(content):
        raise PermeonError(f"{path} was changed after it was made: its content no longer gives its id. {RESTORE}")
    folder = path.resolve().parent if path.with_name(RELEASE_FILE).exists() else None
    parts = {key: content[key] for key in _parts(content["format"])}
    loaded = CoefficientSet(name, content["id"], **parts, format=content["format"], folder=folder)
    if check_schema and loaded.id not in _CHECKED:
        from permeon.coefficients.validity import check_set  # pandera is slow to import

        check_set(loaded, str(path), RESTORE)
        _CHECKED.add(loaded.id)
    return loaded


def stage_sets(project: ProjectPaths) -> tuple[CoefficientSet, CoefficientSet]:
    """The candidate, and the set as recorded. The fit stage has held both to the schema."""
    candidate, as_recorded = (
        read_set(path, path.stem, check_schema=False) for path in (project.candidate, project.as_recorded)
    )
    return candidate, as_recorded


def _known_sets(project: ProjectPaths | None) -> dict[str, Path]:
    """Every set with a name, but for the published ones."""
    sets = {f"{SHIPPED_PREFIX}{number}": SHIPPED / str(number) / SET_FILE for number in SHIPPED_RELEASES}
    if project:
        sets |= {str(number): project.released / str(number) / SET_FILE for number in project.releases()}
        sets |= {"as_recorded": project.as_recorded, "candidate": project.candidate}
    return sets


def _default_name(project: ProjectPaths | None) -> str:
    """The project's newest release, else the newest in the package."""
    return [name for name in _known_sets(project) if name[-1].isdigit()][-1]


def locate(source: Path | str | int | None, project: ProjectPaths | None) -> tuple[str, Path | None]:
    """The name of a set and its file. A published set has none.

    Parameters
    ----------
    source
        As for `load_set`.
    project
        Whose releases and candidate can be named, if any.
    """
    sets = _known_sets(project)
    name = _default_name(project) if source is None else str(source)
    if name in NAMES:
        return name, None
    if not (project and project.releases()) and SHIPPED_PREFIX + name in sets:
        name = SHIPPED_PREFIX + name
    if name in sets:
        if not sets[name].exists() and not name[-1].isdigit():
            raise PermeonError(f"{sets[name]} does not exist yet. Run `permeon repro`.")
        return name, sets[name]
    path = Path(name) / SET_FILE if (Path(name) / SET_FILE).is_file() else Path(name)
    if path.is_file():
        return path.resolve().parent.name if path.name == SET_FILE else path.stem, path
    choices = [*NAMES, *sets]
    raise PermeonError(
        f"There is no set '{name}'. Give one of {', '.join(choices)} or a path.{did_you_mean(name, choices)}"
    )


def find_set(source: SetSource, project: ProjectPaths | None) -> CoefficientSet:
    """As `load_set`, for code that has been given its project, or knows that there is none."""
    if isinstance(source, CoefficientSet):
        return source
    name, path = locate(source, project)
    return read_set(path, name) if path else published_set(name)


@checked
def load_set(source: SetSource = None, *, project: ProjectSource = None) -> CoefficientSet:
    """Load a coefficient set. Each call gives a copy of its own.

    Parameters
    ----------
    source
        A release number, a name (`candidate`, `kwr2016`, `pipepermcalc-0.9`, `shipped-1`), or the path of a set or
        of a release. Default: the project's newest release, else the set in the package.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    return find_set(source, project_from(project))


@checked
def list_sets(*, project: ProjectSource = None) -> pd.DataFrame:
    """A row for each set that can be named. A damaged one is listed too, with what is wrong with it.

    Parameters
    ----------
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    home = project_from(project)
    default = _default_name(home)
    rows = [(name, published_set(name).id, "published", False, False, "") for name in NAMES]
    for name, path in _known_sets(home).items():
        kind = "shipped" if name.startswith(SHIPPED_PREFIX) else "release" if name.isdigit() else "stage output"
        if kind != "stage output" or path.exists():
            try:
                found = read_set(path, name)
                note = "" if kind == "stage output" else str(read_json(path.with_name(RELEASE_FILE)).get("note", ""))
                rows.append((name, found.id, kind, name == default, found.synthetic, note))
            except PermeonError as error:
                rows.append((name, "", "UNREADABLE", name == default, False, str(error)))
    return pd.DataFrame(rows, columns=["name", "id", "kind", "default", "synthetic", "note"])


def packaged_catalogue(chosen: CoefficientSet) -> Catalogue:
    """The chemicals of a set without a folder. A published one keeps the properties of its source, as set 1 does."""
    return released_catalogue(SHIPPED / "1" / CATALOGUE_FILE, "")[0] if "published" in chosen.provenance else shipped()
