"""Create a project outside the clone."""

import re
import shutil
import subprocess
from pathlib import Path

from permeon.bundled import BUNDLED
from permeon.calibration.params import read_params
from permeon.calibration.sources.copies import check_workbook
from permeon.errors import PermeonError
from permeon.files import write_bytes, write_text
from permeon.paths import ProjectPaths
from permeon.project.scaffold import (
    STAMP_FILE,
    make_data_folders,
    project_stages_yaml,
    software_stamp,
    write_configuration,
)

_STARTER = ProjectPaths(BUNDLED)
_WORKBOOK_SECTION = re.compile(r"^(?:#.*\n)?workbook:\n(?: .*\n)+", re.MULTILINE)
_SYNTHETIC_WORKBOOK_SECTION = (
    "# This project runs on SYNTHETIC measurements. Its sets are for practice, not for decisions.\nworkbook: null\n"
)
_SAME_STUDY_SECTION = re.compile(r"^  same_study:\n(?:    .*\n)+", re.MULTILINE)
_FORM_LINE = re.compile(r"^  form: .*", re.MULTILINE)
_SYNTHETIC_FORM_LINE = "  form: published  # the form that the measurements were generated from"


def init(folder: Path, workbook: Path | None = None, *, example: bool = False) -> ProjectPaths:
    """Create a project with the default parameters and the example files.

    Parameters
    ----------
    folder
        A new or empty folder. It may already hold a `.venv`.
    workbook
        A copy of KWR's workbook to put in the project.
    example
        Use generated measurements instead of the workbook.

    Returns
    -------
    ProjectPaths
        The new project.
    """
    if workbook and example:
        raise PermeonError("Give --workbook or --example, not both.")
    if folder.exists() and (folder.is_file() or any(path.name != ".venv" for path in folder.iterdir())):
        raise PermeonError(f"{folder} exists and is not empty. Choose a new folder; nothing was changed.")
    if workbook:
        _check_given_workbook(workbook)

    project = ProjectPaths(folder.resolve())
    _copy_starter_files(project, with_real_data=not example)
    write_configuration(project)
    if workbook:
        write_bytes(project.workbook, workbook.read_bytes())
    make_data_folders(project)
    if example:
        _write_synthetic_data(project)
    write_text(project.root / STAMP_FILE, software_stamp())
    if git := shutil.which("git"):
        subprocess.run([git, "init", "--quiet"], cwd=project.root, capture_output=True)
    # dvc.yaml is written last, since it is what makes the folder a project.
    write_text(project.stages, project_stages_yaml(workbook=not example))
    return project


def _check_given_workbook(workbook: Path) -> None:
    """Raise an error unless the file is the workbook that the default parameters pin."""
    if not workbook.is_file():
        raise PermeonError(f"There is no file {workbook}. Give the path of KWR's workbook.")
    if pinned := read_params(_STARTER.params).workbook:
        remedy = (
            f"Get an untouched copy from {pinned.url or 'KWR'}\n"
            "Start from that one, and then give a later version to `permeon add workbook`."
        )
        check_workbook(workbook, pinned.sha256, remedy)


def _copy_starter_files(project: ProjectPaths, *, with_real_data: bool) -> None:
    """Copy the parameters and the examples, and for a project on real data also the corrections and the field data."""
    sources = [_STARTER.params]
    if with_real_data:
        sources += [_STARTER.corrections, _STARTER.raw / "field" / "kwr2016.csv"]
    sources += [path for path in (BUNDLED / "examples").rglob("*") if path.is_file()]
    for source in sources:
        write_bytes(project.root / _STARTER.relative(source), source.read_bytes())


def _write_synthetic_data(project: ProjectPaths) -> None:
    """Write generated measurements, and change the parameters to fit those instead of the workbook."""
    from permeon.calibration.sources.synthetic import generate
    from permeon.tables.write import write_table

    for kind, table in generate().items():
        write_table(table, project.raw / kind / "synthetic.csv")
    write_text(project.corrections, "format: 1\ncorrections: []\n")
    params = project.params.read_text(encoding="utf-8")
    params = _FORM_LINE.sub(_SYNTHETIC_FORM_LINE, params)
    params = _SAME_STUDY_SECTION.sub("  same_study: []\n", params)
    params = _WORKBOOK_SECTION.sub(_SYNTHETIC_WORKBOOK_SECTION, params)
    write_text(project.params, params)
