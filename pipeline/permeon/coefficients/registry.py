"""Find a coefficient set by its name, and read it."""

from pathlib import Path
from typing import Any, TypeAlias

from permeon.bundled import BUNDLED, SHIPPED_RELEASES
from permeon.chemicals.catalogue import Catalogue, shipped
from permeon.chemicals.frozen import released_catalogue
from permeon.coefficients.coefficient_set import FORMAT, CoefficientSet
from permeon.coefficients.published import PUBLISHED_SET_NAMES, published_set
from permeon.coefficients.release_folder import (
    CATALOGUE_FILE,
    RELEASE_FILE,
    RESTORE_ADVICE,
    SET_FILE,
    check_format,
    is_withdrawn,
    release_faults,
    withdrawal_reason,
)
from permeon.errors import PermeonError, did_you_mean, warn
from permeon.files import content_id, read_json
from permeon.paths import ProjectPaths

SHIPPED = ProjectPaths(BUNDLED).released
SHIPPED_PREFIX = "shipped-"
# The sets that the fit stage writes.
STAGE_OUTPUTS = ("as_recorded", "candidate")

SetSource: TypeAlias = CoefficientSet | Path | str | int | None

# The schema check takes longer than most assessments, so each content is checked only once.
_validated_ids: set[str] = set()


def find_set(source: SetSource, project: ProjectPaths | None) -> CoefficientSet:
    """Find and read a set, and warn if it was withdrawn.

    Parameters
    ----------
    source
        A set, which is returned as it is, or anything that `locate` takes.
    project
        The project whose releases and candidate can be named, if any.

    Returns
    -------
    CoefficientSet
        The set.
    """
    if isinstance(source, CoefficientSet):
        found = source
    else:
        name, path = locate(source, project)
        found = read_set(path, name) if path else published_set(name)
    if reason := withdrawal_reason(found.folder):
        warn("Set {set} was WITHDRAWN: {reason}", set=found.name, reason=reason)
    return found


def locate(source: Path | str | int | None, project: ProjectPaths | None) -> tuple[str, Path | None]:
    """Find the file of a set.

    Parameters
    ----------
    source
        A release number, a name, or the path of a set or of a release. None stands for the default set.
    project
        The project whose releases and candidate can be named, if any.

    Returns
    -------
    name : str
        The name of the set in results.
    path : Path or None
        Its file. A published set has none.
    """
    name = default_set_name(project) if source is None else str(source)
    if name in PUBLISHED_SET_NAMES:
        return name, None

    files = named_set_files(project)
    # Where there are no releases of a project, a number means a release in the package.
    has_own_releases = project is not None and bool(project.releases())
    if not has_own_releases and SHIPPED_PREFIX + name in files:
        name = SHIPPED_PREFIX + name
    if name in files:
        if name in STAGE_OUTPUTS and not files[name].exists():
            raise PermeonError(f"{files[name]} does not exist yet. Run `permeon repro`.")
        return name, files[name]

    path = Path(name)
    if (path / SET_FILE).is_file():
        path /= SET_FILE
    if not path.is_file():
        choices = [*PUBLISHED_SET_NAMES, *files]
        raise PermeonError(
            f"There is no set '{name}'. Give one of {', '.join(choices)} or a path.{did_you_mean(name, choices)}"
        )
    if path.name == SET_FILE:
        return path.resolve().parent.name, path
    return path.stem, path


def named_set_files(project: ProjectPaths | None) -> dict[str, Path]:
    """Return the file of each shipped release, each release of the project and each stage output, by its name."""
    files = {f"{SHIPPED_PREFIX}{number}": SHIPPED / str(number) / SET_FILE for number in SHIPPED_RELEASES}
    if project:
        files |= {str(number): project.released / str(number) / SET_FILE for number in project.releases()}
        files |= {"as_recorded": project.as_recorded, "candidate": project.candidate}
    return files


def default_set_name(project: ProjectPaths | None) -> str:
    """Return the name of the project's newest release that is not withdrawn, or else of the newest in the package."""
    if project and (standing := standing_releases(project)):
        return str(standing[-1])
    return f"{SHIPPED_PREFIX}{max(SHIPPED_RELEASES)}"


def standing_releases(project: ProjectPaths) -> list[int]:
    """List the numbers of the project's releases that are not withdrawn, in rising order."""
    return [number for number in project.releases() if not is_withdrawn(project.released / str(number))]


def set_before(number: int, project: ProjectPaths) -> str:
    """Name the set with which a release is compared: the last one before it that stands, or else the published one."""
    earlier = [other for other in standing_releases(project) if other < number]
    return str(earlier[-1]) if earlier else "kwr2016"


def read_set(path: Path, name: str, *, check_schema: bool = True) -> CoefficientSet:
    """Read the file of a set, and raise an error if it or its release was changed, or if it is invalid.

    Parameters
    ----------
    path
        The file.
    name
        The name of the set in results.
    check_schema
        False for a set that has just passed the schema in an earlier stage.

    Returns
    -------
    CoefficientSet
        The set.
    """
    if faults := release_faults(path.resolve().parent):
        more = f", and {len(faults) - 1} more files are wrong" if len(faults) > 1 else ""
        raise PermeonError(
            f"Release {name} is damaged, and is not used: {faults[0]}{more}. "
            f"If a git merge caused this, run `permeon repro`. If not, restore it from git or a backup."
        )
    content = read_content(path)
    if content.get("id") != content_id(content):
        raise PermeonError(
            f"{path} was changed after it was made: its content no longer gives its id. {RESTORE_ADVICE}"
        )
    release_folder = path.resolve().parent if path.with_name(RELEASE_FILE).exists() else None
    parts = {key: content[key] for key in _required_parts(content["format"])}
    coefficient_set = CoefficientSet(name, content["id"], **parts, format=content["format"], folder=release_folder)
    if check_schema and coefficient_set.id not in _validated_ids:
        from permeon.coefficients.validity import check_set  # This imports pandera, which is slow.

        check_set(coefficient_set, str(path), RESTORE_ADVICE)
        _validated_ids.add(coefficient_set.id)
    return coefficient_set


def read_content(path: Path) -> dict[str, Any]:
    """Read the JSON of a set and check that it has all its parts, but do not check its hash or its numbers."""
    content = read_json(path)
    check_format(content.get("format"), FORMAT, path)
    missing = [key for key in _required_parts(content["format"]) if not isinstance(content.get(key), dict)]
    if missing:
        raise PermeonError(f"{path} is not a coefficient set: it lacks {' and '.join(missing)}. {RESTORE_ADVICE}")
    return content


def _required_parts(version: int) -> list[str]:
    """List the parts that a set of some format must have."""
    if version == 1:
        return ["coefficients", "provenance"]
    return ["coefficients", "provenance", "materials", "groups"]


def read_stage_sets(project: ProjectPaths) -> tuple[CoefficientSet, CoefficientSet]:
    """Read the two sets of the fit stage, which has already checked them against the schema.

    Parameters
    ----------
    project
        The project.

    Returns
    -------
    candidate : CoefficientSet
        The set that was fitted with the corrections.
    as_recorded : CoefficientSet
        The set that was fitted without them.
    """
    candidate = read_set(project.candidate, "candidate", check_schema=False)
    as_recorded = read_set(project.as_recorded, "as_recorded", check_schema=False)
    return candidate, as_recorded


def packaged_catalogue(coefficient_set: CoefficientSet) -> Catalogue:
    """Return the chemicals that go with a set that is not a release.

    Parameters
    ----------
    coefficient_set
        The set.

    Returns
    -------
    Catalogue
        For a published set, the catalogue of release 1, which keeps the properties of the published sources.
        For any other set, the catalogue in the package.
    """
    if "published" not in coefficient_set.provenance:
        return shipped()
    return released_catalogue(SHIPPED / "1" / CATALOGUE_FILE, "")[0]
