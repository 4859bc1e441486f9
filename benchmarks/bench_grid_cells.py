import numpy as np
import pandas as pd

import permeon
from timing import seconds


def measure():
    rng, count = np.random.default_rng(0), 100_000
    cells = pd.DataFrame(
        {"site": [f"cell {number}" for number in range(count)], "head_difference_m": 2, "distance_m": 100}
    )
    cells = cells.assign(
        substance=rng.choice(["naftaleen", "PCB 153", "zink"], count), kh_m_day=10 ** rng.uniform(-1, 2, count)
    )
    permeon.spread(cells[:10])
    small, large = (seconds(lambda part=part: permeon.spread(part)) for part in (cells[:10_000], cells))
    yield "time of spread for 100,000 cells over 10,000", large / small, ("at most", 12)
