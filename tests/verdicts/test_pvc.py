"""Tests of the softening of PVC."""

import permeon
from support import pipe, well
from with_set_1 import assess, verdicts

PVC = pipe({"material": "PVC"})


def test_solvents_soften_pvc_together_and_solids_do_not():
    assert (
        verdicts(well({"benzo[ghi]perylene": 0.02, "hexachlorobenzene": 5, "PCB 28": 100}), PVC) == ["below norm"] * 3
    )
    point = permeon.limits(["benzene", "toluene"], pipes=PVC)["limit_peak_ug_l"]
    assert verdicts(well({"benzene": 0.4 * point[0], "toluene": 0.4 * point[1]}), PVC) == ["below norm"] * 2
    result = assess(well({"benzene": 0.6 * point[0], "toluene": 0.6 * point[1]}), PVC)
    assert result[["verdict", "action"]].drop_duplicates().to_numpy().tolist() == [["pipe fails", "replace or protect"]]
    assert verdicts(well({"o-xylene": 7000, "m+p-xylene": 7000, "xylenes": 14_000}), PVC) == ["below norm"] * 3
