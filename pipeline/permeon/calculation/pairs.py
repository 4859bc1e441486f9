"""Lab results, each paired with one pipe. Every assessment starts from these."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from permeon.calculation.model import PermeationModel
from permeon.calculation.pairing import NO_POSITION
from permeon.calculation.tap_history import TapHistory
from permeon.chemicals.catalogue import UNKNOWN
from permeon.lab_reports.parsing.units import IN_WATER
from permeon.lab_reports.results import LabResults
from permeon.lab_reports.status import ResultStatus
from permeon.physics import Array
from permeon.pipes.stretches import Stretches

_PAIRS_IN_A_BLOCK = 65_536
_PAIRS_IN_A_SLOW_BLOCK = 1000


@dataclass(frozen=True)
class SamplePipePairs:
    """Pairs of one lab result and one pipe. Each array has an element per pair.

    Parameters
    ----------
    result, pipe
        The positions in the lab results and in the network. Either may be `NO_POSITION`.
    group
        The same number for the pairs that are added up: the results of one sample, or of one tap, at one pipe.
    date
        The same number for the pairs that were sampled on the same date.
    substance
        The position among the names in the lab results, or `NO_POSITION`.
    chemical
        The position in the catalogue, or `UNKNOWN`.
    status
        Whether the result can be used, as a `ResultStatus`.
    groundwater_ug_l, soil_mg_kg
        The amount in the ground. At most one of them is a number.
    is_non_detect, is_lower_bound
        Whether the lab wrote the result with `<`, or with `>`.
    is_in_doubt
        Whether the lab report hints that the result is not that of an ordinary sample.
    temperature_c, log_kd, organic_matter_pct
        The conditions of the sample, or NaN where it gives none.
    tap_sample_ug_l, tap_sample_is_non_detect
        What was measured at the tap, or NaN. That is the result itself if it is of drinking water. In a screening it
        can also be a sample that was taken at the pipe's tap for the same chemical.
    is_deep
        In a screening, whether the result is from too far below the pipe to be taken as what the pipe meets.
    reached_share
        In a screening, the share of the pipe's length that some result for this chemical reaches. Otherwise NaN.
    stretches
        In a screening, how the concentration differs along each pipe.
    tap_history
        In a screening, what else is known of the samples from the tap. None if no pair has one.
    """

    result: Array
    pipe: Array
    group: Array
    date: Array
    substance: Array
    chemical: Array
    status: Array
    groundwater_ug_l: Array
    soil_mg_kg: Array
    is_non_detect: Array
    is_lower_bound: Array
    is_in_doubt: Array
    temperature_c: Array
    log_kd: Array
    organic_matter_pct: Array
    tap_sample_ug_l: Array
    tap_sample_is_non_detect: Array
    is_deep: Array
    reached_share: Array
    stretches: Stretches | None = None
    tap_history: TapHistory | None = None

    @classmethod
    def of(cls, results: LabResults, result: Array, pipe: Array) -> "SamplePipePairs":
        """Look up what the lab reports say about some pairs.

        Parameters
        ----------
        results
            All lab results.
        result, pipe
            The positions of each pair in `results` and in the network. Either may be `NO_POSITION`.

        Returns
        -------
        SamplePipePairs
            The pairs, in the order given.
        """
        frame = results.frame
        without_result = np.flatnonzero(result == NO_POSITION)

        def of_results(values: Array, missing: float) -> Array:
            picked = np.asarray(values)[result]
            picked[without_result] = missing
            return picked

        groundwater_ug_l, soil_mg_kg = results.amounts(result)
        groundwater_ug_l[without_result] = np.nan
        soil_mg_kg[without_result] = np.nan
        status = of_results(frame["status"], ResultStatus.MISSING)
        is_non_detect = of_results(frame["below"], False)
        is_drinking_water = (status == ResultStatus.TAP_SAMPLE) & (of_results(frame["unit"], NO_POSITION) == IN_WATER)
        sample_number = of_results(frame["sample_number"], NO_POSITION).astype(np.int64)
        return cls(
            result=result,
            pipe=pipe,
            group=sample_number * 2**32 + pipe,  # one number for each combination of two 32-bit numbers
            date=of_results(frame["date"].array.codes, NO_POSITION),
            substance=of_results(frame["chemical"].array.codes, NO_POSITION),
            chemical=of_results(frame["position"], UNKNOWN),
            status=status,
            groundwater_ug_l=groundwater_ug_l,
            soil_mg_kg=soil_mg_kg,
            is_non_detect=is_non_detect,
            is_lower_bound=of_results(frame["above"], False),
            is_in_doubt=of_results(frame["in_doubt"], False),
            temperature_c=of_results(frame["temperature_c"], np.nan),
            log_kd=of_results(frame["log_kd"], np.nan),
            organic_matter_pct=of_results(frame["organic_matter_pct"], np.nan),
            tap_sample_ug_l=np.where(is_drinking_water, of_results(frame["value"], np.nan), np.nan),
            tap_sample_is_non_detect=is_drinking_water & is_non_detect,
            is_deep=np.zeros(len(result), bool),
            reached_share=np.full(len(result), np.nan),
        )

    def __len__(self) -> int:
        return len(self.pipe)

    @cached_property
    def is_ground_result(self) -> Array:
        """Whether each pair has a usable amount in groundwater or soil, and a pipe that meets it."""
        has_amount = ~(np.isnan(self.groundwater_ug_l) & np.isnan(self.soil_mg_kg))
        return (self.status == ResultStatus.USABLE) & (self.pipe != NO_POSITION) & has_amount

    @cached_property
    def has_tap_sample(self) -> Array:
        """Whether the chemical of each pair was measured at the tap."""
        return ~np.isnan(self.tap_sample_ug_l)

    @cached_property
    def is_tap_result(self) -> Array:
        """Whether the lab result of each pair is itself a sample of drinking water."""
        return self.has_tap_sample & (self.status == ResultStatus.TAP_SAMPLE)

    @cached_property
    def group_of_total(self) -> Array:
        """The same number for a total and the members that can account for it. At a tap, they must share a date."""
        if not self.is_tap_result.any():
            return self.group
        date = np.where(self.is_tap_result, self.date, NO_POSITION)
        return pd.Series(date).groupby([self.group, date]).ngroup().to_numpy()

    def take(self, rows: Array) -> "SamplePipePairs":
        """Return the pairs at these positions."""
        return SamplePipePairs(
            **{name: values[rows] for name, values in self._arrays().items()},
            stretches=None if self.stretches is None else self.stretches[rows],
            tap_history=None if self.tap_history is None else self.tap_history.take(rows),
        )

    def followed_by(self, other: "SamplePipePairs") -> "SamplePipePairs":
        """Return these pairs and then those of `other`, which get no stretches. Neither may have a tap history."""
        arrays = {name: np.concatenate([ours, getattr(other, name)]) for name, ours in self._arrays().items()}
        stretches = self.stretches
        if stretches is not None:
            padding = (0, len(other))
            stretches = replace(
                stretches, first=np.pad(stretches.first, padding), count=np.pad(stretches.count, padding)
            )
        return SamplePipePairs(**arrays, stretches=stretches, tap_history=None)

    def _arrays(self) -> dict[str, Array]:
        """Return the fields that have an element per pair."""
        names = (field.name for field in fields(self) if field.name not in ("stretches", "tap_history"))
        return {name: getattr(self, name) for name in names}


def pairs_in_blocks(
    model: PermeationModel, results: LabResults, result: Array, pipe: Array
) -> Iterator[SamplePipePairs]:
    """Go through the pairs a block at a time, which bounds the memory and lets the caller report its progress.

    Parameters
    ----------
    model
        The model. A slow transport method takes smaller blocks.
    results
        All lab results.
    result, pipe
        The positions of the pairs, as `pair_results_with_pipes` gives them.

    Yields
    ------
    SamplePipePairs
        The next pairs. No sample is cut in two, since its results are added up.
    """
    size = _PAIRS_IN_A_SLOW_BLOCK if model.method.is_slow else _PAIRS_IN_A_BLOCK
    sample_number = results.frame["sample_number"].to_numpy()[result]
    sample_ends = np.append(np.flatnonzero(np.diff(sample_number)) + 1, len(result))
    start = 0
    while start < len(result):
        stop = sample_ends[np.searchsorted(sample_ends, min(start + size, len(result)))]
        yield SamplePipePairs.of(results, result[start:stop], pipe[start:stop])
        start = stop
