"""Cuts pipes into stretches, and gives each the highest concentration of every chemical that reaches it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from permeon.calculation.concentrations import around_the_pipe, in_lean_soil
from permeon.calculation.pairs import SamplePipePairs
from permeon.physics import Array
from permeon.physics.conditions import ZERO_C_K
from permeon.pipes.network import ragged
from permeon.pipes.stretches import Stretches
from permeon.verdicts.rules import Judge

_BLOCK_CELLS = 3_000_000  # pieces times sources times chemicals; it bounds the memory


@dataclass(frozen=True)
class Exposed:
    """The encounters of some pipes, each with one chemical.

    Parameters
    ----------
    rows
        With their stretches.
    highest, highest_detected
        The position of the result that is highest along the pipe, and of the highest detected one or else the same.
    reached, mean_level
        The share of the pipe's length that some result of the chemical reaches, and the mean of the detected level.
    """

    rows: SamplePipePairs
    highest: Array
    highest_detected: Array
    reached: Array
    mean_level: Array


class Ground:
    """The results that count, ranked from low to high, and sorted into what can be added up along a pipe.

    Parameters
    ----------
    judge
        Has the model and all results.
    results, source
        The positions of those that count, and the well or plume of each.
    """

    def __init__(self, judge: Judge, results: Array, source: Array) -> None:
        self._judge = judge
        rows = SamplePipePairs.of(judge.results, results, np.zeros(len(results), np.int32))
        water, pore, lean_pore, _ = around_the_pipe(judge.model, rows)
        calculated = rows.counts & ~np.isnan(water) & (rows.chemical >= 0) & ~judge.model.is_oil[rows.chemical]
        # What is not calculated cannot be compared between soil and water, so it gets a row for each.
        in_soil, apart = ~np.isnan(rows.soil_mg_kg) & ~calculated, judge.unaccounted(rows)
        water, pore, lean_pore = (
            np.nan_to_num(np.where(in_soil, rows.soil_mg_kg, each)) for each in (water, pore, lean_pore)
        )
        alphabet = np.argsort(np.argsort(np.asarray(judge.names)))
        kinds = (alphabet[rows.substance], rows.status, in_soil, rows.below & ~calculated, apart)
        channel = pd.DataFrame(dict(enumerate(kinds))).groupby(list(range(len(kinds)))).ngroup().to_numpy()

        sites = np.argsort(np.argsort(np.asarray(judge.results.frame["site"].cat.categories)))
        order = np.lexsort((-sites[judge.results.frame["site"].cat.codes.to_numpy()[results]], ~rows.below, water))
        self.results, self._apart, self._channel, rank = (
            results[order],
            apart[order],
            channel[order],
            np.arange(len(order)),
        )
        detected, usual_c = ~rows.below[order], judge.model.settings.temperature_c
        self._values = {
            "water": water[order],
            "lean": in_lean_soil(water, pore, lean_pore)[order],
            "pore": pore[order],
            "lean_pore": lean_pore[order],
        }
        # Of each of these, a stretch takes the highest.
        self._highest = {"rank": rank, "detected_rank": np.where(detected, rank, -1)}
        if rows.above.any():
            self._highest["above"] = rows.above[order]
        if not np.isnan(rows.temperature_c).all():
            self._highest["kelvin"] = np.nan_to_num(rows.temperature_c[order], nan=usual_c) + ZERO_C_K
        if not np.array_equal(water, lean_pore):
            self._highest |= {name: self._values[name] for name in ("lean", "lean_pore")}
            self._highest["detected_pore"] = self._values["pore"] * detected
        self._by_source = np.argsort(source[order], kind="stable")
        self._count = np.bincount(source, minlength=1)

    def blocks(self, parts: pd.DataFrame) -> Iterator[Exposed]:
        """Go through the pipes that are reached, some at a time. `parts` is from `reach`."""
        parts = parts[np.append(self._count, 0)[np.minimum(parts["source"], len(self._count))] > 0]
        pipe = self._judge.network.segments.case[parts["segment"]]
        _, first, count = np.unique(pipe, return_index=True, return_counts=True)
        cost = np.cumsum((2 * count + 1) * (1 + np.minimum(count, 30)) * (self._channel.max(initial=0) + 1))
        cells = _BLOCK_CELLS // (100 if self._judge.model.method.slow else 1)
        edges = [*first[np.unique(cost // cells, return_index=True)[1]], len(parts)]
        for start, stop in pairwise(edges):
            yield self._exposed(parts.iloc[start:stop], np.unique(pipe[start:stop]))

    def _of_pieces(self, source: Array, first_piece: Array, stop_piece: Array, pieces: int) -> dict[str, Array]:
        """For each quantity a table of pieces by channels, with -1 where nothing reaches."""
        sources, local = np.unique(source, return_inverse=True)
        at, owner = ragged((np.cumsum(self._count) - self._count)[sources], self._count[sources])
        rank = self._by_source[at]
        channels, column = np.unique(self._channel[rank], return_inverse=True)
        piece, part = ragged(first_piece, stop_piece - first_piece)
        order = np.argsort(piece, kind="stable")
        reached, starts = np.unique(piece[order], return_index=True)
        tables = {}
        for name, values in self._highest.items():
            by_source, tables[name] = (np.full((rows, len(channels)), -1.0) for rows in (len(sources), pieces))
            np.maximum.at(by_source, (owner, column), values[rank])
            tables[name][reached] = np.maximum.reduceat(by_source[local[part[order]]], starts)
        return tables

    def _exposed(self, parts: pd.DataFrame, pipes: Array) -> Exposed:
        network = self._judge.network
        segments, pipe_of_segment = ragged(*(network.pipes[name].to_numpy()[pipes] for name in ("first", "count")))
        # On one axis, segment i runs from 2i to 2i + 1.
        origin = 2.0 * np.searchsorted(segments, parts["segment"])
        start, stop = (origin + parts[name].to_numpy().round(10) for name in ("start", "stop"))
        cuts = np.unique(np.concatenate([np.arange(2.0 * len(segments)), start, stop]))
        cuts, share = cuts[cuts % 2 < 1], np.diff(cuts)[cuts[:-1] % 2 < 1]
        local = (cuts // 2).astype(np.intp)
        segment, piece_count = segments[local], np.bincount(pipe_of_segment[local])
        first_piece = np.cumsum(piece_count) - piece_count
        tables = self._of_pieces(
            parts["source"].to_numpy(), cuts.searchsorted(start), cuts.searchsorted(stop), len(cuts)
        )

        by_pipe = {name: np.maximum.reduceat(table, first_piece) for name, table in tables.items()}
        pipe, channel = np.nonzero(by_pipe["rank"] >= 0)
        top = {name: table[pipe, channel] for name, table in by_pipe.items()}
        piece, encounter = ragged(first_piece[pipe], piece_count[pipe])
        found = {name: tables[name][piece, channel[encounter]] for name in tables.keys() - {"above", "kelvin"}}

        # Neighbours that differ in nothing are one stretch.
        differs = np.any([np.diff(each, prepend=-2) != 0 for each in (encounter, segment[piece], *found.values())], 0)
        kept = np.flatnonzero(differs)
        found, encounter = {name: values[kept] for name, values in found.items()}, encounter[kept]
        segment, share, rank = segment[piece[kept]], np.add.reduceat(share[piece], kept), top["rank"].astype(np.intp)
        count, levels = np.bincount(encounter), self._levels(found, rank[encounter])
        stretches = Stretches(np.cumsum(count) - count, count, segment, share, *levels)

        rows = SamplePipePairs.of(self._judge.results, self.results[rank], pipes[pipe])
        rows = replace(
            rows,
            # A reported sum is not accounted for by the members in another well.
            group=pipes[pipe] * 2 + self._apart[rank],
            above=top["above"] > 0 if "above" in top else rows.above,
            temperature_c=top["kelvin"] - ZERO_C_K if "kelvin" in top else rows.temperature_c,
            stretches=stretches,
        )
        length_m = share * network.segments.length_m[segment]
        whole_m, reached_m, weighted_m = (
            np.bincount(encounter, length_m * weight) for weight in (1, found["rank"] >= 0, stretches.sure)
        )
        detected = np.where(top["detected_rank"] >= 0, top["detected_rank"], rank).astype(np.intp)
        return Exposed(rows, self.results[rank], self.results[detected], reached_m / whole_m, weighted_m / whole_m)

    def _levels(self, found: dict[str, Array], own: Array) -> tuple[Array, ...]:
        """The five levels of `Stretches`, given the rank of each stretch's encounter."""

        def share(values: Array, of: str) -> Array:
            whole = self._values[of][own]
            return np.divide(np.maximum(values, 0), whole, out=np.zeros(len(own)), where=whole > 0)

        water = np.append(self._values["water"], 0)
        level, sure = (share(water[found[name].astype(np.intp)], "water") for name in ("rank", "detected_rank"))
        if "lean" not in found:
            return level, sure, level, level, sure
        in_soil = (("lean", "lean"), ("lean_pore", "lean_pore"), ("detected_pore", "pore"))
        return level, sure, *(share(found[name], of) for name, of in in_soil)
