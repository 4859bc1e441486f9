"""Pure array functions. Logarithms are base 10, and equation numbers are those of KWR 2016.056."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Values = NDArray[np.float64] | float

DAY_S = 86_400.0
HOUR_S = 3_600.0
