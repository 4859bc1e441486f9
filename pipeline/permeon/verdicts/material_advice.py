"""One advice on the choice of material for a whole site, from all its samples."""

from typing import NamedTuple

import pandas as pd

from permeon.errors import list_names
from permeon.verdicts.material_evidence import Suitability

_RANK_OF_VERDICT = {str(suitability): suitability for suitability in Suitability}


class SiteAdvice(NamedTuple):
    """The verdicts that hold for all samples together.

    Parameters
    ----------
    options
        For each pipe with each joint, the row of the result of `materials` that has its worst verdict.
    samples
        The names of all samples or sites.
    uninformative
        Those of them that stand in the way of some material only because they cannot show that the ground is clean.
        They are passed over if another can.
    """

    options: pd.DataFrame
    samples: list[str]
    uninformative: list[str]


def advise(choices: pd.DataFrame) -> SiteAdvice:
    """Take the worst verdict on each pipe with each joint.

    An investigation has samples that were only analysed for metals and the like, beside those that were analysed for
    volatile chemicals. The former can make a material unsuitable, but do not hold up the advice by their silence.

    Parameters
    ----------
    choices
        A table from `materials`.

    Returns
    -------
    SiteAdvice
        The options are in the order of the table.
    """
    lacks_evidence = choices["evidence_needed"].fillna("") != ""
    is_informed = ~lacks_evidence.groupby(choices["site"]).transform("any")
    counted = choices[~lacks_evidence] if is_informed.any() else choices
    ranked = counted.assign(rank=counted["verdict"].map(_RANK_OF_VERDICT), lacks_evidence=lacks_evidence)
    worst = ranked.sort_values(["rank", "lacks_evidence", "site"], ascending=[False, True, True])
    options = choices[["material", "joint"]].drop_duplicates().merge(worst.drop_duplicates(["material", "joint"]))
    return SiteAdvice(options, sorted(set(choices["site"])), sorted(set(choices["site"][lacks_evidence])))


def summarise_materials(choices: pd.DataFrame) -> str:
    """Put the advice for a whole site into a few lines.

    Parameters
    ----------
    choices
        A table from `materials`.

    Returns
    -------
    str
        What may be laid anywhere on the site, and what decides against the rest.
    """
    advice = advise(choices)
    lines = [f"Advice for the whole site, from {list_names(advice.samples)}:"]
    options = advice.options
    suitable = options[options["rank"] == Suitability.SUITABLE]
    lines.append(
        f"  Lay one of these: {_list_options(suitable)}." if len(suitable) else "  Nothing is shown to be suitable."
    )
    for suitability in (Suitability.NEEDS_CALCULATION, Suitability.UNSUITABLE):
        for (chemical, site), rows in options[options["rank"] == suitability].groupby(["chemical", "site"], sort=False):
            cause = f"because of {chemical} at {site}" if chemical else f"since {rows['reason'].iloc[0]}"
            lines.append(f"  {str(suitability).capitalize()}, {cause}: {_list_options(rows)}.")
    if advice.uninformative:
        lines.append(
            f"  There is no recent, shallow result of a volatile chemical for {list_names(advice.uninformative)}."
        )
    return "\n".join(lines)


def _list_options(options: pd.DataFrame) -> str:
    """List some materials, each with its joints."""
    joints = options.groupby("material", sort=False)["joint"].agg(" or ".join)
    return "; ".join(f"{material} ({joint})" for material, joint in joints.items())
