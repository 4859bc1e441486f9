"""The growth of the time of `permeon.spread` with the number of grid cells."""

import numpy as np
import pandas as pd

import permeon
from result import Result
from timing import median_seconds

CELLS = 100_000


def measure():
    rng = np.random.default_rng(0)
    cells = pd.DataFrame(
        {
            "site": [f"cell {number}" for number in range(CELLS)],
            "head_difference_m": 2,
            "distance_m": 100,
            "substance": rng.choice(["naftaleen", "PCB 153", "zink"], CELLS),
            "kh_m_day": 10 ** rng.uniform(-1, 2, CELLS),
        }
    )
    permeon.spread(cells[:10])  # The first call imports the modules and reads the tables.
    tenth_s = median_seconds(lambda: permeon.spread(cells[:10_000]))
    whole_s = median_seconds(lambda: permeon.spread(cells))
    yield Result("time of spread for 100,000 cells over 10,000", whole_s / tenth_s, at_most=12)
