"""Find the pipes that would not pass if the wells and plumes that hold something reached further.

Where a result of the same chemical lies between such a source and a pipe, and can clear, the lower of the two is taken.
"Between" is inside the circle whose diameter runs from the source to the nearest point of the pipe.
"""

import numpy as np
import pandas as pd

from permeon import flags
from permeon.calculation.assessment import Assessment
from permeon.calculation.settings import JUST_ABOVE
from permeon.chemicals.lab_names import OIL
from permeon.lab_reports.parsing.matrix import FREE_PRODUCT
from permeon.lab_reports.parsing.units import IN_SOIL
from permeon.lab_reports.status import ResultStatus
from permeon.physics import Array
from permeon.screening.decisions import judge_exposed_pipes
from permeon.screening.exposure import expose_pipes
from permeon.screening.ground_results import GroundResults
from permeon.screening.ranked_results import RankedResults
from permeon.screening.reach import Reach
from permeon.screening.tap_samples import TapSamples
from permeon.verdicts.grades import Action, Verdict
from permeon.verdicts.ranking import most_urgent_first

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
        is_only_oil &= ~outcomes.flags.has(flags.LOWER_BOUND)
        is_in_doubt = (outcomes["verdict"] <= Verdict.INCONCLUSIVE) | outcomes.flags.has(flags.MEASURE_AGAIN)
        may_exceed = outcomes.take(is_in_doubt & ~is_only_oil)
        most_urgent_last = most_urgent_first(may_exceed)[::-1]
        source_of_pipe[may_exceed["pipe"][most_urgent_last]] = sites[may_exceed["result"][most_urgent_last]]
    return source_of_pipe


def _widen_reach(
    assessment: Assessment, ground: GroundResults, ranked: RankedResults, reach: Reach, pipes: Array
) -> tuple[RankedResults, pd.DataFrame] | None:
    """Return the results and the reached parts for those of some pipes that have a detection within the wider radius.

    Each source gets a further number for every set of sources that lie between it and a pipe.
    """
    if reach.register.lines is None:
        return None
    results = _describe_results(assessment, ground, ranked)
    detections = results[results["is_source"]]
    radius_m = reach.radius_m * assessment.criteria.rules.source_radius_factor
    wide = reach.widened(detections["source"].unique(), radius_m, pipes)
    if wide.empty:
        return None
    pipe_of_segment = assessment.network.segments.case
    wide = wide.assign(pipe=pipe_of_segment[wide["segment"]])
    pairs = wide[["source", "pipe"]].drop_duplicates(ignore_index=True)
    shields = results[results["authority"] > 0]
    pairs["between"] = _sources_between(reach, pairs, shields["source"].unique(), len(ground.wells))

    first_number = len(ground.source_names)
    pairs["number"] = first_number + pairs.groupby(["source", "between"]).ngroup()
    standing_in = _lowest_between(
        pairs.drop_duplicates("number"), detections, shields, assessment.criteria.rules.max_lead_days
    )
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
    """List what is known of each result, in the order of their ranks, and whether it `is_source`.

    A source is a shallow detection, pure product, or a cell that cannot be read. A plume is one only above its target
    value, since that contour marks where the contamination ends.
    """
    results = assessment.results.frame.iloc[ranked.result]
    substance = results["chemical"].cat.codes.to_numpy()
    is_unknown = ((results["status"] == ResultStatus.UNREADABLE) | (results["matrix"] == FREE_PRODUCT)).to_numpy()
    is_detected = ground.counts_as_detected[ranked.result] & ((ranked.groundwater > 0) | is_unknown)
    target_ug_l = assessment.model.catalogue.values("target_value_ug_l", results["position"].to_numpy())
    is_oil = assessment.substances.is_oil[substance]
    target_ug_l = np.where(is_oil, assessment.model.law.value(OIL, "target_value_ug_l"), target_ug_l)
    is_edge_of_plume = (ranked.source >= len(ground.wells)) & (ranked.groundwater <= JUST_ABOVE * target_ug_l)
    return pd.DataFrame(
        {
            "source": ranked.source,
            "substance": substance,
            "rank": np.arange(len(results)),
            "day": results["first_day"].to_numpy(),
            "authority": ranked.authority,
            "is_in_soil": (results["unit"] == IN_SOIL).to_numpy(),
            "is_unknown": is_unknown,
            "is_source": is_detected
            & ~ranked.is_deep
            & ~is_edge_of_plume
            & assessment.substances.may_be_organic[substance],
        }
    )


def _sources_between(reach: Reach, pairs: pd.DataFrame, candidates: Array, well_count: int) -> pd.Series:
    """List for each pair of a `source` and a `pipe` those of some sources that lie between the two, as a tuple.

    A plume lies only between another plume and a pipe, and only if it covers the nearest point of that pipe.
    """
    import shapely

    features = reach.register.usable_features["number"].rename_axis("feature").reset_index(name="pipe")
    features = pairs.reset_index(names="pair").merge(features)
    lines = reach.register.lines_of(features.set_index("feature"))
    shortest = shapely.shortest_line(reach.shapes[features["source"]], lines)
    shortest = shortest[pd.Series(shapely.length(shortest)).groupby(features["pair"]).idxmin()]
    at_source, at_pipe = (shapely.get_point(shortest, end) for end in (0, 1))

    tree = shapely.STRtree(reach.shapes[candidates])
    pair, found = tree.query(shapely.centroid(shortest), "dwithin", shapely.length(shortest) / 2 + 1e-6)
    candidate = candidates[found]
    is_between = np.where(
        candidate < well_count,
        shapely.distance(reach.shapes[candidate], at_source[pair]) > _SAME_PLACE_M,
        (pairs["source"].to_numpy()[pair] >= well_count) & shapely.covers(reach.shapes[candidate], at_pipe[pair]),
    )
    between: list[tuple[int, ...]] = [()] * len(pairs)
    for number, source in sorted(zip(pair[is_between].tolist(), candidate[is_between].tolist(), strict=True)):
        between[number] += (source,)
    return pd.Series(between)


def _lowest_between(
    cases: pd.DataFrame, detections: pd.DataFrame, shields: pd.DataFrame, max_lead_days: float
) -> pd.DataFrame:
    """Give each `number` the `rank` of every detection in its source, or of a lower result in the sources between.

    That result may not be much older than the detection, nor be from soil if the detection is from groundwater.
    """
    found = cases.merge(detections, on="source").drop(columns="source").reset_index(names="row")
    tried = found.explode("between").dropna(subset="between").astype({"between": int})
    tried = tried.merge(
        shields, left_on=["between", "substance"], right_on=["source", "substance"], suffixes=("", "_between")
    )
    is_outdated = tried["day"] - tried["day_between"] > max_lead_days
    counts = ~is_outdated & (tried["is_in_soil"] | ~tried["is_in_soil_between"])
    lowest = tried[counts].groupby("row")["rank_between"].min().reindex(found["row"]).to_numpy()
    own = found["rank"].mask(found["is_unknown"] & ~np.isnan(lowest))  # What is unknown has no rank to compare.
    return found.assign(rank=np.fmin(own, lowest).astype(int))
