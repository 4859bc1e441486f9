"""What a calculation rests on: a set, and the chemicals and materials that go with it."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from permeon import flags
from permeon.arguments import checked
from permeon.chemicals.catalogue import UNKNOWN, Catalogue, shipped, with_own_table, with_project_tables
from permeon.chemicals.frozen import FROZEN_PROPERTIES, released_catalogue, with_later_tables
from permeon.chemicals.law import NORM, SIGNAL, Law, Purpose, shipped_law
from permeon.chemicals.own_rules import law_in_force
from permeon.chemicals.properties import LEGAL_VALUES
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.registry import (
    CATALOGUE_FILE,
    RESTORE,
    SHIPPED,
    SHIPPED_PREFIX,
    SetSource,
    find_set,
    packaged_catalogue,
    read_set,
)
from permeon.coefficients.terms import LOGARITHMS
from permeon.errors import PermeonError, warn
from permeon.files import has_hash
from permeon.paths import ProjectPaths, ProjectSource, project_from
from permeon.physics import Array
from permeon.pipes.materials import Materials, shipped_materials
from permeon.pipes.own_materials import with_project_materials
from permeon.tables.read import TableSource

_TABLES = "data/raw/chemicals/"


@dataclass(frozen=True)
class AssessmentInputs:
    """A set with its chemicals and materials.

    Parameters
    ----------
    set
        The coefficients.
    catalogue, materials
        All that can be named.
    law
        The norms and their sums. The catalogue has its values for single chemicals.
    flags
        For each chemical, what its results must say about its properties and its norm.
    """

    set: CoefficientSet
    catalogue: Catalogue
    materials: Materials
    law: Law
    flags: Array

    @classmethod
    def gather(
        cls,
        source: SetSource,
        chemicals: TableSource | None,
        project: ProjectPaths | None,
        law: TableSource | None = None,
    ) -> "AssessmentInputs":
        """Load a set with what belongs to it.

        Parameters
        ----------
        source
            The set, or its name.
        chemicals
            A table for this one call. It comes before all others.
        project
            Whose tables and releases count, if any.
        law
            Legal values for this one call.
        """
        chosen = find_set(source, project)
        predictors = [*_own_predictors(chosen), *_project_predictors(project)]
        overruled: list[str] = []
        if chosen.folder is None:
            _warn_of_missing_tables(chosen, project)
            stored = as_released = with_project_tables(packaged_catalogue(chosen).reading(predictors), project)
        else:
            as_released, known = _release_chemicals(chosen, chosen.folder, predictors)
            stored, overruled = _with_project(chosen, as_released, known, project)
        catalogue = with_own_table(stored, chemicals)
        _warn_of_listed_groups(chosen, stored, catalogue)

        altered = _altered(as_released, catalogue) & (chosen.folder is not None)
        in_force = law_in_force(law, project, catalogue)
        catalogue = catalogue.under(in_force)
        bits = flags.where(altered, flags.OWN_PROPERTIES) | _norm_flags(catalogue, in_force)
        bits |= flags.where((catalogue.frame["estimated"] != "").to_numpy(), flags.ISOMERS_PROPERTY)
        bits |= flags.where(catalogue.frame["name"].isin(overruled).to_numpy() & ~altered, flags.RELEASE_PROPERTIES)
        return cls(chosen, catalogue, materials_for(chosen, project), in_force, bits)


def _stands_in(chosen: CoefficientSet) -> bool:
    """A shipped set stands in until the project has a release, so the project's tables hold, as for its candidate."""
    return chosen.name.startswith(SHIPPED_PREFIX) and bool(chosen.folder and chosen.folder.parent == SHIPPED.resolve())


def materials_for(chosen: CoefficientSet, project: ProjectPaths | None) -> Materials:
    """The materials that the set declares, and beside them those of the project and of the package."""
    others = with_project_materials(shipped_materials(), project) if project else shipped_materials()
    declared = []
    for material in Materials.from_records(chosen.materials):
        if _stands_in(chosen) and material.name in others.files:
            continue
        # A name that the project has since given to another material is that one's.
        names = [word for word in material.synonyms if others.find(word) not in others.files]
        if others.find(material.name) == material.name:
            now = others[material.name]
            names += now.synonyms
            if material.name in others.files and now.defining() != material.defining():
                warn(
                    f"Set {chosen.name} keeps its own `like` and sizes for {material.name}, so those of "
                    f"{others.files[material.name]} are NOT used. Refit and release, or give the sizes with the pipe."
                )
        declared.append(replace(material, synonyms=tuple(dict.fromkeys(names))))
    return others.extended(declared).with_register_codes()


def project_catalogue(chemicals: TableSource | None, project: ProjectPaths | None) -> Catalogue:
    """The chemicals apart from any set: the package's, then the project's, then the table `chemicals`."""
    return with_own_table(with_project_tables(shipped().reading(_project_predictors(project)), project), chemicals)


@checked
def list_chemicals(
    name: str | None = None,
    *,
    chemicals: TableSource | None = None,
    law: TableSource | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """The catalogue, with the project's tables on top, and the source of each legal value.

    Parameters
    ----------
    name
        A Dutch or English name, a synonym or a CAS number, to get that one chemical.
    chemicals
        Your own chemicals, or changes to ours.
    law
        Your own legal values and sums.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    paths = project_from(project)
    catalogue = project_catalogue(chemicals, paths)
    in_force = law_in_force(law, paths, catalogue)
    frame = catalogue.under(in_force).frame
    frame = frame if name is None else frame.iloc[[catalogue.require(name)]]

    def source(position: int, purpose: Purpose) -> str:
        if purpose in catalogue.given_by_user(position):
            return frame["file"][position]
        return rule.citation if (rule := in_force.rule_for(frame["name"][position], purpose)) else ""

    sources = {
        f"{purpose.removesuffix('_ug_l')}_source": [source(row, purpose) for row in frame.index]
        for purpose in LEGAL_VALUES
    }
    sums = in_force.sums_at_the_tap()
    in_sums = [
        "; ".join(f"{rule.name}: {rule.value:g} ug/L" for rule in sums if member in rule.members)
        for member in frame["name"]
    ]
    return frame.assign(**sources, sums=in_sums, law=in_force.label).drop(columns="file").reset_index(drop=True)


def _own_predictors(chosen: CoefficientSet) -> list[str]:
    """Also those that were asked for a cell that came to borrow, since its tables have that column."""
    asked = chosen.provenance.get("parameters", {}).get("select", {}).get("predictors", {})
    names = [*chosen.predictors, *(name for names in asked.values() for name in names)]
    return [name for name in names if name not in LOGARITHMS]


def _project_predictors(project: ProjectPaths | None) -> list[str]:
    """The columns that the project fits on, which are no news whatever set is in use."""
    if not (project and project.tables("chemicals") and project.candidate.exists()):
        return []
    try:
        return _own_predictors(read_set(project.candidate, "candidate", check_schema=False))
    except PermeonError:
        return []


def _recorded_tables(chosen: CoefficientSet) -> dict[str, str]:
    return {name: digest for name, digest in chosen.provenance.get("inputs", {}).items() if name.startswith(_TABLES)}


def _release_chemicals(chosen: CoefficientSet, folder: Path, predictors: list[str]) -> tuple[Catalogue, frozenset[str]]:
    tables, digest = _recorded_tables(chosen), chosen.provenance["inputs"]["catalogue"]
    for name, recorded in {CATALOGUE_FILE: digest, **tables}.items():
        if not has_hash(folder / name, recorded):
            raise PermeonError(f"{folder / name} is missing or changed, and set {chosen.name} rests on it. {RESTORE}")
    catalogue, known = released_catalogue(folder / CATALOGUE_FILE, digest)
    paths = [folder / name for name in sorted(tables)]
    return with_project_tables(catalogue.reading(predictors), ProjectPaths(folder, chosen.format == 1), paths), known


def _with_project(
    chosen: CoefficientSet, as_released: Catalogue, known: frozenset[str], project: ProjectPaths | None
) -> tuple[Catalogue, list[str]]:
    """The catalogue, and the chemicals for which the release overrules a property that the project gives."""
    if _stands_in(chosen):
        return with_project_tables(as_released, project), []
    if not (project and project.tables("chemicals")):
        return as_released, []
    mine = with_project_tables(shipped().reading(as_released.predictors), project)
    catalogue, unused = with_later_tables(as_released, known, mine)
    if unused:
        values = ", ".join(f"{key} of {name}" for name, key in unused[:5])
        more = f" and {len(unused) - 5} more" if len(unused) > 5 else ""
        warn(
            f"Release {chosen.name} keeps its own values, so the project's are NOT used for {values}"
            f"{more}. To use them, refit and release, or take `--set candidate`, or give the table with --chemicals."
        )
    return catalogue, [name for name, key in unused if key not in LEGAL_VALUES]


def _warn_of_listed_groups(chosen: CoefficientSet, stored: Catalogue, given: Catalogue) -> None:
    for number, group in chosen.groups.items():
        for position in (stored.find(name) for name in group.get("chemicals", ()) if given is not stored):
            own = given.given_by_user(position).get("group") if position != UNKNOWN else None
            if own and own not in (int(number), stored.given_by_user(position).get("group")):
                name = given.frame["name"][position]
                warn(f"Set {chosen.name} lists {name} in its group {number}, so group {own:g} is NOT used.")


def _norm_flags(catalogue: Catalogue, law: Law) -> Array:
    """A table may have come with someone else's release, so a norm above the package's must show."""
    bits = []
    for position, (name, norm) in enumerate(zip(catalogue.frame["name"], catalogue.frame[NORM], strict=True)):
        rule = None if NORM in catalogue.given_by_user(position) else law.rule_for(name, NORM)
        is_laxer = norm > shipped_law().value(name, NORM) and shipped().find_literally(name) != UNKNOWN
        bits.append(flags.LAXER_NORM * is_laxer | flags.SIGNAL_VALUE * bool(rule and rule.kind == SIGNAL))
    return np.array(bits, np.int64)


def _warn_of_missing_tables(chosen: CoefficientSet, project: ProjectPaths | None) -> None:
    tables = _recorded_tables(chosen)
    missing = [name for name, digest in tables.items() if not (project and has_hash(project.root / name, digest))]
    if missing:
        warn(
            f"Set {chosen.name} was fitted with {', '.join(missing)}, which is changed or not at hand, so its "
            "chemicals may have other properties here. Refit, or use the set inside its release folder."
        )


def _altered(before: Catalogue, after: Catalogue) -> Array:
    altered = np.zeros(len(after.frame), bool)
    if after is not before:
        old, new = (
            item.frame.loc[before.frame.index, [*FROZEN_PROPERTIES, *before.predictors]] for item in (before, after)
        )
        altered[: len(old)] = ((old != new) & old.notna()).any(axis=1)
    return altered
