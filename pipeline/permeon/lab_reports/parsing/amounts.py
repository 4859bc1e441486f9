"""From the cells of a batch to numbers in our units. Samples and field data share these rules."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from permeon.lab_reports.batch import Batch
from permeon.lab_reports.parsing.qualifiers import PARSERS, Qualifier
from permeon.lab_reports.parsing.result_cell import parse_result
from permeon.lab_reports.status import Reasons, ResultStatus, by_code
from permeon.tables import units
from permeon.tables.cells import parse_text
from permeon.tables.convert import is_numeric

UNITS = ("", "ug/l", "mg/kg", "%", "C")  # what a result is converted to
NO_UNIT, IN_WATER, IN_SOIL, PERCENT, CELSIUS, FOREIGN = range(len(UNITS) + 1)
MARKS = ("", ".", ",")
_BARE_NUMBER = r"^[0-9]{1,15}([.,]([0-9]{1,2}|[0-9]{4,20}))?$"
_ALSO_FOR_AIR = ("ugm3", "mgm3")
_NINES = [10.0**digits - 1 for digits in range(2, 11)]  # what programs write for a missing number


class Unit(NamedTuple):
    """One unit, or one for each result."""

    target: Any = NO_UNIT
    scale: Any = 1.0
    offset: Any = 0.0
    also_for_air: Any = False

    def otherwise(self, other: "Unit") -> "Unit":
        """This one where it is stated, and the other elsewhere."""
        if not np.any(stated := self.target != NO_UNIT):
            return other
        return Unit(*(np.where(stated, mine, theirs) for mine, theirs in zip(self, other, strict=True)))

    def contradicts(self, other: "Unit") -> Any:
        differs = (self.target != other.target) | (self.scale != other.scale) | (self.offset != other.offset)
        return np.logical_and(differs, (self.target != NO_UNIT) & (other.target != NO_UNIT))


@cache
def parse_unit(text: str) -> Unit:
    if not (word := units.squash(text)):
        return Unit()
    for target in range(IN_WATER, FOREIGN):
        if word in (known := units.conversions(UNITS[target])) and word not in ("fraction", "fractie"):
            return Unit(target, *known[word], word in _ALSO_FOR_AIR)
    return Unit(FOREIGN)


@dataclass
class Amounts:
    """A number for each result of a batch. A field may be one value that holds for all.

    Parameters
    ----------
    value, unit
        In the unit of `UNITS` that `unit.target` picks. For a non-detect it is the limit.
    below, above
        Whether it is a non-detect, or a lower bound.
    nines
        Whether the lab wrote 999, 9999 or the like, which may be a filler.
    doubt
        The position in `MARKS` of a mark that may be decimal or separate thousands.
    marks
        The decimal marks of the numbers that leave no such doubt.
    """

    value: Any
    unit: Unit
    below: Any
    above: Any
    nines: Any
    doubt: Any
    marks: set[str]


class _Cells(NamedTuple):
    value: Any
    unit: Unit
    qualifier: Qualifier  # each field an array, or one value for all
    doubt: Any
    marks: set[str]


def _units(texts: list[str], codes: Any) -> Unit:
    if len(kinds := set(texts)) == 1:
        return parse_unit(kinds.pop())
    return Unit(*(np.array(field)[codes] for field in zip(*map(parse_unit, texts), strict=True)))


def _qualifiers(found: Any, codes: Any) -> Qualifier:
    fields = list(zip(*found, strict=True))
    signs = (np.array(field)[codes] if any(field) else np.False_ for field in fields[:3])
    return Qualifier(*signs, *(by_code(field, codes) for field in fields[3:]))  # type: ignore[arg-type]


def _read(batch: Batch, name: str) -> _Cells:
    cells = batch.cells.get(name, "")
    if not isinstance(cells, str) and is_numeric(cells):
        return _Cells(cells.to_numpy(float, na_value=np.nan), Unit(), _qualifiers([Qualifier()], 0), 0, set())
    codes, texts = batch.distinct(name)
    # Most cells are bare numbers that leave no doubt, and Arrow reads those many times faster.
    column = pa.array(texts, pa.large_string())
    is_bare = pc.match_substring_regex(column, _BARE_NUMBER).to_numpy(zero_copy_only=False)
    bare, others = column.filter(is_bare), column.filter(~is_bare).to_pylist()
    by_text, other_codes = np.empty(len(texts)), np.where(is_bare, 0, np.cumsum(~is_bare))[codes]
    numbers, qualifiers = zip(*map(parse_result, ["", *others]), strict=True)
    value, mark, ambiguous, unit, _ = zip(*numbers, strict=True)
    doubts = [MARKS.index(sign) if unsure else 0 for sign, unsure in zip(mark, ambiguous, strict=True)]
    marks = {sign for sign, unsure in zip(mark, ambiguous, strict=True) if sign and not unsure}
    marks |= {sign for sign in MARKS[1:] if pc.any(pc.match_substring(bare, sign)).as_py()}
    doubt = np.array(doubts, np.int8)[other_codes] if any(doubts) else 0
    by_text[is_bare], by_text[~is_bare] = pc.replace_substring(bare, ",", ".").cast(pa.float64()).to_numpy(), value[1:]
    return _Cells(by_text[codes], _units(list(unit), other_codes), _qualifiers(qualifiers, other_codes), doubt, marks)


def _stated_unit(batch: Batch, name: str) -> Unit:
    codes, texts = batch.distinct(name)
    return _units(texts, codes)


def read_amounts(batch: Batch, reasons: Reasons, *, plain: bool = False) -> Amounts:
    """Read the results of a batch with their qualifiers, limits and units.

    Parameters
    ----------
    batch
        With at least the cells `value`.
    reasons
        Hears why a result does not count, and what there is to note.
    plain
        Whether a number beside a higher detection limit stands, as it did in format 1.
    """
    result, limit = _read(batch, "value"), _read(batch, "detection_limit")
    below, above, detected = _heed_qualifiers(batch, result.qualifier, reasons)

    of_row, of_header = _stated_unit(batch, "unit"), _stated_unit(batch, "header_unit")
    unit = result.unit.otherwise(of_row).otherwise(of_header)
    two_units = result.unit.contradicts(of_row) | of_row.contradicts(of_header)
    reasons.leave_out(
        ResultStatus.UNREADABLE, "its unit differs from the one beside it or in the header. Keep one", two_units
    )
    reasons.note("the unit beside the number is taken, not that of the header", result.unit.contradicts(of_header))

    written = result.value
    if np.any(negative := written < 0):
        filler = np.isin(-written, _NINES)
        reasons.leave_out(ResultStatus.MISSING, "a negative row of nines is a filler for a missing value", filler)
        remedy = "Write a non-detect with its limit, as <0.05"
        reasons.leave_out(
            ResultStatus.UNREADABLE, f"the value is negative. {remedy}", negative & (unit.target != CELSIUS)
        )
    value, doubt = written * unit.scale + unit.offset, result.doubt

    if "detection_limit" in batch.cells:
        limit_unit = limit.unit.otherwise(_stated_unit(batch, "limit_unit")).otherwise(unit)
        limit_value = limit.value * limit_unit.scale
        fits = (
            (limit_value > 0)
            & (limit_unit.target <= IN_SOIL)
            & ~unit.contradicts(limit_unit._replace(scale=unit.scale))
        )
        # A 0, or half the limit, is how many systems store a non-detect.
        stands = plain | (batch.parsed("reporting_limit_only", bool, bool) & (value > 0))
        under = fits & (value < limit_value * (1 - 1e-9)) & ~(below | above | detected | stands)
        reasons.note("written as less than its detection limit, so taken as a non-detect", under)
        at_limit = under | (fits & (below | above) & ~(written > 0))
        unsure = (written == 0) & (limit.qualifier.fault != "")
        reasons.leave_out(ResultStatus.UNREADABLE, "0, beside a detection limit that is not a number", unsure)
        value, doubt = np.where(at_limit, limit_value, value), np.where(at_limit, limit.doubt, doubt)
        unit, below = limit_unit._replace(target=limit_unit.target * at_limit).otherwise(unit), below | under
    if np.any(below):
        remedy = "Write it as <0.05, or add a column detection_limit"
        reasons.leave_out(ResultStatus.MISSING, f"a non-detect without a limit. {remedy}", below & ~(value > 0))
    reasons.leave_out(ResultStatus.MISSING, "no concentration", np.isnan(value))
    return Amounts(value, unit, below, above, _nines(written) & ~below, doubt, result.marks | limit.marks)


def _heed_qualifiers(batch: Batch, in_the_cell: Qualifier, reasons: Reasons) -> tuple[Any, Any, Any]:
    """Whether each result is a non-detect, a lower bound, or said to be detected."""
    said = [in_the_cell]
    for name in (name for name in PARSERS if name in batch.cells):
        codes, texts = batch.distinct(name)
        said.append(_qualifiers(map(PARSERS[name], texts), codes))
    below: Any = np.False_
    above = detected = below
    for qualifier in reversed(said):
        reasons.leave_out(ResultStatus.MISSING, qualifier.missing)
        reasons.note(qualifier.note)
        below, above, detected = below | qualifier.below, above | qualifier.above, detected | qualifier.detected
    for qualifier in said:
        reasons.leave_out(ResultStatus.UNREADABLE, qualifier.fault)
    reasons.leave_out(
        ResultStatus.UNREADABLE, "it is marked both as detected and as not. Keep one", below & (above | detected)
    )
    return below, above, detected


def _nines(written: Any) -> NDArray[np.bool_]:
    found = np.atleast_1d(written >= _NINES[1])
    if found.any():
        large = np.atleast_1d(written)[found]
        found[found] = np.isin(large, _NINES)
    return found


def unit_as_written(batch: Batch) -> Any:
    """For messages: the unit of each row, or else that of its header."""
    of_row, of_header = (batch.parsed(name, parse_text) for name in ("unit", "header_unit"))
    return np.where(np.asarray(of_row) == "", of_header, of_row).astype(object)
