"""Put the samples from the taps beside the results from the ground, with the dates that say what they prove."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from permeon.calculation.assessment import Assessment
from permeon.calculation.concentrations import calculate_ground_concentrations
from permeon.calculation.pairing import NO_POSITION
from permeon.calculation.pairs import SamplePipePairs
from permeon.calculation.tap_history import TapHistory
from permeon.errors import list_names, warn
from permeon.lab_reports.sample_dates import day_number
from permeon.physics import Array
from permeon.screening.exposure import ExposedPipes, group_along_pipe
from permeon.screening.ground_results import NO_WELL, GroundResults
from permeon.screening.ranked_results import RankedResults, pairs_without_pipes
from permeon.verdicts.grades import Action
from permeon.verdicts.judgement import Judgement
from permeon.verdicts.rules import judge
from permeon.verdicts.tap_evidence import breakthrough_day

_GROUND_KEY = ["pipe", "substance", "is_deep"]


class TapSamples:
    """The samples from the taps that count in a screening.

    Parameters
    ----------
    assessment, ground
        The model and the lab results, and those from the ground that count.
    chosen
        What `tap_history.choose_tap_samples` gave.
    replaced_day
        For each pipe, the day on which it was replaced, or NaN.
    """

    def __init__(
        self, assessment: Assessment, ground: GroundResults, chosen: pd.DataFrame, replaced_day: Array
    ) -> None:
        self._assessment = assessment
        self._ground = ground
        self._chosen = chosen
        self._replaced_day = replaced_day

    def add_to(self, exposed: ExposedPipes, ranked: RankedResults) -> ExposedPipes:
        """Give some exposed pipes the samples from their taps.

        Parameters
        ----------
        exposed, ranked
            Some pipes that are paired with results from the ground, and the ranks of those results.

        Returns
        -------
        ExposedPipes
            The same pairs with their tap samples, followed by a pair for each other sample at these pipes.
        """
        pairs = exposed.pairs
        samples = self._chosen[self._chosen["pipe"].isin(pairs.pipe)]
        if samples.empty:
            return exposed
        standing_in = samples[samples["stands_in"]]
        keys = pd.MultiIndex.from_arrays([pairs.pipe, np.where(pairs.is_ground_result, pairs.substance, NO_POSITION)])
        place = pd.MultiIndex.from_frame(standing_in[["pipe", "substance"]]).get_indexer(keys)
        label = np.append(standing_in.index, NO_POSITION)[place]
        alone = _with_result(samples[~samples.index.isin(label)])
        of_pair = samples.reindex(np.append(label, alone.index))
        ground_days = self._date_ground_results(exposed, ranked, standing_in).reindex(range(len(of_pair)))
        return self._with_samples(exposed.followed_by(self._as_pairs(alone)), of_pair, ground_days)

    def alone(self, pipes: Array) -> ExposedPipes | None:
        """Pair the samples of the pipes within a mask with their pipes. None if there are no such samples."""
        samples = _with_result(self._chosen[pipes[self._chosen["pipe"]]])
        if samples.empty:
            return None
        no_days = pd.DataFrame(np.nan, range(len(samples)), ["arrival_day", "raising_day", "undated_count"])
        return self._with_samples(self._as_pairs(samples), samples, no_days)

    def first_day_that_counts(self, exposed: ExposedPipes, ranked: RankedResults, rows: Array) -> Array:
        """Find for some pairs from which day a clean sample from the tap would count, or NaN if any day would do."""
        days = np.full(len(exposed.pairs), np.nan)
        from_the_ground = rows[exposed.pairs.is_ground_result[rows]]
        if len(from_the_ground):
            pairs = exposed.pairs.take(from_the_ground)
            wanted = pd.DataFrame({"pipe": pairs.pipe, "substance": pairs.substance}).drop_duplicates()
            of_pair = self._date_ground_results(exposed, ranked, wanted).iloc[from_the_ground]
            crossed_day = breakthrough_day(
                self._assessment, pairs, of_pair["arrival_day"].to_numpy(), self._replaced_day[pairs.pipe]
            )
            raising_day = of_pair["raising_day"].replace(np.inf, np.nan).to_numpy()
            lead_days = self._assessment.criteria.rules.max_tap_lead_days
            days[from_the_ground] = np.fmax(crossed_day, raising_day - lead_days)
        return days[rows]

    def _as_pairs(self, samples: pd.DataFrame) -> ExposedPipes:
        """Make pairs of some samples that no result from the ground goes with."""
        result = samples["result"].to_numpy()
        pipe = samples["pipe"].to_numpy()
        pairs = replace(SamplePipePairs.of(self._assessment.results, result, pipe), group=group_along_pipe(pipe))
        return ExposedPipes.without_ground(pairs)

    def _with_samples(self, exposed: ExposedPipes, samples: pd.DataFrame, ground_days: pd.DataFrame) -> ExposedPipes:
        """Give each pair its sample and its history, from tables with a row per pair that is empty if it has none."""

        def holds(name: str) -> Array:
            return samples[name].eq(True).to_numpy()

        pairs = exposed.pairs
        history = TapHistory(
            **{name: samples[name].to_numpy(float) for name in ("day", "repeat_day")},
            **{name: holds(name) for name in ("is_flushed", "is_stagnation_assumed", "is_in_doubt", "is_unanswered")},
            **{name: ground_days[name].to_numpy(float) for name in ("arrival_day", "raising_day")},
            is_raised_without_date=ground_days["undated_count"].notna().to_numpy(),
            replaced_day=self._replaced_day[pairs.pipe],
        )
        pairs = replace(
            pairs,
            tap_sample_ug_l=np.where(pairs.is_ground_result, samples["value"], pairs.tap_sample_ug_l),
            tap_sample_is_non_detect=holds("below"),
            tap_history=history,
        )
        return replace(exposed, pairs=pairs, tap_result=samples["result"].fillna(NO_POSITION).to_numpy(int))

    def _date_ground_results(self, exposed: ExposedPipes, ranked: RankedResults, samples: pd.DataFrame) -> pd.DataFrame:
        """Find for each pair when its chemical arrived, and when the results in reach raised the action."""
        sources = exposed.sources[exposed.sources["pipe"].isin(samples["pipe"])].drop_duplicates()
        rank, owner = ranked.ranks_of(sources["source"].to_numpy())
        in_reach = self._describe(ranked.result[rank]).assign(pipe=sources["pipe"].to_numpy()[owner])
        in_reach = in_reach.merge(samples[["pipe", "substance"]])
        raising = in_reach[raises_action(self._assessment, in_reach["result"].to_numpy(), in_reach["pipe"].to_numpy())]

        self._warn_of_later_arrivals(raising)
        days = {
            "arrival_day": self._date_arrival(in_reach),
            "raising_day": raising.groupby(_GROUND_KEY)["day"].max(),
            "undated_count": raising[raising["day"].isna()].groupby(_GROUND_KEY).size(),
        }
        pairs = exposed.pairs
        keys = pd.MultiIndex.from_arrays([pairs.pipe, pairs.substance, pairs.is_deep])
        of_pair = pd.DataFrame({name: values.reindex(keys).to_numpy(float) for name, values in days.items()})
        own_day = self._assessment.results.frame["last_day"].to_numpy(float)[pairs.result]
        return of_pair.assign(raising_day=np.fmax(of_pair["raising_day"], own_day))

    def _date_arrival(self, in_reach: pd.DataFrame) -> pd.Series:
        """Find when each chemical was first detected at more than a trace in the wells that reach its pipe."""
        trace_share = self._assessment.criteria.rules.trace_pct / 100
        places = in_reach.assign(trace_ug_l=trace_share * in_reach.groupby(_GROUND_KEY)["ug_l"].transform("max"))
        rounds = places[[*_GROUND_KEY, "point", "trace_ug_l"]].drop_duplicates().merge(self._detections)
        return rounds[~(rounds["ug_l"] < rounds["trace_ug_l"])].groupby(_GROUND_KEY)["day"].min()

    def _warn_of_later_arrivals(self, raising: pd.DataFrame) -> None:
        """Name the wells that raise an action with a chemical which they still lacked after the user's date."""
        since = self._assessment.criteria.contaminated_since
        if since is None:
            return
        found = raising[~self._assessment.results.frame["below"].to_numpy()[raising["result"]]]
        absent = self._non_detects[self._non_detects["day"] > day_number(since)]
        contradicted = found.merge(absent, on=["point", "substance"], suffixes=("", "_absent")).query(
            "day_absent < day"
        )
        if len(contradicted):
            warn(
                "The contamination is said to date from {date}, but in {wells} a chemical has appeared only since. A "
                "clean tap there may have been sampled TOO EARLY. Give a later --contaminated-since, or none.",
                date=str(since),
                wells=list_names(self._assessment.results.frame["site"].iloc[contradicted["result"]]),
            )

    @cached_property
    def _non_detects(self) -> pd.DataFrame:
        """All results from a well in which the chemical was not detected."""
        is_absent = self._assessment.results.frame["below"].to_numpy() & (self._ground.well != NO_WELL)
        return self._describe(np.flatnonzero(is_absent))

    @cached_property
    def _detections(self) -> pd.DataFrame:
        """All dated detections in the ground, in any round."""
        detections = self._describe(np.flatnonzero(self._ground.is_found))
        return detections[np.isfinite(detections["day"])]

    def _describe(self, result: Array) -> pd.DataFrame:
        """List where and when some results from the ground were sampled, and their concentration in groundwater."""
        pairs = pairs_without_pipes(self._assessment, result)
        columns = {
            "result": result,
            "substance": pairs.substance.astype(int),
            "is_deep": self._ground.is_deep[result],
            "point": self._ground.point[result],
            "day": self._assessment.results.frame["last_day"].to_numpy(float)[result],
            "ug_l": calculate_ground_concentrations(self._assessment.model, pairs).groundwater_ug_l,
        }
        return pd.DataFrame(columns)


def judge_alone(assessment: Assessment, result: Array, pipe: Array, *, group: Array) -> Judgement:
    """Judge some results as if each held along all of its pipe. Those with the same `group` add up in the sums."""
    return judge(assessment, replace(SamplePipePairs.of(assessment.results, result, pipe), group=group))


def raises_action(assessment: Assessment, result: Array, pipe: Array) -> Array:
    """Check whether each result would ask for an action if all of a pipe lay in it, or adds much to a sum."""
    judgement = judge_alone(assessment, result, pipe, group=np.arange(len(result)))
    pairs = judgement.pairs
    adds_to_a_sum = (100 * judgement.sum_ratio > assessment.criteria.rules.trace_pct) & ~pairs.is_non_detect
    return pairs.is_ground_result & ((judgement.action != Action.NONE) | adds_to_a_sum)


def _with_result(samples: pd.DataFrame) -> pd.DataFrame:
    """Leave out the totals that were made from their members, since those only stand in for a calculation."""
    return samples[samples["result"] != NO_POSITION]
