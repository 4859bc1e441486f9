"""Makes a project outside the checkout."""

import re
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

import jinja2

from permeon.calibration.fetch import check_workbook
from permeon.calibration.params import read_params
from permeon.errors import PermeonError
from permeon.files import write_bytes, write_text
from permeon.project import KINDS, Project
from permeon.workspace.repro import STAMP, refresh_stamp

TEMPLATES = Path(__file__).parent / "templates"
PROJECT_FILES = TEMPLATES / "project"  # a name that starts with `dot-` gets a dot: inert here, active in a project


def stages_yaml(origin: str, code: Callable[[str], list[str]], *, workbook: bool) -> str:
    """`code` gives the files that stand for a stage's software."""
    text = (TEMPLATES / "dvc.yaml.in").read_text(encoding="utf-8")
    template = jinja2.Template(text, trim_blocks=True, keep_trailing_newline=True)
    return template.render(
        origin=origin, workbook=workbook, code=lambda stage: "\n".join(f"      - {path}" for path in code(stage))
    )


def init(folder: Path, workbook: Path | None = None, *, example: bool = False) -> Project:
    if workbook and example:
        raise PermeonError("Give --workbook or --example, not both.")
    if folder.exists() and (folder.is_file() or any(path.name != ".venv" for path in folder.iterdir())):
        raise PermeonError(f"{folder} exists and is not empty. Choose a new folder; nothing was changed.")
    if workbook:
        if not workbook.is_file():
            raise PermeonError(f"There is no file {workbook}. Give the path of KWR's workbook.")
        pinned = read_params(PROJECT_FILES / "params.yaml").workbook
        assert pinned, "the template pins the workbook"
        check_workbook(workbook, pinned.sha256, f"Get an untouched copy from {pinned.url}")

    project = Project(folder.resolve())
    for source in filter(Path.is_file, PROJECT_FILES.rglob("*")):
        name = source.relative_to(PROJECT_FILES).as_posix().replace("dot-", ".")
        if not (example and name.startswith("data/")):
            write_bytes(project.root / name, source.read_bytes())
    for kind in KINDS:
        write_bytes(project.raw / kind / ".gitkeep", b"")
    if workbook:
        write_bytes(project.workbook, workbook.read_bytes())
    if example:
        _fill_with_synthetic_data(project)
    refresh_stamp(project)
    if git := shutil.which("git"):
        subprocess.run([git, "init", "--quiet"], cwd=project.root, capture_output=True)
    # Last, since this file makes the folder a project.
    write_text(
        project.root / "dvc.yaml", stages_yaml("Run with `permeon repro`.", lambda _: [STAMP], workbook=not example)
    )
    return project


def _fill_with_synthetic_data(project: Project) -> None:
    from permeon.calibration.synthetic import generate
    from permeon.tables.write import write_table

    for kind, table in generate().items():
        write_table(table, project.raw / kind / "synthetic.csv")
    write_text(project.corrections, "format: 1\ncorrections: []\n")
    own = (
        "# This project runs on SYNTHETIC measurements. Its sets are for practice, not for decisions.\nworkbook: null\n"
    )
    params = project.params.read_text(encoding="utf-8")
    write_text(project.params, re.sub(r"(?m)^#.*\nworkbook:\n(?: .*\n)+", own, params))
