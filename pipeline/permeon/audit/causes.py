"""Attribute the moves between two sets to their causes, by refitting with each cause alone."""

import numpy as np
import pandas as pd

from permeon.audit.mixed_inputs import CAUSES, differing_causes, refit_with_causes
from permeon.calibration.rebuild import RebuiltData
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.compare import changed_parameters, describe_revision, revisions_between
from permeon.coefficients.moves import compare_sets, form_of
from permeon.physics import Array
from permeon.tables.read import Progress

SHARES = [f"share_{cause}" for cause in (*CAUSES, "rest")]
# A smaller share would be printed as 0%.
_SMALLEST_SHARE_NAMED = 0.005


def add_shares_of_causes(
    moves: pd.DataFrame,
    old: CoefficientSet,
    new: CoefficientSet,
    old_inputs: RebuiltData,
    new_inputs: RebuiltData,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Calculate the share of each cause in each move.

    A share is the move with that cause alone, divided by the whole move. `share_rest` is the part that the causes give
    only in combination.

    Parameters
    ----------
    moves
        The result of `compare_sets`.
    old, new
        The two sets.
    old_inputs, new_inputs
        What each was fitted from.
    progress
        Called after the refit for each cause.

    Returns
    -------
    DataFrame
        The moves with a column for each share, and with the causes that have a share added to `why`.
    """
    causes = differing_causes(old_inputs, new_inputs)
    by_prediction = form_of(old) != form_of(new)
    # A refit does not reproduce a published set exactly, and that difference must not be put down to any cause.
    is_published = "published" in old.provenance
    baseline = old_inputs.fit("as recorded") if is_published else old

    shares = pd.DataFrame(0.0, moves.index, SHARES)
    for done, cause in enumerate(causes, 1):
        with_this_cause = new if causes == [cause] else refit_with_causes(old_inputs, new_inputs, cause)
        if with_this_cause is not None:
            change = _changes(moves, baseline, with_this_cause, by_prediction)
        elif (with_other_causes := refit_with_causes(new_inputs, old_inputs, cause)) is not None:
            # New rows may need the chemicals that came with them, so this cause is applied last instead of first.
            change = _changes(moves, with_other_causes, new, by_prediction)
        else:
            change = np.full(len(moves), np.nan)
        shares[f"share_{cause}"] = change / moves["change"]
        if progress:
            progress("Refitting", done, len(causes))
    shares["share_rest"] = 1 - shares.sum(axis=1)
    shares = shares.mask(moves["change"].isna()).round(6) + 0.0  # Adding zero turns -0.0 into 0.0.

    name_of_rest = "the source's own data or rounding" if is_published else "together"
    details = _details_by_cause(old, new)
    why = []
    for recorded, (_, row) in zip(moves["why"], shares.iterrows(), strict=True):
        attributed = _describe_shares(row, name_of_rest, details)
        why.append("; ".join(text for text in (recorded, attributed) if text))
    return moves.assign(why=why).join(shares)


def _changes(moves: pd.DataFrame, before: CoefficientSet, after: CoefficientSet, by_prediction: bool) -> Array:
    """Calculate how much each number that `moves` lists changes between two other sets."""
    changes = compare_sets(before, after, by_prediction=by_prediction).set_index(["id", "term"])["change"]
    return changes.reindex(pd.MultiIndex.from_frame(moves[["id", "term"]]), fill_value=0.0).to_numpy(float)


def _details_by_cause(old: CoefficientSet, new: CoefficientSet) -> dict[str, list[str]]:
    """Describe the changed parameters, and give the reason for each revision of a table."""
    details = {"parameters": changed_parameters(old, new)}
    for revision in revisions_between(old, new):
        cause = "properties" if revision["table"].startswith("data/raw/chemicals/") else "rows"
        details.setdefault(cause, []).append(describe_revision(revision))
    return details


def _describe_shares(shares: pd.Series, name_of_rest: str, details: dict[str, list[str]]) -> str:
    """Describe the shares in one move, such as `rows 80%, form 20%`."""
    phrases = []
    for cause, share in zip((*CAUSES, name_of_rest), shares, strict=True):
        if abs(share) >= _SMALLEST_SHARE_NAMED:
            phrase = f"{cause} {share:.0%}"
            if details.get(cause):
                phrase += f" ({', '.join(details[cause])})"
            phrases.append(phrase)
    return ", ".join(phrases)
