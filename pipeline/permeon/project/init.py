"""Makes a project outside the checkout."""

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
from permeon.project.scaffold import SETTINGS, STAMP, make_data_folders, project_stages, software_stamp

STARTER = ProjectPaths(BUNDLED)
_SYNTHETIC = "# This project runs on SYNTHETIC measurements. Its sets are for practice, not for decisions.\n"


def init(folder: Path, workbook: Path | None = None, *, example: bool = False) -> ProjectPaths:
    """As `Project.create`."""
    if workbook and example:
        raise PermeonError("Give --workbook or --example, not both.")
    if folder.exists() and (folder.is_file() or any(path.name != ".venv" for path in folder.iterdir())):
        raise PermeonError(f"{folder} exists and is not empty. Choose a new folder; nothing was changed.")
    if workbook:
        _check_given_workbook(workbook)

    project = ProjectPaths(folder.resolve())
    real_data = [] if example else [STARTER.corrections, STARTER.raw / "field" / "kwr2016.csv"]
    for source in (STARTER.params, *real_data, *filter(Path.is_file, (BUNDLED / "examples").rglob("*"))):
        write_bytes(project.root / STARTER.relative(source), source.read_bytes())
    for name, lines in SETTINGS.items():
        write_text(project.root / name, "\n".join([*lines, ""]))
    if workbook:
        write_bytes(project.workbook, workbook.read_bytes())
    make_data_folders(project)
    if example:
        _fill_with_synthetic_data(project)
    write_text(project.root / STAMP, software_stamp())
    if git := shutil.which("git"):
        subprocess.run([git, "init", "--quiet"], cwd=project.root, capture_output=True)
    write_text(project.stages, project_stages(workbook=not example))  # last, since it makes the folder a project
    return project


def _check_given_workbook(workbook: Path) -> None:
    if not workbook.is_file():
        raise PermeonError(f"There is no file {workbook}. Give the path of KWR's workbook.")
    if pinned := read_params(STARTER.params).workbook:
        later = "Start from that one, and then give a later version to `permeon add workbook`."
        check_workbook(workbook, pinned.sha256, f"Get an untouched copy from {pinned.url or 'KWR'}\n{later}")


def _fill_with_synthetic_data(project: ProjectPaths) -> None:
    from permeon.calibration.sources.synthetic import generate
    from permeon.tables.write import write_table

    for kind, table in generate().items():
        write_table(table, project.raw / kind / "synthetic.csv")
    write_text(project.corrections, "format: 1\ncorrections: []\n")
    params = project.params.read_text(encoding="utf-8")
    params = re.sub(
        r"(?m)^  form: .*", "  form: published  # the form that the measurements were generated from", params
    )
    write_text(project.params, re.sub(r"(?m)^#.*\nworkbook:\n(?: .*\n)+", _SYNTHETIC + "workbook: null\n", params))
