"""The pipes of an area, with their segments and their lines.

A feature is one line of a map layer, or one row of a table. A faulty feature keeps only its own pipe from being
assessed in full, and the other pipes are screened as usual.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from permeon.physics import Array
from permeon.pipes.materials import UNKNOWN_PIPE, Materials
from permeon.pipes.network import PipeNetwork, network_of
from permeon.screening.joints import with_rings
from permeon.screening.network_fields import link_feeds

NO_SEGMENT = -1  # The segment number of a faulty feature.
NO_PIPE = -1

_SIZE_COLUMNS = ("inner_diameter_mm", "wall_mm", "outer_diameter_mm", "path_mm", "has_assumed_wall")
_JOINT_COLUMNS = ("joint_spacing_m", "rubber")
# The network needs a segment for every pipe. A pipe without a usable feature gets this one, which nothing reaches.
PLACEHOLDER_SEGMENT = {"length_m": 1.0, "inner_diameter_mm": 20.0, "wall_mm": 2.0, "path_mm": 2.0, "direction": ""}
_MAX_GAP_M = 5.0  # Lines of one pipe may leave this much room between them.


@dataclass(frozen=True)
class Register:
    """The pipes of an area, and where they lie.

    Attributes
    ----------
    network
        The pipes and their segments. On a map, the lines of a pipe that have the same properties form one segment.
    features
        One row for each feature, with the `number` of its pipe, its `length_m`, its `segment` (`NO_SEGMENT` if it is
        faulty), and the `offset_m` at which it starts within that segment.
    attributes
        One row for each pipe, with the register's own fields of its first feature.
    faults
        For each pipe, the reason why all or part of it cannot be used. The text is empty if there is no fault.
    names_with_layer
        For each pipe, its name after that of its layer, as in `mains: 12`.
    is_main, replaced_day
        For each pipe, whether it is a main, and the day on which it was replaced, or NaN.
    feeds
        A row for each pipe that is `fed` with each pipe that is `feeding` it, which is NaN if the register lacks that.
    ring_count, permeable_length_m
        For each segment, the number of assumed rings that follow it, and the length along which a chemical can enter.
    lines
        The geometry of the features as a GeoSeries in metres, or None for a plain table.
    original_lines
        The same geometry in the coordinate system in which it was given.
    """

    network: PipeNetwork
    features: pd.DataFrame
    attributes: pd.DataFrame
    faults: Array
    names_with_layer: list[str]
    is_main: Array
    replaced_day: Array
    feeds: pd.DataFrame
    ring_count: Array
    permeable_length_m: Array
    lines: Any = None
    original_lines: Any = None

    @property
    def usable_features(self) -> pd.DataFrame:
        """Return the rows of `features` that have no fault."""
        return self.features[self.features["segment"] != NO_SEGMENT]

    @cached_property
    def keys(self) -> pd.Index:
        """What tells each pipe from the others: its name, with its site if another has that name too."""
        names = self.network.pipes["pipe"].astype(str)
        with_site = names + " (" + self.network.pipes["site"].astype(str) + ")"
        return pd.Index(names.mask(names.str.casefold().duplicated(keep=False), with_site))

    @cached_property
    def _numbers_by_name(self) -> dict[tuple[str, str], int]:
        sites = self.network.pipes["site"].tolist()
        return {
            (name.casefold(), site.casefold()): number
            for names in (self.names_with_layer, self.network.pipes["pipe"].tolist())
            for number, (name, site) in enumerate(zip(names, sites, strict=True))
        }

    def number_of(self, name: str, site: str) -> int:
        """Return the number of the pipe with a name and a site, whatever their case, or `NO_PIPE`."""
        return self._numbers_by_name.get((name.casefold(), site.casefold()), NO_PIPE)

    def lines_of(self, features: pd.DataFrame) -> Array:
        """Return the geometries, in metres, of some rows of `features`."""
        return np.asarray(self.lines.array)[features.index]

    def lie_apart(self) -> Array:
        """Check which pipes have lines that lie too far apart to be connected, as two pipes with one name would.

        Returns
        -------
        Array
            For each pipe, whether the diagonal of the box around its lines is clearly longer than the lines together.
        """
        pipe_count = len(self.faults)
        if self.lines is None:
            return np.zeros(pipe_count, bool)
        features = self.usable_features
        bounds = self.lines.bounds.loc[features.index].groupby(features["number"])
        width_m = bounds["maxx"].max() - bounds["minx"].min()
        height_m = bounds["maxy"].max() - bounds["miny"].min()
        length_m = features.groupby("number")["length_m"].sum()
        apart = np.hypot(width_m, height_m) > length_m + _MAX_GAP_M
        return apart.reindex(range(pipe_count), fill_value=False).to_numpy()


def is_numbered_name(name: str) -> bool:
    """Check whether a name is one that a nameless pipe gets from its place in the file, such as `feature 12`."""
    return bool(re.fullmatch(r"(.*: )?(feature|row) \d+", name))


def assemble_register(
    rows: pd.DataFrame, own_fields: pd.DataFrame, materials: Materials, *, is_on_a_map: bool
) -> Register:
    """Make a register without geometry.

    Parameters
    ----------
    rows, own_fields
        A row for each feature: as it was read and checked, with its `fault`, and the register's own fields.
    materials
        The materials that the rows refer to.
    is_on_a_map
        Whether the features are lines. A pipe's lines with the same properties then form one segment.

    Returns
    -------
    Register
        Every pipe, including those with a fault.
    """
    first_rows = rows.drop_duplicates("number").index
    first_fault = rows[rows["fault"] != ""].groupby("number")["fault"].first()
    by_pipe = rows.groupby("number")
    segments, features = _make_segments(rows, materials, is_on_a_map=is_on_a_map)
    segments, wall = with_rings(segments)
    features["segment"] = np.append(wall, NO_SEGMENT)[features["segment"]]
    segments.attrs = rows.attrs
    is_tight = np.array([material.tight for material in materials])[segments["position"]]
    lets_in = segments.index.isin(wall) & (~is_tight | (segments["ring_count"] > 0))
    return Register(
        network=network_of(segments),
        features=features,
        attributes=own_fields.iloc[first_rows].reset_index(drop=True),
        faults=first_fault.reindex(range(len(first_rows)), fill_value="").to_numpy(object),
        names_with_layer=(rows.get("layer", "") + ": " + rows["written_name"].astype(str))[first_rows].tolist(),
        is_main=by_pipe["is_main"].any().to_numpy(),
        # A pipe of which only a part was replaced keeps its history.
        replaced_day=by_pipe["replaced_day"].min().mask(by_pipe["replaced_day"].count() < by_pipe.size()).to_numpy(),
        feeds=link_feeds(rows),
        ring_count=segments["ring_count"].to_numpy(),
        permeable_length_m=(segments["length_m"] * lets_in).to_numpy(),
    )


def _make_segments(rows: pd.DataFrame, materials: Materials, *, is_on_a_map: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the segments and `Register.features`. On a map, a pipe's lines with the same properties are joined."""
    faulty = (rows["fault"] != "").to_numpy()
    kept = _usable_rows_and_placeholders(rows, faulty, materials)
    stays_apart = (kept["direction"] == "parallel") | (not is_on_a_map)
    own_row = kept["row"].where(stays_apart, 0)
    segment = kept.groupby(
        [kept["number"], own_row, "position", *_SIZE_COLUMNS, *_JOINT_COLUMNS], dropna=False
    ).ngroup()
    lengths_m = kept["length_m"].groupby(segment)
    segments = kept.groupby(segment).head(1).assign(length_m=lengths_m.transform("sum"), segment=segment)

    features = rows[["number", "length_m"]].assign(segment=segment, offset_m=lengths_m.cumsum() - kept["length_m"])
    features["segment"] = features["segment"].mask(faulty, NO_SEGMENT).astype(int)
    return segments.sort_values("segment"), features


def _usable_rows_and_placeholders(rows: pd.DataFrame, faulty: Array, materials: Materials) -> pd.DataFrame:
    """Drop the faulty features, but leave a placeholder for each pipe that has no others."""
    pipe_is_usable = rows["number"].isin(rows["number"][~faulty])
    is_placeholder = ~pipe_is_usable & ~rows["number"].duplicated()
    kept = rows[~faulty | is_placeholder].astype({"direction": str})
    unknown_material = [material.name for material in materials].index(materials.find(UNKNOWN_PIPE))
    for column, value in (PLACEHOLDER_SEGMENT | {"position": unknown_material, "joint_spacing_m": np.nan}).items():
        kept.loc[is_placeholder, column] = value
    return kept
