"""The table of field observations that a user can add: its columns and its reader.

Its concentrations are read by the same rules as those in a lab report.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon.calibration.sources.lab_table import DOI, MAX_ROWS
from permeon.chemicals.catalogue import Catalogue
from permeon.lab_reports.amounts import Amounts, read_amounts
from permeon.lab_reports.batch import Batch
from permeon.lab_reports.columns import ABOUT_A_RESULT, BELOW_DETECTION, DETECTION_LIMIT
from permeon.lab_reports.parsed_cells import MARKS
from permeon.lab_reports.parsing.qualifiers import INEQUALITY_SIGNS
from permeon.lab_reports.parsing.units import IN_WATER
from permeon.lab_reports.status import Reasons, ResultStatus
from permeon.pipes.materials import Materials
from permeon.tables import decimal_marks
from permeon.tables.cells import parse_text
from permeon.tables.columns import CHEMICAL, TEMPERATURE, Column, Table
from permeon.tables.layout import Source
from permeon.tables.problems import Problems
from permeon.tables.read import RawTable, read_table

_GROUNDWATER = "groundwater_ug_l"
_TAP = "drinking_water_ug_l"
_MAX_CONCENTRATION_UG_L = 1e9


def _pipe_size(name: str, meaning: str, unit: str, *loose: str) -> Column:
    """Describe an optional column with a size of the pipe."""
    return Column(
        name, f"{meaning}; default: that of the standard pipe", unit=unit, positive=True, high=1e6, loose=loose
    )


_PIPE_COLUMNS = (
    Column("material", "of the pipe; default: PE40", "text", loose=("materiaal",)),
    _pipe_size("length_m", "length in the contamination", "m", "lengte"),
    _pipe_size("inner_diameter_mm", "the bore", "mm", "binnendiameter"),
    _pipe_size("wall_mm", "thickness of the wall", "mm", "wanddikte"),
    _pipe_size("water_use_m3_day", "water that passes the pipe", "m3/day", "waterverbruik", "verbruik"),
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
            _GROUNDWATER,
            "concentration at the pipe",
            "cell",
            unit="ug/l",
            aliases=("grondwater",),
            required=True,
        ),
        Column(
            _TAP,
            "concentration at the tap after a night, or the detection limit",
            "cell",
            unit="ug/l",
            aliases=("drinkwater", "kraanwater"),
            required=True,
        ),
        *ABOUT_A_RESULT,  # These qualify the concentration at the tap.
        Column("report_model_ug_l", "the model value printed in 2016", unit="ug/l", positive=True),
        Column("source", "where the figures come from", "text", aliases=("bron",)),
        DOI,
        *_PIPE_COLUMNS,
    ),
    one_of=(("site", "location"),),
    max_rows=MAX_ROWS,
)

# A release of format 1 must be read as it was made: with only these qualifiers, and without the DOI and the pipe.
_QUALIFIERS_OF_FORMAT_1 = (
    replace(
        BELOW_DETECTION,
        aliases=("<", "teken", "limietsymbool", "operator", "qualifier", "non-detect", "onder detectiegrens"),
    ),
    replace(
        DETECTION_LIMIT,
        aliases=("detectiegrens", "detectielimiet", "rapportagegrens", "reporting limit", "lod", "loq", "rg"),
    ),
)
_NOT_IN_FORMAT_1 = (*ABOUT_A_RESULT, DOI, *_PIPE_COLUMNS)
_FIELD_OF_FORMAT_1 = replace(
    FIELD, columns=(*(column for column in FIELD.columns if column not in _NOT_IN_FORMAT_1), *_QUALIFIERS_OF_FORMAT_1)
)


def read_field(path: Path, catalogue: Catalogue, materials: Materials, *, format_1: bool = False) -> pd.DataFrame:
    """Read a table of field observations, with a row for each pair of groundwater and tap water.

    Parameters
    ----------
    path
        The file.
    catalogue, materials
        The chemicals and materials that the table may name.
    format_1
        Whether to read the table by the rules of format 1.

    Returns
    -------
    DataFrame
        The observations, with `below_detection` for the tap, and with `left_out`: why a row does not count, or "".
    """

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        frame["site"] = frame["site"].astype(str).where(frame["site"] != "", frame["location"].astype(str))
        problems.add(frame["row"][frame["site"] == ""], "site", "is empty. Fill in a site or a location.")
        catalogue.check_names(frame, problems)
        if not format_1:
            _identify_materials(frame, materials)

    table = _FIELD_OF_FORMAT_1 if format_1 else FIELD
    interpret = partial(_read_concentrations, format_1=format_1)
    return read_table(path, table, check, interpret=interpret, as_shown=not format_1)


def _identify_materials(frame: pd.DataFrame, materials: Materials) -> None:
    """Replace each material or register code by the material whose coefficients it takes, or else leave its row out."""
    known = materials.with_register_codes()
    written = frame["material"].astype(str)
    names = {"": ""}
    for word in set(written) - {""}:
        name = known.find(word)
        material = known[name] if name else None
        if material and material.permeable and not material.holds_to:
            names[word] = material.like if material.register_note else material.name
        else:
            reason = f"material: the model has no coefficients for '{word}'"
            frame["left_out"] = frame["left_out"].mask((written == word) & (frame["left_out"] == ""), reason)
    frame["material"] = written.map(names).fillna("")


def _read_concentrations(table: RawTable, problems: Problems, *, format_1: bool) -> dict[str, Any]:
    """Return the columns of both concentrations, `below_detection` and `left_out`."""
    sources = {source.targets[0].name: source for source in table.layout.sources}
    rows = table.block.rows
    batches = {name: _as_batch(table, sources, name) for name in (_TAP, _GROUNDWATER)}

    left_out = np.full(len(rows), "", dtype=object)
    amounts = {}
    for name, batch in batches.items():
        reasons = Reasons(len(rows))
        amounts[name] = read_amounts(batch, reasons, plain=format_1)
        _leave_out_without_ratio(amounts[name], reasons, allow_non_detects=name == _TAP)
        left_out = np.where(reasons.counting, left_out, f"{sources[name].label}: " + reasons.left_out)
        table.marks.update(amounts[name].marks)

    # Whether `1,234` has a decimal mark can only be told once both columns have shown their marks.
    for name, batch in batches.items():
        for code, mark in enumerate(MARKS):
            if mark and not decimal_marks.is_decimal(mark, table.marks, table.separator):
                ambiguous = (amounts[name].doubt == code) & (left_out == "")
                cells = batch.parsed("value", parse_text)[ambiguous]
                problems.add(rows[ambiguous], sources[name].label, decimal_marks.ambiguous(mark), cells)

    if not format_1:
        is_filler = amounts[_TAP].nines & amounts[_GROUNDWATER].nines & (left_out == "")
        left_out[is_filler] = "a row of nines for both concentrations is a filler"
    counts = left_out == ""
    if not counts.any():  # A table of which no row counts is refused.
        for reason in dict.fromkeys(left_out):
            problems.add(rows[left_out == reason], "", f"{reason}.")
    return {
        _TAP: np.where(counts, amounts[_TAP].value, np.nan),
        _GROUNDWATER: np.where(counts, amounts[_GROUNDWATER].value, np.nan),
        "below_detection": amounts[_TAP].below & counts,
        "left_out": left_out,
    }


def _as_batch(table: RawTable, sources: dict[str, Source], name: str) -> Batch:
    """Collect the cells of one concentration, with its units and qualifiers, as the results of a lab report."""
    columns = table.block.columns
    source = sources[name]
    cells = {"value": columns[source.index], "header_unit": source.unit}
    unit_index = table.layout.unit_index if source.unit_index is None else source.unit_index
    if unit_index is not None:
        cells["unit"] = columns[unit_index]

    if name == _TAP:
        for qualifier in ABOUT_A_RESULT:
            if qualifier.name in sources:
                cells[qualifier.name] = columns[sources[qualifier.name].index]
        limit = sources.get(DETECTION_LIMIT.name)
        if limit:
            cells["limit_unit"] = limit.unit if limit.unit_index is None else columns[limit.unit_index]

    # Lab systems often put `<` in a column without a name, just before the value.
    if source.index - 1 in table.layout.ignored:
        signs = columns[source.index - 1].astype(str).str.strip()
        cells["value"] = signs.where(signs.isin(INEQUALITY_SIGNS), "") + cells["value"]
    return Batch(table.block.rows, cells)


def _leave_out_without_ratio(amounts: Amounts, reasons: Reasons, *, allow_non_detects: bool) -> None:
    """Leave out all that is not a concentration above 0, because the model is checked on the ratio of the two."""
    reasons.leave_out(ResultStatus.UNREADABLE, "no unit of concentration in water", amounts.unit.target != IN_WATER)
    reasons.leave_out(ResultStatus.MISSING, "a lower bound gives no ratio. Fill in an estimate", amounts.above)
    if not allow_non_detects:
        reasons.leave_out(ResultStatus.MISSING, "not detected, which gives no ratio", amounts.below)
    not_positive = ~(amounts.value > 0)
    reasons.leave_out(
        ResultStatus.UNREADABLE, "must be above 0. Write a non-detect with its limit, as <0.05", not_positive
    )
    too_high = amounts.value > _MAX_CONCENTRATION_UG_L
    reasons.leave_out(ResultStatus.UNREADABLE, "out of range. Check the value and its unit", too_high)
