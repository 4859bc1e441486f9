"""The results that ask for an action at each pipe, from which a sampling plan starts."""

import numpy as np
import pandas as pd

from permeon.calculation.assessment import Assessment
from permeon.screening.exposure import ExposedPipes
from permeon.screening.ranked_results import RankedResults
from permeon.screening.tap_samples import TapSamples
from permeon.verdicts import needs
from permeon.verdicts.grades import Action
from permeon.verdicts.outcomes import Outcomes

_TAP_NEEDS = (needs.TAP_SAMPLE.code, needs.LATER_TAP_SAMPLE.code)


def list_open_results(
    assessment: Assessment, exposed: ExposedPipes, outcomes: Outcomes, taps: TapSamples, ranked: RankedResults
) -> pd.DataFrame:
    """List the results of a block of pipes that ask for an action.

    Parameters
    ----------
    assessment, taps, ranked
        The model with the lab results, the samples from the taps, and the results from the ground that count.
    exposed, outcomes
        Some pipes with their results, and the judgement of each.

    Returns
    -------
    DataFrame
        A row per pipe and chemical, with the `pipe`, `result`, `action`, `severity`, `norm_ratio` and `chance_at_tap`
        of `outcomes`, and the `chemical` and the `site` of that result. `needs_the_tap` says whether a sample from the
        tap would settle it, and `from_day` when that sample would count.
    """
    rows = np.flatnonzero(outcomes["action"] != Action.NONE)
    chosen = outcomes.take(rows)
    deciding = assessment.results.frame.iloc[chosen["result"]]
    needed = needs.needs_of_results(assessment, chosen)
    is_tap_need = np.array([any(need.code in _TAP_NEEDS for need in each) for each in needed.combinations])
    columns = {
        **{name: chosen[name] for name in ("pipe", "result", "action", "severity", "norm_ratio", "chance_at_tap")},
        **{name: deciding[name].to_numpy(object) for name in ("chemical", "site")},
        "needs_the_tap": is_tap_need[needed.codes],
        "from_day": np.fmax(chosen["next_tap_day"], taps.first_day_that_counts(exposed, ranked, rows)),
    }
    return pd.DataFrame(columns)
