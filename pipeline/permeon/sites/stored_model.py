"""The set, the law and the project's tables that a screening rests on. A site keeps one copy of each.

The first screening that uses something copies it into its own entry, and later ones name that entry.
"""

import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.set_catalogue import is_shipped, project_predictors
from permeon.chemicals import law
from permeon.chemicals.own_rules import law_in_force
from permeon.coefficients.coefficient_set import CoefficientSet, write_set
from permeon.coefficients.published import PUBLISHED_SET_NAMES
from permeon.coefficients.registry import SetSource, find_set, read_set
from permeon.coefficients.release_folder import RELEASE_FILE, SET_FILE, WITHDRAWAL_FILE, is_withdrawn
from permeon.errors import PermeonError
from permeon.files import read_json, sha256
from permeon.paths import ProjectPaths, origin_of
from permeon.sites.log import SCREENING, Draft, Log

# The subfolders of a screening's entry. The last two have the layout of a project.
_SET = "set"
_LAW = "law"
_PROJECT_LAW = "project-law"
_PROJECT_TABLES = "project-tables"
_LAW_FILE = "law.csv"


@dataclass(frozen=True)
class StoredModel:
    """Where a site has all that `AssessmentInputs` needs.

    Parameters
    ----------
    set_name, set_id
        The coefficient set.
    set_is_chosen
        Whether the user named it. Otherwise it is the default, and a later screening takes a newer release.
    set_entry
        The screening that has its copy. None for a set that comes with every Permeon.
    law_entry, project_law_entry, project_tables_entry
        The screenings that have the package's law, the project's legal values, and its chemicals and materials.
    """

    set_name: str
    set_id: str
    set_is_chosen: bool
    set_entry: int | None
    law_entry: int
    project_law_entry: int | None
    project_tables_entry: int | None

    def load(self, log: Log, chemicals: Path | None, own_law: Path | None) -> AssessmentInputs:
        """Read the copies, and put the site's own tables of chemicals and of legal values on top."""

        def as_project(entry: int | None, part: str) -> ProjectPaths | None:
            return None if entry is None else ProjectPaths(log[entry].checked(part))

        published = law.read_law(log[self.law_entry].checked(_LAW) / _LAW_FILE)
        read_law = partial(law_in_force, own_law, as_project(self.project_law_entry, _PROJECT_LAW), published=published)
        tables = as_project(self.project_tables_entry, _PROJECT_TABLES)
        return AssessmentInputs.assemble(self.load_set(log), chemicals, tables, read_law)

    def load_set(self, log: Log) -> CoefficientSet:
        """Read the set from its copy, or from the package."""
        if self.set_entry is not None:
            return find_set(read_set(log[self.set_entry].checked(_SET) / SET_FILE, self.set_name), None)
        try:
            found = find_set(self.set_name, None)
        except PermeonError:
            found = None
        if found is None or found.id != self.set_id:
            raise PermeonError(
                "The site was screened with set {set_name}@{set_id}, which this Permeon does not have. Install a "
                "newer Permeon, or screen with another --set.",
                set_name=self.set_name,
                set_id=self.set_id,
            )
        return found


def store_model(
    log: Log, draft: Draft, before: StoredModel | None, source: SetSource, project: ProjectPaths | None
) -> StoredModel:
    """Choose what a new screening rests on, and copy into its draft what the site does not have yet.

    Outside a project, the release and the tables of the last screening stay in use. So a colleague who has only the
    site does not fall back on milder norms unawares.

    Parameters
    ----------
    log, draft
        The site's log, and the entry of the new screening.
    before
        What the last screening rested on, if that is to be continued.
    source
        The set that the user names, if any.
    project
        The project at hand, if any.

    Returns
    -------
    StoredModel
        Its entries may include the draft.
    """
    keep = partial(_keep, log, draft)
    if before and source is None and (before.set_is_chosen or (project is None and before.set_entry)):
        coefficient_set = _with_withdrawal(before, log, project)
    else:
        coefficient_set = find_set(source, project)
    if before and project is None:
        project_law_entry = before.project_law_entry
        project_tables_entry = before.project_tables_entry
    else:
        project_law_entry = keep(_PROJECT_LAW, _project_files(project, "law"))
        project_tables_entry = keep(_PROJECT_TABLES, _project_files(project, "chemicals", "materials"))
    law_entry = keep(_LAW, {_LAW_FILE: law.SHIPPED})
    assert law_entry is not None
    return StoredModel(
        set_name=coefficient_set.name,
        set_id=coefficient_set.id,
        set_is_chosen=source is not None or bool(before and before.set_is_chosen),
        set_entry=_keep_set(log, draft, coefficient_set),
        law_entry=law_entry,
        project_law_entry=project_law_entry,
        project_tables_entry=project_tables_entry,
    )


def _with_withdrawal(stored: StoredModel, log: Log, project: ProjectPaths | None) -> CoefficientSet:
    """Read a stored set. If the project has since withdrawn that release, take it from there, with its warning."""
    if project and is_withdrawn(project.released / stored.set_name):
        withdrawn = read_set(project.released / stored.set_name / SET_FILE, stored.set_name)
        if withdrawn.id == stored.set_id:
            return withdrawn
    return stored.load_set(log)


def _keep_set(log: Log, draft: Draft, coefficient_set: CoefficientSet) -> int | None:
    """Keep a release whole, and any other set as one file. What comes with Permeon needs no copy."""
    if is_shipped(coefficient_set) or coefficient_set.label in PUBLISHED_SET_NAMES:
        return None
    if folder := coefficient_set.folder:
        names = [*read_json(folder / RELEASE_FILE)["files"], RELEASE_FILE, SET_FILE, WITHDRAWAL_FILE]
        return _keep(log, draft, _SET, {name: folder / name for name in names if (folder / name).is_file()})
    with tempfile.TemporaryDirectory() as scratch:
        write_set(coefficient_set, Path(scratch, SET_FILE))
        return _keep(log, draft, _SET, {SET_FILE: Path(scratch, SET_FILE)})


def _project_files(project: ProjectPaths | None, *kinds: str) -> dict[str, Path]:
    """List a project's tables of some kinds with their notes of origin, by their paths within the project."""
    if project is None:
        return {}
    tables = [table for kind in kinds for table in project.tables(kind)]
    paths = [*tables, *filter(Path.is_file, map(origin_of, tables))]
    if "chemicals" in kinds and project_predictors(project):  # The candidate says which further columns they may have.
        paths.append(project.candidate)
    return {project.relative(path): path for path in paths}


def _keep(log: Log, draft: Draft, part: str, files: dict[str, Path]) -> int | None:
    """Return the number of a screening that has exactly these files. If none has, copy them into the draft."""
    if not files:
        return None
    hashes = {name: sha256(path) for name, path in files.items()}
    for entry in log.in_force(SCREENING):
        if entry.hashes(part) == hashes:
            return entry.number
    for name, path in files.items():
        draft.copy(path, f"{part}/{name}")
    return draft.number
