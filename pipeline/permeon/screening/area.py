"""Screens every pipe of a register."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from permeon.calculation.coefficient_table import Model
from permeon.calculation.concentrations import around_the_pipe
from permeon.calculation.pairing import NONE
from permeon.calculation.pairs import SamplePipePairs
from permeon.lab_reports.interpretation import KINDS
from permeon.lab_reports.parsing.amounts import IN_WATER
from permeon.physics import Array
from permeon.screening import decisions
from permeon.screening.exposure import Exposed, Ground
from permeon.screening.findings_around import Around
from permeon.screening.reach import nearest_m, reach
from permeon.screening.register import Register
from permeon.screening.rounds import current
from permeon.screening.tap_samples import FIELD_PAIR_DAYS, as_field_data, days_older, only_taps, tap_results, with_taps
from permeon.screening.wells import locate
from permeon.tables.read import Progress
from permeon.verdicts.rules import Judge

_PAIRS = ("pipe", "tap", "ground", "groundwater_ug_l", "temperature_c")


@dataclass(frozen=True)
class Screened:
    """All that a screening gives.

    Parameters
    ----------
    decisions
        A row per pipe, worst first. The index is the pipe's number in the register.
    own_columns
        Those of its columns that are the register's.
    rows
        A row per pipe and chemical, worst first, if they were asked for.
    field_data
        The tap samples with their groundwater, if they were asked for.
    wells
        Each with `site`, `x` and `y`, and the `chemical` with the `highest_ug_l` that was detected; 0 if none was.
    plumes
        Each with its `site`, `chemical`, `groundwater_ug_l` and `geometry`; None without them.
    """

    decisions: pd.DataFrame
    own_columns: list[str]
    rows: pd.DataFrame | None
    field_data: pd.DataFrame | None
    wells: pd.DataFrame
    plumes: Any
    register: Register
    model: Model


def screen_area(
    model: Model,
    register: Register,
    around: Around,
    *,
    radius_m: float,
    rounds: str,
    crs: str | int | None,
    keep_rows: bool,
    keep_field_data: bool,
    progress: Progress | None,
) -> Screened:
    """As `screen`, on inputs that are read already."""
    frame = around.results.frame
    model.require_one_chemical(frame["position"].to_numpy())
    judge = Judge(model, register.network, around.results)
    well, wells = locate(frame.iloc[around.of_wells], register.lines, crs)
    # A site without a position or a named well may be a whole address, whose samples are from several wells.
    part = frame.iloc[around.of_wells]
    vague = (part["well"] == "") & ~part["local_name"] & part["x"].isna() & part["lon"].isna()
    place = well.astype(np.int64) << 32 | part["sample"].cat.codes.to_numpy() * vague.to_numpy()
    counts = current(frame, around.of_wells, place, rounds)
    results = np.concatenate([around.of_wells[counts], around.of_plumes])
    source = np.concatenate([well[counts], len(wells) + np.arange(len(around.of_plumes))])
    parts, taps = reach(register, wells, around.plumes, radius_m), tap_results(around, rounds, model)

    worst, every, pairs, lengths_m = [], [], [], decisions.pipe_lengths_m(judge)
    done = np.zeros(len(lengths_m), bool)

    def take(exposed: Exposed, tap: Array) -> None:
        rows = decisions.judged_rows(judge, exposed, tap, lengths_m)
        worst.append(decisions.deciding(rows, judge))
        every.extend([rows] if keep_rows else [])
        pairs.append(_pairs(exposed, tap, frame))
        done[rows["pipe"]] = True
        if progress:
            progress("Screening", int(rows["pipe"].max()) + 1, len(done))

    for exposed in Ground(judge, results, source).blocks(parts):
        take(*with_taps(exposed, taps, judge))
    if len(rest := taps[~done[taps["pipe"]]]):
        take(*only_taps(rest, judge))
    if progress:
        progress("Screening", len(done), len(done))

    by_pipe = decisions.for_every_pipe(worst, judge, register)
    table, no_data = decisions.as_table(by_pipe, judge, register), np.flatnonzero(by_pipe["sample"] == NONE)
    mixes = np.array(["+".join(model.materials[at].name for at in mix) for mix in register.network.mixes])
    usable = np.isin(np.arange(len(table)), register.features["number"][register.features["segment"] >= 0])
    table = table.assign(
        other_chemicals=by_pipe["other_chemicals"],
        nearest_well_m=pd.Series(nearest_m(register, no_data, wells, around.plumes), no_data),
        pipe_length_m=np.where(usable, lengths_m, np.nan),
        pipe_materials=np.where(usable, mixes[register.network.pipes["mix"]], ""),
    )
    taken = {*table.columns, "reason", "geometry"}
    own = register.attributes.rename(
        columns=lambda name: f"{name} (own)" if str(name).casefold() in taken else str(name)
    )
    order = np.lexsort((table["nearest_well_m"].fillna(0).round(3), by_pipe["rank"]))
    return Screened(
        table.join(own).iloc[order],
        list(own.columns),
        _all_rows(every, by_pipe, judge, register) if keep_rows else None,
        as_field_data(pd.concat(pairs or [pd.DataFrame(columns=_PAIRS, dtype=int)]), judge)
        if keep_field_data
        else None,
        wells[["site", "x", "y"]].join(_highest(judge, around.of_wells[counts], well[counts])),
        _plumes(around),
        register,
        model,
    )


def _pairs(exposed: Exposed, tap: Array, frame: pd.DataFrame) -> pd.DataFrame:
    """The tap samples, each with the mean of what was detected in the groundwater along its pipe."""
    at, rows = np.flatnonzero(tap != NONE), exposed.rows
    at = at[~(days_older(frame, tap[at], exposed.highest[at]) > FIELD_PAIR_DAYS)]
    ground = exposed.highest_detected[at]
    water = np.where(frame["unit"].to_numpy()[ground] == IN_WATER, rows.water_ug_l[at] * exposed.mean_level[at], np.nan)
    return pd.DataFrame(dict(zip(_PAIRS, (rows.pipe[at], tap[at], ground, water, rows.temperature_c[at]), strict=True)))


def _all_rows(every: list[decisions.Rows], by_pipe: decisions.Rows, judge: Judge, register: Register) -> pd.DataFrame:
    """A pipe without data keeps its one row."""
    parts = [*every, decisions.taken(by_pipe, by_pipe["sample"] == NONE)]
    rows = {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}
    return decisions.as_table(decisions.taken(rows, np.argsort(rows["rank"], kind="stable")), judge, register)


def _highest(judge: Judge, results: Array, well: Array) -> pd.DataFrame:
    """For the map: of each well the organic chemical that is highest, in its groundwater or its soil's pore water."""
    frame = judge.results.frame.iloc[results]
    rows = SamplePipePairs.of(judge.results, results, np.zeros(len(results), np.int32))
    organic = frame["kind"].isin([KINDS.index(kind) for kind in ("", "chemical", "mixture")]) & rows.counts
    found = pd.DataFrame(
        {
            "well": well,
            "chemical": frame["chemical"].astype(str).where(~rows.below, ""),
            "highest_ug_l": np.where(rows.below, 0, around_the_pipe(judge.model, rows)[1]),
        }
    )[organic]
    return found.sort_values("highest_ug_l", ascending=False).drop_duplicates("well").set_index("well")


def _plumes(around: Around) -> Any:
    if around.plumes is None:
        return None
    rows = around.results.frame.iloc[around.of_plumes].reset_index(drop=True)
    described = rows[["site", "chemical"]].astype(str).assign(groundwater_ug_l=rows["value"])
    return around.plumes.to_frame("geometry").join(described)
