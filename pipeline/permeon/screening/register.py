"""Read the pipe register, which is either a map layer of lines or a plain table of pipes with their sites.

A feature is one line of the layer, or one row of the table. A faulty feature keeps only its own pipe from being
assessed in full, and the other pipes are screened as usual.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from permeon.calculation.clearance import Criteria
from permeon.errors import PermeonError, warn
from permeon.physics import Array
from permeon.pipes.materials import UNKNOWN_PIPE, Materials
from permeon.pipes.network import PipeNetwork, check_segments, network_of
from permeon.screening import gis
from permeon.screening.joints import settle_joints, with_rings
from permeon.screening.map_layers import LAYER, attribute_table, read_layers
from permeon.screening.network_fields import link_feeds, read_replacement_days
from permeon.screening.register_fields import OF_A_NETWORK, REGISTER, as_pipes_table
from permeon.tables.cells import parse_text
from permeon.tables.header import Headers
from permeon.tables.instructions import Instructions
from permeon.tables.problems import MAX_RANGES_IN_WARNING, Problems, row_ranges
from permeon.tables.read import NAME, RawTable, TableSource, read_table

NO_SEGMENT = -1  # The segment number of a faulty feature.

_SIZE_COLUMNS = ("inner_diameter_mm", "wall_mm", "outer_diameter_mm", "path_mm", "has_assumed_wall")
_JOINT_COLUMNS = ("joint_spacing_m", "rubber")
_ALSO_CARRIED = ("site", "pn", *(column.name for column in OF_A_NETWORK))
# The network needs a segment for every pipe. A pipe without a usable feature gets this one, which nothing reaches.
_PLACEHOLDER_SEGMENT = {"length_m": 1.0, "inner_diameter_mm": 20.0, "wall_mm": 2.0, "path_mm": 2.0, "direction": ""}
_MAX_GAP_M = 5.0  # Lines of one pipe may leave this much room between them.
_MIN_LENGTH_M = 1e-6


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


def read_register(
    source: TableSource,
    materials: Materials,
    criteria: Criteria,
    crs: str | int | None,
    layers: Sequence[str],
    instructions: Instructions,
) -> Register:
    """Read and check a pipe register.

    Parameters
    ----------
    source
        Map layers of lines, or a table of pipes with a column `site`.
    materials
        The materials that the register may name.
    criteria
        Say what a main is, and how far apart its joints lie.
    crs
        The coordinate system to assume if a layer has no usable one.
    layers
        The layers to read. Default: all layers of lines.
    instructions
        What the user says about its columns.

    Returns
    -------
    Register
        Every pipe of the register, including those with a fault.
    """
    if gis.is_map(source):
        names_the_key = bool(Headers(REGISTER, instructions).stated("fid"))
        lines = read_layers(source, "pipes", "LineString", crs, layers, with_default_key=names_the_key)
        return _register_from_layers(lines, materials, criteria, instructions)
    if layers:
        raise PermeonError("--layer is for a map, and the register is a plain table. Leave the option out.")
    return _register_from_table(source, materials, criteria, instructions)


def _register_from_table(
    source: TableSource, materials: Materials, criteria: Criteria, instructions: Instructions
) -> Register:
    """Read a plain table, in which each row is a segment."""
    name = "The pipes table" if isinstance(source, pd.DataFrame) else str(source)
    own_fields: dict[str, pd.Series] = {}

    def keep_own_fields(raw: RawTable, _: Problems) -> dict[str, Any]:
        """Keep `_ALSO_CARRIED` and the columns that a register does not know, as they were written."""
        used = {column.index: column.label for column in raw.layout.sources if column.column.name in _ALSO_CARRIED}
        for index, label in sorted((used | raw.layout.ignored).items()):
            cells = raw.block.columns[index]
            own_fields[label] = cells if isinstance(source, pd.DataFrame) else cells.map(parse_text)
        return {}

    def check(rows: pd.DataFrame, problems: Problems) -> None:
        if "site" not in rows.attrs["labels"]:
            raise PermeonError(
                f"{name} does not say where the pipes lie. Add a column `site`, name one with --column NAME=site, "
                "or give a map layer."
            )
        rows["pipe"] = (
            rows["pipe"].astype(str).mask(rows["pipe"] == "", "row " + rows["row"].astype(str)).astype("category")
        )
        check_segments(materials, rows, problems)
        _check_network_fields(rows, materials, criteria, problems)

    rows = read_table(source, REGISTER, check, interpret=keep_own_fields, instructions=instructions)
    _warn_of_faults(rows, name, "row")
    attributes = pd.DataFrame(own_fields).drop(columns="", errors="ignore")
    return _assemble(rows.assign(written_name=rows["pipe"]), attributes, materials, is_on_a_map=False)


def _register_from_layers(
    layers: list[Any], materials: Materials, criteria: Criteria, instructions: Instructions
) -> Register:
    """Build the register from layers of lines. A name that stands in several gets that of its layer before it."""
    metric_crs = gis.metric_crs(layers[0])
    tables, own_fields, lines, original_lines = [], [], [], []
    pipe_count = 0
    for layer in layers:
        in_metres = layer.geometry.to_crs(metric_crs)
        attributes = attribute_table(layer)
        try:
            rows = _read_features(attributes, in_metres, layer.attrs[NAME], materials, criteria, instructions)
        except PermeonError as error:
            remedy = (
                "\nIf this layer holds no water pipes, name each that does with --layer." if len(layers) > 1 else ""
            )
            raise PermeonError(f"{error}{remedy}") from None
        kept = rows["row"].to_numpy() - 1
        tables.append(rows.assign(number=rows["number"] + pipe_count, layer=layer.attrs[LAYER]))
        own_fields.append(attributes.drop(columns=rows.attrs["labels"]["pipe"], errors="ignore").iloc[kept])
        lines.append(in_metres.iloc[kept])
        original_lines.append(layer.geometry.iloc[kept].to_crs(layers[0].crs))
        pipe_count += rows["number"].max() + 1

    rows = pd.concat(tables, ignore_index=True).assign(written_name=lambda rows: rows["pipe"].astype(str))
    rows.attrs = {"labels": {name: label for table in tables for name, label in table.attrs["labels"].items()}}
    is_in_several = rows.groupby("written_name")["layer"].transform("nunique") > 1
    rows["pipe"] = rows["written_name"].mask(is_in_several, rows["layer"] + ": " + rows["written_name"])
    rows = rows.astype({"pipe": "category", "site": "category"})
    register = _assemble(rows, pd.concat(own_fields), materials, is_on_a_map=True)
    return replace(
        register, lines=pd.concat(lines, ignore_index=True), original_lines=pd.concat(original_lines, ignore_index=True)
    )


def _read_features(
    attributes: pd.DataFrame,
    lines: Any,
    name: str,
    materials: Materials,
    criteria: Criteria,
    instructions: Instructions,
) -> pd.DataFrame:
    """Read the features of one layer as the rows of a pipes table, and warn of those that cannot be used."""
    geometry_faults = _geometry_faults(lines)
    # A faulty geometry gets a valid length, so that its fault is not reported a second time as a bad length.
    length_m = lines.length.mask(geometry_faults != "", _PLACEHOLDER_SEGMENT["length_m"])
    table = as_pipes_table(attributes, instructions, name).assign(length_m=length_m)
    table.attrs[NAME] = name

    def check(rows: pd.DataFrame, problems: Problems) -> None:
        fault_of_row = geometry_faults[rows["row"] - 1]
        for fault in sorted(set(fault_of_row) - {""}):
            problems.add(rows["row"][fault_of_row == fault], "", f"{fault}. Mend it in your GIS.")
        check_segments(materials, rows, problems, need_sites=False)
        ring_without_path = (rows["direction"] == "parallel") & rows["path_mm"].isna()
        problems.add(rows["row"][ring_without_path], "path_mm", "is empty. On a map, a ring needs its diffusion path.")
        _check_network_fields(rows, materials, criteria, problems)

    rows = read_table(table, REGISTER, check, instructions=instructions)
    _warn_of_faults(rows, name, "feature")
    return rows


def _check_network_fields(rows: pd.DataFrame, materials: Materials, criteria: Criteria, problems: Problems) -> None:
    """Read the joints and the date of replacement, and then take the faults of all columns."""
    settle_joints(rows, materials, criteria.rules, problems)
    rows["replaced_day"] = read_replacement_days(rows, criteria.as_of, problems.source)
    _take_faults(rows, problems)


def _geometry_faults(lines: Any) -> Array:
    """Say for each feature what is wrong with its geometry, with an empty text if nothing is."""
    length_m = lines.length.to_numpy()
    conditions = {
        "its geometry is empty or broken": (lines.isna() | lines.is_empty).to_numpy(),
        "its geometry is no line": ~lines.geom_type.isin(["LineString", "MultiLineString"]).to_numpy(),
        "its coordinates are broken": ~np.isfinite(length_m),
        "its line has no length": length_m < _MIN_LENGTH_M,
    }
    return np.select(list(conditions.values()), list(conditions), "").astype(object)


def _take_faults(rows: pd.DataFrame, problems: Problems) -> None:
    """Move the first problem of each feature into the column `fault`, so that it does not refuse the whole register."""
    is_sound = problems.clean(rows["row"])
    has_sound_wall = pd.Series(is_sound & (rows["direction"] != "parallel")).groupby(rows["number"]).transform("any")
    if not has_sound_wall.any() or not problems.are_all_in(rows["row"]):
        return  # The table was probably misread, so its problems are raised.
    problems.add(rows["row"][is_sound & ~has_sound_wall], "", "the pipe around this ring cannot be used.")
    first_sentences = {row: message.partition(". ")[0].rstrip(".") for row, message in problems.take_by_row().items()}
    rows["fault"] = [first_sentences.get(row, "") for row in rows["row"].tolist()]


def _warn_of_faults(rows: pd.DataFrame, name: str, row_word: str) -> None:
    """Name the faulty rows of a table or the faulty features of a layer, as `row_word` calls them."""
    faulty = rows[rows["fault"] != ""]
    if len(faulty):
        which = row_ranges(faulty["row"], MAX_RANGES_IN_WARNING, row_word)
        warn(f"{name}, {which}: NOT assessed. The results give each reason, such as: {faulty['fault'].iloc[0]}.")


def _assemble(rows: pd.DataFrame, own_fields: pd.DataFrame, materials: Materials, *, is_on_a_map: bool) -> Register:
    """Make a register without geometry from its features, and from their own fields."""
    first_rows = rows.drop_duplicates("number").index
    first_fault = rows[rows["fault"] != ""].groupby("number")["fault"].first()
    by_pipe = rows.groupby("number")
    segments, features = _make_segments(rows, materials, is_on_a_map=is_on_a_map)
    segments, wall = with_rings(segments)
    features["segment"] = np.append(wall, NO_SEGMENT)[features["segment"]]
    segments.attrs = rows.attrs
    is_tight = np.array([material.kind == "barrier" for material in materials])[segments["position"]]
    lets_in = segments.index.isin(wall) & (~is_tight | (segments["ring_count"] > 0))
    return Register(
        network=network_of(segments),
        features=features,
        attributes=own_fields.iloc[first_rows].reset_index(drop=True),
        faults=first_fault.reindex(range(len(first_rows)), fill_value="").to_numpy(object),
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
    for column, value in (_PLACEHOLDER_SEGMENT | {"position": unknown_material, "joint_spacing_m": np.nan}).items():
        kept.loc[is_placeholder, column] = value
    return kept
