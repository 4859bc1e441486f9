"""The pipe register: lines on a map, or a plain table with sites. A fault costs its own pipe, and no other."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from permeon.errors import PermeonError, did_you_mean, warn
from permeon.physics import Array
from permeon.pipes.materials import UNKNOWN_PIPE, Materials
from permeon.pipes.network import PipeNetwork, check_segments, network_of
from permeon.pipes.table import PIPES
from permeon.screening import gis
from permeon.tables.cells import parse_text
from permeon.tables.header import Headers
from permeon.tables.problems import Problems, row_ranges
from permeon.tables.read import NAME, TableSource, Unconverted, read_table

REGISTER = replace(PIPES, carries=True)
# A shapefile cuts the names of its fields to ten letters.
_CUT_NAMES = {
    **dict.fromkeys(("inner_diam", "binnendiam"), "inner_diameter_mm"),
    **dict.fromkeys(("outer_diam", "buitendiam"), "outer_diameter_mm"),
    "water_use_": "water_use_m3_day",
}
_SIZES = ("inner_diameter_mm", "wall_mm", "outer_diameter_mm", "path_mm")
_STAND_IN = {"length_m": 1.0, "inner_diameter_mm": 20.0, "wall_mm": 2.0, "path_mm": 2.0, "direction": ""}
_GAP_M = 5.0


@dataclass(frozen=True)
class Register:
    """The pipes, and where they lie.

    Parameters
    ----------
    network
        On a map, the lines of one pipe that differ in nothing are one segment.
    features
        A row per line or row of the register: its pipe's `number`, its `segment` (-1 if it has a fault), its
        `length_m`, and `offset_m` at which it starts in that segment.
    attributes
        For each pipe, the register's own fields of its first feature.
    faults
        For each pipe, why a part of it or all cannot be used; else "".
    lines
        The geometry of the features, in metres. None for a plain table.
    original
        The same as it was given.
    """

    network: PipeNetwork
    features: pd.DataFrame
    attributes: pd.DataFrame
    faults: Array
    lines: Any = None
    original: Any = None

    def lie_apart(self) -> Array:
        """For each pipe, whether its lines span more than their length, as two pipes with one name would."""
        if self.lines is None:
            return np.zeros(len(self.faults), bool)
        usable = self.features[self.features["segment"] >= 0]
        boxes = self.lines.bounds.loc[usable.index].groupby(usable["number"])
        low, high = boxes[["minx", "miny"]].min(), boxes[["maxx", "maxy"]].max()
        apart = np.hypot(*(high.to_numpy() - low.to_numpy()).T) > usable.groupby("number")["length_m"].sum() + _GAP_M
        return apart.reindex(range(len(self.faults)), fill_value=False).to_numpy()


def read_register(
    source: TableSource, materials: Materials, crs: str | int | None, layer: str | None, columns: Mapping[str, str]
) -> Register:
    """Read a register.

    Parameters
    ----------
    source
        A map layer, or a table of pipes with `site`.
    materials
        Those that it may name.
    crs, layer
        The system of a layer that names none, and which layer of its file.
    columns
        For fields of a layer, the column of the pipes table that each stands for.
    """
    if not gis.is_map(source):
        if layer or columns:
            raise PermeonError("--layer and --column are for a map layer. In a table, change the header itself.")
        return _plain_register(source, materials)
    original = gis.read_layer(source, "pipes", "LineString", crs, layer)
    lines = original.geometry.to_crs(gis.metres_at(original))
    attributes = pd.DataFrame(original.drop(columns=original.geometry.name))
    faults = _geometry_faults(lines)
    table = _as_pipes_table(attributes, columns).assign(length_m=lines.length.mask(faults != "", 1.0))
    table.attrs[NAME] = name = original.attrs[NAME]

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        check_segments(materials, frame, problems, need_sites=False)
        pathless = (frame["direction"] == "parallel") & frame["path_mm"].isna()
        problems.add(frame["row"][pathless], "path_mm", "is empty. On a map, a ring needs its diffusion path.")
        for fault in set(faults) - {""}:
            problems.add(frame["row"][faults == fault], "", f"{fault}. Mend it in your GIS.")
        if problems.clean(frame["row"]).any():  # else the whole layer is not what we take it for
            for row, fault in problems.take_by_row().items():
                faults[row - 1] = faults[row - 1] or fault.partition(". ")[0].rstrip(".")

    frame = read_table(table, REGISTER, check)
    if len(faulty := frame["row"][faults != ""]):
        features = row_ranges(faulty, 5).replace("row", "feature")
        warn(f"{name}, {features}: NOT assessed. The results give each reason, such as: {faults[faulty.index[0]]}.")
    network, features = _joined(frame, faults != "", materials)
    first = frame.drop_duplicates("number").index
    by_pipe = pd.Series(faults)[faults != ""].groupby(frame["number"]).first().reindex(range(len(first)), fill_value="")
    own = attributes.drop(columns=frame.attrs["labels"]["pipe"], errors="ignore").loc[first].reset_index(drop=True)
    return Register(network, features, own, by_pipe.to_numpy(object), lines, original.geometry)


def _plain_register(source: TableSource, materials: Materials) -> Register:
    own: dict[str, pd.Series] = {}

    def keep(raw: Unconverted, _: Problems) -> dict[str, Any]:
        labels = {item.index: item.label for item in raw.layout.sources if item.targets[0].name == "site"}
        for index, label in sorted((labels | raw.layout.ignored).items()):
            cells = raw.block.columns[index]
            own[label] = cells if isinstance(source, pd.DataFrame) else cells.map(parse_text)
        return {}

    frame = read_table(source, REGISTER, lambda *both: check_segments(materials, *both), interpret=keep)
    if "site" not in frame.attrs["labels"]:
        name = "The pipes table" if isinstance(source, pd.DataFrame) else source
        raise PermeonError(f"{name} does not say where the pipes lie. Add a column `site`, or give a map layer.")
    first, ordered = frame.drop_duplicates("number").index, frame.sort_values("number", kind="stable")
    features = ordered[["number", "length_m"]].assign(segment=np.arange(len(frame)), offset_m=0.0)
    attributes = pd.DataFrame(own).drop(columns="", errors="ignore").iloc[first].reset_index(drop=True)
    return Register(network_of(frame), features, attributes, np.full(len(first), "", object))


def _geometry_faults(lines: Any) -> Array:
    missing = (lines.isna() | lines.is_empty).to_numpy()
    is_line = lines.geom_type.isin(["LineString", "MultiLineString"]).to_numpy()
    causes = {
        "its geometry is empty or broken": missing,
        "its geometry is no line": ~is_line,
        "its coordinates are broken": ~np.isfinite(lines.length.to_numpy()),
        "its line has no length": lines.length.to_numpy() < 1e-6,
    }
    return np.select(list(causes.values()), list(causes), "").astype(object)


def _as_pipes_table(attributes: pd.DataFrame, columns: Mapping[str, str]) -> pd.DataFrame:
    """The fields under names that the reader of tables knows, with a name for every pipe and without a length."""
    headers, name = Headers(REGISTER), attributes.attrs.get(NAME, "The register")
    for field, column in columns.items():
        if field not in attributes:
            raise PermeonError(f"{name} has no field '{field}'.{did_you_mean(field, map(str, attributes))}")
        if not headers.match(column)[0]:
            known = [item.name for item in PIPES.columns]
            raise PermeonError(f"'{column}' is no column of a pipes table. Use one of {', '.join(known)}.")
    cut = {field: _CUT_NAMES[key] for field in attributes if (key := str(field).lower()) in _CUT_NAMES}
    if cut := {field: column for field, column in cut.items() if field not in columns}:
        taken = ", ".join(f"{field} as {column}" for field, column in cut.items())
        warn(f"{name}: a shapefile cuts names, so Permeon takes {taken}. For another unit, use --column.")
    named = {target.name for column in columns.values() for target in headers.match(column)[0]} | {"length_m"}
    replaced = [
        field
        for field in attributes
        if field not in columns and any(target.name in named for target in headers.match(str(field))[0])
    ]
    table = attributes.drop(columns=replaced).rename(columns=cut | dict(columns)).rename(columns=str)

    layout = headers.layout(list(table.columns), [], 0, Problems(name))
    label = next((item.label for item in layout.sources if item.targets[0].name == "pipe"), None)
    by_place = "feature " + pd.Series(np.arange(1, len(table) + 1)).astype(str)
    if label is None:
        warn(f"{name} has no field that names the pipes, so each line is a pipe of its own. Use --column FIELD=pipe.")
        return table.assign(pipe=by_place)
    given = table[label].convert_dtypes().astype(object)  # a column of numbers with a gap comes as floats
    return table.assign(**{label: given.mask(given.isna() | (given.astype(str).str.strip() == ""), by_place)})


def _joined(frame: pd.DataFrame, faulty: Array, materials: Materials) -> tuple[PipeNetwork, pd.DataFrame]:
    """Equal lines of a pipe become one segment. A pipe without any usable line gets one that nothing reaches."""
    unusable = ~frame["number"].isin(frame["number"][~faulty]) & ~frame["number"].duplicated()
    kept = frame[~faulty | unusable].copy()
    unknown = [item.name for item in materials].index(materials.find(UNKNOWN_PIPE))
    kept["direction"] = kept["direction"].astype(str)
    for column, value in (_STAND_IN | {"position": unknown}).items():
        kept.loc[unusable, column] = value
    ring = kept["row"] * (kept["direction"] == "parallel")  # rings are counted one by one
    segment = kept.groupby([kept["number"], ring, "position", *_SIZES], dropna=False).ngroup()
    lengths = kept["length_m"].groupby(segment)
    segments = kept.groupby(segment).head(1).assign(length_m=lengths.transform("sum"), segment=segment)
    features = frame[["number", "length_m"]].assign(segment=segment, offset_m=lengths.cumsum() - kept["length_m"])
    features["segment"] = features["segment"].mask(faulty, -1).astype(int)
    segments = segments.sort_values("segment")
    segments.attrs = frame.attrs
    return network_of(segments), features
