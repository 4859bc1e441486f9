"""Locate the files of a project, which is the checkout or a folder made by `permeon init`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, Self, TypeAlias, runtime_checkable

from permeon.errors import PermeonError

WORKBOOK_NAME = "kwr_lab_database_20160703.xlsx"
# Each kind of table that a user can add has a folder in data/raw. These kinds are inputs of a set, and the law is not.
KINDS = ("lab", "curves", "field", "chemicals", "materials")
STORED_KINDS = (*KINDS, "law")
REVISION_FILE = "revision.json"
SITE_FILE = "site.json"
LOG_FOLDER = "log"  # It lies beside that file.
ORIGIN_SUFFIX = ".origin.json"
_STAGE_REPORTS = (
    "comparison.csv",
    "correction_effects.csv",
    "findings.csv",
    "field.json",
    "metrics.json",
    "summary.json",
    "report.html",
)
_PERMEON_STAGE = re.compile(rb"permeon-stage |permeon\.stages")


def is_table_name(name: str) -> bool:
    """Check that a name is not that of a note, a half-written file, a lock file of Excel or a pointer of DVC."""
    other_endings = (ORIGIN_SUFFIX, ".md", ".dvc", "thumbs.db", "desktop.ini")
    return not name.startswith((".", "~$")) and not name.lower().endswith(other_endings)


def origin_of(table: Path) -> Path:
    """Return the file beside a stored table that records where it came from."""
    return table.with_name(table.name + ORIGIN_SUFFIX)


@dataclass(frozen=True)
class ProjectPaths:
    """The layout of a project. The folder of a release keeps its inputs in the same layout.

    Parameters
    ----------
    root
        The folder that holds `params.yaml`.
    set_format
        For a release, the format of its set. Its tables must be read and fitted as they were when it was made.
    """

    root: Path
    set_format: int | None = None

    @property
    def format_1(self) -> bool:
        """Whether the folder is a release of format 1."""
        return self.set_format == 1

    @classmethod
    def around(cls, folder: Path) -> Self | None:
        """Find the project that contains `folder`, or return None."""
        folder = folder.absolute()
        for root in (folder, *folder.parents):
            stages = root / "dvc.yaml"
            if stages.is_file() and _PERMEON_STAGE.search(stages.read_bytes()):
                return cls(root)
        return None

    @classmethod
    def open(cls, folder: Path | str = ".") -> Self:
        """Find the project that contains `folder`, or raise a `PermeonError`."""
        folder = Path(folder).resolve()
        if folder.is_dir() and (project := cls.around(folder)):
            return project
        raise PermeonError(f"{folder} is not in a Permeon project. Go to one, or make one with `permeon init DIR`.")

    @property
    def stages(self) -> Path:
        """The definition of the pipeline."""
        return self.root / "dvc.yaml"

    @property
    def params(self) -> Path:
        """The choices for the fit."""
        return self.root / "params.yaml"

    @property
    def raw(self) -> Path:
        """The folder of the inputs."""
        return self.root / "data" / "raw"

    @property
    def workbook(self) -> Path:
        """The workbook that `params.yaml` pins. Every version has this name, since `dvc.yaml` refers to it."""
        return self.raw / WORKBOOK_NAME

    @property
    def workbooks(self) -> Path:
        """The folder that keeps every version of the workbook, for the releases that were made from it."""
        return self.raw / "workbooks"

    @property
    def corrections(self) -> Path:
        """The corrections to the workbook."""
        return self.raw / "corrections.yaml"

    @property
    def revisions(self) -> Path:
        """The folder that keeps each table that was revised or removed, with the reason."""
        return self.raw / "revisions"

    @property
    def processed(self) -> Path:
        """The folder of the tables that the stages pass on to each other."""
        return self.root / "data" / "processed"

    @property
    def candidate(self) -> Path:
        """The coefficient set of the latest fit."""
        return self.root / "models" / "candidate.json"

    @property
    def as_recorded(self) -> Path:
        """The coefficient set that is fitted without the corrections."""
        return self.root / "models" / "as_recorded.json"

    @property
    def released(self) -> Path:
        """The folder that has a numbered folder for each release."""
        return self.root / "models" / "released"

    @property
    def reports(self) -> Path:
        """The folder of the stages' reports and figures."""
        return self.root / "reports"

    def tables(self, kind: str) -> list[Path]:
        """List the user's tables of one kind, such as `lab`, in the same order on every system."""
        folder = self.raw / kind
        files = (path for path in folder.rglob("*") if all(map(is_table_name, path.relative_to(folder).parts)))
        # Path objects sort differently on Windows, so they are sorted as text.
        return sorted(filter(Path.is_file, files), key=Path.as_posix)

    def revision_records(self) -> list[Path]:
        """List the record of each finished revision, the oldest first."""
        return sorted(self.revisions.glob(f"[0-9]*/{REVISION_FILE}"), key=Path.as_posix)

    def keeps(self, path: Path) -> bool:
        """Check whether a file is one of the project's inputs, releases or stage outputs."""
        folders = (self.raw, self.processed, self.released, self.reports / "plots", self.root / ".dvc")
        files = (self.candidate, self.as_recorded, *(self.reports / name for name in _STAGE_REPORTS))
        return any(_ignoring_case(path).is_relative_to(_ignoring_case(kept)) for kept in (*folders, *files))

    def relative(self, path: Path) -> str:
        """Return a path relative to the project's root, with forward slashes."""
        return path.relative_to(self.root).as_posix()

    def releases(self) -> list[int]:
        """List the numbers of the project's releases in rising order."""
        return sorted(int(path.name) for path in self.released.glob("*") if path.name.isdecimal())


@runtime_checkable
class HasRoot(Protocol):
    """An object with a root folder. It stands for `Project`, which this layer cannot import."""

    @property
    def root(self) -> Path: ...


ProjectSource: TypeAlias = HasRoot | Path | str | None


def project_from(source: ProjectSource) -> ProjectPaths | None:
    """Resolve the `project` argument of a public function. No deeper code looks at the working directory.

    Parameters
    ----------
    source
        A project or its folder. None stands for the project around the working directory.

    Returns
    -------
    ProjectPaths or None
        The project, or None if none was given and the working directory lies in none.
    """
    if source is None:
        return ProjectPaths.around(Path.cwd())
    if isinstance(source, Path | str):
        return ProjectPaths.open(source)
    return ProjectPaths(source.root)


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None], project: ProjectPaths | None) -> None:
    """Check that no output of a command would replace an input, another output, or a file of a project or a site.

    Parameters
    ----------
    outputs, inputs
        The command's files, with None for any that was not given.
    project
        The project in use, if any. The project that contains an output is protected too.

    Raises
    ------
    PermeonError
        If an output would replace such a file.
    """
    existing_inputs = [path for path in inputs if path and path.exists()]
    earlier_outputs = set()
    for path in filter(None, outputs):
        projects = filter(None, [project, ProjectPaths.around(path.resolve().parent)])
        if any(protected.keeps(path) for protected in projects):
            raise PermeonError(f"{path} lies among the project's data, results or releases. Write it somewhere else.")
        if any(each.name == LOG_FOLDER and each.with_name(SITE_FILE).exists() for each in path.resolve().parents):
            raise PermeonError(f"{path} lies in the log of a site. Write it somewhere else.")
        if path.exists() and any(map(path.samefile, existing_inputs)):
            raise PermeonError(f"{path} is also the input. Choose another name for the output.")
        if _ignoring_case(path) in earlier_outputs:
            raise PermeonError(f"{path} is named for two outputs, and one would replace the other. Give each its own.")
        earlier_outputs.add(_ignoring_case(path))


def _ignoring_case(path: Path) -> Path:
    """Resolve a path and put it in lower case, since Windows does not tell letter cases apart."""
    return Path(str(path.resolve()).casefold())
