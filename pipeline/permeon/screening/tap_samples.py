"""Samples at the tap: they overrule the calculation, and can become field data."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd

from permeon.calculation.coefficient_table import Model
from permeon.calculation.pairs import SamplePipePairs
from permeon.errors import warn
from permeon.physics import Array
from permeon.screening.exposure import Exposed
from permeon.screening.findings_around import Around
from permeon.screening.rounds import ONE_ROUND_DAYS, current, days_of
from permeon.verdicts.rules import Judge

FIELD_PAIR_DAYS = 365  # a tap sample that is older than the result of the ground by more is no field data


def days_older(frame: pd.DataFrame, tap: Array, ground: Array) -> Array:
    """How long each tap sample was taken before the result of the ground, at the least. NaN without a date."""
    return days_of(frame, ground)[0] - days_of(frame, tap)[1]


def tap_results(around: Around, rounds: str, model: Model) -> pd.DataFrame:
    """For each `pipe` and `substance` the `result` that counts, with its `value` and whether that is `below`."""
    frame = around.results.frame
    every = frame.iloc[around.of_taps]
    too_coarse = every["below"] & (every["value"] > model.norm_ug_l[every["position"]])
    counts = current(frame, around.of_taps, around.tap_pipe, rounds, ~too_coarse.to_numpy())
    part = frame.iloc[around.of_taps[counts]]
    table = part[["value", "below"]].assign(
        pipe=around.tap_pipe[counts], substance=part["chemical"].cat.codes.astype(int), result=part.index
    )
    # What was found outranks any detection limit.
    return table.sort_values(["below", "value"], ascending=[True, False]).drop_duplicates(["pipe", "substance"])


def only_taps(taps: pd.DataFrame, judge: Judge) -> tuple[Exposed, Array]:
    """SamplePipePairs for tap samples that no result of the ground goes with, and those samples."""
    result, pipe = taps["result"].to_numpy(), taps["pipe"].to_numpy()
    measured = {"measured_ug_l": taps["value"].to_numpy(), "measured_below": taps["below"].to_numpy()}
    rows = replace(SamplePipePairs.of(judge.results, result, pipe), group=pipe * 2, **measured)
    return Exposed(rows, result, result, *np.full((2, len(taps)), np.nan)), result


def with_taps(exposed: Exposed, taps: pd.DataFrame, judge: Judge) -> tuple[Exposed, Array]:
    """The encounters with the tap samples of their pipes, and for each the position of that sample or -1."""
    rows, taps = exposed.rows, taps[taps["pipe"].isin(exposed.rows.pipe)]
    if taps.empty or (along := rows.stretches) is None:
        return exposed, np.full(len(rows), -1)
    keys = pd.MultiIndex.from_frame(taps[["pipe", "substance"]])
    match = keys.get_indexer(pd.MultiIndex.from_arrays([rows.pipe, np.where(rows.counts, rows.substance, -1)]))
    value, below, result = (
        np.append(taps[name].to_numpy(), none)[match]
        for name, none in (("value", np.nan), ("below", False), ("result", -1))
    )
    # The plume may have arrived since, so a clean tap of an earlier round says nothing.
    outdated = (result >= 0) & (days_older(judge.results.frame, result, exposed.highest) > ONE_ROUND_DAYS)
    value = np.where(outdated & (below | (value <= judge.model.norm_ug_l[rows.chemical])), np.nan, value)
    rows = replace(rows, measured_ug_l=value, measured_below=below)
    rest, their_results = only_taps(taps[~np.isin(np.arange(len(taps)), match)], judge)

    def joined(ours: object, theirs: object, names: list[str]) -> dict[str, Array]:
        return {name: np.concatenate([getattr(ours, name), getattr(theirs, name)]) for name in names}

    padding = (0, len(their_results))
    along = replace(along, first=np.pad(along.first, padding), count=np.pad(along.count, padding))
    each = joined(rows, rest.rows, [field.name for field in fields(rows) if field.name != "stretches"])
    others = joined(exposed, rest, [field.name for field in fields(exposed)[1:]])
    return Exposed(SamplePipePairs(**each, stretches=along), **others), np.concatenate([result, their_results])


def as_field_data(pairs: pd.DataFrame, judge: Judge) -> pd.DataFrame:
    """A table for `add field`.

    The field check takes one concentration along one segment. So the groundwater is the mean along the whole pipe.

    Parameters
    ----------
    pairs
        For each tap sample that has results of the ground: its `pipe`, its position `tap`, that of the highest
        detected result `ground`, and the `groundwater_ug_l` and `temperature_c` along the pipe.
    judge
        Has the results and the pipes.
    """
    frame, network = judge.results.frame, judge.network
    usable = (pairs["groundwater_ug_l"] > 0) & (network.pipes["count"].to_numpy()[pairs["pipe"]] == 1)
    if len(unfit := pairs["pipe"][~usable]):
        warn(
            f"{len(unfit)} tap results are no field data: their pipe is of several materials or sizes, or the chemical "
            "was not detected in its groundwater."
        )
    pairs = pairs[usable]
    tap, ground, pipes = frame.iloc[pairs["tap"]], frame.iloc[pairs["ground"]], network.pipes.iloc[pairs["pipe"]]
    segments, segment = network.segments, pipes["first"].to_numpy()
    columns = {
        "site": ground["site"],
        "location": pipes["pipe"],
        "chemical": tap["chemical"],
        "sampled": tap["date"],
        "temperature_c": pairs["temperature_c"].fillna(judge.model.settings.temperature_c),
        "groundwater_ug_l": pairs["groundwater_ug_l"],
        "drinking_water_ug_l": tap["value"],
        "below_detection": tap["below"],
        "material": [judge.model.materials[position].name for position in network.material[segment]],
        "length_m": segments.length_m[segment],
        "inner_diameter_mm": 2000 * segments.radius_m[segment],
        "wall_mm": 1000 * segments.path_m[segment],
        "water_use_m3_day": pipes["water_use_m3_day"],
    }
    return pd.DataFrame({name: np.asarray(values) for name, values in columns.items()}).round(6)
