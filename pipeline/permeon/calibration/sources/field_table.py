"""The columns of added field data, and their reading. Their cells follow the rules of a lab report."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon.calibration.sources.lab_table import DOI, MAX_ROWS
from permeon.chemicals.catalogue import Catalogue
from permeon.lab_reports.batch import Batch
from permeon.lab_reports.columns import ABOUT_A_RESULT, BELOW_DETECTION, DETECTION_LIMIT
from permeon.lab_reports.parsing.amounts import IN_WATER, MARKS, Amounts, read_amounts
from permeon.lab_reports.status import Reasons, ResultStatus
from permeon.pipes.materials import Materials
from permeon.tables import decimal_marks
from permeon.tables.cells import parse_text
from permeon.tables.columns import CHEMICAL, TEMPERATURE, Column, Table
from permeon.tables.header import Source
from permeon.tables.problems import Problems
from permeon.tables.read import Unconverted, read_table

GROUND, TAP = "groundwater_ug_l", "drinking_water_ug_l"
_HIGHEST_UG_L = 1e9
_SIGNS = ("<", "≤", "<=", ">", "≥", ">=")


def _size(name: str, meaning: str, unit: str, *loose: str) -> Column:
    return Column(
        name, f"{meaning}; default: that of the standard pipe", unit=unit, positive=True, high=1e6, loose=loose
    )


PIPE = (
    Column("material", "of the pipe; default: PE40", "text", loose=("materiaal",)),
    _size("length_m", "length in the contamination", "m", "lengte"),
    _size("inner_diameter_mm", "the bore", "mm", "binnendiameter"),
    _size("wall_mm", "thickness of the wall", "mm", "wanddikte"),
    _size("water_use_m3_day", "water that passes the pipe", "m3/day", "waterverbruik", "verbruik"),
)
FIELD = Table(
    "field",
    (
        Column("id", "tells apart observations with equal values", "text", aliases=("nr", "nummer")),
        Column("site", "observations that share a contamination; default: the location", "text"),
        Column("utility", "the water company", "text", aliases=("bedrijf", "waterbedrijf", "drinkwaterbedrijf")),
        Column("location", "town or address", "text", aliases=("locatie", "plaats")),
        CHEMICAL,
        Column("sampled", "date or month", "date", aliases=("datum", "date", "bemonsterd", "monsterdatum")),
        replace(TEMPERATURE, required=True),
        Column(
            GROUND,
            "concentration at the pipe",
            "cell",
            unit="ug/l",
            aliases=("grondwater",),
            required=True,
        ),
        Column(
            TAP,
            "concentration at the tap after a night, or the detection limit",
            "cell",
            unit="ug/l",
            aliases=("drinkwater", "kraanwater"),
            required=True,
        ),
        *ABOUT_A_RESULT,  # these are about the tap
        Column("report_model_ug_l", "the model value printed in 2016", unit="ug/l", positive=True),
        Column("source", "where the figures come from", "text", aliases=("bron",)),
        DOI,
        *PIPE,
    ),
    one_of=(("site", "location"),),
    max_rows=MAX_ROWS,
)
# The headers that format 1 knew for these, and no others.
_OF_FORMAT_1 = (
    replace(
        BELOW_DETECTION,
        aliases=("<", "teken", "limietsymbool", "operator", "qualifier", "non-detect", "onder detectiegrens"),
    ),
    replace(
        DETECTION_LIMIT,
        aliases=("detectiegrens", "detectielimiet", "rapportagegrens", "reporting limit", "lod", "loq", "rg"),
    ),
)
_FORMAT_1 = replace(
    FIELD, columns=(*(column for column in FIELD.columns if column not in (*ABOUT_A_RESULT, DOI, *PIPE)), *_OF_FORMAT_1)
)


def read_field(path: Path, catalogue: Catalogue, materials: Materials, *, format_1: bool = False) -> pd.DataFrame:
    """Read a field table, a row per pair of groundwater and tap water. `left_out` says why a row does not count.

    Parameters
    ----------
    path
        The file.
    catalogue, materials
        The chemicals and materials that it may name.
    format_1
        Whether to read it as format 1 did.
    """

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        frame["site"] = frame["site"].astype(str).where(frame["site"] != "", frame["location"].astype(str))
        problems.add(frame["row"][frame["site"] == ""], "site", "is empty. Fill in a site or a location.")
        catalogue.check_names(frame, problems)
        if not format_1:
            _name_materials(frame, materials)

    interpret = partial(_concentrations, plain=format_1)
    return read_table(path, _FORMAT_1 if format_1 else FIELD, check, interpret=interpret, as_shown=not format_1)


def _name_materials(frame: pd.DataFrame, materials: Materials) -> None:
    """A register's code becomes the material whose coefficients it takes."""
    known, written = materials.with_register_codes(), frame["material"].astype(str)
    names = {"": ""}
    for word in set(written) - {""}:
        found = known[name] if (name := known.find(word)) else None
        if found and found.permeable and not found.holds_to:
            names[word] = found.like if found.register_note else found.name
        else:
            reason = f"material: the model has no coefficients for '{word}'"
            frame["left_out"] = frame["left_out"].mask((written == word) & (frame["left_out"] == ""), reason)
    frame["material"] = written.map(names).fillna("")


def _concentrations(table: Unconverted, problems: Problems, *, plain: bool) -> dict[str, Any]:
    sources = {source.targets[0].name: source for source in table.layout.sources}
    rows = table.block.rows
    left_out, amounts, batches = np.full(len(rows), "", object), {}, {}
    for name in (TAP, GROUND):
        reasons, batches[name] = Reasons(len(rows)), _batch(table, sources, name)
        amounts[name] = read_amounts(batches[name], reasons, plain=plain)
        _require_a_ratio(amounts[name], reasons, may_be_below=name == TAP)
        left_out = np.where(reasons.counting, left_out, f"{sources[name].label}: " + reasons.left_out)
        table.marks.update(amounts[name].marks)
    for name, found in amounts.items():
        for code, mark in enumerate(MARKS[1:], 1):
            if not decimal_marks.is_decimal(mark, table.marks, table.separator):
                doubted = (found.doubt == code) & (left_out == "")
                cells = batches[name].parsed("value", parse_text)[doubted]
                problems.add(rows[doubted], sources[name].label, decimal_marks.ambiguous(mark), cells)
    if not plain:
        filler = amounts[TAP].nines & amounts[GROUND].nines & (left_out == "")
        left_out[filler] = "a row of nines for both concentrations is a filler"
    if (left_out != "").all():
        for reason in dict.fromkeys(left_out):
            problems.add(rows[left_out == reason], "", f"{reason}.")
    values = {name: np.where(left_out == "", found.value, np.nan) for name, found in amounts.items()}
    return values | {"below_detection": amounts[TAP].below & (left_out == ""), "left_out": left_out}


def _batch(table: Unconverted, sources: dict[str, Source], name: str) -> Batch:
    columns, layout, source = table.block.columns, table.layout, sources[name]
    cells = {"value": columns[source.index], "header_unit": source.unit}
    unit_index = layout.unit_index if source.unit_index is None else source.unit_index
    cells |= {} if unit_index is None else {"unit": columns[unit_index]}
    if name == TAP:
        cells |= {item.name: columns[sources[item.name].index] for item in ABOUT_A_RESULT if item.name in sources}
        if limit := sources.get(DETECTION_LIMIT.name):
            cells["limit_unit"] = limit.unit if limit.unit_index is None else columns[limit.unit_index]
    # Lab systems often put `<` in a column without a name, just before the value.
    if source.index - 1 in layout.ignored:
        before = columns[source.index - 1].astype(str).str.strip()
        cells["value"] = before.where(before.isin(_SIGNS), "") + cells["value"]
    return Batch(table.block.rows, cells)


def _require_a_ratio(amounts: Amounts, reasons: Reasons, *, may_be_below: bool) -> None:
    """The model is checked on the ratio of the two, so each must be a concentration above 0."""
    reasons.leave_out(ResultStatus.UNREADABLE, "no unit of concentration in water", amounts.unit.target != IN_WATER)
    reasons.leave_out(ResultStatus.MISSING, "a lower bound gives no ratio. Fill in an estimate", amounts.above)
    reasons.leave_out(ResultStatus.MISSING, "not detected, which gives no ratio", amounts.below & (not may_be_below))
    remedy = "Write a non-detect with its limit, as <0.05"
    reasons.leave_out(ResultStatus.UNREADABLE, f"must be above 0. {remedy}", ~(amounts.value > 0))
    reasons.leave_out(
        ResultStatus.UNREADABLE, "out of range. Check the value and its unit", amounts.value > _HIGHEST_UG_L
    )
