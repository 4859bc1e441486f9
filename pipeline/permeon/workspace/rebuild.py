"""Runs the pipeline in memory: on a project, on a trial copy of it, or on the inputs that lie beside a release."""

from dataclasses import dataclass, replace
from pathlib import Path

from permeon.calibration.corrections import correct
from permeon.calibration.dataset import Dataset
from permeon.calibration.fetch import VARIABLE, local_workbook
from permeon.calibration.ingest import ingest
from permeon.calibration.params import Params, read_params
from permeon.calibration.schemas import check_dataset
from permeon.calibration.select import select
from permeon.calibration.selection import Selection
from permeon.chemicals.catalogue import SHIPPED
from permeon.coefficients.model import CoefficientSet
from permeon.coefficients.registry import RELEASE_FILE
from permeon.errors import PermeonError
from permeon.files import write_bytes
from permeon.project import KINDS, Project

CATALOGUE_FILE = "catalogue.csv"


@dataclass(frozen=True)
class Rebuilt:
    params: Params
    dataset: Dataset
    selection: Selection

    def fit(self, name: str) -> CoefficientSet:
        from permeon.calibration.build import build_set  # statsmodels and scikit-learn are slow to import

        return build_set(name, self.dataset, self.selection, self.params)


def copy_inputs(project: Project, target: Path) -> Project:
    """All that a set is made from, but for the workbook. The catalogue too, as a later Permeon may ship another."""
    for path in (project.params, project.corrections, *(path for kind in KINDS for path in project.tables(kind))):
        write_bytes(target / project.relative(path), path.read_bytes())
    write_bytes(target / CATALOGUE_FILE, SHIPPED.read_bytes())
    return Project(target)


def rebuild(inputs: Project, home: Project | None, *, as_recorded: bool = False, newest: str = "") -> Rebuilt:
    """The workbook is sought from `home`, and never downloaded. Of equal rows, those in file `newest` give way."""
    params, workbook = read_params(inputs.params), None
    if params.workbook:
        workbook = local_workbook(home or Project(Path.cwd()), params.workbook)[0]
        if workbook is None:
            raise PermeonError(
                f"The KWR workbook is not at hand. Run `permeon repro` to fetch it, or name it in {VARIABLE}."
            )
    dataset = ingest(inputs, params, workbook, SHIPPED if inputs == home else inputs.root / CATALOGUE_FILE)
    if newest:
        tables = {"measurements": dataset.measurements, "field": dataset.field}
        last = {"by": "file", "key": lambda files: files == newest, "kind": "stable", "ignore_index": True}
        dataset = replace(dataset, **{name: rows.sort_values(**last) for name, rows in tables.items()})
    if as_recorded:
        params = params.as_recorded()
    else:
        dataset = correct(dataset, inputs.corrections, params.corrections)
        check_dataset(dataset)
    return Rebuilt(params, dataset, select(dataset, params.select))


def rebuild_set(name: str, path: Path) -> Rebuilt:
    """From the inputs beside a release, or from the project for its candidate."""
    home = Project.nearest()
    if (path.parent / RELEASE_FILE).exists():
        return rebuild(Project(path.parent), home)
    if home and path.resolve() in (home.candidate.resolve(), home.as_recorded.resolve()):
        return rebuild(home, home, as_recorded=path.name == home.as_recorded.name)
    raise PermeonError(f"The inputs of {name} do not lie beside it. Give the set inside its release folder.")
