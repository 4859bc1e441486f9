"""The equations of permeation and transport, as pure functions of arrays.

Logarithms are base 10. K (or Kpw) is the partition coefficient between polymer and water, and D (or Dp) the diffusion
coefficient in the polymer.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Values = NDArray[np.float64] | float

DAY_S = 86_400.0
HOUR_S = 3_600.0
