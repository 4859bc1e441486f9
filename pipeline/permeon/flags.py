"""What a result says about itself. Flags are bits while computing, and phrases in a table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from permeon.physics import Array


@dataclass(frozen=True)
class Flag:
    """One thing that a result can say about itself.

    Parameters
    ----------
    code
        Identifies the flag, for its translation among other things.
    text
        The English wording. It may have fields in braces, which `filled` gives their values.
    values
        The name and the value of each field.
    """

    code: str
    text: str
    values: tuple[tuple[str, str], ...] = ()

    def filled(self, **values: str) -> "Flag":
        """Return this flag with values for the fields of its text."""
        return replace(self, values=tuple(values.items()))

    def __str__(self) -> str:
        return self.text.format_map(dict(self.values)) if self.values else self.text


Remarks = tuple[Array, Sequence[str]]  # for each row a position, and the texts that it picks from
_PHRASES: list[str] = []


def _flag(phrase: str) -> int:
    _PHRASES.append(phrase)
    return 1 << (len(_PHRASES) - 1)


# Why there is no verdict.
NO_PIPE = _flag("no pipe at this site")
NO_SAMPLES = _flag("no samples at this site")
NO_NORM = _flag("no norm")
NO_SOURCE = _flag("this source has no coefficients for it")
NO_PREDICTOR = _flag("the set lacks its group, or the chemical lacks a predictor of the set")
NO_INTERVENTION_VALUE = _flag("no intervention value")
SOLVER_RANGE = _flag("outside the range of the transient solver")
# What to know about a result.
PVC_SOFTENS = _flag("PVC softens")
RUBBER_SWELLS = _flag("pure product can swell rubber and cause leaks")
DIMENSIONS = _flag("implausible dimensions or water use")
LOWER_BOUND = _flag("the lab gives a lower bound, which can exceed and never clear")
BEYOND_BARRIER = _flag("beyond the class of its barrier: ask the supplier")
NON_DETECT = _flag("non-detect, taken at its limit")
LIMIT_TOO_HIGH = _flag("measure again with a lower detection limit")
ABOVE_SOLUBILITY = _flag("above the solubility")
PEAK_ABOVE_SOURCE = _flag("peak above the groundwater concentration, which is unphysical")
NOTHING_PERMEATES = _flag("nothing permeates")
SUM_EXCEEDS = _flag("its sum exceeds")
SUM_MAY_EXCEED = _flag("its sum may exceed")
SOLVENTS_TOGETHER = _flag("with the other solvents of this sample")
ONE_LITRE = _flag("the litre that stood in one segment may exceed: sample it after 8 h")
LEAN_SOIL = _flag("would exceed or fail in soil with 2% organic matter: measure that")
CHANCE = _flag("the chance of exceeding is above 10%")
OIL_BY_CLASS = _flag("oil is screened by class, not calculated")
OIL_ABOVE_TARGET = _flag("oil above its target value: analyse the volatile aromatics and the volatile oil")
OIL_ABOVE_INTERVENTION = _flag("oil above its intervention value")
BY_MEMBERS = _flag("a sum, counted by its members")
AS_WORST_MEMBER = _flag("a sum, taken as its worst member: analyse the members to know more")
MEASURE_AT_THE_TAP = _flag("measure it at the tap after 8 h, or give its properties in a chemicals table")
MEASURE_AGAIN = _flag("correct the cell or measure again")
SIGNAL_VALUE = _flag("the norm is a signal value")
KD_ESTIMATED = _flag("Kd estimated from Koc")
ISOMERS_PROPERTY = _flag("a property is that of an isomer")
KPW_EXTRAPOLATED = _flag("Kpw extrapolated")
DP_EXTRAPOLATED = _flag("Dp extrapolated")
TEMPERATURE_EXTRAPOLATED = _flag("temperature effect extrapolated")
DERIVED = _flag("derived coefficient")
NO_DESCRIPTORS = _flag("no descriptors, so a simpler line with a wider interval")
FEW_ROWS = _flag("Kpw or Dp fitted on under 10 rows")
STAGNATION_RULE = _flag("stagnation rule outside its range")
MIXED_TANK = _flag("log P above -9.5: the outlet is higher than this mixed pipe")
PRACTICAL_PIPE = _flag("the practical ratio ignores the pipe")
OWN_VALUES = _flag("own K or D")
OWN_PROPERTIES = _flag("own properties, not those of the set")
RELEASE_PROPERTIES = _flag("the release's properties, not those that the project has now")
LAXER_NORM = _flag("own norm, laxer than the package's")
# Of a screening.
MEASURED = _flag("measured at the tap")
TAP_LIMIT_TOO_HIGH = _flag("the detection limit of the tap sample lies above the norm")
OLD_TAP_SAMPLE = _flag("a tap sample from before the ground was sampled clears nothing")
UNDATED_TAP_SAMPLE = _flag("a date is missing: check that the tap was not sampled before the ground")
TAP_ALONE = _flag("a clean tap sample alone clears no pipe")
PARTLY_CLEAN = _flag("taken as clean where no result reaches")
NO_DATA = _flag("no data within reach")
NO_ORGANICS = _flag("no organic chemical was measured within reach")
APART = _flag("its lines lie apart: check that they are one pipe")


def where(condition: Array, flag: int) -> Array:
    return condition * np.int64(flag)


def phrases(bits: int) -> list[str]:
    return [phrase for position, phrase in enumerate(_PHRASES) if bits >> position & 1]


def as_text(bits: Array, before: Sequence[Remarks] = (), after: Sequence[Remarks] = ()) -> pd.Categorical:
    """The column `flags` of a result.

    Parameters
    ----------
    bits
        The flags of each row.
    before, after
        What else there is to say, to stand first or last.
    """
    codes, mixes = pd.factorize(bits)
    parts = [*before, (codes.astype(np.int32), ["; ".join(phrases(int(mix))) for mix in mixes]), *after]
    codes, texts = np.zeros(len(bits), np.int64), [""]
    for positions, remarks in (part for part in parts if any(part[1])):
        codes *= len(remarks)  # in place, since this is where a large result takes most memory
        codes += positions
        codes, pairs = pd.factorize(codes)
        texts = ["; ".join(filter(None, (texts[pair // len(remarks)], remarks[pair % len(remarks)]))) for pair in pairs]
    positions, categories = pd.factorize(np.array(texts, object))
    return pd.Categorical.from_codes(positions.astype(np.int32)[codes], categories)
