"""Find the pipes that would not pass if the wells that found something reached further.

Where a result of the same chemical lies between such a well and a pipe, and can clear, the lower of the two is taken.
"Between" is inside the circle whose diameter runs from the well to the nearest point of the pipe.
"""

import numpy as np
import pandas as pd

from permeon import flags
from permeon.calculation.assessment import Assessment
from permeon.physics import Array
from permeon.screening.decisions import judge_exposed_pipes
from permeon.screening.exposure import expose_pipes
from permeon.screening.ground_results import GroundResults
from permeon.screening.ranked_results import RankedResults
from permeon.screening.reach import Reach
from permeon.screening.register import Register
from permeon.screening.tap_samples import TapSamples
from permeon.verdicts.grades import Action, Verdict
from permeon.verdicts.ranking import most_urgent_first
from permeon.verdicts.result_quality import Quality

_SAME_PLACE_M = 1.0  # A result this near to a well is from the same spot, and does not lie between.


def find_nearby_sources(
    assessment: Assessment, ground: GroundResults, ranked: RankedResults, reach: Reach, taps: TapSamples, pipes: Array
) -> Array:
    """Screen some pipes again, with a wider radius for the shallow detections.

    Parameters
    ----------
    assessment, ground, ranked
        The lab results, those that count, and their ranks.
    reach
        What the wells and plumes reach with the usual radius.
    taps
        The samples from the taps, which answer a source nearby as they do one in reach.
    pipes
        A mask of the pipes to look at.

    Returns
    -------
    Array
        For each pipe, the name of the well that then makes it exceed, or may do so, or else an empty text.
    """
    source_of_pipe = np.full(len(pipes), "", object)
    widened = _widen_reach(assessment, ground, ranked, reach, pipes)
    if widened is None:
        return source_of_pipe
    sites = assessment.results.frame["site"].array
    wide_ranked, parts = widened
    for exposed in expose_pipes(assessment, wide_ranked, parts):
        outcomes = judge_exposed_pipes(assessment, taps.add_to(exposed, wide_ranked))
        # Oil that is only above its target value is too common to count as a source.
        is_only_oil = outcomes.flags.has(flags.OIL_ABOVE_TARGET) & (outcomes["action"] == Action.INVESTIGATE)
        may_exceed = outcomes.take((outcomes["verdict"] <= Verdict.INCONCLUSIVE) & ~is_only_oil)
        most_urgent_last = most_urgent_first(may_exceed)[::-1]
        source_of_pipe[may_exceed["pipe"][most_urgent_last]] = sites[may_exceed["result"][most_urgent_last]]
    return source_of_pipe


def _widen_reach(
    assessment: Assessment, ground: GroundResults, ranked: RankedResults, reach: Reach, pipes: Array
) -> tuple[RankedResults, pd.DataFrame] | None:
    """Return the results and the reached parts for those of some pipes that have a detection within the wider radius.

    Each well gets a further number as a source for every set of wells that lie between it and a pipe.
    """
    results = _describe_results(assessment, ground, ranked)
    detections = results[results["is_source"]]
    wells = ground.wells.dropna(subset="x")
    if wells.empty:
        return None
    radius_m = reach.radius_m * assessment.criteria.rules.source_radius_factor
    wide = reach.of_wells(wells[wells.index.isin(detections["source"])], radius_m, pipes)
    if wide.empty:
        return None
    pipe_of_segment = assessment.network.segments.case
    wide = wide.assign(pipe=pipe_of_segment[wide["segment"]])
    pairs = wide[["source", "pipe"]].drop_duplicates(ignore_index=True)
    shields = results[results["can_clear"]]
    pairs["between"] = _wells_between(reach.register, ground.wells, pairs, wells.index.intersection(shields["source"]))

    first_number = len(ground.source_names)
    pairs["number"] = first_number + pairs.groupby(["source", "between"]).ngroup()
    standing_in = _lowest_between(pairs.drop_duplicates("number"), detections, shields)
    wide_ranked = RankedResults(
        assessment,
        ground,
        np.append(ground.result, ranked.result[standing_in["rank"]]),
        np.append(ground.source, standing_in["number"]),
    )
    wide = wide.merge(pairs, on=["source", "pipe"]).assign(source=lambda parts: parts["number"])
    usual = reach.parts[np.isin(pipe_of_segment[reach.parts["segment"]], pairs["pipe"])]
    return wide_ranked, pd.concat([usual, wide[usual.columns]]).sort_values("segment", kind="stable", ignore_index=True)


def _describe_results(assessment: Assessment, ground: GroundResults, ranked: RankedResults) -> pd.DataFrame:
    """List the `source`, `substance` and `rank` of each result, and whether it `is_source` and `can_clear`."""
    results = assessment.results.frame.iloc[ranked.result]
    substance = results["chemical"].cat.codes.to_numpy()
    is_detected = ground.counts_as_detected[ranked.result] & (ranked.groundwater > 0)
    return pd.DataFrame(
        {
            "source": ranked.source,
            "substance": substance,
            "rank": np.arange(len(results)),
            "is_source": is_detected & ~ground.is_deep[ranked.result] & assessment.substances.may_be_organic[substance],
            "can_clear": ground.quality[ranked.result] == Quality.CAN_CLEAR,
        }
    )


def _wells_between(register: Register, wells: pd.DataFrame, pairs: pd.DataFrame, candidates: pd.Index) -> pd.Series:
    """List for each pair of a `source` and a `pipe` those of some wells that lie between the two, as a tuple."""
    import shapely

    positions = wells[["x", "y"]].to_numpy()
    features = pairs.reset_index(names="pair").merge(
        register.usable_features["number"].reset_index(name="pipe").rename(columns={"index": "feature"})
    )
    lines = np.asarray(register.lines.array)[features["feature"]]
    shortest = shapely.shortest_line(shapely.points(positions[features["source"]]), lines)
    nearest_feature = pd.Series(shapely.length(shortest)).groupby(features["pair"]).idxmin().to_numpy()
    at_source, at_pipe = shapely.get_coordinates(shortest[nearest_feature]).reshape(-1, 2, 2).transpose(1, 0, 2)

    centres = shapely.points((at_source + at_pipe) / 2)
    radius_m = np.hypot(*(at_source - at_pipe).T) / 2
    pair, candidate = shapely.STRtree(shapely.points(positions[candidates])).query(centres, "dwithin", radius_m + 1e-6)
    well = candidates.to_numpy()[candidate]
    is_apart = np.hypot(*(positions[well] - at_source[pair]).T) > _SAME_PLACE_M
    between: list[tuple[int, ...]] = [()] * len(pairs)
    for number, its_well in sorted(zip(pair[is_apart].tolist(), well[is_apart].tolist(), strict=True)):
        between[number] += (its_well,)
    return pd.Series(between)


def _lowest_between(cases: pd.DataFrame, detections: pd.DataFrame, shields: pd.DataFrame) -> pd.DataFrame:
    """Give each `number` the `rank` of every detection in its source, or of a lower result in the wells between."""
    between = cases[["number", "between"]].explode("between").dropna().astype(int)
    lowest = between.merge(shields, left_on="between", right_on="source").groupby(["number", "substance"])["rank"].min()
    found = cases.merge(detections, on="source").join(lowest.rename("lowest"), on=["number", "substance"])
    return found.assign(rank=np.fmin(found["rank"], found["lowest"]).astype(int))
