"""A user's own table with a row per result."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from permeon.errors import did_you_mean, warn
from permeon.lab_reports.batch import Batch, Context, Record
from permeon.lab_reports.columns import CONDITIONS, RESULTS, SAMPLES
from permeon.lab_reports.readers.header_block import facts_above
from permeon.lab_reports.readers.roles import HEADERS, Roles, matrix_in_header, role_of
from permeon.tables import units
from permeon.tables.blocks import Block, distinct, in_blocks, without_headers
from permeon.tables.cells import BLANKS, parse_text
from permeon.tables.convert import is_numeric
from permeon.tables.grid import Grid
from permeon.tables.header import is_units_row

_SIGNS = ("<", "≤", "<=", ">", "≥", ">=")
_WORTH_A_WARNING = [
    *(column.name for column in CONDITIONS),
    "detection_limit",
    "below_detection",
    "qualifier",
    "matrix",
]


def is_header(row: list[str]) -> bool:
    return {"chemical", "value"} <= {role_of(cell)[0] for cell in row}


def read(grid: Grid, context: Context) -> Iterator[Batch] | None:
    place = next((place for place, (_, row) in enumerate(grid.top) if is_header(row)), None)
    if place is None:
        return None
    (number, header), *top = grid.top[place:]
    # On a certificate every sample has such a header, below its name.
    if sum(role_of(cell)[0] == "value" and not matrix_in_header(cell) for cell in header) > 1:
        return None
    units_row = top.pop(0)[1] if top and is_units_row(top[0][1]) else []
    facts = facts_above(grid.top[:place])
    layout = _Layout.of(header, units_row, number, facts, [row for _, row in top], context)
    body = without_headers(chain(top, grid.rest), header, layout.roles.described["chemical"], HEADERS, context.problems)
    return layout.batches(in_blocks(body, header, context.problems))


def read_frame(frame: pd.DataFrame, context: Context) -> Iterator[Batch]:
    """For a DataFrame whose header `is_header`. Its numbers never become text."""
    top = frame.head(50).astype(object).fillna("").astype(str).to_numpy().tolist()
    layout = _Layout.of([str(label) for label in frame.columns], [], 0, {}, top, context)
    return layout.batches([Block.of_frame(frame)] if len(frame) else [])


@dataclass
class _Layout:
    roles: Roles
    values: dict[int, Record]  # for each column of results, what its header says
    signs: list[int]  # further columns that may hold qualifiers
    facts: Record

    @classmethod
    def of(
        cls, header: list[str], units_row: list[str], number: int, facts: Record, top: list[list[str]], context: Context
    ) -> "_Layout":
        problems, labels, below = context.problems, dict(enumerate(map(parse_text, header))), dict(enumerate(units_row))
        results = [index for index, label in labels.items() if role_of(label)[0] == "value"]
        roles = Roles.of({index: labels[index] for index in labels if index not in results}, below, number, problems)
        _prefer_the_column_with_chemicals(roles, top, context)
        if not roles.site and "place" not in facts:
            hint = did_you_mean("site", (labels[index] for index in roles.others)).replace("Did you mean", "Is it")
            problems.add(number, "", f"no column site. Add it, or correct its header.{hint}")

        values: dict[int, Record] = {}
        for index in results:
            label, under = labels[index], units.squash(below.get(index, ""))
            unit = role_of(label)[1] or under
            known = {
                word: (column.name, change)
                for column in RESULTS
                for word, change in units.conversions(column.unit).items()
            }
            if unit and unit not in known:
                choices = ", ".join(units.alternatives(column.unit) for column in RESULTS)
                problems.add(number, label, f"unknown unit. Use one of {choices}.")
            elif under and known.get(under) != known[unit]:
                problems.add(number, label, f"the units row says {below[index]}. Make the two agree.")
            values[index] = {"column": label, "header_matrix": matrix_in_header(label)}
            values[index] |= {"header_unit": unit} if unit else {}
            kind = known.get(unit, ("",))[0]
            for other in results[: results.index(index)]:
                if known.get(values[other].get("header_unit", ""), ("",))[0] == kind:
                    message = f"each could be {kind or 'the result'}. Rename or remove all but one."
                    problems.add(number, f"{labels[other]} and {label}", message)
        problems.raise_any()

        missing = [name for name in _WORTH_A_WARNING if name not in roles.described]
        for label in (labels[index] for index in roles.others if not role_of(labels[index])[0]):
            words = [word for name in missing for word in (name, *SAMPLES[name].aliases) if len(word) > 6]
            if hint := did_you_mean(label, words, cutoff=0.8):
                warn(f"{problems.source}: Column '{label}' is not used.{hint}")
        # Lab systems often put `<` in a column without a name, just before the value.
        signs = [index for index, label in labels.items() if not role_of(label)[0] and index + 1 in results]
        signs += [index for index in roles.others if role_of(labels[index])[0] == "qualifier"]
        return cls(roles, values, signs, facts)

    def batches(self, blocks: Iterable[Block]) -> Iterator[Batch]:
        for block in blocks:
            filled = {index: _filled(block.columns[index]) for index in self.values} if len(self.values) > 1 else {}
            for place, (index, said) in enumerate(self.values.items()):
                batch = Batch(block.rows, self.facts | said | {"value": block.columns[index]})
                self.roles.fill(batch, dict(enumerate(block.columns)))
                batch.cells.setdefault("site", self.facts.get("place", ""))
                self._add_signs(batch, block, index)
                if filled:  # a row without any result is listed once
                    empty = ~np.any(list(filled.values()), axis=0)
                    batch = batch.take(filled[index] | (empty & (place == 0)))
                yield batch

    def _add_signs(self, batch: Batch, block: Block, value_index: int) -> None:
        for index in self.signs:
            cells = block.columns[index].astype(object).fillna("").astype(str).str.strip()
            if role_of(self.roles.labels[index])[0] != "qualifier":
                cells = cells.where(cells.isin(_SIGNS) & (index + 1 == value_index), "")
            if (cells != "").any():
                before = batch.cells.get("qualifier")
                batch.cells["qualifier"] = (
                    cells if before is None else before.astype(object).fillna("").astype(str) + " " + cells
                )


def _filled(cells: pd.Series) -> np.ndarray:
    if is_numeric(cells):
        return cells.notna().to_numpy()
    codes, texts = distinct(cells)
    return np.array([text.strip() not in BLANKS for text in texts])[codes]


def _prefer_the_column_with_chemicals(roles: Roles, top: list[list[str]], context: Context) -> None:
    """`Analyse` may name a package of analyses, beside a column `Component`."""
    first = roles.described["chemical"]
    rivals = [first, *(index for index in roles.others if role_of(roles.labels[index])[0] == "chemical")]
    if len(rivals) > 1 and units.squash(roles.labels[first]) != "chemical":
        best = max(rivals, key=lambda index: sum(context.is_substance("".join(row[index : index + 1])) for row in top))
        roles.described["chemical"] = best
        roles.others = sorted({*roles.others, first} - {best})
