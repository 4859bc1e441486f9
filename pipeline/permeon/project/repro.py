"""Refit a project with `dvc repro`."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from permeon.calibration.params import read_params
from permeon.errors import PermeonError
from permeon.paths import ProjectPaths
from permeon.project.dvc_process import run_dvc
from permeon.project.git import is_in_git
from permeon.project.lock import lock_project
from permeon.project.merge import settle_merge, stage_outputs
from permeon.project.upgrade import upgrade_project

if TYPE_CHECKING:
    from permeon.tables.read import Progress


def repro(project: ProjectPaths, dvc_options: Sequence[str], progress: "Progress | None" = None) -> None:
    """Run the stages that are out of date, and raise an error if one fails.

    Parameters
    ----------
    project
        The project.
    dvc_options
        Further arguments for `dvc repro`.
    progress
        Is called as each stage starts, instead of printing DVC's output.
    """
    with lock_project(project):
        outputs_in_conflict = settle_merge(project)
        read_params(project.params)  # This checks them. DVC would not notice a mistyped section.
        upgrade_project(project)
        _remove_stale_dvc_lock(project)
        _tell_dvc_whether_git_is_used(project)
        error = run_dvc(project, "repro", *dvc_options, progress=progress)
        if error is None:
            stage_outputs(project, outputs_in_conflict)
    if error is not None:
        raise PermeonError(f"{error}\nThe pipeline stopped. Mend the cause and run `permeon repro` again.".strip())


def _remove_stale_dvc_lock(project: ProjectPaths) -> None:
    """Remove the lock that a killed DVC left behind, which DVC honours for as long as the process ID is in use."""
    lock_file = project.root / ".dvc" / "tmp" / "rwlock"
    if not lock_file.exists():
        return
    holders = {int(process_id) for process_id in re.findall(rb'"pid": (\d+)', lock_file.read_bytes())}
    if not any(_is_dvc(process_id) for process_id in holders):
        lock_file.unlink()


def _is_dvc(process_id: int) -> bool:
    """Return whether the process with this ID is a running DVC."""
    import psutil

    with suppress(psutil.Error):
        return "dvc" in " ".join(psutil.Process(process_id).cmdline())
    return False


def _tell_dvc_whether_git_is_used(project: ProjectPaths) -> None:
    """Set `core.no_scm` for a copy without git, such as a source archive, and unset it once the copy has git."""
    in_git = is_in_git(project)
    local_config = project.root / ".dvc" / "config.local"
    no_scm_is_set = local_config.exists() and b"no_scm" in local_config.read_bytes()
    if in_git and no_scm_is_set:
        run_dvc(project, "config", "--local", "--unset", "core.no_scm")
    elif not in_git and not no_scm_is_set:
        run_dvc(project, "config", "--local", "core.no_scm", "true")
