"""The samples at the tap in a screening: which of them count, and which result from the ground each goes with."""

from dataclasses import replace

import numpy as np
import pandas as pd

from permeon.calculation.assessment import Assessment
from permeon.calculation.pairing import NO_POSITION
from permeon.calculation.pairs import SamplePipePairs
from permeon.lab_reports.rounds import days_older, warn_of_rounds_that_all_count
from permeon.physics import Array
from permeon.screening.exposure import ExposedPipes, group_along_pipe
from permeon.screening.measurements import AreaMeasurements
from permeon.verdicts.tap_periods import superseding_day_at_the_tap


def choose_tap_samples(assessment: Assessment, measurements: AreaMeasurements, rounds: str) -> pd.DataFrame:
    """Choose one tap sample for each chemical at each pipe.

    Parameters
    ----------
    assessment
        The model and all lab results.
    measurements
        Says which results are from a tap, and from which pipe.
    rounds
        Whether the `newest` round counts, or the `highest`.

    Returns
    -------
    DataFrame
        The `pipe`, the `substance` and the position of the `result`. Within the rounds that count, the highest
        detected value is chosen, or else the highest detection limit. All results of drinking water in the lab reports
        follow, and `may_replace_calculation` is false for those.
    """
    rows = measurements.tap_rows
    samples = assessment.results.frame.iloc[rows]
    is_newest = np.isinf(superseding_day_at_the_tap(assessment, rows, measurements.pipe_of_tap_sample))
    counts = is_newest | (rounds == "highest")
    if rounds == "newest":
        warn_of_rounds_that_all_count(assessment.results, rows[counts], measurements.pipe_of_tap_sample[counts])
    table = samples[["below", "value"]].assign(
        pipe=measurements.pipe_of_tap_sample, substance=samples["chemical"].cat.codes.astype(int), result=rows
    )
    table = table[counts].sort_values(["below", "value"], ascending=[True, False])
    chosen = table.drop_duplicates(["pipe", "substance"])[["pipe", "substance", "result"]]
    in_reports = measurements.drinking_water.assign(substance=NO_POSITION, may_replace_calculation=False)
    return pd.concat([chosen.assign(may_replace_calculation=True), in_reports], ignore_index=True)


def tap_samples_alone(assessment: Assessment, tap_samples: pd.DataFrame) -> ExposedPipes:
    """Pair each of some tap samples with its pipe, for samples that no result from the ground goes with."""
    result = tap_samples["result"].to_numpy()
    pipe = tap_samples["pipe"].to_numpy()
    pairs = replace(SamplePipePairs.of(assessment.results, result, pipe), group=group_along_pipe(pipe))
    return ExposedPipes(pairs, result, np.full(len(pairs), np.nan))


def add_tap_samples(
    assessment: Assessment, exposed: ExposedPipes, tap_samples: pd.DataFrame
) -> tuple[ExposedPipes, Array]:
    """Give some exposed pipes the samples from their taps.

    Parameters
    ----------
    assessment
        The model and all lab results.
    exposed
        Some pipes, paired with the results from the ground.
    tap_samples
        The samples of all pipes, from `choose_tap_samples`.

    Returns
    -------
    exposed : ExposedPipes
        The same pairs with their tap samples, followed by a pair for each sample of another chemical at these pipes.
    tap_result : Array
        For each pair, the position of its tap sample in the lab results, or `NO_POSITION`.
    """
    pairs = exposed.pairs
    tap_samples = tap_samples[tap_samples["pipe"].isin(pairs.pipe)]
    if tap_samples.empty:
        return exposed, np.full(len(pairs), NO_POSITION)
    result_by_key = tap_samples[tap_samples["may_replace_calculation"]].set_index(["pipe", "substance"])["result"]
    keys = pd.MultiIndex.from_arrays([pairs.pipe, np.where(pairs.is_ground_result, pairs.substance, NO_POSITION)])
    tap_result = result_by_key.reindex(keys, fill_value=NO_POSITION).to_numpy()

    results = assessment.results.frame
    at_the_tap = SamplePipePairs.of(assessment.results, tap_result, pairs.pipe)
    days = np.where(at_the_tap.is_in_doubt, np.inf, days_older(results, tap_result, than=pairs.result))
    pairs = replace(
        pairs,
        tap_sample_ug_l=at_the_tap.tap_sample_ug_l,
        tap_sample_is_non_detect=at_the_tap.tap_sample_is_non_detect,
        tap_sample_days_older=np.where(tap_result == NO_POSITION, np.nan, days),
    )
    alone = tap_samples_alone(assessment, tap_samples[~tap_samples["result"].isin(tap_result)])
    with_tap_samples = ExposedPipes(
        pairs.followed_by(alone.pairs),
        np.concatenate([exposed.detected_result, alone.detected_result]),
        np.concatenate([exposed.mean_detected_level, alone.mean_detected_level]),
    )
    return with_tap_samples, np.concatenate([tap_result, alone.pairs.result])
