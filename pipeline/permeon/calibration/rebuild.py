"""The refit in memory, which `add`, `release`, `verify` and `explain` use.

It runs on a project, on a trial copy of a project, or on the inputs that are stored beside a release.
"""

import tempfile
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from permeon.calibration.checks.corrections import correct
from permeon.calibration.curve_fits.fitted_runs import FittedRuns, fit_runs, with_fitted_runs
from permeon.calibration.dataset import Dataset
from permeon.calibration.params import Params, read_params
from permeon.calibration.schemas import check_dataset
from permeon.calibration.selection.points import Selection
from permeon.calibration.selection.rules import select
from permeon.calibration.sources.copies import WORKBOOK_VARIABLE, local_workbook
from permeon.calibration.sources.gather import ingest
from permeon.calibration.stage_order import STAGES
from permeon.chemicals import catalogue
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.compare import differences
from permeon.coefficients.registry import SetSource, locate
from permeon.coefficients.release_folder import CATALOGUE_FILE, DESCRIPTORS_FILE, MATERIALS_FILE, RELEASE_FILE, SET_FILE
from permeon.errors import PermeonError, show_original_paths, warn
from permeon.files import has_hash, write_bytes
from permeon.paths import KINDS, ProjectPaths
from permeon.pipes import materials
from permeon.tables.read import Progress

# A `diff` rebuilds the same two sets of runs for each cause that it tries, and fitting curves is slow.
_recent_curve_fits: deque[tuple[pd.DataFrame, FittedRuns]] = deque(maxlen=2)


@dataclass(frozen=True)
class RebuiltData:
    """The result of all stages before `fit`.

    Parameters
    ----------
    params
        The parameters that were used.
    dataset
        The validated rows, or the rows as recorded if those were asked for.
    selection
        The points of every fit.
    curves
        The fitted runs of raw readings.
    folder
        The folder that holds the inputs.
    files
        The paths of the corrections and of the package's tables, by their names in a set's provenance.
    workbook
        The path of the workbook, if the project has one.
    recorded
        The rows as recorded, without corrections.
    """

    params: Params
    dataset: Dataset
    selection: Selection
    curves: FittedRuns
    folder: ProjectPaths
    files: dict[str, Path]
    workbook: Path | None
    recorded: Dataset

    def fit(self, name: str) -> CoefficientSet:
        """Fit a coefficient set, as the stage `fit` does.

        Parameters
        ----------
        name
            The name that results will give the set.

        Returns
        -------
        CoefficientSet
            The set, which is not written to a file.
        """
        # Many commands never fit, and statsmodels and scikit-learn are slow to import.
        from permeon.calibration.fitting.build import build_set

        return build_set(name, self.dataset, self.selection, self.params)

    def departures_from(self, provenance: dict[str, dict[str, str]]) -> list[str]:
        """List the inputs and parameters that differ from what a set recorded.

        Parameters
        ----------
        provenance
            The provenance of the set.

        Returns
        -------
        list of str
            The names of the inputs that differ, and then those of the parameters.
        """
        recorded = provenance.get("inputs", {})
        current = self.dataset.provenance["inputs"]
        changed = []
        for name in recorded | current:
            if name == "materials" and name not in recorded:  # Format 1 had no table of materials.
                continue
            # Format 1 hashed a text file with its line ends, so the file may match by its other hash.
            file_matches = name in self.files and has_hash(self.files[name], recorded.get(name, ""))
            if recorded.get(name) != current.get(name) and not file_matches:
                changed.append(name)
        return [*changed, *differences(provenance.get("parameters", {}), self.params.for_provenance())]


@dataclass
class _StagesInMemory:
    """A method for each stage before `fit`, named after it. Each hands its result on in an attribute, not a file."""

    inputs: ProjectPaths
    home: ProjectPaths | None
    params: Params
    files: dict[str, Path]
    workbook: Path | None
    as_recorded: bool
    newest: str
    progress: Progress | None

    def fetch(self) -> None:
        """Find the workbook, without downloading it."""
        self.workbook = self.workbook or find_workbook(self.params, self.home)

    def ingest(self) -> None:
        """Read all rows as they were recorded."""
        tables = (self.files["catalogue"], self.files["materials"], self.files.get("descriptors"))
        self.dataset = ingest(self.inputs, self.params, self.workbook, *tables)

    def curves(self) -> None:
        """Fit the runs of raw readings, and fill in their results."""
        self.fitted_runs = _fit_runs_once(self.dataset.readings, self.progress)
        self.dataset = with_fitted_runs(self.dataset, self.fitted_runs.results)
        if self.newest:
            self.dataset = _with_file_last(self.dataset, self.newest)

    def validate(self) -> None:
        """Apply the corrections and check the schemas, unless the rows are wanted as recorded."""
        self.recorded = self.dataset
        if self.as_recorded:
            self.params = self.params.as_recorded()
        else:
            self.dataset = correct(self.dataset, self.inputs.corrections, self.params.corrections)
            check_dataset(self.dataset)

    def select(self) -> None:
        """Select the rows of each fit."""
        self.selection = select(self.dataset, self.params)


def rebuild(
    inputs: ProjectPaths,
    home: ProjectPaths | None,
    *,
    as_recorded: bool = False,
    newest: str = "",
    workbook: Path | None = None,
    set_format: int | None = None,
    progress: Progress | None = None,
) -> RebuiltData:
    """Run all stages before `fit` in memory.

    Parameters
    ----------
    inputs
        The project `home` itself, or a folder that `copy_inputs` has filled.
    home
        The project in which to look for the workbook, if there is one.
    as_recorded
        Whether to leave out the corrections.
    newest
        The file that is being added. Where one of its rows equals another row, its own counts as the duplicate.
    workbook
        The path of the workbook, if it is already known.
    set_format
        The format of the stored set that is to be reproduced, if any.
    progress
        Is called after each run of raw readings that is fitted.

    Returns
    -------
    RebuiltData
        The dataset and the selection, from which a set can be fitted.
    """
    params = read_params(inputs.params)
    files = _input_files(inputs, is_project=home is not None and inputs.root == home.root)
    inputs = ProjectPaths(inputs.root, set_format)
    if inputs.format_1:
        files["materials"] = materials.FORMAT_1
        del files["descriptors"]

    stages = _StagesInMemory(inputs, home, params, files, workbook, as_recorded, newest, progress)
    for name in STAGES[: STAGES.index("fit")]:
        getattr(stages, name)()
    return RebuiltData(
        params=stages.params,
        dataset=stages.dataset,
        selection=stages.selection,
        curves=stages.fitted_runs,
        folder=inputs,
        files=files,
        workbook=stages.workbook,
        recorded=stages.recorded,
    )


def _shipped_tables() -> dict[str, tuple[Path, str]]:
    """Return, for each of the package's tables that shape a set, its path and its file name beside a release."""
    return {
        "catalogue": (catalogue.SHIPPED, CATALOGUE_FILE),
        "materials": (materials.SHIPPED, MATERIALS_FILE),
        "descriptors": (catalogue.WORKBOOK_DESCRIPTORS, DESCRIPTORS_FILE),
    }


def _input_files(inputs: ProjectPaths, *, is_project: bool) -> dict[str, Path]:
    """Locate the corrections and the package's tables. A project uses the shipped tables, and a copy has its own."""
    files = {}
    for name, (shipped, file_name) in _shipped_tables().items():
        files[name] = shipped if is_project else inputs.root / file_name
    files[inputs.relative(inputs.corrections)] = inputs.corrections
    return files


def _fit_runs_once(readings: pd.DataFrame, progress: Progress | None) -> FittedRuns:
    """Fit the runs, unless the same readings were fitted recently."""
    for earlier_readings, earlier_fit in list(_recent_curve_fits):
        if earlier_readings.equals(readings):
            return earlier_fit
    fitted = fit_runs(readings, progress)
    _recent_curve_fits.append((readings, fitted))
    return fitted


def _with_file_last(dataset: Dataset, file: str) -> Dataset:
    """Move the measurements and field observations of one file to the end of their tables."""

    def reordered(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.sort_values("file", key=lambda names: names == file, kind="stable", ignore_index=True)

    return replace(dataset, measurements=reordered(dataset.measurements), field=reordered(dataset.field))


def find_workbook(params: Params, home: ProjectPaths | None) -> Path | None:
    """Find the version of the workbook that the parameters pin. It is never downloaded.

    Parameters
    ----------
    params
        The parameters, whose section `workbook` has the hash.
    home
        The project in which to look, if there is one.

    Returns
    -------
    Path or None
        The path of the workbook, or None if the parameters pin none.
    """
    if params.workbook is None:
        return None
    found = local_workbook(home, params.workbook).path
    if not found:
        raise PermeonError(
            f"The KWR workbook with SHA-256 {params.workbook.sha256[:16]} is not at hand. Run `permeon repro` to fetch "
            f"it, or name it in {WORKBOOK_VARIABLE}. An earlier or later version can go in data/raw/workbooks/."
        )
    return found


def copy_inputs(project: ProjectPaths, target: Path) -> ProjectPaths:
    """Copy everything that a set is made from, except the workbook.

    The package's own tables are copied too, because a later version of Permeon may ship others.

    Parameters
    ----------
    project
        The project whose parameters, corrections and added tables are copied.
    target
        The folder to fill.

    Returns
    -------
    ProjectPaths
        The paths within `target`, for `rebuild`.
    """
    added_tables = [path for kind in KINDS for path in project.tables(kind)]
    for path in (project.params, project.corrections, *added_tables, *project.revision_records()):
        write_bytes(target / project.relative(path), path.read_bytes())
    for shipped, file_name in _shipped_tables().values():
        write_bytes(target / file_name, shipped.read_bytes())
    return ProjectPaths(target)


@contextmanager
def trial_copy(project: ProjectPaths, added: Mapping[str, Path]) -> Iterator[ProjectPaths]:
    """Make a temporary copy of a project's inputs, on which a change can be tried.

    Messages from within the `with` block name the files that the user knows, and not their copies.

    Parameters
    ----------
    project
        The project to copy.
    added
        The user's files that the caller will put in the copy, by their future paths within the project.

    Yields
    ------
    ProjectPaths
        The paths within the copy.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        root = Path(folder)
        known_names = {str(root): str(project.root)}
        for name, original in added.items():
            known_names[str(root / name)] = str(original)
            # A message about a row gives its file's path within the project, where an added file is not yet stored.
            known_names[name] = str(original)
        with show_original_paths(known_names):
            yield copy_inputs(project, root)


def rebuild_set(name: str, path: Path, set_format: int, home: ProjectPaths | None) -> RebuiltData:
    """Rebuild a stored set's data: a release from the inputs beside it, and a candidate from its project.

    Parameters
    ----------
    name
        What messages call the set.
    path
        The file of the set.
    set_format
        The format of that file.
    home
        The current project, if there is one.

    Returns
    -------
    RebuiltData
        The data from the inputs as they are now, which may differ from what the set recorded.
    """
    if (path.parent / RELEASE_FILE).exists():
        return rebuild(ProjectPaths(path.parent), home, set_format=set_format)
    if home and path.resolve() in (home.candidate.resolve(), home.as_recorded.resolve()):
        return rebuild(home, home, as_recorded=path.name == home.as_recorded.name, set_format=set_format)
    raise PermeonError(f"The inputs of {name} do not lie beside it. Give the set inside its release folder.")


def inputs_of(chosen: CoefficientSet, source: SetSource, home: ProjectPaths | None) -> RebuiltData:
    """Rebuild the data that a set was fitted from.

    Parameters
    ----------
    chosen
        The set.
    source
        The number, name or path by which the user chose it.
    home
        The current project, if there is one.

    Returns
    -------
    RebuiltData
        The data, checked against the set's provenance.

    Raises
    ------
    PermeonError
        If the set has no inputs, or if they are missing or have changed.
    """
    if chosen.folder:
        path: Path | None = chosen.folder / SET_FILE
    else:
        _, path = locate(chosen.name if isinstance(source, CoefficientSet) else source, home)
    if path is None:
        raise PermeonError(f"{chosen.name} is a published set, which has no inputs.")
    rebuilt = rebuild_set(chosen.name, path, chosen.format, home)
    if rebuilt.departures_from(chosen.provenance):
        raise PermeonError(
            f"The inputs have changed since {chosen.name} was fitted. Run `permeon repro`, or `permeon verify`."
        )
    return rebuilt


def inputs_if_available(chosen: CoefficientSet, source: SetSource, home: ProjectPaths | None) -> RebuiltData | None:
    """Rebuild the data that a set was fitted from, or warn if that is not possible.

    Parameters
    ----------
    chosen, source, home
        As for `inputs_of`.

    Returns
    -------
    Rebuilt or None
        The data, or None after a warning that gives the reason.
    """
    try:
        return inputs_of(chosen, source, home)
    except PermeonError as error:
        warn(f"Showing only what the set records. {error}")
        return None
