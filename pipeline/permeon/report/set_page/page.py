"""Fill in the templates of the page on a set. It needs no other file and no network."""

from pathlib import Path
from typing import Any

from permeon.calibration.evidence import SetEvidence
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.moves import form_of
from permeon.coefficients.release_folder import RELEASE_FILE, withdrawal_reason
from permeon.files import read_json
from permeon.report.pages import templates_in
from permeon.report.set_page.check_plots import field_plot, held_out_plots, residual_plots
from permeon.report.set_page.coefficients import CoefficientTables
from permeon.report.set_page.data import DataSection
from permeon.report.set_page.fit_plots import describe_fits
from permeon.report.set_page.proposal import Proposal, ProposalSection
from permeon.report.set_page.run_plots import describe_runs
from permeon.report.set_page.weaknesses import list_weaknesses
from permeon.report.wording import Wording
from permeon.transport import DEFAULT
from permeon.version import __version__


def render_set(proposal: Proposal, evidence: SetEvidence | None, lang: str) -> str:
    """Make the page on a set: what it changes, how far to trust it, its data, and its equations.

    Parameters
    ----------
    proposal
        The set, and how its limits differ from those of another.
    evidence
        The rows behind it and the checks on it, or None if its inputs are not at hand.
    lang
        `en` or `nl`.

    Returns
    -------
    str
        The HTML, with its styles and its plots inside it.
    """
    coefficient_set = proposal.new.set
    words = Wording(lang, proposal.new.catalogue)
    environment = templates_in(Path(__file__).parent)
    environment.globals["words"] = words
    return environment.get_template("page.html.j2").render(
        set=coefficient_set,
        other=proposal.old.set,
        law=proposal.new.law.label,
        form=form_of(coefficient_set),
        method=DEFAULT,
        version=__version__,
        record=read_json(coefficient_set.folder / RELEASE_FILE) if coefficient_set.folder else None,
        withdrawn=withdrawal_reason(coefficient_set.folder),
        evidence=evidence,
        proposal=ProposalSection(proposal, words),
        weaknesses=list_weaknesses(coefficient_set, evidence, words),
        data=DataSection(proposal.old.set, coefficient_set, evidence, words),
        tables=CoefficientTables(coefficient_set, words),
        **(_plots(coefficient_set, evidence, words) if evidence else {}),
    )


def _plots(coefficient_set: CoefficientSet, evidence: SetEvidence, words: Wording) -> dict[str, Any]:
    """Draw all plots, by their names in the templates."""
    return {
        "held_out_plots": held_out_plots(coefficient_set, evidence, words),
        "field_plot": field_plot(coefficient_set, evidence, words),
        "residual_plots": residual_plots(coefficient_set, evidence, words),
        "fits": describe_fits(coefficient_set, evidence, words),
        "runs": describe_runs(evidence, words),
    }
