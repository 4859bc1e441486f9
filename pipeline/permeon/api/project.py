"""The public class `Project`.

Each method imports what it needs when it is called, so that `permeon repro` starts without pandas.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

from permeon.arguments import fitted
from permeon.errors import PermeonError, did_you_mean
from permeon.paths import STORED_KINDS, ProjectPaths

if TYPE_CHECKING:
    import pandas as pd

    from permeon.audit.explain import Explanation
    from permeon.audit.verify import Verification
    from permeon.coefficients.coefficient_set import CoefficientSet
    from permeon.coefficients.registry import SetSource
    from permeon.project.addition import Addition
    from permeon.tables.read import Progress, TableSource

_ADDABLE_KINDS = (*STORED_KINDS, "workbook")


@dataclass(frozen=True)
class Project:
    """A folder in which to add data, refit and release. Get one from `Project.open` or `Project.create`.

    Its methods do not depend on the working directory. Pass it as `project` to `assess`, `limits` and the other
    functions, and they use its releases, chemicals and materials.

    Parameters
    ----------
    root
        The project's folder.
    """

    root: Path

    def __post_init__(self) -> None:
        paths = ProjectPaths.open(fitted("root", self.root, Path | str))
        object.__setattr__(self, "root", paths.root)

    @property
    def _paths(self) -> ProjectPaths:
        return ProjectPaths(self.root)

    @classmethod
    def open(cls, folder: Path | str = ".") -> Self:
        """Open the project that holds a folder.

        Parameters
        ----------
        folder
            The project's own folder, or one inside it. Default: the working directory.

        Returns
        -------
        Project
            The nearest project at or above that folder.
        """
        return cls(Path(fitted("folder", folder, Path | str)))

    @classmethod
    def create(cls, folder: Path | str, *, workbook: Path | str | None = None, example: bool = False) -> Self:
        """Create a project.

        Parameters
        ----------
        folder
            A new or empty folder.
        workbook
            Your copy of KWR's workbook. Without it, the first refit fetches one.
        example
            Use generated measurements instead of the workbook. Every set from them is marked synthetic.

        Returns
        -------
        Project
            The new project, which has not been fitted yet.
        """
        from permeon.project.init import init

        folder = fitted("folder", folder, Path | str)
        workbook = fitted("workbook", workbook, Path | str | None)
        paths = init(Path(folder), Path(workbook) if workbook else None, example=example)
        return cls(paths.root)

    def add(
        self,
        kind: str,
        source: "TableSource",
        *,
        dry_run: bool = False,
        progress: "Progress | None" = None,
        replace: Path | str | None = None,
        reason: str = "",
        also: bool = False,
    ) -> "Addition":
        """Check a table or a workbook, and store it in the project. The next refit uses it.

        A table of which most rows repeat a stored one is refused, unless `replace` or `also` says what is meant.

        Parameters
        ----------
        kind
            `lab`, `curves` (raw readings), `field`, `chemicals`, `materials`, `law`, or `workbook` for a later version
            of the lab workbook.
        source
            A file, which is stored as it is, or a DataFrame, which is stored as CSV.
        dry_run
            Calculate what it would change, and store nothing.
        progress
            Called with the name of the step, the amount done, and the total if that is known.
        replace
            The stored table that this one revises, such as `lab/new.csv`. The old one is kept in `data/raw/revisions`.
        reason
            Why it is revised. The next set records this, and `diff` shows it.
        also
            Store the table beside the one that it repeats, so that both count.

        Returns
        -------
        Addition
            Where it was stored, how each row was understood, and how the coefficients move.
        """
        from permeon.project.add import AddOptions, add_frame, add_table
        from permeon.project.later_workbook import add_workbook
        from permeon.tables.read import Progress, TableSource

        source = fitted("source", source, TableSource)
        progress = fitted("progress", progress, Progress | None)
        if kind not in _ADDABLE_KINDS:
            hint = did_you_mean(str(kind), _ADDABLE_KINDS)
            raise PermeonError(f"kind is '{kind}'. Use one of {', '.join(_ADDABLE_KINDS)}.{hint}")
        replace = fitted("replace", replace, Path | str | None)
        if replace is not None:
            reason = _required_reason(reason, "revised")
            if also or kind == "workbook":
                raise PermeonError("--replace goes neither with --also nor with a workbook. Leave one of them out.")
        elif reason:
            raise PermeonError("A reason belongs to a revision. Name the stored table with --replace.")
        options = AddOptions(dry_run, replace, reason, also, progress)
        if kind == "workbook":
            if not isinstance(source, Path | str):
                raise PermeonError("A workbook is a file. Give its path.")
            return add_workbook(self._paths, Path(source), dry_run=dry_run, progress=progress)
        if isinstance(source, Path | str):
            return add_table(self._paths, kind, Path(source), options)
        return add_frame(self._paths, kind, source, options)

    def remove(self, stored: Path | str, reason: str) -> str:
        """Take a stored table out of the project. The next refit goes without it, and releases keep their own copy.

        Parameters
        ----------
        stored
            The table, such as `data/raw/lab/new.csv`, or only `new.csv`.
        reason
            Why it is removed. The next set records this, and `diff` shows it.

        Returns
        -------
        str
            The path in `data/raw/revisions` at which the table is kept.
        """
        from permeon.project.remove import remove_table

        return remove_table(self._paths, fitted("stored", stored, Path | str), _required_reason(reason, "removed"))

    def refit(
        self, *, force: bool = False, dvc_options: Sequence[str] = (), progress: "Progress | None" = None
    ) -> None:
        """Run the stages that are out of date. They write the set `candidate` and `reports/report.html`.

        After a git merge, this first gives the releases and the added tables of both sides a place of their own.

        Parameters
        ----------
        force
            Run all stages.
        dvc_options
            Further arguments for `dvc repro`, such as the name of the last stage to run.
        progress
            A function that is called as each stage starts, with its name, the number of stages that ran before it,
            and None. If it is given, DVC's output is not printed.
        """
        from permeon.project.repro import repro

        repro(self._paths, _dvc_arguments(force, dvc_options), progress)

    def refit_or_example(self, *, force: bool = False, dvc_options: Sequence[str] = ()) -> "Project":
        """Refit this project, or a synthetic example if KWR's workbook is not available.

        If the workbook can be neither found nor downloaded, a warning says how to get it, and a project on generated
        measurements is refitted in `synthetic-example/project`, which git ignores. This project's own sets and reports
        then stay as they are. A workbook with the wrong hash, or a stage that fails, raises an error as in `refit`.

        Parameters
        ----------
        force, dvc_options
            As for `refit`.

        Returns
        -------
        Project
            The project that was refitted: this one, or the example.
        """
        from permeon.project.example import repro_or_example

        refitted = repro_or_example(self._paths, _dvc_arguments(force, dvc_options))
        return Project(refitted.root)

    def summarise_fit(self) -> str:
        """Describe the outcome of the last refit.

        Returns
        -------
        str
            A few lines on the set `candidate`: its id, its form, its error on held-out studies, and its report.
        """
        from permeon.project.fit_summary import summarise_fit

        return summarise_fit(self._paths)

    def release(self, note: str = "", *, progress: "Progress | None" = None, by: str = "") -> "CoefficientSet":
        """Freeze the candidate and its inputs under the next number. It becomes the project's default set.

        The release records the date, and every limit that is laxer than before. `laxer_limits` returns those.

        Parameters
        ----------
        note
            The reason for the release.
        progress
            Called with the name of the step, the amount done, and the total if that is known.
        by
            The name of whoever makes the release.

        Returns
        -------
        CoefficientSet
            The released set.
        """
        from permeon.project.release import release
        from permeon.tables.read import Progress

        progress = fitted("progress", progress, Progress | None)
        return release(self._paths, fitted("note", note, str), fitted("by", by, str), progress)

    def laxer_limits(self, release: int | str | None = None) -> "pd.DataFrame":
        """Read the limits that a release made laxer, as it recorded them.

        Parameters
        ----------
        release
            The number of the release. Default: the newest.

        Returns
        -------
        DataFrame
            The columns of `diff` with `limits`, and a row for each limit that became higher, the largest rise first.
        """
        from permeon.project.release import recorded_laxer_limits

        return recorded_laxer_limits(self.load_set(release))

    def withdraw(self, release: int | str, reason: str, *, by: str = "") -> str:
        """Withdraw a release. It stays and verifies, but is no longer the default, and every use of it warns.

        Parameters
        ----------
        release
            Its number.
        reason
            Why it is withdrawn.
        by
            The name of whoever withdraws it.

        Returns
        -------
        str
            The name of the set that is now the project's default.
        """
        from permeon.project.release import withdraw

        name = str(fitted("release", release, int | str))
        return withdraw(self._paths, name, _required_reason(reason, "withdrawn"), fitted("by", by, str))

    def load_set(self, source: "SetSource" = None) -> "CoefficientSet":
        """Load a coefficient set of this project. See `permeon.load_set`.

        Parameters
        ----------
        source
            A release number, `candidate`, the name of a published set, or a path. Default: the newest release.

        Returns
        -------
        CoefficientSet
            A new copy of the set, which the caller may change.
        """
        from permeon.api.load_set import load_set

        return load_set(source, project=self)

    def verify(self, source: Path | str | int | None = None, *, progress: "Progress | None" = None) -> "Verification":
        """Check the hashes of a set of this project, and refit it. See `permeon.verify`.

        Parameters
        ----------
        source
            A release number, a name or a path. Default: the newest release.
        progress
            Called with the name of the step, the amount done, and the total if that is known.

        Returns
        -------
        Verification
            The faults that were found. It is true if there are none.
        """
        from permeon.api.verify import verify

        return verify(source, progress=progress, project=self)

    def diff(
        self, a: "SetSource", b: "SetSource", *, limits: bool = False, progress: "Progress | None" = None
    ) -> "pd.DataFrame":
        """Compare two sets of this project. See `permeon.diff`.

        Parameters
        ----------
        a, b
            The old and the new set, or anything that `load_set` takes.
        limits
            Compare the limits that they give instead of their coefficients.
        progress
            Called with the name of the step, the amount done, and the total if that is known.

        Returns
        -------
        DataFrame
            One row for each number that differs, or with `limits` one row for each limit.
        """
        from permeon.api.diff import diff

        return diff(a, b, limits=limits, progress=progress, project=self)

    def explain(
        self,
        coefficient: str,
        coefficient_set: "SetSource" = None,
        *,
        by: str | None = None,
        fallback: bool = False,
        progress: "Progress | None" = None,
    ) -> "Explanation":
        """Trace a coefficient of this project back to its measurements. See `permeon.explain`.

        Parameters
        ----------
        coefficient
            The id of the coefficient, such as `kpw/PE80/1`.
        coefficient_set
            A set, or anything that `load_set` takes. Default: the newest release.
        by
            Give `study` to repeat the fit without each study in turn.
        fallback
            Give the `regression` of the line that a cell has for chemicals without descriptors.
        progress
            Called with the name of the step, the amount done, and the total if that is known.

        Returns
        -------
        Explanation
            The coefficient's equation and statistics, the rows of its fit, and their papers.
        """
        from permeon.api.explain import explain

        return explain(coefficient, coefficient_set, by=by, fallback=fallback, progress=progress, project=self)

    def measurements(self, coefficient_set: "SetSource" = None, *, row: str | int | None = None) -> "pd.DataFrame":
        """List this project's measurements with their corrections and their fits. See `permeon.measurements`.

        Parameters
        ----------
        coefficient_set
            A set, for the measurements that it was fitted on. Default: the data that the project has now.
        row
            The ID of one row. Default: all rows.

        Returns
        -------
        DataFrame
            A row for each measurement.
        """
        from permeon.api.measurements import measurements

        return measurements(coefficient_set, row=row, project=self)


def _required_reason(reason: str, action: str) -> str:
    """Return a reason without the space around it, and refuse an empty one."""
    reason = fitted("reason", reason, str).strip()
    if not reason:
        raise PermeonError(f"Say why it is {action}, with --reason TEXT.")
    return reason


def _dvc_arguments(force: bool, dvc_options: Sequence[str]) -> list[str]:
    """Return the arguments for `dvc repro`. The options may also be given as one text."""
    options = fitted("dvc_options", dvc_options, Sequence[str] | str)
    if isinstance(options, str):
        options = options.split()
    return ["--force", *options] if force else list(options)
