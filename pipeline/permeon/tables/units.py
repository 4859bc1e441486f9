"""The units that a table may state, and their conversion."""

import re
import unicodedata

# unit -> (scale, offset): a value in that unit is scale * value + offset in the first unit of its family.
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
    {"m": (1, 0), "cm": (1e-2, 0), "mm": (1e-3, 0), "km": (1e3, 0), "ft": (0.3048, 0), "um": (1e-6, 0)},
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
_DRY = ("ds", "dm", "dw", "dg", "dry", "droge stof")
_OTHER_SPELLINGS = {
    "ug/l": ("ng/ml", "ug/dm3", "ug/liter", "microgram/l", "microgram/liter", "ug/L-1"),
    "mg/l": ("ug/ml", "mg/dm3", "mg/liter", "milligram/liter", "mg/L-1"),
    "g/l": ("mg/ml",),
    "C": ("degC", "oC", "Cel", "celsius", "graden C", "graden celsius", "gr C"),
    "K": ("kelvin",),
    "m": ("meter", "metre"),
    "mg/kg": ("ug/g", *(f"mg/kg {dry}" for dry in _DRY)),
    "ug/kg": ("ng/g", *(f"ug/kg {dry}" for dry in _DRY)),
    "ng/kg": tuple(f"ng/kg {dry}" for dry in _DRY),
    "g/kg": ("mg/g", *(f"g/kg {dry}" for dry in _DRY)),
    "%": ("% ds", "% m/m", "% w/w", "% (m/m) ds", "% van ds", "% vd ds", "% op ds", "gew.-%", "massa%"),
    "ft": ("feet",),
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
_ONLY_WHERE_EXPECTED = {"s", "min", "l", "ml", "ul", "g", "mg", "um", "uur", "uren", "hr", "hours", "cm3", "micron"}


def squash(text: str) -> str:
    """`text` without case, accents, spaces and punctuation: `Grondwater [µg/L]` gives `grondwaterugl`."""
    text = unicodedata.normalize("NFKD", text).casefold().replace("μ", "u").replace("%", "pct").replace("<", "lt")
    # A µ that a wrong encoding has mangled must not leave `g/l` behind.
    text = re.sub("[?\x80-\u02ff\u0370-\uffff](?=g)", "x", text)
    return re.sub("[^a-z0-9]", "", text)


def conversions(unit: str) -> dict[str, tuple[float, float]]:
    """For each squashed spelling of a unit like `unit`: the scale and offset that convert from it to `unit`."""
    family = next((family for family in _FAMILIES if unit in family), {})
    return {
        squash(spelling): (scale / family[unit][0], (offset - family[unit][1]) / family[unit][0])
        for name, (scale, offset) in family.items()
        for spelling in (name, *_OTHER_SPELLINGS.get(name, ()))
    }


def alternatives(unit: str) -> str:
    return ", ".join(name.removeprefix("log ") for family in _FAMILIES if unit in family for name in family)


KNOWN = (
    frozenset(spelling for family in _FAMILIES for spelling in conversions(next(iter(family)))) - _ONLY_WHERE_EXPECTED
)
