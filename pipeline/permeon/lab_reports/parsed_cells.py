"""Apply the grammar of values, qualifiers and units to whole columns of a batch.

Each field of the classes here is an array with an entry for each result, or a scalar that holds for all of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from permeon.lab_reports.batch import Batch
from permeon.lab_reports.parsing.qualifiers import QUALIFIER_PARSERS, Qualifier
from permeon.lab_reports.parsing.units import NO_UNIT, parse_unit
from permeon.lab_reports.parsing.values import UNAMBIGUOUS_NUMBER_PATTERN, parse_value
from permeon.lab_reports.status import texts_by_code
from permeon.tables.convert import is_numeric

# The marks that may be decimal or may separate thousands. Position 0 stands for a number without such doubt.
MARKS = ("", ".", ",")


@dataclass(frozen=True)
class UnitColumn:
    """The unit of each result, with the fields of `parsing.units.Unit`."""

    target: Any = NO_UNIT
    scale: Any = 1.0
    offset: Any = 0.0
    also_for_air: Any = False

    @classmethod
    def from_texts(cls, texts: list[str], codes: Any) -> "UnitColumn":
        """Parse the distinct spellings of units, and give each result the one that its code picks."""
        if len(set(texts)) == 1:
            return cls(*parse_unit(texts[0]))
        units = [parse_unit(text) for text in texts]
        return cls(
            target=np.array([unit.target for unit in units])[codes],
            scale=np.array([unit.scale for unit in units])[codes],
            offset=np.array([unit.offset for unit in units])[codes],
            also_for_air=np.array([unit.also_for_air for unit in units])[codes],
        )

    @property
    def is_stated(self) -> Any:
        """Return which results have a unit."""
        return self.target != NO_UNIT

    def otherwise(self, fallback: "UnitColumn", where: Any = True) -> "UnitColumn":
        """Return this unit where it is stated and the mask holds, and the fallback elsewhere."""
        use_own = self.is_stated & where
        if not np.any(use_own):
            return fallback
        return UnitColumn(
            target=np.where(use_own, self.target, fallback.target),
            scale=np.where(use_own, self.scale, fallback.scale),
            offset=np.where(use_own, self.offset, fallback.offset),
            also_for_air=np.where(use_own, self.also_for_air, fallback.also_for_air),
        )

    def contradicts(self, other: "UnitColumn") -> Any:
        """Return where both units are stated and differ."""
        differs = (self.target != other.target) | (self.scale != other.scale) | (self.offset != other.offset)
        return np.logical_and(differs, self.is_stated & other.is_stated)


@dataclass(frozen=True)
class QualifierColumn:
    """The qualifier of each result, with the fields of `parsing.qualifiers.Qualifier`."""

    below: Any = np.False_
    above: Any = np.False_
    detected: Any = np.False_
    is_doubted: Any = np.False_
    note: Any = ""
    missing: Any = ""
    fault: Any = ""

    @classmethod
    def from_distinct(cls, qualifiers: Sequence[Qualifier], codes: Any) -> "QualifierColumn":
        """Give each result the qualifier that its code picks."""
        return cls(
            below=np.array([qualifier.below for qualifier in qualifiers])[codes],
            above=np.array([qualifier.above for qualifier in qualifiers])[codes],
            detected=np.array([qualifier.detected for qualifier in qualifiers])[codes],
            is_doubted=np.array([qualifier.is_doubted for qualifier in qualifiers])[codes],
            note=texts_by_code([qualifier.note for qualifier in qualifiers], codes),
            missing=texts_by_code([qualifier.missing for qualifier in qualifiers], codes),
            fault=texts_by_code([qualifier.fault for qualifier in qualifiers], codes),
        )


@dataclass(frozen=True)
class ValueColumn:
    """The content of a column of results or of detection limits.

    Parameters
    ----------
    number
        The number as it was written, or NaN.
    unit, qualifier
        What was typed beside the number, in the same cell.
    ambiguous_mark
        The position in `MARKS` of a mark that may be decimal or may separate thousands.
    decimal_marks
        The decimal marks of the numbers that leave no such doubt.
    """

    number: Any
    unit: UnitColumn = field(default_factory=UnitColumn)
    qualifier: QualifierColumn = field(default_factory=QualifierColumn)
    ambiguous_mark: Any = 0
    decimal_marks: set[str] = field(default_factory=set)


def parse_unit_column(batch: Batch, role: str) -> UnitColumn:
    """Parse the column of units that has a given role."""
    codes, texts = batch.distinct(role)
    return UnitColumn.from_texts(texts, codes)


def parse_qualifier_columns(batch: Batch) -> list[QualifierColumn]:
    """Parse every column of a batch that qualifies its results."""
    columns = []
    for role, parse in QUALIFIER_PARSERS.items():
        if role in batch.cells:
            codes, texts = batch.distinct(role)
            columns.append(QualifierColumn.from_distinct([parse(text) for text in texts], codes))
    return columns


def parse_value_column(batch: Batch, role: str) -> ValueColumn:
    """Parse the column of results or of detection limits.

    Parameters
    ----------
    batch
        Some results.
    role
        `value` or `detection_limit`.

    Returns
    -------
    ValueColumn
        The numbers, with what was typed around them.
    """
    cells = batch.cells.get(role, "")
    if not isinstance(cells, str) and is_numeric(cells):
        return ValueColumn(cells.to_numpy(float, na_value=np.nan))

    # Most cells are plain numbers, which Arrow converts all at once. Only the others go through the grammar.
    codes, texts = batch.distinct(role)
    distinct_cells = pa.array(texts, pa.large_string())
    is_plain = pc.match_substring_regex(distinct_cells, UNAMBIGUOUS_NUMBER_PATTERN).to_numpy(zero_copy_only=False)
    plain_cells = distinct_cells.filter(is_plain)
    # A plain number has no unit or qualifier, so in those respects it shares the first entry, that of an empty cell.
    values = [parse_value(text) for text in ("", *distinct_cells.filter(~is_plain).to_pylist())]
    entry_of_text = np.where(is_plain, 0, np.cumsum(~is_plain))
    entry_of_result = entry_of_text[codes]
    numbers = [value.number for value in values]

    number_of_text = np.array([number.value for number in numbers])[entry_of_text]
    number_of_text[is_plain] = pc.replace_substring(plain_cells, ",", ".").cast(pa.float64()).to_numpy()
    ambiguous_marks = [MARKS.index(number.mark) if number.ambiguous else 0 for number in numbers]
    decimal_marks = {number.mark for number in numbers if number.mark and not number.ambiguous}
    decimal_marks |= {mark for mark in MARKS[1:] if pc.any(pc.match_substring(plain_cells, mark)).as_py()}
    return ValueColumn(
        number=number_of_text[codes],
        unit=UnitColumn.from_texts([number.unit for number in numbers], entry_of_result),
        qualifier=QualifierColumn.from_distinct([value.qualifier for value in values], entry_of_result),
        ambiguous_mark=np.array(ambiguous_marks, np.int8)[entry_of_result],
        decimal_marks=decimal_marks,
    )
