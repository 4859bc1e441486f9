"""The results of each well over the years, and the chemicals that keep rising in it."""

import numpy as np
import pandas as pd

from permeon.calculation.assessment import Assessment
from permeon.lab_reports.parsing.units import IN_WATER, UNITS
from permeon.lab_reports.rounds import ONE_ROUND_DAYS
from permeon.lab_reports.status import ResultStatus
from permeon.screening.ground_results import NO_WELL, GroundResults

RISING_ROUNDS = 3


def list_well_history(assessment: Assessment, ground: GroundResults) -> pd.DataFrame:
    """List every usable result of an organic chemical in a well, also those that a later round has superseded.

    Parameters
    ----------
    assessment, ground
        The lab results, and the wells that they are from.

    Returns
    -------
    DataFrame
        A row per result, by well and by date. It has the columns of the schema `SITE_WELLS`, and also the `number` of
        its well in `ground.wells`, its sampling `point`, its `series` of one chemical in one filter, and its `day`.
    """
    results = assessment.results.frame
    is_organic = assessment.substances.may_be_organic[results["chemical"].cat.codes]
    rows = np.flatnonzero((ground.well != NO_WELL) & (results["status"] == ResultStatus.USABLE) & is_organic)
    results = results.iloc[rows].reset_index(drop=True)
    depths = results[["top_m", "bottom_m"]].dropna().drop_duplicates()
    depths["depths"] = [f"{top_m:g}-{bottom_m:g} m" for top_m, bottom_m in depths.itertuples(index=False)]
    depth_texts = results[["top_m", "bottom_m"]].merge(depths, how="left")["depths"].astype("string").fillna("")
    history = pd.DataFrame(
        {
            "well": results["site"].astype(str),
            "filter": results["filter"].astype(str).mask(results["filter"] == "", depth_texts),
            "chemical": results["chemical"].astype(str),
            "date": results["date"].astype(str),
            "value": results["value"],
            "unit": np.array(UNITS)[results["unit"]],
            "below_limit": results["below"],
            "above_limit": results["above"],
            "number": ground.well[rows],
            "point": ground.point[rows],
            "day": results["last_day"].where(np.isfinite(results["last_day"])).astype(float),
        }
    )
    history["series"] = history.groupby(["point", "filter", "chemical", "unit"], sort=False).ngroup()
    history = history.sort_values(["point", "series", "day"], kind="stable", ignore_index=True)
    is_followed = (history["unit"] == UNITS[IN_WATER]) & history["day"].notna()
    return history.assign(rising=history["series"].isin(_rising_series(history[is_followed])))


def list_rising(history: pd.DataFrame) -> pd.DataFrame:
    """Return the newest result of each chemical that rises in a well, the highest first."""
    newest = history[history["rising"]].drop_duplicates("series", keep="last")
    return newest.sort_values("value", ascending=False, kind="stable").drop_duplicates(["point", "chemical"])


def _rising_series(history: pd.DataFrame) -> pd.Index:
    """Find the series whose last three rounds are each higher than the one before.

    A round counts with its highest result. A non-detect can be the first of the three, and then counts at its limit.
    """
    starts_a_round = (history["series"].diff() != 0) | (history["day"].diff() > ONE_ROUND_DAYS)
    detected = history["value"].mask(history["below_limit"])
    rounds = history.assign(detected=detected).groupby(starts_a_round.cumsum())[["series", "value", "detected"]].max()
    before = rounds["detected"].fillna(rounds["value"]).groupby(rounds["series"]).shift()
    last_steps = (rounds["detected"] > before).groupby(rounds["series"]).tail(RISING_ROUNDS - 1)
    rises = last_steps.groupby(rounds["series"]).sum()
    return rises.index[rises == RISING_ROUNDS - 1]
