"""A table with a row per sample, and chemicals in columns beside those that describe the sample."""

import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from permeon.errors import warn
from permeon.lab_reports.batch import Batch, Context, Record
from permeon.lab_reports.columns import NAMES
from permeon.lab_reports.parsing.amounts import IN_SOIL, IN_WATER, parse_unit
from permeon.lab_reports.parsing.result_cell import parse_result
from permeon.lab_reports.readers.cross_table import (
    BLOCK_CELLS,
    ResultColumn,
    as_array,
    attach_companions,
    companion_of,
    filled_cells,
    melt,
)
from permeon.lab_reports.readers.header_block import facts_above
from permeon.lab_reports.readers.roles import HEADERS, Roles, role_of
from permeon.tables import units
from permeon.tables.blocks import SPILLED, without_headers
from permeon.tables.cells import parse_text
from permeon.tables.grid import Grid, Row

_BRACKETS = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]")
_LIKE_A_UNIT = re.compile(r"pp[mbt]v?|.*/.*|-")


def name_and_unit(label: str) -> tuple[str, str]:
    """`Benzeen (µg/l)`, `benzene_ug_l` and `benzene in mg/l` give the name and the unit; other headers no unit."""
    if match := _BRACKETS.fullmatch(label):
        unit = match[2].strip()
        is_unit = units.squash(unit) in units.KNOWN or (
            _LIKE_A_UNIT.fullmatch(unit) and not re.search(r"cis|m/p|p/m", unit)
        )
        return (match[1], unit) if is_unit else (label, "")
    for gap in re.finditer(r",? in |[ _,]+", label):
        if _is_concentration(unit := label[gap.end() :]) or unit in ("ppb", "ppm"):
            return label[: gap.start()], unit
    return label, ""


def _is_concentration(unit: str) -> bool:
    return parse_unit(unit).target in (IN_WATER, IN_SOIL)


def _is_units_row(row: list[str], names: list[int]) -> bool:
    """Its units need not all be ours. It names no sample, and holds no number."""
    filled = [cell.strip() for cell in row if cell.strip()]
    named = any(index < len(row) and row[index].strip() and role_of(row[index])[0] != "unit" for index in names[:1])
    numbers = any(re.fullmatch(r"[<>]?[\d.,\ue000 ]+", cell) for cell in filled)
    known = sum(units.squash(cell) in units.KNOWN or cell in ("ppb", "ppm") for cell in filled)
    return not numbers and known > (len(filled) / 2 if named else 0)


def _result_columns(header: list[str], units_row: list[str], context: Context) -> dict[int, ResultColumn]:
    """A column is a chemical only if its header is one or its unit is a concentration."""
    results = {}
    for index, label in enumerate(map(parse_text, header)):
        name, unit = name_and_unit(label)
        below = "".join(units_row[index : index + 1]).strip()
        if role_of(label)[0] or role_of(name)[0]:
            continue
        is_condition = context.kind_of(name) in ("temperature", "organic matter")
        if context.is_substance(name) or is_condition or (label and _is_concentration(unit or below)):
            cells = {"chemical": name, "column": name, "header_unit": unit or below}
            results[index] = ResultColumn(cells | ({"unit": below} if unit and below else {}))
    return results


def read(grid: Grid, context: Context) -> Iterator[Batch] | None:
    for place, (_, header) in enumerate(grid.top):
        roles = [role_of(cell)[0] for cell in header]
        names = [index for column in NAMES for index, role in enumerate(roles) if role == column.name]
        if "chemical" in roles:
            return None
        # Under a group of chemicals the first column often has no header.
        if not names and (header[0].strip() or sum(map(context.is_substance, header)) < 2):
            continue
        top = grid.top[place + 1 :]
        units_row = top.pop(0)[1] if top and _is_units_row(top[0][1], names or [0]) else []
        if any(
            context.is_substance(row[(names or [0])[0]])
            for _, row in top[:5]
            if len(row) > (names or [0])[0] and len(row[(names or [0])[0]]) > 3
        ):
            return None  # the chemicals stand in rows
        if results := _result_columns(header, units_row, context):
            header = header if names else ["site", *header[1:]]
            facts = facts_above(grid.top[:place])
            body = without_headers(chain(top, grid.rest), header, (names or [0])[0], HEADERS, context.problems)
            return batches((grid.top[place][0], header), units_row, body, facts, context, results)
    return None


def batches(
    header: Row,
    units_row: list[str],
    body: Iterator[Row],
    facts: Record,
    context: Context,
    results: dict[int, ResultColumn] | None = None,
) -> Iterator[Batch]:
    """The results of such a table.

    Parameters
    ----------
    header, units_row, body
        The table. The units row may be empty.
    facts
        Cells that hold for all results.
    context
        As for any reader.
    results
        The columns of results, if they are known already.
    """
    number, labels = header[0], list(map(parse_text, header[1]))
    results = results or _result_columns(labels, units_row, context)
    named = max(index + 1 for index, label in enumerate(labels) if label) if any(labels) else 0
    # The unit may belong to the next header: `Benzene`, `Benzene LOD (µg/l)`.
    owners = {index: column.cells["column"] for index, column in results.items()}
    limits = [index for index in results if _is_about_another(owners[index], owners)]
    limit_units = {index: results.pop(index).cells["header_unit"] for index in limits}
    rest = {index: owners.get(index, label) for index, label in enumerate(labels) if index not in results}
    while results and (rows := list(islice(body, BLOCK_CELLS // len(labels) + 1))):
        cells = as_array(rows, len(labels))
        taken = attach_companions(results, rest, cells)
        spilled = (
            row_number
            for row_number, row in rows
            if any(cell.strip() and index not in taken for index, cell in enumerate(row[named:], named))
        )
        context.problems.add(list(spilled), "", SPILLED)
        others = {index: labels[index] for index in rest if index not in taken}
        roles = Roles.of(others, dict(enumerate(units_row)), number, context.problems)
        if not roles.site:
            context.problems.add(number, "", "no column site. Add it, or correct its header.")
        context.problems.raise_any()
        for column in results.values():
            column.cells["limit_unit"] = limit_units.get(column.companions.get("detection_limit", -1), "")
        rows_of_limits = [role_of(site)[0] == "detection_limit" for site in cells[:50, roles.described[roles.site]]]
        if any(rows_of_limits):
            place = rows_of_limits.index(True)
            for index, column in results.items():
                column.cells["detection_limit"] = cells[place, index]
                cells[place, index] = ""
        _point_out_numbers(cells, roles, others, context)
        batch = melt([row_number for row_number, _ in rows], cells, results, roles)
        for name, value in facts.items():
            batch.cells[name] = value if name not in batch.cells else pd.Series(batch.cells[name]).replace("", value)
        yield batch


def _is_about_another(label: str, owners: dict[int, str]) -> bool:
    return companion_of(label, {index: owner for index, owner in owners.items() if owner != label}) is not None


def _point_out_numbers(cells: NDArray[np.object_], roles: Roles, others: dict[int, str], context: Context) -> None:
    """A misspelt chemical without a unit looks like any column of the user's own."""
    for index, label in others.items():
        own = (
            index in roles.others and not role_of(label)[0] and not context.kind_of(name_and_unit(label)[0])
        ) or not label
        results = [not parse_result(cell).qualifier.fault for cell in filled_cells(cells[:1000, index])]
        if own and sum(results) > len(results) / 2:
            column = f"Column '{label}'" if label else f"Column {index + 1}, which has no header,"
            warn(
                f"{context.problems.source}: {column} is no known chemical and has no unit of concentration, "
                f"so it gets NO verdict.{context.suggest(name_and_unit(label)[0])}"
            )
