"""From the rows of a pipe to one decision, and the tables that a screening gives."""

from typing import Any

import numpy as np
import pandas as pd

from permeon import flags
from permeon.calculation.pairing import NONE
from permeon.lab_reports.parsing.amounts import IN_SOIL, IN_WATER
from permeon.physics import Array
from permeon.screening.exposure import Exposed
from permeon.screening.register import Register
from permeon.screening.rounds import ONE_ROUND_DAYS
from permeon.screening.tap_samples import days_older
from permeon.verdicts.grades import (
    ACTIONS,
    BELOW_NORM,
    EXCEEDS,
    INCONCLUSIVE,
    INVESTIGATE,
    NO_ACTION,
    NOT_ASSESSED,
    VERDICTS,
)
from permeon.verdicts.rules import Judge
from permeon.verdicts.table import columns_of, result_table

Rows = dict[str, Array]  # what `columns_of` gives, with `pipe`, `sample`, `exposed_length_m` and `rank`
FIRST_COLUMNS = [
    *("pipe", "verdict", "action", "chemical", "norm_ratio", "mean_ug_l", "peak_ug_l", "exposed_length_m", "site"),
    *("flags", "set", "date", "filter", "value", "unit", "below_limit", "norm_ug_l", "peak_litre_ug_l", "sum_name"),
    *("sum_ratio", "defaults", "method", "law"),
]
_SAYS_NOTHING = len(ACTIONS) * len(VERDICTS)  # the rank of a metal, or of an unknown name that was not found
_CLEAN_TAP_ALONE = _SAYS_NOTHING + 1  # the ground may hold chemicals for which the tap was not analysed


def _rank(verdict: Array, action: Array, ratio: Array) -> Array:
    """Lowest for the most urgent action, then the worst verdict, then the highest ratio to the norm."""
    grade = np.where((verdict == NOT_ASSESSED) & (action == NO_ACTION), _SAYS_NOTHING, action * len(VERDICTS) + verdict)
    return grade + 0.5 - np.log10(np.clip(np.nan_to_num(ratio), 1e-30, 1e30)).round(9) / 64


def pipe_lengths_m(judge: Judge) -> Array:
    return np.bincount(judge.network.segments.case, judge.network.segments.length_m)


def judged_rows(judge: Judge, exposed: Exposed, tap: Array, lengths_m: Array) -> Rows:
    """Judge the encounters of some pipes. `tap` has the position of each one's tap sample, or -1."""
    rows = exposed.rows
    judged = judge.judge(exposed.highest, rows.pipe, rows)
    columns, measured = columns_of(judged, judge), judged.flags & flags.MEASURED != 0
    clean_tap, tap_alone = measured & (judged.action == NO_ACTION), tap == exposed.highest
    if len(sampled := np.flatnonzero((tap != NONE) & ~tap_alone)):
        older = days_older(judge.results.frame, tap[sampled], exposed.highest[sampled])
        columns["flags"][sampled] |= flags.where(older > ONE_ROUND_DAYS, flags.OLD_TAP_SAMPLE)
        columns["flags"][sampled] |= flags.where(np.isnan(older) & clean_tap[sampled], flags.UNDATED_TAP_SAMPLE)
    columns["flags"] |= flags.where((exposed.reached < 1 - 1e-6) & rows.counts & ~measured, flags.PARTLY_CLEAN)
    columns["mean_ug_l"] = np.where(measured, np.nan, columns["mean_ug_l"])
    ratio = np.fmax(judged.norm_ratio, judged.tap.softening)
    ratio = np.fmax(ratio, 1e-20 * judged.tap.groundwater * ~rows.below)  # at a tight pipe, the highest that was found
    ratio = np.where(judged.verdict == BELOW_NORM, ratio, np.fmax(ratio, judged.oil_load))
    return columns | {
        "pipe": rows.pipe,
        # What exceeds does so by what was detected, though a detection limit beside it may be higher.
        "sample": np.where(judged.verdict <= EXCEEDS, exposed.highest_detected, exposed.highest),
        "exposed_length_m": exposed.reached * lengths_m[rows.pipe],
        "rank": np.where(clean_tap & tap_alone, _CLEAN_TAP_ALONE, _rank(judged.verdict, judged.action, ratio)),
    }


def taken(rows: Rows, at: Any) -> Rows:
    return {name: values[at] for name, values in rows.items()}


def deciding(rows: Rows, judge: Judge) -> Rows:
    """The worst row of each pipe, with the `other_chemicals` that ask for an action too."""
    order = np.lexsort((rows["rank"], rows["pipe"]))
    is_first = np.diff(rows["pipe"][order], prepend=-1) != 0
    others = order[~is_first & (rows["action"][order] != NO_ACTION)]
    names = np.asarray(judge.names, object)[judge.results.frame["chemical"].array.codes[rows["sample"][others]]]
    pipes, starts = np.unique(rows["pipe"][others], return_index=True)
    worst = taken(rows, order[is_first])
    worst["other_chemicals"] = np.full(is_first.sum(), "", object)
    texts = ["; ".join(dict.fromkeys(part)) for part in np.split(names, starts)[1:]]
    worst["other_chemicals"][np.searchsorted(worst["pipe"], pipes)] = texts
    return worst


def for_every_pipe(worst: list[Rows], judge: Judge, register: Register) -> Rows:
    """A row per pipe, in the register's order. One without data, or with a fault, is never below the norm."""
    count = len(register.faults)
    pipe, none = np.arange(count), np.full(count, NONE)
    rows = columns_of(judge.judge(none, pipe), judge) | {"pipe": pipe, "sample": none}
    rows |= {"exposed_length_m": np.full(count, np.nan), "other_chemicals": np.full(count, "", object)}
    rows["flags"][:] = flags.where(register.faults == "", flags.NO_DATA)
    rows["rank"] = np.full(count, INVESTIGATE * len(VERDICTS) + BELOW_NORM, float)  # after all others to investigate
    for part in worst:
        says_nothing = part["rank"] >= _SAYS_NOTHING
        rows["flags"][part["pipe"][says_nothing]] = flags.NO_ORGANICS
        rows["flags"][part["pipe"][part["rank"] == _CLEAN_TAP_ALONE]] = flags.NO_DATA | flags.TAP_ALONE
        for name, values in taken(part, ~says_nothing).items():
            rows[name][part["pipe"][~says_nothing]] = values
    unsure = (register.faults != "") & (rows["action"] >= INVESTIGATE) & (rows["verdict"] >= NOT_ASSESSED)
    rows["verdict"][unsure], rows["action"][unsure] = NOT_ASSESSED, INVESTIGATE
    rows["rank"][unsure] = INVESTIGATE * len(VERDICTS) + NOT_ASSESSED + 0.99

    # A code for "unknown" in a size or a name would clear a pipe on figures that are not its own.
    network = judge.network
    odd = network.segments.highest(network.flags * judge.model.permeable[network.material]) & flags.DIMENSIONS
    doubts = flags.where(register.lie_apart(), flags.APART) | odd
    doubted = (doubts != 0) & (rows["verdict"] == BELOW_NORM)
    rows["verdict"][doubted], rows["action"][doubted] = INCONCLUSIVE, INVESTIGATE
    rows["rank"][doubted] = INVESTIGATE * len(VERDICTS) + INCONCLUSIVE + 0.99
    rows["flags"] |= doubts
    return rows


def as_table(rows: Rows, judge: Judge, register: Register) -> pd.DataFrame:
    """With `FIRST_COLUMNS`, in the order of `rows`."""
    sample, pipe, frame = rows["sample"], rows["pipe"], judge.results.frame
    table, unsampled = result_table(judge, sample, pipe, dict(rows)), sample == NONE

    def text(values: Any) -> pd.Categorical:
        return pd.Categorical(np.where(unsampled, "", np.asarray(values, object)))

    top_m, bottom_m, unit = (frame[name].to_numpy()[sample] for name in ("top_m", "bottom_m", "unit"))
    filters = np.asarray(frame["filter"].array[sample], object)
    if np.any(by_depth := (filters == "") & ~np.isnan(top_m + bottom_m)):
        filters[by_depth] = [f"{top:g}-{end:g} m" for top, end in zip(top_m[by_depth], bottom_m[by_depth], strict=True)]
    table = table.assign(
        exposed_length_m=rows["exposed_length_m"],
        site=text(table["site"]),
        date=text(frame["date"].array[sample]),
        filter=text(filters),
        value=np.where(unsampled, np.nan, frame["value"].to_numpy()[sample]),
        unit=text(np.select([unit == IN_WATER, unit == IN_SOIL], ["ug/l", "mg/kg"], "")),
        below_limit=frame["below"].to_numpy()[sample] & ~unsampled,
    )
    if np.any(faulty := register.faults[pipe] != ""):
        said = table["flags"].to_numpy(object)
        pairs = zip(register.faults[pipe[faulty]], said[faulty], strict=True)
        said[faulty] = [f"in the register, {fault}; {others}".removesuffix("; ") for fault, others in pairs]
        table["flags"] = pd.Categorical(said)
    return table[FIRST_COLUMNS]
