"""The files that make a folder a project of git and DVC."""

import hashlib
from collections.abc import Callable
from pathlib import Path

from permeon.files import write_text
from permeon.paths import STORED_KINDS, ProjectPaths
from permeon.version import __version__

STAMP_FILE = "software.stamp"
# Permeon 1.0 recognises a project by these words in dvc.yaml. Without them it would silently assess with its own set.
PROJECT_MARKER = "The stages are those of permeon.stages."
_DATA_FOLDERS = (*STORED_KINDS, "revisions")
# The rules of .gitattributes that keep git from changing the line ends of files that are identified by their hash.
KEEP_LINE_ENDS = [*(f"data/raw/{name}/** -text" for name in _DATA_FOLDERS), "models/released/** -text"]

_PACKAGE = Path(__file__).parents[1]
_CONFIGURATION_FILES = {
    ".dvc/config": ["[core]", "    analytics = false", "    check_update = false"],
    ".dvc/.gitignore": ["/config.local", "/tmp", "/cache"],
    ".dvcignore": ["__pycache__", ".*.partial*", "~$*", ".venv"],
    ".gitignore": [
        "# The KWR workbook and the row-for-row tables made from it stay out of git.",
        "/data/raw/*.xlsx",
        "/data/raw/workbooks/",
        "/data/processed/",
        "/reports/plots/",
        "/reports/report.html",
        "",
        ".*.partial*",
        "~$*",
        ".venv/",
        "__pycache__/",
        ".ipynb_checkpoints/",
        "/dvc_plots/",
    ],
    ".gitattributes": [
        "* text=auto eol=lf",
        "# Users' tables are identified by their hash, so git must not touch their line ends.",
        *KEEP_LINE_ENDS,
    ],
}


def stages_yaml(origin: str, code: Callable[[str], list[str]], *, workbook: bool) -> str:
    """Render the text of a `dvc.yaml`.

    Parameters
    ----------
    origin
        The comment on its first line, which says where the file comes from.
    code
        Returns, for the name of a stage, the paths that represent its software.
    workbook
        Whether the project has a workbook to fetch.

    Returns
    -------
    str
        The content of the file.
    """
    import jinja2

    def code_dependencies(stage: str) -> str:
        return "\n".join(f"      - {path}" for path in code(stage))

    text = Path(__file__).with_name("dvc.yaml.in").read_text(encoding="utf-8")
    template = jinja2.Template(text, trim_blocks=True, keep_trailing_newline=True)
    return template.render(origin=origin, workbook=workbook, code=code_dependencies)


def project_stages_yaml(*, workbook: bool) -> str:
    """Render the `dvc.yaml` of a project outside the clone, whose stages depend on a stamp of the source files."""
    return stages_yaml(f"Run with `permeon repro`. {PROJECT_MARKER}", lambda _: [STAMP_FILE], workbook=workbook)


def software_stamp() -> str:
    """Return a line with the version of Permeon and a hash of its code and data."""
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*"), key=Path.as_posix):
        if path.suffix in (".py", ".csv", ".j2", ".css", ".js", ".po", ".in"):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"permeon {__version__} {digest.hexdigest()}\n"


def write_configuration(project: ProjectPaths) -> None:
    """Write the configuration files of git and DVC."""
    for name, lines in _CONFIGURATION_FILES.items():
        write_text(project.root / name, "\n".join(lines) + "\n")


def make_data_folders(project: ProjectPaths) -> None:
    """Create the folders for added tables. DVC refuses a missing dependency, and git keeps no empty folder."""
    for name in _DATA_FOLDERS:
        if not (project.raw / name / ".gitkeep").exists():
            write_text(project.raw / name / ".gitkeep", "")
