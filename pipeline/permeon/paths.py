"""Where things lie in a project: the checkout, or a folder made by `permeon init`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, Self, TypeAlias, runtime_checkable

from permeon.errors import PermeonError

WORKBOOK_NAME = "kwr_lab_database_20160703.xlsx"
KINDS = ("lab", "curves", "field", "chemicals", "materials")  # of added tables; each has a folder in data/raw
ORIGIN_SUFFIX = ".origin.json"
_STAGE_REPORTS = (
    *("comparison.csv", "correction_effects.csv", "findings.csv"),
    *("field.json", "metrics.json", "summary.json", "report.html"),
)
_OUR_STAGE = re.compile(rb"permeon-stage |permeon\.stages")


def is_table_name(name: str) -> bool:
    """Notes, half-written files, Excel's lock files and DVC's pointers are no tables."""
    others = (ORIGIN_SUFFIX, ".md", ".dvc", "thumbs.db", "desktop.ini")
    return not name.startswith((".", "~$")) and not name.lower().endswith(others)


@dataclass(frozen=True)
class ProjectPaths:
    """The layout of a project. A release's folder has the same one, for its inputs.

    Parameters
    ----------
    root
        The folder that holds `params.yaml`.
    format_1
        Whether it is a release of format 1, whose tables must give the numbers that they gave then.
    """

    root: Path
    format_1: bool = False

    @classmethod
    def around(cls, folder: Path) -> Self | None:
        """The project that holds `folder`, if any."""
        folder = folder.absolute()
        for root in (folder, *folder.parents):
            stages = root / "dvc.yaml"
            if stages.is_file() and _OUR_STAGE.search(stages.read_bytes()):
                return cls(root)
        return None

    @classmethod
    def open(cls, folder: Path | str = ".") -> Self:
        """The project that holds `folder`, or an error."""
        folder = Path(folder).resolve()
        if folder.is_dir() and (project := cls.around(folder)):
            return project
        raise PermeonError(f"{folder} is not in a Permeon project. Go to one, or make one with `permeon init DIR`.")

    @property
    def stages(self) -> Path:
        return self.root / "dvc.yaml"

    @property
    def params(self) -> Path:
        return self.root / "params.yaml"

    @property
    def raw(self) -> Path:
        return self.root / "data" / "raw"

    @property
    def workbook(self) -> Path:
        """The version that `params.yaml` pins. The name stays that of the first, since `dvc.yaml` holds it."""
        return self.raw / WORKBOOK_NAME

    @property
    def workbooks(self) -> Path:
        """Every version that the project has had, for the releases that were made from it."""
        return self.raw / "workbooks"

    @property
    def corrections(self) -> Path:
        return self.raw / "corrections.yaml"

    @property
    def processed(self) -> Path:
        return self.root / "data" / "processed"

    @property
    def candidate(self) -> Path:
        return self.root / "models" / "candidate.json"

    @property
    def as_recorded(self) -> Path:
        return self.root / "models" / "as_recorded.json"

    @property
    def released(self) -> Path:
        return self.root / "models" / "released"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    def tables(self, kind: str) -> list[Path]:
        """The user's files of one kind."""
        folder = self.raw / kind
        files = (path for path in folder.rglob("*") if all(map(is_table_name, path.relative_to(folder).parts)))
        # Paths sort differently on Windows.
        return sorted(filter(Path.is_file, files), key=Path.as_posix)

    def keeps(self, path: Path) -> bool:
        """Whether a file is one of the project's inputs, releases or stage outputs, which no result may replace."""
        folders = (self.raw, self.processed, self.released, self.reports / "plots", self.root / ".dvc")
        kept = (*folders, self.candidate, self.as_recorded, *(self.reports / name for name in _STAGE_REPORTS))
        written = Path(str(path.resolve()).casefold())
        return any(written.is_relative_to(str(own.resolve()).casefold()) for own in kept)

    def relative(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def releases(self) -> list[int]:
        return sorted(int(path.name) for path in self.released.glob("*") if path.name.isdecimal())


@runtime_checkable
class HasRoot(Protocol):
    """A `Project`, which this layer cannot name."""

    @property
    def root(self) -> Path: ...


ProjectSource: TypeAlias = HasRoot | Path | str | None


def project_from(source: ProjectSource) -> ProjectPaths | None:
    """What a public function makes of its `project` argument. Nothing deeper looks at the working directory.

    Parameters
    ----------
    source
        A project or its folder. None stands for the project around the working directory, if there is one.
    """
    if source is None:
        return ProjectPaths.around(Path.cwd())
    return ProjectPaths.open(source) if isinstance(source, Path | str) else ProjectPaths(source.root)


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None], project: ProjectPaths | None) -> None:
    """No output may replace an input, another output, or a file that a project or its pipeline keeps.

    Parameters
    ----------
    outputs, inputs
        The files of one command; None for one that was not asked.
    project
        The one in use, if any. One that holds the output is looked for too.
    """
    paths, sources = list(filter(None, outputs)), [source for source in inputs if source and source.exists()]
    for place, path in enumerate(paths):
        if any(home and home.keeps(path) for home in (project, ProjectPaths.around(path.resolve().parent))):
            raise PermeonError(f"{path} lies among the project's data, results or releases. Write it somewhere else.")
        if path.exists() and any(map(path.samefile, sources)):
            raise PermeonError(f"{path} is also the input. Choose another name for the output.")
        # Windows does not tell letter cases apart.
        if str(path.resolve()).casefold() in (str(other.resolve()).casefold() for other in paths[:place]):
            raise PermeonError(f"{path} is named for two outputs, and one would replace the other. Give each its own.")
