"""A certificate or a lab's export: a row per chemical, and samples in columns.

The rows above and below the header describe the samples. Each page may have its own.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from permeon.errors import PermeonError, warn
from permeon.lab_reports.batch import Batch, Context, Record
from permeon.lab_reports.columns import NAMES
from permeon.lab_reports.parsing.amounts import FOREIGN, NO_UNIT, parse_unit
from permeon.lab_reports.parsing.matrix import foreign_matrix, known_matrix
from permeon.lab_reports.parsing.result_cell import FOOTNOTES, like_a_result
from permeon.lab_reports.readers.cross_table import (
    ResultColumn,
    as_array,
    attach_companions,
    filled_cells,
    holds_qualifiers,
    melt,
)
from permeon.lab_reports.readers.header_block import facts_above, footnote
from permeon.lab_reports.readers.roles import Roles, role_of
from permeon.tables.blocks import SPILLED
from permeon.tables.cells import parse_text
from permeon.tables.grid import Grid, Row
from permeon.tables.header import REMARK_HEADERS, split_unit
from permeon.tables.units import squash

MAX_ROWS = 200_000
_NAMING = tuple(column.name for column in NAMES)
_NO_SAMPLE = re.compile(
    r"(analyse)?methode?|techniek|norm(en|waarde)?|drinkwaternorm|(streef|tussen|interventie|achtergrond|signaal)waarde"
    r"|(intervention|target)value|[sti]waarde|[sti]|aw|12si|(meet)?onzekerheid|uncertainty|q|accr(editatie|editation)?"
    r"|toets(ing)?|oordeel|index|gssd|min(imum)?|max(imum)?|gem(iddelde?)?|mean|average|" + "|".join(REMARK_HEADERS)
)
_LAB_NUMBER = re.compile(r"[A-Za-z]{0,2}\d[\d./-]*")


@dataclass
class _Page:
    """The rows that share their samples."""

    above: list[Row] = field(default_factory=list)  # all else that stands above the first result
    header: Row | None = None
    descriptions: list[Row] = field(default_factory=list)
    results: list[Row] = field(default_factory=list)
    matrices: list[str] = field(default_factory=list)  # for each result, that of its heading


def _at(row: list[str], index: int) -> str:
    return parse_text(row[index]) if index < len(row) else ""


def _chemical_column(top: list[Row], context: Context) -> int | None:
    """The one that holds the most chemicals, or else the one whose header says so."""
    counts = Counter(index for _, row in top for index, cell in enumerate(row[:6]) if context.is_substance(cell))
    headed = [index for _, row in top for index, cell in enumerate(row) if role_of(cell)[0] == "chemical"]
    if headed:
        return max(headed, key=lambda index: counts[index])
    described = any(role_of(cell)[0] in (*_NAMING, "unit") for _, row in top for cell in row[:6])
    return counts.most_common(1)[0][0] if counts and (described or counts.total() > 1) else None


def read(grid: Grid, context: Context) -> Iterator[Batch] | None:
    if (key := _chemical_column(grid.top, context)) is None:
        return None
    rows = [*grid.top, *islice(grid.rest, MAX_ROWS)]
    if len(rows) > MAX_ROWS:
        raise PermeonError(
            f"{context.problems.source} has over {MAX_ROWS:,} rows, the limit for a table with samples in columns. "
            "If it has a row per result, give it the headers of `permeon template samples`."
        )
    rows, legend = _split_off_legend(rows, key, context)
    notes = dict(found for _, row in rows if (found := footnote(row)))
    pages = _pages([item for item in rows if not footnote(item[1])], key, context)
    facts: Record = {}
    batches = []
    for page in pages:
        facts |= facts_above(page.above)
        if batch := _read_page(page, key, facts, legend, context):
            batches.append(_with_footnotes(batch, notes))
    return iter(batches) if batches else None


def _split_off_legend(rows: list[Row], key: int, context: Context) -> tuple[list[Row], dict[str, Record]]:
    """Some labs head the columns 1, 2, 3, and say in a small table above or below which sample each is."""
    kept, legend, labels, last = [], dict[str, Record](), list[str](), 0
    for number, row in rows:
        filled = [text for text in map(parse_text, row) if text]
        roles = [role_of(text)[0] for text in filled]
        numbered = filled and (squash(filled[0]) in ("nr", "no", "nummer") or roles[0] == "sample_id")
        if numbered and {"site", "well", "sample"} & set(roles[1:]):
            labels, last = list(map(parse_text, row)), number
        elif labels and number == last + 1 and len(filled) > 1 and _LAB_NUMBER.fullmatch(filled[0]):
            cells = {label: _at(row, index) for index, label in enumerate(labels) if label}
            legend[filled[0].lstrip("0")], last = dict(list(cells.items())[1:]), number
        else:
            kept.append((number, row))
    return kept, legend


def _pages(rows: list[Row], key: int, context: Context) -> list[_Page]:
    pages, matrix = [_Page()], ""
    for number, row in rows:
        label, page = _at(row, key), pages[-1]
        values = [text for text in map(parse_text, row[key + 1 :]) if text]
        role = role_of(label)[0]
        is_header = role == "chemical" or (
            role in ("", *_NAMING) and "unit" in (role_of(text)[0] for text in values[:4])
        )
        has_unit = any(parse_unit(text).target not in (NO_UNIT, FOREIGN) for text in values[:3])
        kind = context.kind_of(split_unit(label)[0])
        if page.results and values and (is_header or (role in _NAMING and role != "place")):
            pages.append(page := _Page())
        if not values:
            matrix = foreign_matrix(label) if known_matrix(label) or foreign_matrix(label) else matrix
            page.above += [] if page.results else [(number, row)]
        elif is_header and not (page.header and role != "chemical"):
            page.descriptions += [page.header] if page.header else []
            page.header = (number, row)
        elif not kind and (role or not (page.results or (has_unit and label))):
            page.descriptions.append((number, row))
        else:
            page.results.append((number, row))
            page.matrices.append(matrix)
    return [page for page in pages if page.results]


def _read_page(page: _Page, key: int, facts: Record, legend: dict[str, Record], context: Context) -> Batch | None:
    problems = context.problems
    if page.header is None:  # then the last row of names serves
        named = [item for item in page.descriptions if role_of(_at(item[1], key))[0] in ("", *_NAMING)]
        if not named:
            return None
        page.header = named[-1]
        page.descriptions.remove(page.header)
    number, header = page.header
    width = max(len(row) for _, row in (page.header, *page.descriptions, *page.results))
    cells = as_array(page.results, width)
    labels = {index: _at(header, index) for index in range(width)} | {key: "chemical"}
    if "unit" not in (role_of(label)[0] for label in labels.values()):
        labels |= {index: "unit" for index in range(key + 1, min(key + 3, width)) if _holds_units(cells[:, index])}

    samples = [index for index in labels if index > key and _is_sample(labels[index], cells[:, index], context)]
    # A line such as `Matrix | Grondwater` has its value in the next column, wherever the samples stand.
    general = [item for item in page.descriptions if _is_general(item, key, samples, number)]
    facts |= facts_above(general)
    descriptions = [item for item in page.descriptions if item not in general]
    results = {
        index: _sample(index, labels[index], _at(header, key), descriptions, key, facts, legend, number, context)
        for index in samples
    }
    if nameless := [index for index, column in results.items() if not column.cells["site"]]:
        spilled = [row for row, texts in page.results if any(_at(texts, index) for index in nameless)]
        problems.add(spilled, "", SPILLED)
    others = {index: label for index, label in labels.items() if index not in results}
    taken = attach_companions(results, others, cells)
    others = {index: label for index, label in others.items() if index not in taken and role_of(label)[0]}
    roles = Roles.of(others, {}, number, problems)
    problems.raise_any()
    if not results:
        return None
    for row, label in enumerate(cells[:, key]):
        cells[row, key], cells[row, -1] = split_unit(label)[0], ""
    units_in_names = {row: split_unit(_at(texts, key))[1] for row, texts in page.results}
    batch = melt([row for row, _ in page.results], cells, results, roles)
    _fill_in(batch, "unit", units_in_names)
    _fill_in(batch, "sample_type", dict(zip(units_in_names, page.matrices, strict=True)))
    return batch


def _fill_in(batch: Batch, name: str, by_row: dict[int, str]) -> None:
    if any(by_row.values()):
        given = np.array([by_row[row] for row in batch.rows.tolist()], object)
        batch.cells[name] = np.where(given == "", batch.cells.get(name, ""), given)


def _holds_units(column: NDArray[np.object_]) -> bool:
    filled = filled_cells(column)
    return any(parse_unit(cell).target not in (NO_UNIT, FOREIGN) for cell in filled) and not any(
        cell[0] in "<0123456789" and len(cell) > 1 for cell in filled
    )


def _is_sample(label: str, column: NDArray[np.object_], context: Context) -> bool:
    source, filled = context.problems.source, filled_cells(column)
    if role_of(label)[0] not in ("", "value") or holds_qualifiers(column) or (not label and not filled):
        return False
    if _NO_SAMPLE.fullmatch(squash(split_unit(label)[0])):
        if any(map(like_a_result, filled)):
            warn(f"{source}: Column '{label}' is not used.")
        return False
    if not filled:
        warn(f"{source}: Column '{label}' is empty, so it gets NO verdict.")
    elif not any(map(like_a_result, filled)):
        if label:
            warn(
                f"{source}: Column '{label}' holds text such as '{min(filled)}' and no numbers, so it gets NO verdict."
            )
        return False
    return bool(filled)


def _is_general(item: Row, key: int, samples: list[int], header_number: int) -> bool:
    number, row = item
    filled = [index for index in range(key + 1, len(row)) if _at(row, index)]
    if not set(filled) & set(samples):
        return True
    role = role_of(_at(row, key))[0]
    if number < header_number and role == "":
        return bool(_at(row, key)) or len(filled) < len(samples)
    pairs = any(role_of(_at(row, index))[0] not in ("", "value", "unit") for index in filled)
    return pairs or (number < header_number and len(filled) == 1 and (len(samples) > 1 or role == "place"))


def _sample(
    index: int,
    label: str,
    header_label: str,
    descriptions: list[Row],
    key: int,
    facts: Record,
    legend: dict[str, Record],
    number: int,
    context: Context,
) -> ResultColumn:
    """What the header, the rows around it and the legend say of the sample in one column."""
    name, unit = split_unit(label)
    if role_of(label)[0] == "value":
        name, unit = "", role_of(label)[1]
    said = dict(legend.get(name.lstrip("0"), {}))
    for _, row in descriptions:
        text, words = _at(row, index), _at(row, key)
        if not words and parse_unit(text).target not in (NO_UNIT, FOREIGN):
            unit = text
        elif words or (text and not role_of(text)[0]):
            beside = _at(row, key + 1)
            with_unit = (
                f"{words} ({beside})" if key + 1 != index and parse_unit(beside).target != FOREIGN and beside else words
            )
            said.setdefault(with_unit or ("sample" if "sample" not in said else "description"), text)
    roles_said = {role_of(words)[0] for words, text in said.items() if text}
    if name:
        # The header holds the name of the sample, unless it is the lab's number and a row gives a better one.
        is_number = bool(_LAB_NUMBER.fullmatch(name))
        better = bool(roles_said & {"site", "well", "sample"}) and ("sample" not in said or is_number)
        own_role = role_of(header_label)[0] if role_of(header_label)[0] in _NAMING else ""
        better = better or ("place" in roles_said and is_number)
        said = {header_label if own_role else "sample_id" if better else "site": name} | said
    said = {words: text for words, text in said.items() if text}
    roles = Roles.of(dict(enumerate(said)), {}, number, context.problems)
    batch = roles.fill(Batch(np.zeros(1, np.int32), {}), dict(enumerate(said.values())))
    cells = facts | {"site": ""} | batch.cells | {"column": name or batch.cells.get("site", "")}
    for role, stated in roles.units.items():
        if stated and role in cells and role != "detection_limit":
            cells[role] = f"{cells[role]} {stated}"
    stated_unit = unit or cells.pop("unit", "")
    return ResultColumn(cells | ({"header_unit": stated_unit} if stated_unit else {}), batch.carried)


def _with_footnotes(batch: Batch, notes: dict[str, str]) -> Batch:
    def note(cell: str) -> str:
        marks = found[0] if (found := FOOTNOTES.search(cell.strip())) else ""
        return "; ".join(notes[mark] for mark in re.findall(r"\d+|[a-z]|[*#]+", marks) if mark in notes)

    if notes:
        batch.cells["note"] = batch.parsed("value", note)
    return batch
