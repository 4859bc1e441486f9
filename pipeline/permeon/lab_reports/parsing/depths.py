"""The depth of a sample, where it stands in a text: a filter such as `1,5-2,5 m-mv`, or the name of a sample."""

import math
import re
from typing import NamedTuple

# Dutch field software ends a name with each borehole and its depth in cm, as in `MM1 01 (0-50) 02 (0-50)`.
DEPTH_IN_A_NAME_PATTERN = r"([^\s,;:()]+):? ?\((\d{1,4}) ?- ?(\d{2,4})\)"
_DEPTH_IN_A_NAME = re.compile(DEPTH_IN_A_NAME_PATTERN)
# It starts the name of a sample of groundwater with the well, the filter and the round, as in `101-1-2 101 (150-250)`.
_WELL_FILTER_AND_ROUND = re.compile(r"(\S+)-(\d\d?)-\d\d?,? (?:\S+ ?)?(\(\d{1,4} ?- ?\d{2,4}\))")

_NUMBER = r"\d+(?:[.,]\d+)?"
_UNIT = r"(?<![a-z])(cm|m|meters?|metres?|ft|feet)(?:mv|bgs|bgl)?(?![a-z])"
_RANGE = re.compile(rf"({_NUMBER}) ?(?:c?m|ft)? ?(?:-|–|tot|to) ?-?({_NUMBER})")
_ONE_NUMBER = re.compile(rf"-?({_NUMBER}) ?(?:{_UNIT}.*)?")
_METRES_IN_UNIT = {"c": 0.01, "m": 1.0, "f": 0.3048}  # by the first letter of the unit
_HEADS_A_DEPTH = re.compile(r"diepte|depth|traject|bovenkant|onderkant|filterstelling|(?<![a-z])(top|bottom|bgs|mv)\b")
_HEADS_A_FILTER = re.compile("filter|screen")
_IS_A_LEVEL = re.compile(r"\b(nap|taw|msl|asl|aod)\b")
_LEAST_LIKELY_CM = 50  # A depth without a unit that ends here or below is far more likely in cm than in m.


class TopOfSample(NamedTuple):
    """How far the top of a sample lies below the ground: for sure, and possibly. Either is NaN if a text is silent."""

    sure_m: float = math.nan
    possible_m: float = math.nan


class WellAndFilter(NamedTuple):
    """The well and the filter in the name of a sample. Both are empty if it has no such name."""

    well: str = ""
    filter: str = ""


def may_head_depths(header: str) -> bool:
    """Check whether a header speaks of a depth or a filter."""
    return bool(_HEADS_A_DEPTH.search(_words(header)) or _HEADS_A_FILTER.search(_words(header)))


def parse_depth(cell: str, header: str) -> TopOfSample:
    """Read the top of a sample from a cell that may hold a depth or a range of depths.

    Parameters
    ----------
    cell
        Such as `1,5-2,5`, `150-250 cm-mv` or `2`.
    header
        The header above it, which may give the unit, and tells a depth from the number of a filter.

    Returns
    -------
    TopOfSample
        The depth is sure only if its unit is stated, and it is not a level such as that above NAP.
    """
    text = cell.strip().casefold()
    header = _words(header)
    unit = re.search(_UNIT, text) or re.search(_UNIT, header)
    match = _RANGE.search(text)
    if match is None and (unit or _HEADS_A_DEPTH.search(header)):
        match = _ONE_NUMBER.fullmatch(text)
    if match is None:
        return TopOfSample()
    numbers = [float(number.replace(",", ".")) for number in re.findall(_NUMBER, match[0])[:2]]
    if unit is None:
        return TopOfSample(possible_m=min(numbers) / (100 if max(numbers) >= _LEAST_LIKELY_CM else 1))
    top_m = min(numbers) * _METRES_IN_UNIT[unit[1][0]]
    return TopOfSample(math.nan if _IS_A_LEVEL.search(f"{text} {header}") else top_m, top_m)


def depth_in_name(name: str) -> TopOfSample:
    """Read the top from a name such as `PB1 (150-250)`. That of a mixed sample is the top of its shallowest part."""
    parts = _DEPTH_IN_A_NAME.findall(name)
    if not parts:
        return TopOfSample()
    top, bottom = min((int(top), int(bottom)) for _, top, bottom in parts)
    if bottom < _LEAST_LIKELY_CM:
        return TopOfSample(possible_m=top)
    return TopOfSample(top / 100, top / 100)


def boreholes_in_name(name: str) -> list[str]:
    """List the borehole of each part in a name such as `MM1 01 (0-50) 02 (0-50)`."""
    return [borehole for borehole, _, _ in _DEPTH_IN_A_NAME.findall(name)]


def well_and_filter_in_name(name: str) -> WellAndFilter:
    """Read a name such as `101-1-2 101 (150-250)`, which is the second round of filter 1 in well 101."""
    match = _WELL_FILTER_AND_ROUND.fullmatch(name)
    if match is None:
        return WellAndFilter()
    return WellAndFilter(match[1], f"{match[2]} {match[3]}")


def describe_mixing(part_count: int) -> str:
    """Return the note for a sample that was mixed from some others. It is empty for a single one."""
    if part_count < 2:
        return ""
    return f"diluted: mixed from {part_count} samples, one of which may hold {part_count} times as much"


def _words(header: str) -> str:
    """Return a header in lower case, with spaces in place of underscores."""
    return header.casefold().replace("_", " ")
