"""A project, with all that can be done to it. Each method imports what it needs, so that a command starts quickly."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

from permeon.arguments import fitted
from permeon.errors import PermeonError, did_you_mean, known_as
from permeon.paths import KINDS, ProjectPaths

if TYPE_CHECKING:
    import pandas as pd

    from permeon.audit.explain import Explanation
    from permeon.audit.verify import Verification
    from permeon.coefficients.coefficient_set import CoefficientSet
    from permeon.coefficients.registry import SetSource
    from permeon.project.outcome import Addition
    from permeon.tables.read import Progress, TableSource


@dataclass(frozen=True)
class Project:
    """A folder in which to add data, refit and release. Get one from `Project.open` or `Project.create`.

    Nothing that it does depends on the working directory. Give it as `project` to `assess`, `limits` and the other
    functions, and they use its releases, chemicals and materials.

    Parameters
    ----------
    root
        Its folder.
    """

    root: Path

    def __post_init__(self) -> None:
        object.__setattr__(self, "root", ProjectPaths.open(fitted("root", self.root, Path | str)).root)

    @classmethod
    def open(cls, folder: Path | str = ".") -> Self:
        """Open the project that holds a folder.

        Parameters
        ----------
        folder
            The project's own folder, or one inside it. Default: the working directory.
        """
        return cls(Path(fitted("folder", folder, Path | str)))

    @property
    def _paths(self) -> ProjectPaths:
        return ProjectPaths(self.root)

    @classmethod
    def create(cls, folder: Path | str, *, workbook: Path | str | None = None, example: bool = False) -> Self:
        """Make a project.

        Parameters
        ----------
        folder
            A new or empty one.
        workbook
            Your copy of KWR's workbook. Without it, the first refit fetches one.
        example
            Use generated measurements instead. Every set from them is marked synthetic.
        """
        from permeon.project.init import init

        folder, workbook = fitted("folder", folder, Path | str), fitted("workbook", workbook, Path | str | None)
        return cls(init(Path(folder), Path(workbook) if workbook else None, example=example).root)

    def add(
        self, kind: str, source: "TableSource", *, dry_run: bool = False, progress: "Progress | None" = None
    ) -> "Addition":
        """Check a table or a workbook, and store it. The next refit uses it.

        Parameters
        ----------
        kind
            `lab`, `curves` (raw readings), `field`, `chemicals`, `materials`, `law`, or `workbook` for a later version
            of the lab workbook.
        source
            A file, which is stored as it is; or a DataFrame, which is stored as CSV.
        dry_run
            Work out what it would change, and store nothing.
        progress
            Is called with a step, the rows done and their total.
        """
        from permeon.project.add import add_table
        from permeon.project.later_workbook import add_workbook
        from permeon.tables.read import Progress, TableSource
        from permeon.tables.write import write_table

        source, progress = fitted("source", source, TableSource), fitted("progress", progress, Progress | None)
        if kind not in (kinds := (*KINDS, "law", "workbook")):
            raise PermeonError(f"kind is '{kind}'. Use one of {', '.join(kinds)}.{did_you_mean(str(kind), kinds)}")
        if isinstance(source, Path | str):
            if kind == "workbook":
                return add_workbook(self._paths, Path(source), dry_run=dry_run)
            return add_table(self._paths, kind, Path(source), dry_run=dry_run, progress=progress)
        if kind == "workbook":
            raise PermeonError("A workbook is a file. Give its path.")
        with tempfile.TemporaryDirectory() as folder:
            write_table(source.rename(columns=str), path := Path(folder, f"{kind}.csv"))
            with known_as({str(path): f"The {kind} table (its first row counts as row 2)"}):
                return add_table(self._paths, kind, path, dry_run=dry_run, progress=progress)

    def refit(self, *, force: bool = False, dvc_options: Sequence[str] = ()) -> None:
        """Run the stages that are out of date. The result is the set `candidate`, and `reports/report.html`.

        Parameters
        ----------
        force
            Run all stages.
        dvc_options
            Further arguments for `dvc repro`, such as the name of the last stage to run.
        """
        from permeon.project.repro import repro

        options = fitted("dvc_options", dvc_options, Sequence[str] | str)
        repro(
            self._paths, [*(["--force"] if force else []), *(options.split() if isinstance(options, str) else options)]
        )

    def release(self, note: str = "") -> "CoefficientSet":
        """Freeze the candidate with its inputs under the next number. It becomes the project's default set.

        Parameters
        ----------
        note
            Why it is released.
        """
        from permeon.project.release import release

        return release(self._paths, fitted("note", note, str))

    def load_set(self, source: "SetSource" = None) -> "CoefficientSet":
        """Load a set as `permeon.load_set` does, in this project.

        Parameters
        ----------
        source
            A release number, `candidate`, the name of a published set, or a path. Default: the newest release.
        """
        from permeon.coefficients.registry import load_set

        return load_set(source, project=self)

    def verify(self, source: Path | str | int | None = None) -> "Verification":
        """Check a set's hashes and refit it, as `permeon.verify` does, in this project.

        Parameters
        ----------
        source
            A release number, a name or a path. Default: the newest release.
        """
        from permeon.audit.verify import verify

        return verify(source, project=self)

    def diff(self, a: "SetSource", b: "SetSource", *, limits: bool = False) -> "pd.DataFrame":
        """Compare two sets as `permeon.diff` does, in this project.

        Parameters
        ----------
        a, b
            The old and the new set, or what `load_set` takes.
        limits
            Compare the limits that they give, instead of their coefficients.
        """
        from permeon.audit.diff import diff

        return diff(a, b, limits=limits, project=self)

    def explain(self, coefficient: str, coefficient_set: "SetSource" = None, *, by: str | None = None) -> "Explanation":
        """Trace a coefficient back to its measurements, as `permeon.explain` does, in this project.

        Parameters
        ----------
        coefficient
            An id, such as `kpw/PE80/1`.
        coefficient_set
            A set, or what `load_set` takes. Default: the newest release.
        by
            `study` adds the fit without each study in turn.
        """
        from permeon.audit.explain import explain

        return explain(coefficient, coefficient_set, by=by, project=self)
