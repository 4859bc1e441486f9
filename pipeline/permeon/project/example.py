"""Refit a generated example in place of a project whose workbook is not available."""

import shutil
from collections.abc import Sequence

from permeon.calibration.params import read_params
from permeon.calibration.sources.copies import TRY_THE_EXAMPLE, WorkbookUnavailableError, fetch
from permeon.errors import PermeonError, warn
from permeon.files import partial_name, write_text
from permeon.paths import ProjectPaths
from permeon.project.init import init
from permeon.project.lock import lock_project
from permeon.project.repro import repro

# The example is a project with a .gitignore of its own, which cannot hide it from the repository around it.
# It therefore lies one level down, in a folder whose .gitignore ignores everything.
_OUTER_FOLDER = "synthetic-example"
_INNER_FOLDER = "project"


def repro_or_example(project: ProjectPaths, dvc_options: Sequence[str]) -> ProjectPaths:
    """Refit a project, or a generated example inside it if the workbook is nowhere to be found.

    A workbook with the wrong hash and a stage that fails are errors, as in any refit.

    Parameters
    ----------
    project
        The project.
    dvc_options
        Further arguments for `dvc repro`.

    Returns
    -------
    ProjectPaths
        The project that was refitted.
    """
    workbook_settings = read_params(project.params).workbook
    to_refit = project
    if workbook_settings:
        # The workbook is fetched before DVC starts. DVC then never runs in a project that lacks it, so it cannot
        # touch the outputs or dvc.lock, and a missing workbook cannot be confused with another failure.
        with lock_project(project):
            try:
                fetch(project, workbook_settings)
            except WorkbookUnavailableError as error:
                how_to_get_it = str(error).removesuffix(TRY_THE_EXAMPLE)
                warn(f"{how_to_get_it}\nRefitting a SYNTHETIC example instead, in {_OUTER_FOLDER}/{_INNER_FOLDER}.")
                to_refit = _open_or_create_example(project)
    repro(to_refit, dvc_options)
    return to_refit


def _open_or_create_example(project: ProjectPaths) -> ProjectPaths:
    """Return the example of an earlier run, with whatever the user added to it, or else a new one."""
    folder = project.root / _OUTER_FOLDER
    example = ProjectPaths(folder / _INNER_FOLDER)
    if example.stages.is_file():
        return example
    if folder.exists():
        raise PermeonError(f"{folder} exists, but does not hold the example. Move it away, and try again.")

    # The example is built under another name, so that an interrupted run leaves no half-made project.
    scratch = partial_name(folder)
    try:
        write_text(scratch / ".gitignore", "# A generated example on SYNTHETIC measurements. It may be deleted.\n*\n")
        init(scratch / _INNER_FOLDER, example=True)
        scratch.rename(folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    return example
