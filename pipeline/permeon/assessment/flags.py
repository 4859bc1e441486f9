"""What a result says about itself. Flags are bits while computing, and phrases in a table."""

import numpy as np
import pandas as pd

from permeon.physics import Array

_PHRASES: list[str] = []


def _flag(phrase: str) -> int:
    _PHRASES.append(phrase)
    return 1 << (len(_PHRASES) - 1)


# Why there is no verdict.
NO_CONCENTRATION = _flag("no concentration")
NO_PIPE = _flag("no pipe at this site")
NO_SAMPLES = _flag("no samples at this site")
NO_NORM = _flag("no norm")
NO_KD = _flag("no Kd for soil")
NO_SOURCE = _flag("this source has no coefficients for it")
NO_INTERVENTION_VALUE = _flag("no intervention value")
SOLVER_RANGE = _flag("outside the range of the transient solver")
# What to know about a result.
PVC_SOFTENS = _flag("PVC softens")
RUBBER_SWELLS = _flag("pure product can swell rubber and cause leaks")
DIMENSIONS = _flag("implausible dimensions or water use")
NON_DETECT = _flag("non-detect, taken at its limit")
ABOVE_SOLUBILITY = _flag("above the solubility")
PEAK_ABOVE_SOURCE = _flag("peak above the groundwater concentration, which is unphysical")
NOTHING_PERMEATES = _flag("nothing permeates")
ISOMER = _flag("one isomer: assess their sum too")
KPW_EXTRAPOLATED = _flag("Kpw extrapolated")
DP_EXTRAPOLATED = _flag("Dp extrapolated")
TEMPERATURE_EXTRAPOLATED = _flag("temperature effect extrapolated")
DERIVED = _flag("derived coefficient")
PE100 = _flag("PE100 taken as PE80")
STAGNATION_RULE = _flag("stagnation rule outside its range")
MIXED_TANK = _flag("log P above -9.5: the outlet is higher than this mixed pipe")
PRACTICAL_PIPE = _flag("the practical ratio ignores the pipe")
OWN_VALUES = _flag("own K or D")


def where(condition: Array, flag: int) -> Array:
    return condition * np.int32(flag)


def phrases(bits: int) -> list[str]:
    return [phrase for position, phrase in enumerate(_PHRASES) if bits >> position & 1]


def as_text(bits: Array, remark: Array | None = None, remarks: list[str] | None = None) -> pd.Categorical:
    """`remark` picks, for each row, one of `remarks` to stand first."""
    codes, distinct = pd.factorize(bits if remark is None else bits + (remark.astype(np.int64) << 32))
    texts = ["; ".join(filter(None, [(remarks or [""])[key >> 32], *phrases(key)])) for key in distinct.tolist()]
    positions, categories = pd.factorize(np.array(texts, object))
    return pd.Categorical.from_codes(positions[codes], categories)
