"""The exposure of each pipe. It is cut into stretches, and each takes the highest result that reaches it.

Nothing is interpolated. A pipe is first cut into pieces at every point where the reach of a well or plume begins or
ends. For each substance, neighbouring pieces that meet the same results are then joined into a stretch.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from permeon.calculation.assessment import Assessment
from permeon.calculation.pairing import NO_POSITION
from permeon.calculation.pairs import SamplePipePairs
from permeon.physics import Array
from permeon.physics.conditions import ZERO_C_K
from permeon.pipes.network import PipeNetwork, expand_ranges
from permeon.pipes.stretches import Stretches
from permeon.screening.ranked_results import NOT_REACHED, RankedResults

_BLOCK_CELLS = 3_000_000  # pieces times sources times categories, which bounds the memory
_SLOW_METHOD_BLOCK_DIVISOR = 100
_MOST_SOURCES_AT_A_PIECE = 30  # This is only for the estimate of the size of a block.
_OF_THE_WHOLE_PIPE = ("is_lower_bound", "is_in_doubt", "temperature_k")  # The worst of these holds for all stretches.


@dataclass(frozen=True)
class ExposedPipes:
    """Some pipes, each paired with the highest result of every substance that reaches it.

    Parameters
    ----------
    pairs
        The pairs, with their stretches.
    detected_result
        For each pair, the position of the highest result that was detected, or else that of its own result.
    mean_detected_level
        For each pair, the mean along the pipe of what was detected, as a share of its own result.
    overrules_deep_result
        For each pair, whether it decides on some stretch where a deep result of its chemical is higher.
    tap_result
        For each pair, the position of its sample from the tap, or `NO_POSITION`.
    sources
        The `pipe` and the `source` of each part that is reached.
    """

    pairs: SamplePipePairs
    detected_result: Array
    mean_detected_level: Array
    overrules_deep_result: Array
    tap_result: Array
    sources: pd.DataFrame

    @classmethod
    def without_ground(cls, pairs: SamplePipePairs) -> "ExposedPipes":
        """Describe pairs that are samples from the tap themselves."""
        no_sources = pd.DataFrame(columns=["pipe", "source"], dtype=int)
        no_level = np.full(len(pairs), np.nan)
        return cls(pairs, pairs.result, no_level, np.zeros(len(pairs), bool), pairs.result, no_sources)

    def followed_by(self, other: "ExposedPipes") -> "ExposedPipes":
        """Return these pairs and then those of `other`, which has no sources."""
        names = ("detected_result", "mean_detected_level", "overrules_deep_result", "tap_result")
        arrays = {name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in names}
        return replace(self, pairs=self.pairs.followed_by(other.pairs), **arrays)


@dataclass(frozen=True)
class _Pieces:
    """The pieces of some pipes, in order along each pipe, and which of them each row of the reached parts covers."""

    segment: Array
    length_share: Array
    first_of_pipe: Array
    count_of_pipe: Array
    first_of_part: Array
    count_of_part: Array


def expose_pipes(assessment: Assessment, ranked: RankedResults, parts: pd.DataFrame) -> Iterator[ExposedPipes]:
    """Go through the pipes that some result reaches, a block of pipes at a time.

    Parameters
    ----------
    assessment
        The model, the pipes and the lab results.
    ranked
        The results that count.
    parts
        A row for each part of a `segment` that a `source` reaches, from `start` to `stop` as shares of its length.
        The rows are in the order of the segments.

    Yields
    ------
    ExposedPipes
        The next pipes, each with all its pairs.
    """
    parts = parts[parts["source"].isin(np.flatnonzero(ranked.count_by_source))]
    pipe_of_part = assessment.network.segments.case[parts["segment"]]
    pipes, first_part, part_count = np.unique(pipe_of_part, return_index=True, return_counts=True)
    piece_count = 2 * part_count + assessment.network.pipes["segment_count"].to_numpy()[pipes]
    cells = piece_count * (1 + np.minimum(part_count, _MOST_SOURCES_AT_A_PIECE)) * (ranked.category.max(initial=0) + 1)
    block_cells = _BLOCK_CELLS // _SLOW_METHOD_BLOCK_DIVISOR if assessment.model.method.is_slow else _BLOCK_CELLS
    _, first_pipe_of_block = np.unique(np.cumsum(cells) // block_cells, return_index=True)
    for start, stop in pairwise([*first_part[first_pipe_of_block], len(parts)]):
        yield _expose_block(assessment, ranked, parts.iloc[start:stop], np.unique(pipe_of_part[start:stop]))


def _expose_block(assessment: Assessment, ranked: RankedResults, parts: pd.DataFrame, pipes: Array) -> ExposedPipes:
    """Pair each of these pipes with every category of results that reaches it."""
    pieces = _cut_into_pieces(assessment.network, parts, pipes)
    by_piece, categories = _highest_by_piece(ranked, parts["source"].to_numpy(), pieces)
    overrules = np.maximum.reduceat(_drop_overruled_results(ranked, by_piece, categories), pieces.first_of_pipe)
    by_pipe = {name: np.maximum.reduceat(table, pieces.first_of_pipe) for name, table in by_piece.items()}
    pipe_of_pair, category_of_pair = np.nonzero(by_pipe["rank"] != NOT_REACHED)
    by_pair = {name: table[pipe_of_pair, category_of_pair] for name, table in by_pipe.items()}
    rank = by_pair["rank"].astype(np.intp)

    stretches, is_reached = _join_into_stretches(ranked, pieces, by_piece, pipe_of_pair, category_of_pair, rank)
    pair_of_stretch = np.repeat(np.arange(len(rank)), stretches.count)
    length_m = stretches.length_share * assessment.network.wall_length_m[stretches.segment]

    def mean_along_pipe(values: Array) -> Array:
        return np.bincount(pair_of_stretch, length_m * values) / np.bincount(pair_of_stretch, length_m)

    pairs = replace(
        SamplePipePairs.of(assessment.results, ranked.result[rank], pipes[pipe_of_pair]),
        group=group_along_pipe(pipes[pipe_of_pair], ranked.is_unaccounted_total[rank], ranked.is_deep[rank]),
        is_deep=ranked.is_deep[rank],
        reached_share=mean_along_pipe(is_reached),
        stretches=stretches,
    )
    if "is_lower_bound" in by_pair:
        pairs = replace(pairs, is_lower_bound=by_pair["is_lower_bound"] > 0)
    if "is_in_doubt" in by_pair:
        pairs = replace(pairs, is_in_doubt=by_pair["is_in_doubt"] > 0)
    if "temperature_k" in by_pair:
        pairs = replace(pairs, temperature_c=by_pair["temperature_k"] - ZERO_C_K)
    detected_rank = np.where(by_pair["detected_rank"] == NOT_REACHED, rank, by_pair["detected_rank"]).astype(np.intp)
    sources = pd.DataFrame({"pipe": assessment.network.segments.case[parts["segment"]], "source": parts["source"]})
    return ExposedPipes(
        pairs,
        detected_result=ranked.result[detected_rank],
        mean_detected_level=mean_along_pipe(stretches.detected_level),
        overrules_deep_result=overrules[pipe_of_pair, category_of_pair],
        tap_result=np.full(len(pairs), NO_POSITION),
        sources=sources,
    )


def group_along_pipe(pipe: Array, is_unaccounted_total: Array | bool = False, is_deep: Array | bool = False) -> Array:
    """Number the groups within which a screening adds up: all that reaches one pipe, from whichever well.

    A total that its own sample does not account for stands apart, since the members in another well cannot either.
    So do the deep results.
    """
    return pipe * 4 + 2 * is_deep + is_unaccounted_total


def _cut_into_pieces(network: PipeNetwork, parts: pd.DataFrame, pipes: Array) -> _Pieces:
    """Cut the segments of these pipes at both ends of every reached part."""
    segments, pipe_of_segment = network.segments_of(pipes)
    # All segments are laid on one axis with gaps between them: segment i runs from 2i to 2i + 1.
    origin = 2.0 * np.searchsorted(segments, parts["segment"])
    part_start = origin + parts["start"].to_numpy().round(10)
    part_stop = origin + parts["stop"].to_numpy().round(10)
    cuts = np.unique(np.concatenate([np.arange(2.0 * len(segments)), part_start, part_stop]))
    is_piece = cuts[:-1] % 2 < 1  # The other intervals between two cuts are the gaps.
    piece_start = cuts[:-1][is_piece]
    segment_of_piece = (piece_start // 2).astype(np.intp)
    count_of_pipe = np.bincount(pipe_of_segment[segment_of_piece])
    first_of_part = piece_start.searchsorted(part_start)
    return _Pieces(
        segment=segments[segment_of_piece],
        length_share=np.diff(cuts)[is_piece],
        first_of_pipe=np.cumsum(count_of_pipe) - count_of_pipe,
        count_of_pipe=count_of_pipe,
        first_of_part=first_of_part,
        count_of_part=piece_start.searchsorted(part_stop) - first_of_part,
    )


def _highest_by_piece(ranked: RankedResults, source_of_part: Array, pieces: _Pieces) -> tuple[dict[str, Array], Array]:
    """Make for each quantity a table of its highest value by piece and category, and list those categories."""
    sources, source_row_of_part = np.unique(source_of_part, return_inverse=True)
    ranks, source_row = ranked.ranks_of(sources)
    categories, category_column = np.unique(ranked.category[ranks], return_inverse=True)
    piece, part = expand_ranges(pieces.first_of_part, pieces.count_of_part)
    by_piece = np.argsort(piece, kind="stable")
    reached_pieces, first_of_piece = np.unique(piece[by_piece], return_index=True)
    source_rows_by_piece = source_row_of_part[part[by_piece]]

    tables = {}
    for name, values in ranked.quantities.items():
        by_source = np.full((len(sources), len(categories)), float(NOT_REACHED))
        np.maximum.at(by_source, (source_row, category_column), values[ranks])
        tables[name] = np.full((len(pieces.segment), len(categories)), float(NOT_REACHED))
        tables[name][reached_pieces] = np.maximum.reduceat(by_source[source_rows_by_piece], first_of_piece)
    return tables, categories


def _drop_overruled_results(ranked: RankedResults, by_piece: dict[str, Array], categories: Array) -> Array:
    """Take results out of the pieces where one of the same chemical decides in their place, as `RankedResults` says.

    `by_piece` is changed in place. What is returned says for each piece and category whether its result now decides
    over a higher detection below it.
    """
    overrules = np.zeros(by_piece["rank"].shape, bool)
    if "authority" not in by_piece:
        return overrules
    authority = by_piece.pop("authority")
    substance = ranked.substance_of_category[categories]
    overruled_from = ranked.overruled_from[categories]
    for column in np.flatnonzero(np.isfinite(overruled_from)):
        is_same = substance == substance[column]
        decides = authority[:, is_same] >= overruled_from[column]
        overrules[:, is_same] |= decides & (by_piece["rank"][:, is_same] < by_piece["detected_rank"][:, [column]])
        for table in by_piece.values():
            table[decides.any(axis=1), column] = NOT_REACHED
    return overrules


def _join_into_stretches(
    ranked: RankedResults,
    pieces: _Pieces,
    by_piece: dict[str, Array],
    pipe_of_pair: Array,
    category_of_pair: Array,
    rank_of_pair: Array,
) -> tuple[Stretches, Array]:
    """Join each pair's neighbouring pieces that differ in nothing, and say for each stretch whether it is reached."""
    piece, pair = expand_ranges(pieces.first_of_pipe[pipe_of_pair], pieces.count_of_pipe[pipe_of_pair])
    highest = {
        name: table[piece, category_of_pair[pair]] for name, table in by_piece.items() if name not in _OF_THE_WHOLE_PIPE
    }
    starts_stretch = np.ones(len(piece), bool)
    starts_stretch[1:] = np.any([np.diff(each) != 0 for each in (pair, pieces.segment[piece], *highest.values())], 0)
    first_piece = np.flatnonzero(starts_stretch)
    highest = {name: values[first_piece] for name, values in highest.items()}
    own_rank = rank_of_pair[pair[first_piece]]

    def level(at_stretch: Array, of_results: Array) -> Array:
        """Divide a concentration at each stretch by the same quantity in its pair's own result."""
        own = of_results[own_rank]
        return np.divide(np.maximum(at_stretch, 0), own, out=np.zeros(len(own)), where=own > 0)

    groundwater_or_clean = np.append(ranked.groundwater, 0)  # `NOT_REACHED` picks the last element.
    usual_level = level(groundwater_or_clean[highest["rank"].astype(np.intp)], ranked.groundwater)
    detected_level = level(groundwater_or_clean[highest["detected_rank"].astype(np.intp)], ranked.groundwater)
    count = np.bincount(pair[first_piece])
    stretches = Stretches(
        first=np.cumsum(count) - count,
        count=count,
        segment=pieces.segment[piece[first_piece]],
        length_share=np.add.reduceat(pieces.length_share[piece], first_piece),
        level=usual_level,
        detected_level=detected_level,
        lean_soil_level=usual_level,
        pore_water_upper_level=usual_level,
        pore_water_lower_level=detected_level,
    )
    if "lean_groundwater" in highest:
        stretches = replace(
            stretches,
            lean_soil_level=level(highest["lean_groundwater"], ranked.lean_groundwater),
            pore_water_upper_level=level(highest["lean_pore_water"], ranked.lean_pore_water),
            pore_water_lower_level=level(highest["detected_pore_water"], ranked.pore_water),
        )
    return stretches, highest["rank"] != NOT_REACHED
