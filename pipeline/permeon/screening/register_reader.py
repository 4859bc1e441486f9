"""Read the pipe register, which is either map layers of lines or a plain table of pipes with their sites."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from permeon.calculation.clearance import Criteria
from permeon.errors import Message, PermeonError, Remark, join_messages, warn
from permeon.physics import Array
from permeon.pipes.materials import Materials
from permeon.pipes.network import check_segments
from permeon.screening import gis
from permeon.screening.joints import settle_joints
from permeon.screening.map_layers import LAYER, attribute_table, read_layers
from permeon.screening.network_fields import read_replacement_days
from permeon.screening.register import PLACEHOLDER_SEGMENT, Register, assemble_register
from permeon.screening.register_fields import OF_A_NETWORK, REGISTER, as_pipes_table
from permeon.screening.replacements import Replacer
from permeon.screening.sources import AreaSources
from permeon.tables.cells import parse_text
from permeon.tables.header import Headers
from permeon.tables.instructions import Instructions
from permeon.tables.problems import MAX_RANGES_IN_WARNING, Problems, row_ranges
from permeon.tables.read import NAME, RawTable, TableSource, read_table

_ALSO_CARRIED = ("site", "pn", *(column.name for column in OF_A_NETWORK))
_MIN_LENGTH_M = 1e-6


@dataclass(frozen=True)
class _Reading:
    """What the tables or the layers of one register are read with."""

    materials: Materials
    criteria: Criteria
    instructions: Instructions
    replacer: Replacer

    def complete(self, rows: pd.DataFrame, problems: Problems, layer: str | None = None) -> None:
        """Apply the replacements, work out the sizes and the joints, and then take the faults of all columns."""
        rows["replaced_day"] = read_replacement_days(rows, self.criteria.as_of, problems.source)
        self.replacer.apply(rows, layer or "")
        check_segments(self.materials, rows, problems, need_sites=layer is None)
        settle_joints(rows, self.materials, self.criteria.rules, problems)
        _take_faults(rows, problems)


def read_register(sources: AreaSources, materials: Materials, criteria: Criteria) -> Register:
    """Read and check a pipe register.

    Parameters
    ----------
    sources
        Its `pipes` are map layers of lines, or a table of pipes with a column `site`.
    materials
        The materials that the register may name.
    criteria
        Say what a main is, and how far apart its joints lie.

    Returns
    -------
    Register
        Every pipe of the register, including those with a fault.
    """
    source = sources.pipes
    reading = _Reading(materials, criteria, source.instructions, Replacer(sources.replacements))
    if gis.is_map(source.table):
        names_the_key = bool(Headers(REGISTER, source.instructions).stated("fid"))
        lines = read_layers(
            source.table, "pipes", "LineString", source.crs, source.layers, with_default_key=names_the_key
        )
        return _register_from_layers(lines, reading)
    if source.layers:
        raise PermeonError("--layer is for a map, and the register is a plain table. Leave the option out.")
    return _register_from_table(source.table, reading)


def _register_from_table(source: TableSource, reading: _Reading) -> Register:
    """Read a plain table, in which each row is a segment."""
    name = Message("The pipes table") if isinstance(source, pd.DataFrame) else str(source)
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
                "{name} does not say where the pipes lie. Add a column `site`, name one with --column NAME=site, or"
                " give a map layer.",
                name=name,
            )
        rows["pipe"] = (
            rows["pipe"].astype(str).mask(rows["pipe"] == "", "row " + rows["row"].astype(str)).astype("category")
        )
        reading.complete(rows, problems)

    rows = read_table(source, REGISTER, check, interpret=keep_own_fields, instructions=reading.instructions)
    _warn_of_faults(rows, name, "row")
    attributes = pd.DataFrame(own_fields).drop(columns="", errors="ignore")
    return assemble_register(rows.assign(written_name=rows["pipe"]), attributes, reading.materials, is_on_a_map=False)


def _register_from_layers(layers: list[Any], reading: _Reading) -> Register:
    """Build the register from layers of lines. A name that stands in several gets that of its layer before it."""
    metric_crs = gis.metric_crs(layers[0])
    tables, own_fields, lines, original_lines = [], [], [], []
    pipe_count = 0
    for layer in layers:
        in_metres = layer.geometry.to_crs(metric_crs)
        attributes = attribute_table(layer)
        try:
            rows = _read_features(attributes, in_metres, layer.attrs[NAME], layer.attrs[LAYER], reading)
        except PermeonError as error:
            remedy = (
                Message("\nIf this layer holds no water pipes, name each that does with --layer.")
                if len(layers) > 1
                else ""
            )
            raise PermeonError(join_messages("", [error.message, remedy])) from None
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
    register = assemble_register(rows, pd.concat(own_fields), reading.materials, is_on_a_map=True)
    return replace(
        register, lines=pd.concat(lines, ignore_index=True), original_lines=pd.concat(original_lines, ignore_index=True)
    )


def _read_features(attributes: pd.DataFrame, lines: Any, name: str, layer: str, reading: _Reading) -> pd.DataFrame:
    """Read the features of one layer as the rows of a pipes table, and warn of those that cannot be used."""
    geometry_faults = _geometry_faults(lines)
    # A faulty geometry gets a valid length, so that its fault is not reported a second time as a bad length.
    length_m = lines.length.mask(geometry_faults != "", PLACEHOLDER_SEGMENT["length_m"])
    table = as_pipes_table(attributes, reading.instructions, name).assign(length_m=length_m)
    table.attrs[NAME] = name

    def check(rows: pd.DataFrame, problems: Problems) -> None:
        fault_of_row = geometry_faults[rows["row"] - 1]
        for fault in sorted(set(fault_of_row) - {""}):
            problems.add(
                rows["row"][fault_of_row == fault], "", Message("{fault}. Mend it in your GIS.", fault=Remark(fault))
            )
        ring_without_path = (rows["direction"] == "parallel") & rows["path_mm"].isna()
        problems.add(
            rows["row"][ring_without_path], "path_mm", Message("is empty. On a map, a ring needs its diffusion path.")
        )
        reading.complete(rows, problems, layer)

    rows = read_table(table, REGISTER, check, instructions=reading.instructions)
    _warn_of_faults(rows, name, "feature")
    return rows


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
    problems.add(rows["row"][is_sound & ~has_sound_wall], "", Message("the pipe around this ring cannot be used."))
    first_sentences = {row: message.partition(". ")[0].rstrip(".") for row, message in problems.take_by_row().items()}
    rows["fault"] = [first_sentences.get(row, "") for row in rows["row"].tolist()]


def _warn_of_faults(rows: pd.DataFrame, name: str, row_word: str) -> None:
    """Name the faulty rows of a table or the faulty features of a layer, as `row_word` calls them."""
    faulty = rows[rows["fault"] != ""]
    if len(faulty):
        which = row_ranges(faulty["row"], MAX_RANGES_IN_WARNING, row_word)
        warn(
            "{name}, {rows}: NOT assessed. The results give each reason, such as: {reason}.",
            name=name,
            rows=which,
            reason=Remark(faulty["fault"].iloc[0]),
        )
