"""The results that ask for an action at some pipes. A sampling plan and an overruling both start from these."""

import numpy as np
import pandas as pd

from permeon.calculation.assessment import Assessment
from permeon.calculation.pairing import NO_POSITION
from permeon.physics import Array
from permeon.screening.exposure import ExposedPipes
from permeon.screening.ranked_results import RankedResults
from permeon.screening.tap_samples import TapSamples
from permeon.verdicts import needs
from permeon.verdicts.grades import Action
from permeon.verdicts.outcomes import Outcomes

_TAP_NEEDS = (needs.TAP_SAMPLE.code, needs.LATER_TAP_SAMPLE.code)


def list_open_results(
    assessment: Assessment,
    exposed: ExposedPipes,
    outcomes: Outcomes,
    taps: TapSamples,
    ranked: RankedResults,
    is_wanted: Array,
) -> pd.DataFrame:
    """List the results of a block of pipes that ask for an action.

    Parameters
    ----------
    assessment, taps, ranked
        The model with the lab results, the samples from the taps, and the results from the ground that count.
    exposed, outcomes
        Some pipes with their results, and the judgement of each.
    is_wanted
        For every pipe of the register, whether to list its results.

    Returns
    -------
    DataFrame
        A row per pipe and chemical, with these columns:

        - `pipe`, `chemical`, `action`, `severity`, `norm_ratio` and `chance_at_tap`, as in `outcomes`.
        - `site`: the well or the plume that decides. It is empty for a result from the tap alone.
        - `unit`, `highest` and `mean`: the highest result along the pipe, and the mean of what was detected.
        - `tap_ug_l`: what was detected at the tap, or NaN.
        - `needs_the_tap`: whether a sample from the tap would settle it, and `from_day`: when that sample would count.
    """
    rows = np.flatnonzero(is_wanted[outcomes["pipe"]] & (outcomes["action"] != Action.NONE))
    pairs = exposed.pairs
    chosen = outcomes.take(rows)
    results = assessment.results.frame
    deciding = results.iloc[chosen["result"]]
    is_from_the_tap = assessment.is_drinking_water[chosen["result"]]
    highest = np.where(is_from_the_tap, np.nan, results["value"].to_numpy()[pairs.result[rows]])
    is_detected_at_tap = (exposed.tap_result != NO_POSITION) & ~pairs.tap_sample_is_non_detect

    needed = needs.needs_of_results(assessment, chosen)
    is_tap_need = np.array([any(need.code in _TAP_NEEDS for need in each) for each in needed.combinations])
    columns = {
        **{name: chosen[name] for name in ("pipe", "action", "severity", "norm_ratio", "chance_at_tap")},
        "chemical": deciding["chemical"].to_numpy(object),
        "site": np.where(is_from_the_tap, "", deciding["site"].to_numpy(object)),
        "unit": results["unit"].to_numpy()[pairs.result[rows]],
        "highest": highest,
        "mean": highest * exposed.mean_detected_level[rows],
        "tap_ug_l": np.where(is_detected_at_tap, pairs.tap_sample_ug_l, np.nan)[rows],
        "needs_the_tap": is_tap_need[needed.codes],
        "from_day": np.fmax(chosen["next_tap_day"], taps.first_day_that_counts(exposed, ranked, rows)),
    }
    return pd.DataFrame(columns)
