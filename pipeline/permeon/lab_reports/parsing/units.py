"""The unit of a result, in a cell of its own or as part of a header."""

import re
from functools import cache
from typing import NamedTuple

from permeon.tables.header import split_unit
from permeon.tables.units import KNOWN, conversions, normalise_text

# Every result is converted to one of these target units. A table of results stores its position in this tuple.
UNITS = ("", "ug/l", "mg/kg", "%", "C")
NO_UNIT = 0
IN_WATER = 1
IN_SOIL = 2
PERCENT = 3
CELSIUS = 4
OTHER_UNIT = 5  # a unit that converts to none of them

_ALSO_FOR_AIR = ("ugm3", "mgm3")
_FRACTION = ("fraction", "fractie")  # in a lab report this is a part of an oil or a soil, and not a unit
# These are recognised as units but never converted, because they do not tell water from soil or air.
_PARTS_PER = ("ppb", "ppm")
_BRACKETS_AT_THE_END = re.compile(r"(?P<name>.+?)\s*[(\[](?P<inside>[^()\[\]]*)[)\]]")
_SHAPE_OF_A_UNIT = re.compile(r"pp[mbt]v?|.*/.*|-")
_ISOMERS = re.compile(r"cis|m/p|p/m")  # as in `xylene (m/p)`, which has the shape of a unit
_GAP_BEFORE_A_UNIT = re.compile(r",? in |[ _,]+")
_SHAPE_OF_A_CONCENTRATION = re.compile(r"pp[mbt]|g\W*/|mol", re.IGNORECASE)


class Unit(NamedTuple):
    """A unit as it was written, described by its conversion: `scale * value + offset` is in the target unit.

    Attributes
    ----------
    target
        `IN_WATER`, `IN_SOIL`, `PERCENT`, `CELSIUS`, `NO_UNIT` or `OTHER_UNIT`.
    scale, offset
        The conversion to the target unit.
    also_for_air
        Whether the unit is per m3, which is usual for air.
    """

    target: int = NO_UNIT
    scale: float = 1.0
    offset: float = 0.0
    also_for_air: bool = False

    def equals(self, other: "Unit") -> bool:
        """Check whether two units give the same numbers, as µg/l and mg/m3 do."""
        return (self.target, self.scale, self.offset) == (other.target, other.scale, other.offset)


class Label(NamedTuple):
    """A header, split into its name and its unit. The unit is empty if the header has none."""

    name: str
    unit: str = ""


@cache
def parse_unit(text: str) -> Unit:
    """Read a unit.

    Parameters
    ----------
    text
        A unit in any known spelling, such as `µg/L` or `mg/kg ds`.

    Returns
    -------
    Unit
        Its conversion. The target is `NO_UNIT` for an empty text, and `OTHER_UNIT` for any that is not known.
    """
    word = normalise_text(text)
    if not word:
        return Unit()
    for target in (IN_WATER, IN_SOIL, PERCENT, CELSIUS):
        known = conversions(UNITS[target])
        if word in known and word not in _FRACTION:
            scale, offset = known[word]
            return Unit(target, scale, offset, also_for_air=word in _ALSO_FOR_AIR)
    return Unit(OTHER_UNIT)


def is_concentration_unit(text: str) -> bool:
    """Check whether a text is a known unit of concentration in water or soil."""
    return parse_unit(text).target in (IN_WATER, IN_SOIL)


def is_result_unit(text: str) -> bool:
    """Check whether a text is a known unit of a concentration, a percentage or a temperature."""
    return parse_unit(text).target not in (NO_UNIT, OTHER_UNIT)


def is_any_unit(text: str) -> bool:
    """Check whether a text is a unit of any quantity, even one that no result is converted from."""
    return normalise_text(text) in KNOWN or text in _PARTS_PER


def could_be_concentration_unit(text: str) -> bool:
    """Check whether an unknown or absent unit could be that of a concentration, such as `ppm` or `mmol/l`."""
    return not text or bool(_SHAPE_OF_A_CONCENTRATION.search(text))


def split_known_unit(label: str) -> Label:
    """Split a known unit in brackets off a label.

    Parameters
    ----------
    label
        A text such as `PB1 (µg/l)`. It may be the name of a sample, so other brackets stay part of the name.

    Returns
    -------
    Label
        The name and the unit.
    """
    return Label(*split_unit(label))


def split_chemical_header(label: str) -> Label:
    """Split the unit off the header of a column that may hold one chemical.

    Parameters
    ----------
    label
        A text such as `Benzeen (µg/l)`, `benzene_ug_l` or `benzene in mg/l`. Brackets may hold a unit that is not
        known, so that the chemical is still recognised and its unit can be refused.

    Returns
    -------
    Label
        The name and the unit.
    """
    if match := _BRACKETS_AT_THE_END.fullmatch(label):
        inside = match["inside"].strip()
        has_shape_of_unit = _SHAPE_OF_A_UNIT.fullmatch(inside) and not _ISOMERS.search(inside)
        if is_any_unit(inside) or has_shape_of_unit:
            return Label(match["name"], inside)
        return Label(label)
    for gap in _GAP_BEFORE_A_UNIT.finditer(label):
        rest = label[gap.end() :]
        if is_concentration_unit(rest) or rest in _PARTS_PER:
            return Label(label[: gap.start()], rest)
    return Label(label)
