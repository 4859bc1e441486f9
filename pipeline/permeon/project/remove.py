"""Take a stored table out of a project."""

from pathlib import Path

from permeon.calibration.rebuild import rebuild, trial_copy
from permeon.chemicals.own_rules import law_in_force
from permeon.errors import PermeonError, collect_warnings
from permeon.paths import ProjectPaths
from permeon.project.lock import lock_project
from permeon.project.preview import catalogue_of, copy_law
from permeon.project.storing import find_stored, remove_stored
from permeon.project.upgrade import upgrade_project


def remove_table(project: ProjectPaths, name: Path | str, reason: str) -> str:
    """Remove a table, unless the project's other tables or its parameters need it.

    Parameters
    ----------
    project
        The project.
    name
        The table, as `find_stored` takes it.
    reason
        Why it is removed.

    Returns
    -------
    str
        The path within the project at which the table is kept.
    """
    with lock_project(project):
        stored = find_stored(project, name)
        with trial_copy(project, {}) as trial_folder:
            copy_law(project, trial_folder)
            # A project that is broken already must be able to get rid of its bad tables one by one.
            was_valid = _fault_of(trial_folder, project) is None
            (trial_folder.root / project.relative(stored)).unlink()
            if was_valid and (fault := _fault_of(trial_folder, project)):
                raise PermeonError(f"{project.relative(stored)} was NOT removed, since the project needs it:\n{fault}")
        upgrade_project(project)
        return project.relative(remove_stored(project, stored, reason))


def _fault_of(trial_folder: ProjectPaths, project: ProjectPaths) -> str | None:
    """Read all inputs in a trial copy, and return the error that this gives, if any."""
    try:
        with collect_warnings():
            rebuild(trial_folder, project)
            law_in_force(None, trial_folder, catalogue_of(trial_folder))
    except PermeonError as error:
        return str(error)
    return None
