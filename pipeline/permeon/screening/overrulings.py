"""Hold each overruling against the results that have come since. The rule is in `verdicts.overruling`."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from permeon.calculation.assessment import Assessment
from permeon.lab_reports.rounds import ONE_ROUND_DAYS
from permeon.lab_reports.sample_dates import day_number
from permeon.physics import Array
from permeon.screening.ground_results import NO_WELL, GroundResults
from permeon.screening.measurements import AreaMeasurements
from permeon.screening.reach import Reach
from permeon.screening.register import Register
from permeon.screening.tap_samples import judge_alone, raises_action
from permeon.verdicts.grades import Action, is_above
from permeon.verdicts.overruling import Overruling, OverrulingStatus, PipeState, weigh_overruling

_FILTER_KEY = ["point", "filter", "top_m", "bottom_m", "chemical", "unit"]


class WeighedOverruling(NamedTuple):
    """What has become of an overruling, and the action that the rules give its pipe."""

    status: OverrulingStatus
    calculated: Action


def describe_pipe(assessment: Assessment, register: Register, pipe: int) -> PipeState:
    """Sum up what the register says of a pipe. Without a map it lies at 0, 0."""
    network = register.network
    segments, _ = network.segments_of(np.array([pipe]))
    middle = np.zeros(2)
    features = register.usable_features[register.usable_features["number"] == pipe]
    if register.lines is not None and len(features):
        middle = register.lines.loc[features.index].total_bounds.reshape(2, 2).mean(axis=0)
    return PipeState(
        materials="+".join(sorted({assessment.model.materials[each].name for each in network.material[segments]})),
        wall_mm=1000 * float(network.segments.path_m[segments].min()),
        inner_diameter_mm=2000 * float(network.segments.radius_m[segments].min()),
        length_m=float(network.lengths_m[pipe]),
        water_use_m3_day=float(network.pipes["water_use_m3_day"].iloc[pipe]),
        x=float(middle[0]),
        y=float(middle[1]),
    )


class LaterResults:
    """Finds the results that are worse than those which an overruling covers.

    They are compared as they were measured, and in all rounds. So another coefficient set does not make them look worse
    or better, and a better round does not undo a worse one.

    Parameters
    ----------
    assessment, measurements, ground
        The model with the lab results, where each is from, and the wells.
    reach
        What the wells and the plumes reach of the register's pipes.
    """

    def __init__(
        self, assessment: Assessment, measurements: AreaMeasurements, ground: GroundResults, reach: Reach
    ) -> None:
        self._assessment = assessment
        self._measurements = measurements
        self._ground = ground
        self._reach = reach
        self._register = reach.register

    def weigh(self, overruling: Overruling, calculated: Action) -> WeighedOverruling:
        """Decide whether an overruling holds, given the action that the rules give its pipe now."""
        status = weigh_overruling(
            overruling,
            calculated,
            describe_pipe(self._assessment, self._register, overruling.pipe),
            self._register.replaced_day[overruling.pipe],
            partial(self._are_worse, overruling),
            self._assessment.criteria,
        )
        return WeighedOverruling(status, calculated)

    def _are_worse(self, overruling: Overruling) -> bool:
        """Check the ground at a pipe and at the mains that feed it, and the taps of those and of all that it feeds."""
        first_day = self._assessment.results.frame["first_day"].to_numpy()
        is_known = np.isin(self._measurements.entry, overruling.known_entries)
        is_known &= ~(first_day > day_number(overruling.date))
        upstream = self._linked(overruling.pipe, "fed", "feeding")
        downstream = self._linked(overruling.pipe, "feeding", "fed")
        return self._is_worse_at_a_tap(upstream | downstream, is_known) or any(
            self._is_worse_in_the_ground(pipe, is_known) for pipe in upstream
        )

    def _linked(self, pipe: int, start: str, end: str) -> set[int]:
        """Follow the links of the register from a pipe in one direction, and return all pipes on the way."""
        feeds = self._register.feeds.dropna().astype(int)
        pipes = {pipe}
        while further := set(feeds[end][feeds[start].isin(pipes)]) - pipes:
            pipes |= further
        return pipes

    def _is_worse_at_a_tap(self, pipes: set[int], is_known: Array) -> bool:
        """Check for a later sample in which something was found that asks for an action, whatever was found before."""
        links = self._measurements.drinking_water
        links = links[links["pipe"].isin(pipes) & ~is_known[links["result"]]]
        results = self._assessment.results.frame.iloc[links["result"]]
        is_of_former_pipe = results["last_day"].to_numpy() < self._register.replaced_day[links["pipe"]]
        links = links[~is_of_former_pipe & ~results["below"].to_numpy()]
        if links.empty:
            return False
        result = links["result"].to_numpy()
        judgement = judge_alone(self._assessment, result, links["pipe"].to_numpy(), group=links["pipe"].to_numpy())
        trace_ug_l = judgement.norm_ug_l * self._assessment.criteria.rules.trace_pct / 100
        is_found_flushed = self._assessment.is_flushed[result] & is_above(judgement.pairs.tap_sample_ug_l, trace_ug_l)
        return bool(np.any((judgement.action != Action.NONE) | is_found_flushed))

    def _is_worse_in_the_ground(self, pipe: int, is_known: Array) -> bool:
        """Check for a later result that would ask for an action at a pipe, and is higher than what was known.

        In reach of the pipe, it is compared with the last known round of its own filter. As far as a source counts
        beyond that, it is compared with the highest of those rounds in all filters.
        """
        in_reach, nearby = self._sources_at(pipe)
        results = self._results[self._results["source"].isin([*in_reach, *nearby])]
        known = results[is_known[results.index]]
        last_day = known.groupby(_FILTER_KEY, dropna=False)["last_day"].transform("max")
        known = known[~(known["last_day"] < last_day - ONE_ROUND_DAYS)]
        later = results[~is_known[results.index] & ~results["below"]]

        def known_level(keys: list[str]) -> Array:
            highest = known.groupby(keys, dropna=False, as_index=False)["level"].max()
            return later[keys].merge(highest, how="left")["level"].fillna(0).to_numpy()

        before = np.where(later["source"].isin(in_reach), known_level(_FILTER_KEY), known_level(["chemical", "unit"]))
        higher = later.index[~(later["level"] <= before)].to_numpy()
        return len(higher) > 0 and bool(raises_action(self._assessment, higher, np.full(len(higher), pipe)).any())

    def _sources_at(self, pipe: int) -> tuple[Array, Array]:
        """List the wells and plumes that reach a pipe, and those that would with the wider radius."""
        reach = self._reach
        parts = reach.parts
        in_reach = parts["source"][self._register.network.segments.case[parts["segment"]] == pipe].unique()
        if self._register.lines is None:
            return in_reach, in_reach
        import shapely

        features = self._register.usable_features
        lines = shapely.geometrycollections(self._register.lines_of(features[features["number"] == pipe]))
        wider_m = reach.radius_m * self._assessment.criteria.rules.source_radius_factor
        is_plume = np.arange(len(reach.shapes)) >= len(self._ground.wells)
        return in_reach, np.flatnonzero(shapely.dwithin(reach.shapes, lines, wider_m - reach.radius_m * is_plume))

    @cached_property
    def _results(self) -> pd.DataFrame:
        """All results from the ground. Their `level` is 0 for a non-detect, and a lower bound lies above its value."""
        frame = self._assessment.results.frame
        source = self._ground.well.copy()
        plume_rows = self._measurements.plume_rows
        source[plume_rows] = len(self._ground.wells) + np.arange(len(plume_rows))
        results = frame[["top_m", "bottom_m", "unit", "last_day", "below"]].assign(
            source=source,
            point=self._ground.point,
            filter=frame["filter"].cat.codes,
            chemical=frame["chemical"].cat.codes,
            level=np.where(
                frame["above"], np.nextafter(frame["value"], np.inf), frame["value"].mask(frame["below"], 0)
            ),
        )
        return results[source != NO_WELL]
