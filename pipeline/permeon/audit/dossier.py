"""Gather everything that a regulator needs to judge a release, from that release alone."""

from dataclasses import replace
from pathlib import Path

from permeon.audit.limit_causes import factors_by_cause
from permeon.calculation.limit_changes import compare_limits, inputs_for_comparison
from permeon.calibration.checks.corrections import read_corrections
from permeon.calibration.checks.findings import find_inconsistencies
from permeon.calibration.evaluation.correction_effects import correction_effects
from permeon.calibration.evaluation.cross_validation import cross_validate
from permeon.calibration.evaluation.field_check import observations, validate_in_field
from permeon.calibration.evaluation.metrics import scores
from permeon.calibration.evidence import SetEvidence
from permeon.calibration.rebuild import RebuiltData, inputs_if_available, inputs_of
from permeon.chemicals.catalogue import shipped
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.registry import SHIPPED, SHIPPED_PREFIX, SetSource, set_before
from permeon.errors import PermeonError, warn
from permeon.paths import ProjectPaths
from permeon.report.set_page.page import render_set
from permeon.report.set_page.proposal import Proposal
from permeon.tables.read import Progress


def make_dossier(
    source: SetSource, against: SetSource, lang: str, project: ProjectPaths | None, progress: Progress | None
) -> str:
    """Make the dossier of a release.

    Parameters
    ----------
    source, against
        The release, and the set to compare it with. None stands for the release before it, or else the published set.
    lang
        `en` or `nl`.
    project
        The current project, if any. Its law counts for both sets.
    progress
        Called after each refit.

    Returns
    -------
    str
        The HTML of the page.
    """
    new = inputs_for_comparison(source, project)
    release = new.set
    if release.folder is None:
        raise PermeonError(
            "{name} is no release, and a dossier is made from one. Run `permeon release` and give its number. "
            "The candidate has its own page, reports/report.html.",
            name=release.name,
        )
    against = _default_comparison(release.folder, project) if against is None else against
    old = inputs_for_comparison(against, project)
    other = old.set
    proposal = Proposal(old, new, compare_limits(old, new, every_chemical=True))

    inputs = inputs_if_available(release, source, project)
    if inputs:
        try:
            old_inputs = None if "published" in other.provenance else inputs_of(other, against, project)
        except PermeonError as error:
            warn("The cause of each move takes a refit, and is not given. {error}", error=error.message)
        else:
            proposal = replace(proposal, factors=factors_by_cause(proposal, old_inputs, inputs, project, progress))
    if progress:
        progress("Checking", 0, 1)
    evidence = _check_release(release, other, inputs) if inputs else None
    if progress:
        progress("Checking", 1, 1)
    return render_set(proposal, evidence, lang)


def _default_comparison(folder: Path, project: ProjectPaths | None) -> str | Path:
    """Name the release that stands before this one, among its own neighbours, or else the published set."""
    if not (folder.name.isdecimal() and folder.parent.name == "released"):
        return "kwr2016"
    name = set_before(int(folder.name), ProjectPaths(folder.parents[2]))
    if not name.isdecimal() or (project and folder.parent == project.released.resolve()):
        return name
    return SHIPPED_PREFIX + name if folder.parent == SHIPPED.resolve() else folder.with_name(name)


def _check_release(release: CoefficientSet, other: CoefficientSet, inputs: RebuiltData) -> SetEvidence:
    """Do for a release what the stages `validate`, `evaluate` and `field` do for the candidate."""
    held_out = cross_validate(inputs.selection.points, inputs.recorded, inputs.params)
    # Two releases from different places can have the same number.
    sets = [release] if other.id == release.id else [release, replace(other, name=other.label)]
    field, predictions = validate_in_field(observations(inputs.dataset), sets, inputs.params.field)
    return SetEvidence(
        dataset=inputs.dataset,
        selection=inputs.selection,
        curves=None if inputs.dataset.readings.empty else inputs.curves,
        held_out=held_out[held_out["form"] == inputs.params.fit.form],
        scores=scores(held_out),
        field=field,
        field_predictions=predictions,
        corrections=read_corrections(inputs.folder.corrections),
        correction_effects=correction_effects(inputs.recorded, inputs.folder.corrections, inputs.params),
        doubts=find_inconsistencies(inputs.dataset, shipped()),
        workbook=inputs.workbook,
    )
