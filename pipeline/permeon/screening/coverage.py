"""Measure how much of each pipe is reached by results that can clear it, and by those that fall short."""

import numpy as np
import pandas as pd

from permeon.calculation.assessment import Assessment
from permeon.physics import Array
from permeon.screening.ground_results import GroundResults
from permeon.screening.register import Register
from permeon.verdicts.pipe_decisions import Coverage
from permeon.verdicts.result_quality import Quality, rate_as_evidence


def measure_coverage(
    assessment: Assessment, register: Register, ground: GroundResults, parts: pd.DataFrame
) -> Coverage:
    """Measure the share of each pipe's permeable length that the wells of each quality reach.

    Parameters
    ----------
    assessment, register
        The lab results and the pipes.
    ground
        The results that count, with their wells and plumes.
    parts
        The parts of the pipes that each well and plume reaches.

    Returns
    -------
    Coverage
        An element for each pipe.
    """
    results = assessment.results.frame.iloc[ground.result]
    substance = results["chemical"].cat.codes.to_numpy()
    is_aromatic = assessment.substances.is_volatile_aromatic[substance]
    is_solvent = assessment.substances.is_chlorinated_solvent[substance]
    quality = rate_as_evidence(assessment, ground.quality)[ground.result]
    quality_of_source = pd.Series(quality).groupby(ground.source).min()

    parts = parts[parts["source"].isin(quality_of_source.index)].sort_values(["segment", "start"])
    parts = parts.assign(
        pipe=register.network.segments.case[parts["segment"]],
        length_m=register.permeable_length_m[parts["segment"]],
        quality=parts["source"].map(quality_of_source),
    )
    segments = register.network.segments
    pipe_count = len(register.network.pipes)
    # Much PVC in reach must not make up for the polyethylene beside it, so that is also measured on its own.
    lengths_m = (
        register.permeable_length_m,
        register.permeable_length_m * assessment.model.is_permeable[register.network.material],
    )

    def share_of(is_counted: pd.Series) -> Array:
        reached = _reached_share(parts[is_counted], len(segments.case))
        with np.errstate(invalid="ignore"):
            shares = [segments.total(reached * length_m) / segments.total(length_m) for length_m in lengths_m]
        return np.nan_to_num(np.fmin(*shares)).round(9)

    def share_that_can_clear(is_counted: Array) -> Array:
        return share_of(parts["source"].isin(ground.source[is_counted & (quality == Quality.CAN_CLEAR)]))

    longest_first = _wells_by_reach(parts, ground.source_names)
    return Coverage(
        share={level: share_of(parts["quality"] <= level) for level in Quality},
        site={level: _first_site(longest_first[longest_first["quality"] == level], pipe_count) for level in Quality},
        longest_site=_first_site(longest_first, pipe_count),
        dated_share=share_that_can_clear(results["first_day"].notna().to_numpy()),
        aromatics_share=share_that_can_clear(is_aromatic),
        solvents_share=share_that_can_clear(is_solvent),
    )


def _reached_share(parts: pd.DataFrame, segment_count: int) -> Array:
    """Add up for each segment some parts that are sorted along it. What overlaps counts once."""
    reached_before = parts["stop"].groupby(parts["segment"]).cummax().groupby(parts["segment"]).shift(fill_value=0.0)
    added = (parts["stop"] - np.maximum(parts["start"], reached_before)).clip(lower=0)
    return np.bincount(parts["segment"], added, segment_count)


def _wells_by_reach(parts: pd.DataFrame, source_names: Array) -> pd.DataFrame:
    """List the wells at each pipe, those that reach most of it first, and otherwise by the alphabet."""
    reached_m = (parts["stop"] - parts["start"]) * parts["length_m"]
    wells = reached_m.groupby([parts["pipe"], parts["source"], parts["quality"]]).sum().round(6).reset_index(name="m")
    wells["site"] = pd.Categorical(source_names)[wells["source"]]
    return wells.sort_values(["m", "site"], ascending=[False, True])


def _first_site(wells: pd.DataFrame, pipe_count: int) -> Array:
    """Return for each pipe the name of its first well in a list, or an empty text."""
    first = wells.drop_duplicates("pipe")
    sites = np.full(pipe_count, "", object)
    sites[first["pipe"]] = first["site"]
    return sites
