"""Choose the taps that are most worth sampling."""

import datetime

import numpy as np
import pandas as pd

from permeon import schemas
from permeon.calculation.pairing import NO_POSITION
from permeon.lab_reports.sample_dates import date_texts, day_number
from permeon.physics import Array
from permeon.row_flags import SEPARATOR
from permeon.screening.addresses import describe_places
from permeon.screening.area import Screening
from permeon.screening.sample_position import SamplePosition, position_samples
from permeon.verdicts.grades import ACTIONS, Action

_WARMEST_MONTHS = (8, 9)
_CENTURY_DAYS = 36_525
_USUAL_VOLATILES = "benzene; toluene; trichloroethene; tetrachloroethene; vinyl chloride"  # for a pipe without results
# A tap that must be sampled comes before one that would only settle a doubt. Without a chance, the ratio decides.
_ASCENDING = {"action": True, "chance_at_tap": False, "has_ratio": False, "severity": False}


def plan_samples(screening: Screening, count: int, today: datetime.date) -> pd.DataFrame:
    """Choose at most some number of taps, and say for each when and how to sample it.

    The first tap of every plume comes before any second one. The other places go by the chance of exceeding. Mains have
    no tap, and a pipe that is to be replaced or needs no action gains nothing from a sample.

    Parameters
    ----------
    screening
        A screening with its `open_results`.
    count
        The most taps to list.
    today
        The day from which to look for a late summer.

    Returns
    -------
    DataFrame
        The columns of the schema `SITE_PLAN`. `attrs["candidates"]` counts all taps that are worth a sample.
    """
    results = _results_to_settle(screening)
    taps = results.drop_duplicates("pipe").set_index("pipe")
    taps["group"] = _number_plumes(screening, results, taps.index)
    taps["plume"] = taps.groupby("group")["site"].transform("first")
    taps["is_later_in_plume"] = taps["group"].duplicated()
    chosen = taps[taps.index.isin(taps.sort_values(["action", "is_later_in_plume"], kind="stable").index[:count])]

    by_pipe = results[results["pipe"].isin(chosen.index)].groupby("pipe")
    source_of_result = pd.Series(screening.ground.source, screening.ground.result)
    positions = [
        position_samples(screening, pipe, source_of_result.filter(by_pipe["result"].get_group(pipe)))
        for pipe in chosen.index
    ]
    as_of_day = day_number(screening.criteria.as_of)
    not_before = _as_dates(chosen["from_day"], as_of_day)
    plan = chosen[["chemical", "chance_at_tap", "norm_ratio", "plume"]].assign(
        pipe=screening.register.keys[chosen.index],
        not_before=not_before,
        best_from=[str(_in_late_summer(max(datetime.date.fromisoformat(day), today))) for day in not_before],
        all_count_from=_as_dates(by_pipe["from_day"].max()[chosen.index], as_of_day),
        analyse_for=by_pipe["chemical"].agg(lambda names: SEPARATOR.join(dict.fromkeys(names)) or _USUAL_VOLATILES),
        address=describe_places(screening.decisions.loc[chosen.index, screening.own_columns]),
        as_of=str(screening.criteria.as_of),
    )
    plan = plan.join(pd.DataFrame(positions, chosen.index, SamplePosition._fields, dtype=float).round(1))
    plan = schemas.SITE_PLAN.arrange(plan.reset_index(drop=True))
    plan.attrs["candidates"] = len(taps)
    return plan


def _results_to_settle(screening: Screening) -> pd.DataFrame:
    """List the results that a sample from a tap would settle, those most worth it first."""
    action = screening.decisions["action"].astype(str).map(ACTIONS.index).sort_index().to_numpy(int)
    may_be_sampled = np.isin(action, (Action.SAMPLE_THE_TAP, Action.INVESTIGATE)) & ~screening.register.is_main
    # An overruling can ask for a sample where no result does. The deciding chemical then stands for the pipe.
    decided = screening.decisions[screening.decisions["action"] == ACTIONS[Action.SAMPLE_THE_TAP]]
    results = decided[["norm_ratio", "chance_at_tap"]].assign(
        pipe=decided.index,
        chemical=decided["chemical"].astype(str),
        site=decided["site"].astype(str),
        action=Action.SAMPLE_THE_TAP,
        result=NO_POSITION,
        severity=-np.inf,
        from_day=np.nan,
    )
    if screening.open_results is not None:
        found = screening.open_results
        found = found[found["needs_the_tap"] | (found["action"] == Action.REPLACE_OR_PROTECT)]
        results = pd.concat([found[results.columns], results[~results["pipe"].isin(found["pipe"])]])
    results = results[may_be_sampled[results["pipe"].to_numpy(int)]]
    results = results.assign(action=action[results["pipe"].to_numpy(int)], has_ratio=results["norm_ratio"].notna())
    return results.sort_values(list(_ASCENDING), ascending=list(_ASCENDING.values()), kind="stable")


def _number_plumes(screening: Screening, results: pd.DataFrame, pipes: pd.Index) -> Array:
    """Give the same number to the pipes that lie in one contamination.

    Two pipes do if they have a chemical to settle in common, and either share its source or lie within the radius of
    each other. So do all that are linked through such pairs.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if pipes.empty:
        return np.zeros(0, int)
    place = pd.Series(pipes.get_indexer(results["pipe"]))
    sources = [results[name].to_numpy() for name in ("site", "chemical")]
    links = [np.array([place, place.groupby(sources).transform("first")])]
    register = screening.register
    if register.lines is not None:
        import shapely

        features = register.usable_features[register.usable_features["number"].isin(pipes)]
        lines = register.lines_of(features)
        pairs = pipes.get_indexer(features["number"])[
            shapely.STRtree(lines).query(lines, "dwithin", screening.radius_m)
        ]
        has_chemical = pd.crosstab(place.to_numpy(), results["chemical"].to_numpy()).to_numpy() > 0
        links.append(pairs[:, (has_chemical[pairs[0]] & has_chemical[pairs[1]]).any(axis=1)])
    first, second = np.hstack(links)
    graph = coo_array((np.ones(len(first)), (first, second)), shape=(len(pipes), len(pipes)))
    return connected_components(graph, directed=False)[1]


def _as_dates(day: pd.Series, as_of_day: float) -> Array:
    """Write some days as dates. None lies before the screening, or over a century after it."""
    return date_texts(np.fmin(np.fmax(day.to_numpy(float), as_of_day), as_of_day + _CENTURY_DAYS))


def _in_late_summer(earliest: datetime.date) -> datetime.date:
    """Find the first day from some day on when the ground is at its warmest, so that most permeates."""
    first_month, last_month = _WARMEST_MONTHS
    return max(earliest, datetime.date(earliest.year + (earliest.month > last_month), first_month, 1))
