"""The advice on the choice of material for a whole site, as one HTML file to send on."""

import pandas as pd

from permeon.calculation.clearance import Criteria
from permeon.calculation.model import PermeationModel
from permeon.pathways.candidates import Rings
from permeon.pathways.reference import reference_table
from permeon.report.input_files import InputFile, list_inputs
from permeon.report.pages import render_page
from permeon.report.settings_list import list_clearance, list_model, set_notice
from permeon.report.wording import Wording
from permeon.verdicts.material_advice import advise
from permeon.verdicts.materials import NOT_ALLOWED, TIGHT

_CLEARANCE_THAT_APPLIES = (
    "max_age_years",
    "max_depth_m",
    "pvc_softening_pct",
    "pvc_other_solvents_g_l",
    "ring_swelling_pct",
)


def render_advice(
    choices: pd.DataFrame,
    model: PermeationModel,
    criteria: Criteria,
    rings: Rings,
    words: Wording,
    input_files: list[InputFile],
    warnings: list[str],
) -> str:
    """Make the page with the advice for a whole site.

    Parameters
    ----------
    choices
        A table from `materials`.
    model, criteria, rings
        What it was judged with.
    words
        The language.
    input_files, warnings
        The inputs with their hashes, and all warnings that were given while reading them.

    Returns
    -------
    str
        The HTML, with its styles inside it.
    """
    advice = advise(choices)
    options = advice.options.merge(reference_table("pipe_options").drop(columns="source"))
    deciding_rule = options["pipe_rule"].where(options["decided_by"] == "pipe", options["joint_rule"])
    options["criterion"] = deciding_rule.map(_describe_rules(words))
    clearance = list_clearance(criteria.rules, words)
    ring_sizes = words(
        "{count} of {rubber}, {thickness} mm thick and with a path of {path} mm",
        count=rings.count,
        rubber=rings.rubber,
        thickness=words.number(rings.thickness_mm),
        path=words.number(rings.path_mm),
    )
    return render_page(
        "materials.html.j2",
        words=words,
        advice=advice,
        options=list(options.sort_values("rank", kind="stable").itertuples()),
        notice=set_notice(model, words),
        warnings=warnings,
        settings=[
            *list_model(model, criteria, words),
            *(clearance[name] for name in _CLEARANCE_THAT_APPLIES),
            (words("Rings in a pipe that has them"), ring_sizes),
        ],
        inputs=list_inputs(input_files, words),
    )


def _describe_rules(words: Wording) -> dict[str, str]:
    """Say for each rule of use what it asks."""
    polyethylene = words("The tap water must stay within the norm with a chance of 90%, and PVC must be suitable too.")
    rings = words("The tap water must stay within the norm with a chance of 90%, and the rings must not swell.")
    return {
        TIGHT: words("It is tight in any contamination."),
        "above": words("It may be used in dissolved substances, but not in pure product."),
        "up-to": words("It may be used up to the intervention value."),
        **dict.fromkeys(
            ("epoxy-n", "epoxy-b"), words("It may be used up to its signal value, or else the solubility.")
        ),
        "pvc": words("It must not come near softening. In solvents it may be used up to the intervention value."),
        **dict.fromkeys(("PE40", "PE80"), polyethylene),
        **dict.fromkeys(("ring", "PE40+ring", "PE80+ring"), rings),
        NOT_ALLOWED: words("Rings are not allowed with this pipe."),
    }
