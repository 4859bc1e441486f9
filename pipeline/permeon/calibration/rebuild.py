"""Runs the pipeline in memory: on a project, on a trial copy of it, or on the inputs that lie beside a release."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from permeon.calibration.checks.corrections import correct
from permeon.calibration.curve_fits.fitted_runs import FittedRuns, fit_runs, with_results
from permeon.calibration.dataset import Dataset
from permeon.calibration.params import Params, read_params
from permeon.calibration.schemas import check_dataset
from permeon.calibration.selection.points import Selection
from permeon.calibration.selection.rules import select
from permeon.calibration.sources.copies import VARIABLE, local_workbook
from permeon.calibration.sources.gather import ingest
from permeon.chemicals import catalogue
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.compare import differences
from permeon.coefficients.registry import (
    CATALOGUE_FILE,
    DESCRIPTORS_FILE,
    MATERIALS_FILE,
    RELEASE_FILE,
    SET_FILE,
    SetSource,
    locate,
)
from permeon.errors import PermeonError, known_as, warn
from permeon.files import has_hash, write_bytes
from permeon.paths import KINDS, ProjectPaths
from permeon.pipes import materials as inventory
from permeon.tables.read import Progress


@dataclass(frozen=True)
class Rebuilt:
    """What the stages up to the selection make of some inputs.

    Parameters
    ----------
    params, dataset, selection, curves
        As those stages hand them on.
    folder
        That holds the inputs.
    files
        Where the corrections and the package's tables lie, by their name in the provenance.
    workbook
        Where that lies, if the project has one.
    format_1
        Whether it is to give a set of format 1 again.
    """

    params: Params
    dataset: Dataset
    selection: Selection
    curves: FittedRuns
    folder: ProjectPaths
    files: dict[str, Path]
    workbook: Path | None
    format_1: bool = False

    def fit(self, name: str) -> CoefficientSet:
        from permeon.calibration.fitting.build import build_set  # statsmodels and scikit-learn are slow to import

        return build_set(name, self.dataset, self.selection, self.params, format_1=self.format_1)

    def departures_from(self, provenance: dict[str, dict[str, str]]) -> list[str]:
        """The inputs and parameters that are not as a set recorded them."""
        recorded, now = provenance.get("inputs", {}), self.dataset.provenance["inputs"]
        # Format 1 hashed a text with its line ends, and had no table of materials.
        inputs = [
            name
            for name in recorded | {name: digest for name, digest in now.items() if name != "materials"}
            if recorded.get(name) != now.get(name)
            and not (name in self.files and has_hash(self.files[name], recorded.get(name, "")))
        ]
        return [*inputs, *differences(provenance.get("parameters", {}), self.params.for_provenance())]


def copy_inputs(project: ProjectPaths, target: Path) -> ProjectPaths:
    """All that a set is made from, but for the workbook. The package's tables too, as a later one may ship others."""
    for path in (project.params, project.corrections, *(path for kind in KINDS for path in project.tables(kind))):
        write_bytes(target / project.relative(path), path.read_bytes())
    write_bytes(target / CATALOGUE_FILE, catalogue.SHIPPED.read_bytes())
    write_bytes(target / MATERIALS_FILE, inventory.SHIPPED.read_bytes())
    write_bytes(target / DESCRIPTORS_FILE, catalogue.WORKBOOK_DESCRIPTORS.read_bytes())
    return ProjectPaths(target)


@contextmanager
def trial_copy(project: ProjectPaths, added: Mapping[str, Path]) -> Iterator[ProjectPaths]:
    """A copy of the inputs to try a change on. Messages name the project's own files, and the user's for `added`."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        root = Path(folder)
        # A row is placed by its file's path in the project, where an added file does not lie yet.
        names = {str(copy): str(path) for name, path in added.items() for copy in (root / name, name)}
        with known_as(names | {str(root): str(project.root)}):
            yield copy_inputs(project, root)


def find_workbook(params: Params, home: ProjectPaths | None) -> Path | None:
    """The version that the parameters pin, if they pin one. It is sought from `home`, and never downloaded."""
    if params.workbook is None:
        return None
    if found := local_workbook(home, params.workbook)[0]:
        return found
    raise PermeonError(
        f"The KWR workbook with SHA-256 {params.workbook.sha256[:16]} is not at hand. Run `permeon repro` to fetch "
        f"it, or name it in {VARIABLE}. An earlier or later version can go in data/raw/workbooks/."
    )


def rebuild(
    inputs: ProjectPaths,
    home: ProjectPaths | None,
    *,
    as_recorded: bool = False,
    newest: str = "",
    workbook: Path | None = None,
    set_format: int | None = None,
    progress: Progress | None = None,
) -> Rebuilt:
    """Ingest, fit the curves, validate and select.

    Parameters
    ----------
    inputs
        The project `home` itself, or a folder as `copy_inputs` fills it.
    home
        The project in which to seek the workbook, if any.
    as_recorded
        Whether to leave out the corrections.
    newest
        Of equal rows, those in this file give way.
    workbook
        Where it lies, if that is known.
    set_format
        Of the set that is to be made again, if it is a stored one.
    progress
        Hears of the curves that are fitted.
    """
    params = read_params(inputs.params)
    live = inputs.root == (home and home.root)
    files = {
        "catalogue": catalogue.SHIPPED if live else inputs.root / CATALOGUE_FILE,
        "materials": inventory.SHIPPED if live else inputs.root / MATERIALS_FILE,
        "descriptors": catalogue.WORKBOOK_DESCRIPTORS if live else inputs.root / DESCRIPTORS_FILE,
        inputs.relative(inputs.corrections): inputs.corrections,
    }
    if set_format == 1:
        files["materials"], inputs = inventory.FORMAT_1, replace(inputs, format_1=True)
        del files["descriptors"]
    packaged = files["catalogue"], files["materials"], files.get("descriptors")
    workbook = workbook or find_workbook(params, home)
    dataset = ingest(inputs, params, workbook, *packaged)
    fitted = _fitted(dataset.readings, progress)
    dataset = with_results(dataset, fitted.results)
    if newest:
        tables = {"measurements": dataset.measurements, "field": dataset.field}
        last = {"by": "file", "key": lambda names: names == newest, "kind": "stable", "ignore_index": True}
        dataset = replace(dataset, **{name: rows.sort_values(**last) for name, rows in tables.items()})
    if as_recorded:
        params = params.as_recorded()
    else:
        dataset = correct(dataset, inputs.corrections, params.corrections)
        check_dataset(dataset)
    return Rebuilt(params, dataset, select(dataset, params.select), fitted, inputs, files, workbook, inputs.format_1)


_last_fitted: list[tuple[pd.DataFrame, FittedRuns]] = []


def _fitted(readings: pd.DataFrame, progress: Progress | None) -> FittedRuns:
    """A `diff` rebuilds the same runs for each of its causes, so the last two fits are kept."""
    for known, fitted in _last_fitted:
        if known.equals(readings):
            return fitted
    fitted = fit_runs(readings, progress)
    _last_fitted[:] = [*_last_fitted[-1:], (readings, fitted)]
    return fitted


def rebuild_set(name: str, path: Path, set_format: int, home: ProjectPaths | None) -> Rebuilt:
    """From the inputs beside a release, or from the project `home` for its candidate."""
    if (path.parent / RELEASE_FILE).exists():
        return rebuild(ProjectPaths(path.parent), home, set_format=set_format)
    if home and path.resolve() in (home.candidate.resolve(), home.as_recorded.resolve()):
        return rebuild(home, home, as_recorded=path.name == home.as_recorded.name, set_format=set_format)
    raise PermeonError(f"The inputs of {name} do not lie beside it. Give the set inside its release folder.")


def inputs_of(chosen: CoefficientSet, source: SetSource, home: ProjectPaths | None) -> Rebuilt:
    """What a set was fitted from, or an error that says why that is not at hand.

    Parameters
    ----------
    chosen, source
        The set, and what the user called it.
    home
        The project, if any.
    """
    named = chosen.name if isinstance(source, CoefficientSet) else source
    path = chosen.folder / SET_FILE if chosen.folder else locate(named, home)[1]
    if path is None:
        raise PermeonError(f"{chosen.name} is a published set, which has no inputs.")
    rebuilt = rebuild_set(chosen.name, path, chosen.format, home)
    if rebuilt.departures_from(chosen.provenance):
        raise PermeonError(
            f"The inputs have changed since {chosen.name} was fitted. Run `permeon repro`, or `permeon verify`."
        )
    return rebuilt


def inputs_if_at_hand(chosen: CoefficientSet, source: SetSource, home: ProjectPaths | None) -> Rebuilt | None:
    """The same, with a warning in place of the error."""
    try:
        return inputs_of(chosen, source, home)
    except PermeonError as error:
        warn(f"Showing only what the set records. {error}")
        return None
