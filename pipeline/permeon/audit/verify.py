"""Check that a set is unchanged, and that its inputs still give the same numbers."""

from dataclasses import dataclass
from pathlib import Path

from permeon.calibration.rebuild import RebuiltData, rebuild_set
from permeon.coefficients.compare import differences_in_stored_fields
from permeon.coefficients.published import published_set
from permeon.coefficients.registry import find_set, locate, read_content, read_set
from permeon.coefficients.release_folder import RELEASE_FILE, release_faults
from permeon.files import content_id, read_json
from permeon.paths import ProjectPaths
from permeon.tables.read import Progress


@dataclass(frozen=True)
class Verification:
    """The result of `verify`. It is true if the set verifies.

    Parameters
    ----------
    set
        The set as results name it, or only its name if it does not verify.
    faults
        A description of every difference that was found.
    refitted
        Whether the set was refitted. A published set has no inputs, and a set with damaged files is not refitted.
    """

    set: str
    faults: tuple[str, ...]
    refitted: bool

    def __bool__(self) -> bool:
        return not self.faults


def verify_set(
    source: Path | str | int | None, project: ProjectPaths | None, progress: Progress | None = None
) -> Verification:
    """Check the hashes of a set, and if they hold, compare it with a refit from its inputs.

    Parameters
    ----------
    source
        A release number, a name or a path.
    project
        The current project, if any.
    progress
        Called after the hashes are checked, after the inputs are read, and after the refit.

    Returns
    -------
    Verification
        The faults that were found.
    """

    def report_step(done: int) -> None:
        if progress:
            progress("Verifying", done, 3)

    name, path = locate(source, project)
    if path is None:
        return Verification(published_set(name).label, (), refitted=False)
    damage = release_faults(path.parent, exactly=True) or _id_faults(path)
    if damage:
        return Verification(name, tuple(damage), refitted=False)
    report_step(1)
    inputs = rebuild_set(name, path, read_content(path)["format"], project)
    report_step(2)
    faults = _refit_faults(name, path, inputs)
    report_step(3)
    if faults:
        return Verification(name, tuple(faults), refitted=True)
    return Verification(find_set(read_set(path, name), project).label, (), refitted=True)


def _id_faults(set_path: Path) -> list[str]:
    """Check that the id of a set is the hash of its content, and the one that its release names."""
    content = read_content(set_path)
    if content.get("id") != content_id(content):
        return [f"{set_path} no longer gives its id {content.get('id')}"]
    record_path = set_path.with_name(RELEASE_FILE)
    if record_path.exists() and read_json(record_path).get("set") != content["id"]:
        return [f"{record_path} names another id than the set has"]
    return []


def _refit_faults(name: str, set_path: Path, inputs: RebuiltData) -> list[str]:
    """Check that a refit reproduces all that a set stores. The refit may have more fields, such as a later format's."""
    stored = read_content(set_path)
    faults = [f"{changed} is not as the set recorded it" for changed in inputs.departures_from(stored["provenance"])]

    refitted = inputs.fit(name).content()
    for coefficient_id in refitted["coefficients"]:
        if coefficient_id not in stored["coefficients"]:
            faults.append(f"coefficients.{coefficient_id} is missing")

    # The inputs and parameters were compared above, and the format and the software's version may differ.
    expected = {key: part for key, part in stored.items() if key not in ("format", "id", "provenance")}
    expected["provenance"] = {key: stored["provenance"].get(key) for key in ("synthetic", "corrections", "revisions")}
    for field, difference in differences_in_stored_fields(expected, refitted).items():
        faults.append(f"{field} is {difference.old!s:.60}, but a refit gives {difference.new!s:.60}")
    return faults
