"""The defaults that stood in for figures of the user."""

from typing import Any

import numpy as np
import pandas as pd

from permeon.calculation.soil import STANDARD_PCT
from permeon.physics import Array
from permeon.physics.segments import STANDARD_TEMPERATURE_C
from permeon.pipes.network import PIPE_DEFAULTS

_DEFAULTS = (*PIPE_DEFAULTS, f"temperature {STANDARD_TEMPERATURE_C:g} C", f"organic matter {STANDARD_PCT:g}%")


def constant(text: str, count: int) -> pd.Categorical:
    return pd.Categorical.from_codes(np.zeros(count, np.int8), [text])


def default_bits(of_pipe: Array, temperature: Any, organic_matter: Any) -> Array:
    """Which defaults stood in for the user's figures: those of the pipe, and whether these two did."""
    first = len(PIPE_DEFAULTS)
    return (of_pipe | np.uint8(1 << first) * temperature | np.uint8(2 << first) * organic_matter).astype(np.uint8)


def defaults_as_text(bits: Array) -> pd.Categorical:
    """The column `defaults`."""
    present = np.flatnonzero(np.bincount(bits))
    texts = ["; ".join(text for place, text in enumerate(_DEFAULTS) if mix >> place & 1) for mix in present]
    return pd.Categorical.from_codes(np.searchsorted(present, np.arange(256)).astype(np.int16)[bits], texts)
