"""The depth of a sample, where it stands in a text: a filter such as `1,5-2,5 m-mv`, or the name of a sample."""

import math
import re
from typing import NamedTuple

_NUMBER = r"\d+(?:[.,]\d+)?"
_UNIT = re.compile(r"(?<![a-z/])(cm|m|meters?|metres?|ft|feet)(?:mv|bgs|bgl)?(?![a-z])")
_RANGE = re.compile(rf"({_NUMBER}) ?(?:c?m|ft)? ?(?:-|–|t/m|tot|to) ?-?({_NUMBER})")
# A range in a name stands apart, so that the parts of `MW-1-2` and of a date are none. This is also given to Arrow.
RANGE_IN_A_NAME_PATTERN = rf"[ (\[]({_NUMBER} ?[-–] ?{_NUMBER}(?: ?c?m[a-z -]*)?)(?:[)\]]|$)"
_RANGE_IN_A_NAME = re.compile(RANGE_IN_A_NAME_PATTERN)
DEEP_IN_A_NAME_PATTERN = r"[-_ (](?i:diep|deep)\)?$"
# Dutch field software ends a name with each borehole and its depth in cm, as in `MM1 01 (0-50) 02 (0-50)`.
_BOREHOLE_IN_A_NAME = re.compile(rf"([^\s,;:()]+):? ?\({_NUMBER} ?[-–] ?{_NUMBER}\)")
# It starts the name of a sample of groundwater with the well, the filter and the round, as in `101-1-2 101 (150-250)`.
_WELL_FILTER_AND_ROUND = re.compile(r"(\S+)-(\d\d?)-\d\d?,? (?:\S+ ?)?(\(\d{1,4} ?- ?\d{2,4}\))")

_METRES_IN_UNIT = {"c": 0.01, "m": 1.0, "f": 0.3048}  # by the first letter of the unit
_HEADS_A_DEPTH = re.compile(
    r"diepte|depth|traject|bovenkant|onderkant|filterstelling|\b(top|bottom|bgs|mv|[bo]kf)\b"
    r"|\b(bk|ok) filter|(filter|screen) (van|tot|from|to)\b|^van\b"
)
_HEADS_A_FILTER = re.compile("filter|screen")
_HEADS_THE_GROUND_LEVEL = re.compile(r"maaiveld|ground ?(level|surface|elevation)")
_IS_A_LEVEL = re.compile(r"\b(nap|taw|msl|asl|aod)\b")
_SAYS_DEEP = re.compile(r"\b(diep|deep)\b|^\d\d?-[a-z]{3}$")  # Excel turns a filter of 10-11 m into `10-nov`.


class TopOfSample(NamedTuple):
    """How far the top of a sample lies below the ground: for sure, and possibly. Either is NaN if a text is silent."""

    sure_m: float = math.nan
    possible_m: float = math.nan


class WellAndFilter(NamedTuple):
    """The well and the filter in the name of a sample. Both are empty if it has no such name."""

    well: str = ""
    filter: str = ""


def may_head_depths(header: str) -> bool:
    """Check whether a header speaks of a depth or a filter, and not of the level of the ground."""
    words = _words(header)
    return bool(_HEADS_A_DEPTH.search(words) or _HEADS_A_FILTER.search(words)) and not heads_the_ground_level(header)


def heads_the_ground_level(header: str) -> bool:
    """Check for a header such as `maaiveld (m NAP)`."""
    return bool(_HEADS_THE_GROUND_LEVEL.search(_words(header))) and heads_a_level(header)


def heads_a_level(header: str) -> bool:
    """Check whether a header gives its numbers as heights above a datum, such as NAP."""
    return bool(_IS_A_LEVEL.search(_words(header)))


def parse_depth(cell: str, header: str = "") -> TopOfSample:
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
        The depth is sure only if there is one, its unit is stated, and it is not a level such as that above NAP. It is
        possibly infinite if the cell says only that it is deep.
    """
    text = cell.strip().casefold()
    header = _words(header)
    if _SAYS_DEEP.search(text):
        return TopOfSample(possible_m=math.inf)
    unit = _UNIT.search(text) or _UNIT.search(header)
    ranges = _RANGE.findall(text)
    if not ranges and (unit or _HEADS_A_DEPTH.search(header)):
        ranges = [(number, number) for number in re.findall(_NUMBER, text)]
    if not ranges:
        return TopOfSample()
    top_m = max(_top_m(ends, unit[1] if unit else "") for ends in ranges)
    is_sure = unit and len(ranges) == 1 and "<" not in text and not _IS_A_LEVEL.search(f"{text} {header}")
    return TopOfSample(top_m if is_sure else math.nan, top_m)


def depth_in_name(name: str) -> TopOfSample:
    """Read the top from a name such as `PB1 (150-250)`. That of a mixed sample is the top of its shallowest part."""
    if re.search(DEEP_IN_A_NAME_PATTERN, name):
        return TopOfSample(possible_m=math.inf)
    tops = [parse_depth(text) for text in ranges_in_name(name)]
    top = min(tops, key=lambda top: top.possible_m, default=TopOfSample())
    is_in_cm = any(map(_is_likely_in_cm, _RANGE.findall(name))) and boreholes_in_name(name)
    return TopOfSample(top.possible_m, top.possible_m) if is_in_cm else top


def ranges_in_name(name: str) -> list[str]:
    """List what may be ranges of depths in a name. A year with its month or its quarter is none."""
    texts = _RANGE_IN_A_NAME.findall(name.casefold())
    return [
        text
        for text in texts
        for top, bottom in _RANGE.findall(text)
        if _as_float(top) < _as_float(bottom) and not _is_a_year(bottom)
    ]


def boreholes_in_name(name: str) -> list[str]:
    """List the borehole of each part in a name such as `MM1 01 (0-50) 02 (0-50)`."""
    return _BOREHOLE_IN_A_NAME.findall(name)


def well_and_filter_in_name(name: str) -> WellAndFilter:
    """Read a name such as `101-1-2 101 (150-250)`, which is the second round of filter 1 in well 101."""
    match = _WELL_FILTER_AND_ROUND.fullmatch(name)
    if match is None:
        return WellAndFilter()
    return WellAndFilter(match[1], f"{match[2]} {match[3]}")


def _top_m(ends: tuple[str, str], unit: str) -> float:
    """Convert the shallower end of a range to metres. Without a unit it is in metres, unless it is likely in cm."""
    unit = unit or ("cm" if _is_likely_in_cm(ends) else "m")
    return min(map(_as_float, ends)) * _METRES_IN_UNIT[unit[0]]


def _is_likely_in_cm(ends: tuple[str, str]) -> bool:
    """Check whether a range is too long or too deep for metres, as `20-50` and `150` are."""
    top, bottom = sorted(map(_as_float, ends))
    return all(map(str.isdigit, ends)) and (bottom - top >= 20 or top >= 100)


def _is_a_year(number: str) -> bool:
    """Check for a number such as 2026. A depth in cm is a multiple of ten."""
    return 1950 < _as_float(number) < 2100 and not number.endswith("0")


def _as_float(number: str) -> float:
    """Read a number with a decimal point or a decimal comma."""
    return float(number.replace(",", "."))


def _words(header: str) -> str:
    """Return a header in lower case, with spaces in place of underscores."""
    return header.casefold().replace("_", " ")
