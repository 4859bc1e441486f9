"""Recognise the units that a table may state, and convert between them."""

import re
import unicodedata
from functools import lru_cache

# Each unit has a scale and an offset. A value in that unit is scale * value + offset in the first unit of its family.
_FAMILIES: tuple[dict[str, tuple[float, float]], ...] = (
    {
        "ug/l": (1, 0),
        "ng/l": (1e-3, 0),
        "mg/l": (1e3, 0),
        "g/l": (1e6, 0),
        "pg/l": (1e-6, 0),
        "ug/m3": (1e-3, 0),
        "mg/m3": (1, 0),
        "g/m3": (1e3, 0),
        "ug/cm3": (1e3, 0),
    },
    {"mg/kg": (1, 0), "ug/kg": (1e-3, 0), "ng/kg": (1e-6, 0), "g/kg": (1e3, 0)},
    {"C": (1, 0), "K": (1, -273.15)},
    {
        "m": (1, 0),
        "cm": (1e-2, 0),
        "mm": (1e-3, 0),
        "km": (1e3, 0),
        "ft": (0.3048, 0),
        "um": (1e-6, 0),
        "inch": (0.0254, 0),
    },
    {"m3/day": (1, 0), "l/day": (1e-3, 0), "m3/year": (1 / 365, 0)},
    {"m2/s": (1, 0), "cm2/s": (1e-4, 0)},
    {"log m2/s": (1, 0), "log cm2/s": (1, -4)},
    {"m/day": (1, 0), "m/s": (86400, 0)},
    {"ug/cm3/s": (1, 0), "ug/m3/day": (1e-6 / 86400, 0)},
    {"days": (1, 0), "h": (1 / 24, 0), "years": (365, 0), "min": (1 / 1440, 0), "s": (1 / 86400, 0)},
    {"ml": (1, 0), "l": (1e3, 0), "ul": (1e-3, 0)},
    {"g": (1, 0), "mg": (1e-3, 0)},
    {
        "ug/cm2": (1, 0),
        "ng/cm2": (1e-3, 0),
        "mg/cm2": (1e3, 0),
        "ug/m2": (1e-4, 0),
        "mg/m2": (0.1, 0),
        "g/m2": (100, 0),
    },
    {"kg/l": (1, 0), "g/cm3": (1, 0), "kg/m3": (1e-3, 0)},
    {"g/mol": (1, 0)},
    {"l/kg": (1, 0)},
    {"fraction": (1, 0), "%": (1e-2, 0)},
)
_DRY_MATTER = ("ds", "dm", "dw", "dg", "dry", "droge stof")
_OTHER_SPELLINGS = {
    "ug/l": ("ng/ml", "ug/dm3", "ug/liter", "microgram/l", "microgram/liter", "ug/L-1"),
    "mg/l": ("ug/ml", "mg/dm3", "mg/liter", "milligram/liter", "mg/L-1"),
    "g/l": ("mg/ml",),
    "C": ("degC", "oC", "Cel", "celsius", "graden C", "graden celsius", "gr C"),
    "K": ("kelvin",),
    "m": ("meter", "metre"),
    "mg/kg": ("ug/g", *(f"mg/kg {dry}" for dry in _DRY_MATTER)),
    "ug/kg": ("ng/g", *(f"ug/kg {dry}" for dry in _DRY_MATTER)),
    "ng/kg": tuple(f"ng/kg {dry}" for dry in _DRY_MATTER),
    "g/kg": ("mg/g", *(f"g/kg {dry}" for dry in _DRY_MATTER)),
    "%": ("% ds", "% m/m", "% w/w", "% (m/m) ds", "% van ds", "% vd ds", "% op ds", "gew.-%", "massa%"),
    "ft": ("feet",),
    "inch": ("in", "inches"),
    "m3/day": ("m3/d", "m3/dag"),
    "l/day": ("l/d", "l/dag"),
    "m3/year": ("m3/jaar",),
    "m/day": ("m/d", "m/dag"),
    "days": ("d", "day", "dagen"),
    "log m2/s": ("m2/s",),
    "log cm2/s": ("cm2/s",),
    "fraction": ("fractie",),
    "h": ("uur", "uren", "hr", "hours"),
    "ml": ("cm3",),
    "um": ("micron",),
}
# In a lab report these letters are a qualifier or a prefix. They are a unit only in a column that measures in them.
_ONLY_WHERE_EXPECTED = {
    *("s", "min", "l", "ml", "ul", "g", "mg", "um", "in"),
    *("uur", "uren", "hr", "hours", "cm3", "micron"),
}


@lru_cache(maxsize=4096)  # Each reader in turn tries the first rows of a file as its header.
def normalise_text(text: str) -> str:
    """Normalise a header, a unit or a name, so that spellings can be compared.

    Parameters
    ----------
    text
        Any text, such as `Grondwater [µg/L]`.

    Returns
    -------
    str
        The text without case, accents, spaces and punctuation, such as `grondwaterugl`.
    """
    text = unicodedata.normalize("NFKD", text).casefold().replace("μ", "u").replace("%", "pct").replace("<", "lt")
    # A µ that a wrong encoding has mangled must not leave `g/l` behind.
    text = re.sub("[?\x80-\u02ff\u0370-\uffff](?=g)", "x", text)
    return re.sub("[^a-z0-9]", "", text)


def conversions(unit: str) -> dict[str, tuple[float, float]]:
    """List the units that can be converted to `unit`.

    Parameters
    ----------
    unit
        The wanted unit, such as `ug/l`.

    Returns
    -------
    dict
        For each normalised spelling, the scale and the offset with which `scale * value + offset` is in `unit`.
        It is empty if `unit` is not known.
    """
    family = _family_of(unit)
    if not family:
        return {}
    wanted_scale, wanted_offset = family[unit]
    return {
        normalise_text(spelling): (scale / wanted_scale, (offset - wanted_offset) / wanted_scale)
        for name, (scale, offset) in family.items()
        for spelling in (name, *_OTHER_SPELLINGS.get(name, ()))
    }


def alternatives(unit: str) -> str:
    """List the units that can be converted to `unit`, as text for a message."""
    return ", ".join(name.removeprefix("log ") for name in _family_of(unit))


def _family_of(unit: str) -> dict[str, tuple[float, float]]:
    """Return the units that measure the same quantity as `unit`."""
    return next((family for family in _FAMILIES if unit in family), {})


# These are the normalised spellings that count as a unit wherever they stand.
KNOWN = (
    frozenset(spelling for family in _FAMILIES for spelling in conversions(next(iter(family)))) - _ONLY_WHERE_EXPECTED
)
