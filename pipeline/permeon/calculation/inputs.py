"""What a calculation rests on: a coefficient set, with the chemicals, the materials and the law that go with it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from permeon import flags
from permeon.calculation.set_catalogue import catalogue_for_set, is_shipped, project_predictors
from permeon.chemicals.catalogue import UNKNOWN, Catalogue, shipped, with_own_table, with_project_tables
from permeon.chemicals.law import NORM, SIGNAL, Law, shipped_law
from permeon.chemicals.own_rules import law_in_force
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.registry import SetSource, find_set
from permeon.errors import PermeonError, warn
from permeon.paths import ProjectPaths
from permeon.physics import Array
from permeon.pipes.materials import Materials, shipped_materials
from permeon.pipes.network import PipeNetwork, read_pipes, standard_pipes
from permeon.pipes.own_materials import with_project_materials
from permeon.row_flags import RowFlags
from permeon.tables.instructions import Instructions
from permeon.tables.read import TableSource

STANDARD_MATERIALS = ("PE40", "PE80")


@dataclass(frozen=True)
class AssessmentInputs:
    """A coefficient set with everything that belongs to it.

    Parameters
    ----------
    set
        The coefficients.
    catalogue, materials
        All chemicals and materials that can be named.
    law
        The norms and their sums. The catalogue has the law's values for single chemicals.
    chemical_flags
        For each chemical of the catalogue, what its results must say about its properties and its norm.
    """

    set: CoefficientSet
    catalogue: Catalogue
    materials: Materials
    law: Law
    chemical_flags: RowFlags

    @classmethod
    def gather(
        cls,
        source: SetSource,
        chemicals: TableSource | None,
        project: ProjectPaths | None,
        law: TableSource | None = None,
    ) -> "AssessmentInputs":
        """Load a set with everything that belongs to it.

        Parameters
        ----------
        source
            The set, or its name.
        chemicals
            A table of chemicals for this one call. It comes before all others.
        project
            The project whose tables and releases count, if any.
        law
            A table of legal values for this one call.

        Returns
        -------
        AssessmentInputs
            The inputs, checked against each other.
        """
        return cls.assemble(find_set(source, project), chemicals, project, partial(law_in_force, law, project))

    @classmethod
    def assemble(
        cls,
        coefficient_set: CoefficientSet,
        chemicals: TableSource | None,
        project: ProjectPaths | None,
        read_law: Callable[[Catalogue], Law],
    ) -> "AssessmentInputs":
        """Do as `gather` for a set that is loaded, with the law that `read_law` gives for the set's chemicals."""
        of_set = catalogue_for_set(coefficient_set, chemicals, project)
        in_force = read_law(of_set.catalogue)
        catalogue = of_set.catalogue.under(in_force)
        conditions = {
            flags.OWN_PROPERTIES: of_set.has_own_properties,
            flags.RELEASE_PROPERTIES: of_set.has_release_properties,
            flags.PROPERTY_OF_ISOMER: (catalogue.frame["estimated"] != "").to_numpy(),
            flags.NEUTRAL_FORM: catalogue.frame["pka"].notna().to_numpy(),
            flags.SIGNAL_VALUE: _has_signal_value(catalogue, in_force),
            flags.LAXER_NORM: _has_laxer_norm(catalogue),
        }
        chemical_flags = RowFlags.from_conditions(len(catalogue.frame), conditions)
        return cls(coefficient_set, catalogue, materials_for(coefficient_set, project), in_force, chemical_flags)

    def chemical_positions(self, names: Sequence[str] | str) -> Array:
        """Return the position in the catalogue of one name or of several. A name that is not known is an error."""
        names = [names] if isinstance(names, str) else names
        return np.array([self.catalogue.require(name) for name in names], np.intp)

    def read_pipes(self, pipes: TableSource | None, instructions: Instructions | None = None) -> PipeNetwork:
        """Read the user's pipes, or else take the standard PE40 pipe."""
        return self.standard_pipes("PE40") if pipes is None else read_pipes(pipes, self.materials, instructions)

    def standard_pipes(self, materials: Sequence[str] | str) -> PipeNetwork:
        """Return the standard pipe in one material or in each of several."""
        materials = [materials] if isinstance(materials, str) else materials
        return read_pipes(standard_pipes(self.materials, *materials), self.materials)

    def permeable_standard_pipes(self, materials: Sequence[str] | str | None) -> PipeNetwork:
        """Return the standard pipes in materials that must have a Kpw and a Dp. The default is PE40 and PE80."""
        names = [materials] if isinstance(materials, str) else materials or STANDARD_MATERIALS
        for material in map(self.materials.require_pipe, names):
            if not material.permeable or material.holds_to:
                raise PermeonError(f"The model has no Kpw or Dp for {material.name}. Name a polyethylene or a rubber.")
        return self.standard_pipes(names)


def materials_for(coefficient_set: CoefficientSet, project: ProjectPaths | None) -> Materials:
    """Assemble the materials that go with a set.

    Parameters
    ----------
    coefficient_set
        The set. The materials that it declares come first.
    project
        The project whose own materials count, if any.

    Returns
    -------
    Materials
        Those of the set, of the project and of the package, and the codes that registers use.
    """
    others = with_project_materials(shipped_materials(), project) if project else shipped_materials()
    declared = []
    for material in Materials.from_records(coefficient_set.materials):
        is_of_project = material.name in others.files
        if is_of_project and is_shipped(coefficient_set):
            continue
        # A synonym that the project has since given to a material of its own belongs to that material.
        synonyms = [word for word in material.synonyms if others.find(word) not in others.files]
        if others.find(material.name) == material.name:
            current = others[material.name]
            synonyms += current.synonyms
            if is_of_project and current.defining_fields() != material.defining_fields():
                warn(
                    "Set {set} keeps its own `like` and sizes for {material}, so those of {file} are NOT used. Refit "
                    "and release, or give the sizes with the pipe.",
                    set=coefficient_set.name,
                    material=material.name,
                    file=others.files[material.name],
                )
        declared.append(replace(material, synonyms=tuple(dict.fromkeys(synonyms))))
    return others.extended(declared).with_register_codes()


def project_catalogue(chemicals: TableSource | None, project: ProjectPaths | None) -> Catalogue:
    """Assemble the chemicals apart from any set.

    Parameters
    ----------
    chemicals
        A table for this one call, if any.
    project
        The project whose tables count, if any.

    Returns
    -------
    Catalogue
        The package's catalogue, with the project's tables on top and then `chemicals`.
    """
    of_project = with_project_tables(shipped().reading(project_predictors(project)), project)
    return with_own_table(of_project, chemicals)


def _has_signal_value(catalogue: Catalogue, law: Law) -> Array:
    """Find the chemicals whose norm is only a signal value of the law."""
    has_signal_value = np.zeros(len(catalogue.frame), bool)
    for position, name in enumerate(catalogue.frame["name"]):
        rule = law.rule_for(name, NORM)
        if rule and rule.kind == SIGNAL and NORM not in catalogue.given_by_user(position):
            has_signal_value[position] = True
    return has_signal_value


def _has_laxer_norm(catalogue: Catalogue) -> Array:
    """Find the norms above the package's. They must show, since a table may come with someone else's release."""
    norms = zip(catalogue.frame["name"], catalogue.frame[NORM], strict=True)
    return np.array(
        [norm > shipped_law().value(name, NORM) and shipped().find_literally(name) != UNKNOWN for name, norm in norms]
    )
