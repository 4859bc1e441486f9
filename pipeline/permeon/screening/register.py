"""Read the pipe register, which is either a map layer of lines or a plain table of pipes with their sites.

A feature is one line of the layer, or one row of the table. A faulty feature keeps only its own pipe from being
assessed in full, and the other pipes are screened as usual.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from permeon.errors import PermeonError, warn
from permeon.physics import Array
from permeon.pipes.materials import UNKNOWN_PIPE, Materials
from permeon.pipes.network import PipeNetwork, check_segments, network_of
from permeon.screening import gis
from permeon.screening.map_layers import attribute_table, read_layer
from permeon.screening.register_fields import REGISTER, as_pipes_table
from permeon.tables.cells import parse_text
from permeon.tables.header import Headers
from permeon.tables.instructions import Instructions
from permeon.tables.problems import MAX_RANGES_IN_WARNING, Problems, row_ranges
from permeon.tables.read import NAME, RawTable, TableSource, read_table

NO_SEGMENT = -1  # The segment number of a faulty feature.

_SIZE_COLUMNS = ("inner_diameter_mm", "wall_mm", "outer_diameter_mm", "path_mm", "has_assumed_wall")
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
    lines
        The geometry of the features as a GeoSeries in metres, or None for a plain table.
    original_lines
        The same geometry in the coordinate system in which it was given.
    """

    network: PipeNetwork
    features: pd.DataFrame
    attributes: pd.DataFrame
    faults: Array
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
    source: TableSource, materials: Materials, crs: str | int | None, layer: str | None, instructions: Instructions
) -> Register:
    """Read and check a pipe register.

    Parameters
    ----------
    source
        A map layer of lines, or a table of pipes with a column `site`.
    materials
        The materials that the register may name.
    crs
        The coordinate system to assume if the layer has no usable one.
    layer
        The layer to read, if the file has several layers of lines.
    instructions
        What the user says about its columns.

    Returns
    -------
    Register
        Every pipe of the register, including those with a fault.
    """
    if gis.is_map(source):
        names_the_key = bool(Headers(REGISTER, instructions).stated("fid"))
        lines = read_layer(source, "pipes", "LineString", crs, layer, with_default_key=names_the_key)
        return _register_from_layer(lines, materials, instructions)
    if layer:
        raise PermeonError("--layer is for a map, and the register is a plain table. Leave the option out.")
    return _register_from_table(source, materials, instructions)


def _register_from_table(source: TableSource, materials: Materials, instructions: Instructions) -> Register:
    """Read a plain table, in which each row is a segment."""
    name = "The pipes table" if isinstance(source, pd.DataFrame) else str(source)
    own_fields: dict[str, pd.Series] = {}

    def keep_own_fields(raw: RawTable, _: Problems) -> dict[str, Any]:
        """Keep the site, the pressure class and the columns that a pipes table does not know, as they were written."""
        used = {column.index: column.label for column in raw.layout.sources if column.column.name in ("site", "pn")}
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
        _take_faults(rows, problems)

    rows = read_table(source, REGISTER, check, interpret=keep_own_fields, instructions=instructions)
    _warn_of_faults(rows, name, "row")
    network, features = _make_segments(rows, materials, is_on_a_map=False)
    attributes = pd.DataFrame(own_fields).drop(columns="", errors="ignore")
    return Register(network, features, *_describe_pipes(rows, attributes))


def _register_from_layer(layer: Any, materials: Materials, instructions: Instructions) -> Register:
    """Build the register from a layer of lines, and warn of the features that cannot be used."""
    name = layer.attrs[NAME]
    lines = layer.geometry.to_crs(gis.metric_crs(layer))
    attributes = attribute_table(layer)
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
        _take_faults(rows, problems)

    rows = read_table(table, REGISTER, check, instructions=instructions)
    _warn_of_faults(rows, name, "feature")
    network, features = _make_segments(rows, materials, is_on_a_map=True)
    kept = rows["row"].to_numpy() - 1
    own_fields = attributes.drop(columns=rows.attrs["labels"]["pipe"], errors="ignore").iloc[kept]
    return Register(
        network,
        features,
        *_describe_pipes(rows, own_fields),
        lines=lines.iloc[kept].reset_index(drop=True),
        original_lines=layer.geometry.iloc[kept].reset_index(drop=True),
    )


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


def _describe_pipes(rows: pd.DataFrame, own_fields: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """Return the own fields of each pipe's first feature, and the first fault of each pipe."""
    first_rows = rows.drop_duplicates("number").index
    first_fault = rows[rows["fault"] != ""].groupby("number")["fault"].first()
    faults = first_fault.reindex(range(len(first_rows)), fill_value="").to_numpy(object)
    return own_fields.iloc[first_rows].reset_index(drop=True), faults


def _make_segments(rows: pd.DataFrame, materials: Materials, *, is_on_a_map: bool) -> tuple[PipeNetwork, pd.DataFrame]:
    """Return the network and `Register.features`. On a map, a pipe's lines with the same properties are joined."""
    faulty = (rows["fault"] != "").to_numpy()
    kept = _usable_rows_and_placeholders(rows, faulty, materials)
    stays_apart = (kept["direction"] == "parallel") | (not is_on_a_map)
    own_row = kept["row"].where(stays_apart, 0)
    segment = kept.groupby([kept["number"], own_row, "position", *_SIZE_COLUMNS], dropna=False).ngroup()
    lengths_m = kept["length_m"].groupby(segment)

    segments = kept.groupby(segment).head(1).assign(length_m=lengths_m.transform("sum"), segment=segment)
    segments = segments.sort_values("segment")
    segments.attrs = rows.attrs

    features = rows[["number", "length_m"]].assign(segment=segment, offset_m=lengths_m.cumsum() - kept["length_m"])
    features["segment"] = features["segment"].mask(faulty, NO_SEGMENT).astype(int)
    return network_of(segments), features


def _usable_rows_and_placeholders(rows: pd.DataFrame, faulty: Array, materials: Materials) -> pd.DataFrame:
    """Drop the faulty features, but leave a placeholder for each pipe that has no others."""
    pipe_is_usable = rows["number"].isin(rows["number"][~faulty])
    is_placeholder = ~pipe_is_usable & ~rows["number"].duplicated()
    kept = rows[~faulty | is_placeholder].astype({"direction": str})
    unknown_material = [material.name for material in materials].index(materials.find(UNKNOWN_PIPE))
    for column, value in (_PLACEHOLDER_SEGMENT | {"position": unknown_material}).items():
        kept.loc[is_placeholder, column] = value
    return kept
