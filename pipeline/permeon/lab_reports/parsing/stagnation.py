"""How long the water stood before a sample was taken at the tap."""

import math
import re

FLUSHED_H = 0.0
AS_PRESCRIBED_H = math.inf  # The text says that the water stood, and not for how long.

_STOOD = r"stagna|stilst|stil ?gestaan|first[ -]?(?:draw|lit(?:re|er))|eerste liter|overnight|standing"
_FLUSHED = re.compile(
    r"flush|door(?:ge)?(?:stro|spoel|lo)|(?:ge)?spoel|running|stromend|random|\brdt\b|willekeurig"
    r"|spui(?!straat|weg|laan|plein|kade|dam|haven| \d)"  # Many towns have a street of that name.
    rf"|\b(?:no|not|non|without|geen|niet|zonder)\W+(?:\w+ )?(?:{_STOOD})"
)
_NOT_FLUSHED = re.compile(r"\b(?:(?:no|not|without|before|geen|niet|zonder|voor) |un|on)(?:flush|door|(?:ge)?spoel)\w*")
_DURATION = re.compile(r"(\d+(?:[.,]\d+)?) ?(min|h\b|hr|hour|u\b|uur|uren)")


def parse_stagnation_h(text: str) -> float:
    """Read what a text such as `na 8 uur stilstand` or `flushed` says about a sample from the tap.

    Parameters
    ----------
    text
        The type of the sample, its name or a remark, in Dutch or English.

    Returns
    -------
    float
        The hours that it states, `FLUSHED_H`, or `AS_PRESCRIBED_H`. NaN if it does not speak of the matter.
    """
    text = _NOT_FLUSHED.sub("", text.casefold())
    if _FLUSHED.search(text):
        return FLUSHED_H
    if not re.search(_STOOD, text):
        return math.nan
    durations_h = [
        float(number.replace(",", ".")) / (60 if unit == "min" else 1) for number, unit in _DURATION.findall(text)
    ]
    return min(durations_h, default=AS_PRESCRIBED_H)
