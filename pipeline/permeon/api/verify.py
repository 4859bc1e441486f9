"""The public function `verify`."""

from pathlib import Path

from permeon.arguments import checked
from permeon.audit.verify import Verification, verify_set
from permeon.paths import ProjectSource, project_from
from permeon.tables.read import Progress


@checked
def verify(
    source: Path | str | int | None = None, *, progress: Progress | None = None, project: ProjectSource = None
) -> Verification:
    """Check the hashes of a set, and check that a refit from its recorded inputs gives the same numbers.

    Damage to the set is reported as a fault in the result. A newer format or a missing workbook raises an error.

    Parameters
    ----------
    source
        A release number, a name or a path, as for `load_set`. Default: the newest release.
    progress
        Called with the name of the step, the amount done, and the total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    Verification
        The faults that were found. It is true if there are none.
    """
    return verify_set(source, project_from(project), progress)
