"""The chemicals that go with a coefficient set.

A release is whole: it keeps the properties with which it was fitted, whatever the package or the project has now.
Any other set takes the package's catalogue with the project's tables on top.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from permeon.chemicals.catalogue import UNKNOWN, Catalogue, shipped, with_own_table, with_project_tables
from permeon.chemicals.frozen import FROZEN_PROPERTIES, released_catalogue, with_later_tables
from permeon.chemicals.properties import LEGAL_VALUES
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.registry import SHIPPED, SHIPPED_PREFIX, packaged_catalogue, read_set
from permeon.coefficients.release_folder import CATALOGUE_FILE, RESTORE_ADVICE
from permeon.coefficients.terms import DERIVED_PREDICTORS
from permeon.errors import Message, PermeonError, join_messages, warn
from permeon.files import has_hash
from permeon.paths import ProjectPaths
from permeon.physics import Array
from permeon.tables.read import TableSource

_CHEMICALS_FOLDER = "data/raw/chemicals/"
_MOST_LISTED = 5


@dataclass(frozen=True)
class SetCatalogue:
    """The chemicals to use with a set, and how they differ from what the user might expect.

    Parameters
    ----------
    catalogue
        All chemicals that can be named.
    has_own_properties
        For each chemical, whether the user changed a property with which the release was fitted.
    has_release_properties
        For each chemical, whether the release overrules a property that the project gives now.
    """

    catalogue: Catalogue
    has_own_properties: Array
    has_release_properties: Array


def catalogue_for_set(
    coefficient_set: CoefficientSet, chemicals: TableSource | None, project: ProjectPaths | None
) -> SetCatalogue:
    """Assemble the catalogue that goes with a set, and warn of the user's values that it does not use.

    Parameters
    ----------
    coefficient_set
        The set.
    chemicals
        A table for this one call. It comes before all others.
    project
        The project whose tables count, if any.

    Returns
    -------
    SetCatalogue
        The catalogue, without the legal values of the law in force.
    """
    predictors = [*_own_predictors(coefficient_set), *project_predictors(project)]
    if coefficient_set.folder is None:
        _warn_of_missing_tables(coefficient_set, project)
        stored = with_project_tables(packaged_catalogue(coefficient_set).reading(predictors), project)
        catalogue = _with_table_of_call(coefficient_set, stored, chemicals)
        no_chemical = np.zeros(len(catalogue.frame), bool)
        return SetCatalogue(catalogue, no_chemical, no_chemical)

    as_released, released_names = _read_release_chemicals(coefficient_set, coefficient_set.folder, predictors)
    stored, overruled_names = _add_project_chemicals(coefficient_set, as_released, released_names, project)
    catalogue = _with_table_of_call(coefficient_set, stored, chemicals)
    is_altered = _find_altered_chemicals(as_released, catalogue)
    is_overruled = catalogue.frame["name"].isin(overruled_names).to_numpy()
    return SetCatalogue(catalogue, is_altered, is_overruled & ~is_altered)


def is_shipped(coefficient_set: CoefficientSet) -> bool:
    """Check whether a set comes with the package.

    Such a set stands in until a project has a release, so the project's tables hold for it as for the candidate.
    """
    folder = coefficient_set.folder
    return coefficient_set.name.startswith(SHIPPED_PREFIX) and folder is not None and folder.parent == SHIPPED.resolve()


def project_predictors(project: ProjectPaths | None) -> list[str]:
    """List the own columns on which a project fits. Its tables may have them, whichever set is in use."""
    if not (project and project.tables("chemicals") and project.candidate.exists()):
        return []
    try:
        return _own_predictors(read_set(project.candidate, "candidate", check_schema=False))
    except PermeonError:
        return []


def _own_predictors(coefficient_set: CoefficientSet) -> list[str]:
    """List the columns that a set was asked to fit on, also for a cell that came to borrow its line."""
    asked = coefficient_set.provenance.get("parameters", {}).get("select", {}).get("predictors", {})
    names = [*coefficient_set.predictors, *(name for names in asked.values() for name in names)]
    return [name for name in names if name not in DERIVED_PREDICTORS]


def _recorded_tables(coefficient_set: CoefficientSet) -> dict[str, str]:
    """Return the path and the hash of each table of chemicals with which a set was fitted."""
    inputs = coefficient_set.provenance.get("inputs", {})
    return {name: digest for name, digest in inputs.items() if name.startswith(_CHEMICALS_FOLDER)}


def _read_release_chemicals(
    release: CoefficientSet, folder: Path, predictors: list[str]
) -> tuple[Catalogue, frozenset[str]]:
    """Read the chemicals in a release's folder, and the names that its own catalogue has."""
    tables = _recorded_tables(release)
    catalogue_digest = release.provenance["inputs"]["catalogue"]
    # A set that was loaded a while ago has not been checked since.
    for name, digest in {CATALOGUE_FILE: catalogue_digest, **tables}.items():
        if not has_hash(folder / name, digest):
            raise PermeonError(
                f"{folder / name} is missing or changed, and set {release.name} rests on it. {RESTORE_ADVICE}"
            )
    catalogue, names = released_catalogue(folder / CATALOGUE_FILE, catalogue_digest)
    paths = [folder / name for name in sorted(tables)]
    listed_then = Catalogue.read(folder / CATALOGUE_FILE) if paths else None
    stored_in = ProjectPaths(folder, release.format)
    return with_project_tables(catalogue.reading(predictors), stored_in, paths, listed_then), names


def _add_project_chemicals(
    release: CoefficientSet, as_released: Catalogue, released_names: frozenset[str], project: ProjectPaths | None
) -> tuple[Catalogue, list[str]]:
    """Add what the project has gained since a release, and list the chemicals for which the release prevails."""
    if is_shipped(release):
        return with_project_tables(as_released, project), []
    if not (project and project.tables("chemicals")):
        return as_released, []
    of_project = with_project_tables(shipped().reading(as_released.predictors), project)
    catalogue, unused = with_later_tables(as_released, released_names, of_project)
    if unused:
        listed = [Message("{column} of {chemical}", column=column, chemical=name) for name, column in unused]
        values = join_messages(", ", listed[:_MOST_LISTED])
        if len(unused) > _MOST_LISTED:
            values = Message("{listed} and {count:,} more", listed=values, count=len(unused) - _MOST_LISTED)
        warn(
            "Release {set} keeps its own values, so the project's are NOT used for {values}. To use them, refit and "
            "release, or take `--set candidate`, or give the table with --chemicals.",
            set=release.name,
            values=values,
        )
    return catalogue, [name for name, column in unused if column not in LEGAL_VALUES]


def _with_table_of_call(coefficient_set: CoefficientSet, stored: Catalogue, chemicals: TableSource | None) -> Catalogue:
    """Put the user's table on top, and warn if it moves a chemical that the set lists in a group of its own."""
    catalogue = with_own_table(stored, chemicals)
    if catalogue is stored:
        return catalogue
    for number, group in coefficient_set.groups.items():
        for position in map(stored.find, group.get("chemicals", ())):
            if position == UNKNOWN:
                continue
            own_group = catalogue.given_by_user(position).get("group")
            if own_group and own_group not in (int(number), stored.given_by_user(position).get("group")):
                name = catalogue.frame["name"][position]
                warn(
                    "Set {set} lists {chemical} in its group {number}, so group {own_group} is NOT used.",
                    set=coefficient_set.name,
                    chemical=name,
                    number=number,
                    own_group=int(own_group),
                )
    return catalogue


def _warn_of_missing_tables(coefficient_set: CoefficientSet, project: ProjectPaths | None) -> None:
    """Warn if a set outside a release was fitted with tables of chemicals that the project does not have."""
    tables = _recorded_tables(coefficient_set)
    missing = [name for name, digest in tables.items() if not (project and has_hash(project.root / name, digest))]
    if missing:
        warn(
            "Set {set} was fitted with {files}, which is changed or not at hand, so its chemicals may have other "
            "properties here. Refit, or use the set inside its release folder.",
            set=coefficient_set.name,
            files=", ".join(missing),
        )


def _find_altered_chemicals(before: Catalogue, after: Catalogue) -> Array:
    """Find the chemicals of `after` that have another value for a property which `before` gives."""
    is_altered = np.zeros(len(after.frame), bool)
    if after is not before:
        columns = [*FROZEN_PROPERTIES, *before.predictors]
        old = before.frame[columns]
        new = after.frame.loc[old.index, columns]
        is_altered[: len(old)] = ((old != new) & old.notna()).any(axis=1)
    return is_altered
