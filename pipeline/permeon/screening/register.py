"""Read the pipe register, which is either a map layer of lines or a plain table of pipes with their sites.

A feature is one line of the layer, or one row of the table. On a map, a faulty feature keeps only its own pipe from
being assessed in full, and the other pipes are screened as usual.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from permeon.errors import PermeonError, warn
from permeon.physics import Array
from permeon.pipes.materials import UNKNOWN_PIPE, Materials
from permeon.pipes.network import PipeNetwork, check_segments, network_of
from permeon.screening import gis
from permeon.screening.map_layers import attribute_table, feature_ranges, read_layer
from permeon.screening.register_fields import REGISTER, as_pipes_table
from permeon.tables.cells import parse_text
from permeon.tables.problems import Problems
from permeon.tables.read import NAME, RawTable, TableSource, read_table

NO_SEGMENT = -1  # The segment number of a faulty feature.

_SIZE_COLUMNS = ("inner_diameter_mm", "wall_mm", "outer_diameter_mm", "path_mm")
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
    source: TableSource, materials: Materials, crs: str | int | None, layer: str | None, columns: Mapping[str, str]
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
    columns
        The column of a pipes table that a field of the layer stands for, by the name of the field.

    Returns
    -------
    Register
        Every pipe of the register, including those with a fault.
    """
    if gis.is_map(source):
        return _register_from_layer(read_layer(source, "pipes", "LineString", crs, layer), materials, columns)
    if layer or columns:
        raise PermeonError("--layer and --column are for a map layer. In a table, change the header itself.")
    return _register_from_table(source, materials)


def _register_from_table(source: TableSource, materials: Materials) -> Register:
    """Read a plain table, in which each row is a segment."""
    own_fields: dict[str, pd.Series] = {}

    def keep_own_fields(raw: RawTable, _: Problems) -> dict[str, Any]:
        """Keep the site and the columns that a pipes table does not know, as the user wrote them."""
        site_labels = {column.index: column.label for column in raw.layout.sources if column.targets[0].name == "site"}
        for index, label in sorted((site_labels | raw.layout.ignored).items()):
            cells = raw.block.columns[index]
            own_fields[label] = cells if isinstance(source, pd.DataFrame) else cells.map(parse_text)
        return {}

    def check(rows: pd.DataFrame, problems: Problems) -> None:
        check_segments(materials, rows, problems)

    rows = read_table(source, REGISTER, check, interpret=keep_own_fields)
    if "site" not in rows.attrs["labels"]:
        name = "The pipes table" if isinstance(source, pd.DataFrame) else source
        raise PermeonError(f"{name} does not say where the pipes lie. Add a column `site`, or give a map layer.")
    features = rows.sort_values("number", kind="stable")[["number", "length_m"]]
    first_rows = rows.drop_duplicates("number").index
    attributes = pd.DataFrame(own_fields).drop(columns="", errors="ignore")
    return Register(
        network=network_of(rows),
        features=features.assign(segment=np.arange(len(rows)), offset_m=0.0),
        attributes=attributes.iloc[first_rows].reset_index(drop=True),
        faults=np.full(len(first_rows), "", object),
    )


def _register_from_layer(layer: Any, materials: Materials, columns: Mapping[str, str]) -> Register:
    """Build the register from a layer of lines, and warn of the features that cannot be used."""
    name = layer.attrs[NAME]
    lines = layer.geometry.to_crs(gis.metric_crs(layer))
    attributes = attribute_table(layer)
    geometry_faults = _geometry_faults(lines)
    # A faulty geometry gets a valid length, so that its fault is not reported a second time as a bad length.
    length_m = lines.length.mask(geometry_faults != "", _PLACEHOLDER_SEGMENT["length_m"])
    table = as_pipes_table(attributes, columns).assign(length_m=length_m)
    table.attrs[NAME] = name

    rows, faults = _read_features(table, geometry_faults, materials)
    faulty = faults != ""
    if faulty.any():
        which = feature_ranges(rows["row"][faulty], most=5)
        warn(f"{name}, {which}: NOT assessed. The results give each reason, such as: {faults[faulty][0]}.")
    network, features = _join_into_segments(rows, faulty, materials)

    first_rows = rows.drop_duplicates("number").index
    first_fault = pd.Series(faults)[faulty].groupby(rows["number"]).first()
    own_fields = attributes.drop(columns=rows.attrs["labels"]["pipe"], errors="ignore")
    return Register(
        network=network,
        features=features,
        attributes=own_fields.loc[first_rows].reset_index(drop=True),
        faults=first_fault.reindex(range(len(first_rows)), fill_value="").to_numpy(object),
        lines=lines,
        original_lines=layer.geometry,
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


def _read_features(table: pd.DataFrame, geometry_faults: Array, materials: Materials) -> tuple[pd.DataFrame, Array]:
    """Read the features as a pipes table, and return it with the first fault of each feature."""
    faults = geometry_faults.copy()

    def check(rows: pd.DataFrame, problems: Problems) -> None:
        check_segments(materials, rows, problems, need_sites=False)
        ring_without_path = (rows["direction"] == "parallel") & rows["path_mm"].isna()
        problems.add(rows["row"][ring_without_path], "path_mm", "is empty. On a map, a ring needs its diffusion path.")
        for fault in set(geometry_faults) - {""}:
            problems.add(rows["row"][geometry_faults == fault], "", f"{fault}. Mend it in your GIS.")
        if not problems.clean(rows["row"]).any():
            return  # Without one usable feature the layer was probably misread, so its problems are raised.
        for row, message in problems.take_by_row().items():
            if not faults[row - 1]:
                first_sentence = message.partition(". ")[0]
                faults[row - 1] = first_sentence.rstrip(".")

    return read_table(table, REGISTER, check), faults


def _join_into_segments(rows: pd.DataFrame, faulty: Array, materials: Materials) -> tuple[PipeNetwork, pd.DataFrame]:
    """Join the features of a pipe that have the same properties, and return the network and `Register.features`."""
    kept = _usable_rows_and_placeholders(rows, faulty, materials)
    ring = kept["row"].where(kept["direction"] == "parallel", 0)  # Each ring stays a segment of its own.
    segment = kept.groupby([kept["number"], ring, "position", *_SIZE_COLUMNS], dropna=False).ngroup()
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
