"""Where things lie in a project: the checkout, or a folder made by `permeon init`."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, Self, TypeAlias

from permeon.errors import PermeonError

WORKBOOK_NAME = "kwr_lab_database_20160703.xlsx"
KINDS = ("lab", "curves", "field", "chemicals", "materials")  # of added tables; each has a folder in data/raw
ORIGIN_SUFFIX = ".origin.json"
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

    def relative(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def releases(self) -> list[int]:
        return sorted(int(path.name) for path in self.released.glob("*") if path.name.isdecimal())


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
