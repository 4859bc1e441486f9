"""Rewrite the sizes of pipes, as registers keep them, so that they can be parsed as numbers."""

import re

from permeon.tables import cells
from permeon.tables.units import normalise_text

_PLACEHOLDERS = ("", "null", "ltnull", "none", "nan", "na", "unknown", "unk", "onbekend", "onb")  # normalised
_INCHES = re.compile(
    r"(?:(?P<whole>[\d.,]+)(?:[ -]|(?!/|\d)))?(?:(?P<above>\d\d?)/(?P<below>[1-9]\d?))? ?(?P<mark>\"|″|in\.?)?"
)


def bare_size(text: str) -> str:
    """Drop the sign for a diameter from a size. A word that stands for a missing size becomes an empty text."""
    return "" if normalise_text(text) in _PLACEHOLDERS else text.lstrip("Øø⌀")


def spell_out_inches(text: str, *, in_inches: bool) -> str:
    """Write a size such as `6"` or `1 1/4 in` as a number with its unit. Other texts stay as they are."""
    match = _INCHES.fullmatch(text.strip())
    if not match or not (match["mark"] or (in_inches and match["above"])):
        return text
    if not match["above"]:
        return f"{match['whole']} inch"
    inches = cells.parse_number(match["whole"] or "0").value + int(match["above"]) / int(match["below"])
    return f"{cells.STORED_NUMBER_MARK}{inches} inch"
