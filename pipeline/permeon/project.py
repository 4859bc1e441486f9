"""Where things lie in a project: the checkout, or a folder made by `permeon init`."""

from dataclasses import dataclass
from pathlib import Path

from permeon.errors import PermeonError

WORKBOOK_NAME = "kwr_lab_database_20160703.xlsx"
KINDS = ("lab", "field", "chemicals")
ORIGIN_SUFFIX = ".origin.json"


def is_table_name(name: str) -> bool:
    """Notes, half-written files, Excel's lock files and DVC's pointers are no tables."""
    others = (ORIGIN_SUFFIX, ".md", ".dvc", "thumbs.db", "desktop.ini")
    return not name.startswith((".", "~$")) and not name.lower().endswith(others)


@dataclass(frozen=True)
class Project:
    root: Path

    @classmethod
    def nearest(cls) -> "Project | None":
        here = Path.cwd()
        for folder in (here, *here.parents):
            stages = folder / "dvc.yaml"
            if stages.is_file() and b"permeon.stages" in stages.read_bytes():
                return cls(folder)
        return None

    @classmethod
    def current(cls) -> "Project":
        if project := cls.nearest():
            return project
        raise PermeonError(f"{Path.cwd()} is not in a Permeon project. Go to one, or make one with `permeon init DIR`.")

    @property
    def params(self) -> Path:
        return self.root / "params.yaml"

    @property
    def raw(self) -> Path:
        return self.root / "data" / "raw"

    @property
    def workbook(self) -> Path:
        return self.raw / WORKBOOK_NAME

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
