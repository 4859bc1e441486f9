"""The columns that a reader gets."""

import permeon
from support import sample, well


def test_the_ratio_of_a_sum_is_kept_only_if_one_exceeds():
    alone = permeon.assess(sample("benzene", 1))
    together = permeon.assess(well({"tri": 1e5, "per": 1e5}))
    assert {"sum_name", "sum_ratio", "sample_row"} <= set(alone) - set(permeon.abridge(alone, "assess"))
    assert {"sum_ratio", "verdict"} <= set(permeon.abridge(together, "assess"))
