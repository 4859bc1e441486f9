import numpy as np
import pandas as pd
import pytest

from permeon import assess, materials
from permeon.pathways.reference import reference
from permeon.physics.conditions import piringer_log_d_m2_s
from permeon.pipe_materials.inventory import shipped_materials
from support import sample

GLUED_BARRIER, WELDED_BARRIER = (f"PE with {kind} aluminium barrier" for kind in ("glued", "welded"))


def choice(case, material, joint="", **options):
    table = materials(case, **options)
    return table[(table["material"] == material) & table["joint"].str.startswith(joint)].iloc[0]


@pytest.mark.parametrize(
    ("case", "material", "joint", "verdict", "reason"),
    [
        (sample("benzene", 1.5e6), "steel", "welded", "suitable", "far above"),
        (sample("benzene", 30), "PVC", "glued", "suitable", "intervention value of 30"),
        (sample("benzene", 31), "PVC", "glued", "unsuitable", "intervention value of 30"),
        (sample("benzene", 200_000), "PVC", "glued", "unsuitable", "softens"),
        (sample("MTBE", 3e6), "PVC", "glued", "suitable", "above the intervention value"),
        (sample("MTBE", 3.5e6), "PVC", "glued", "unsuitable", "softens"),
        (sample("ETBE", 1e6), "PVC", "glued", "unsuitable", "softens"),
        (sample("lindaan", 11), "PVC", "glued", "unsuitable", "signal value of 10 "),
        (sample("xylenen", 100), "PVC", "glued", "suitable", "signal value of 50000"),
        (sample("benzene", 31), GLUED_BARRIER, "", "unsuitable", "intervention value"),
        (sample("benzene", 31), WELDED_BARRIER, "", "unsuitable", "intervention value"),
        (sample("xylenen", 1), GLUED_BARRIER, "", "suitable", "plain PE40"),
        (sample("xylenen", 5000), GLUED_BARRIER, "", "needs calculation", "no intervention value"),
        (sample("tri", 99_000), "epoxy", "glued", "suitable", "signal value of 100000"),
        (sample("tri", 101_000), "epoxy", "glued", "unsuitable", "signal value of 100000"),
        (sample("tri", 101_000), "epoxy with aluminium barrier", "glued", "suitable", "signal value"),
        (sample("methanol", np.nan, soil_mg_kg=2), "epoxy", "glued", "unsuitable", "1 mg/kg"),
        (sample("1,4-dioxane", 2e8), "epoxy", "glued", "unsuitable", "miscible"),
        (sample("zinc", 1), "epoxy with aluminium barrier", "clamped", "unsuitable", "not allowed"),
        (sample("zinc", 1e5), "PE40", "welded", "suitable", "no organic substance"),
        (sample("benzene", 2e6), "cast iron", "", "unsuitable", "swell and leak"),
        (sample("benzene", 5), "PE40", "welded", "suitable", "cannot be cleared by class without the target value"),
        (sample("benzene", 500), "PE40", "welded", "unsuitable", "sample after 8 h"),
        (sample("benzene", 500, below_detection=True), "PE40", "welded", "needs calculation", "not detected"),
        (sample("acetone", 5), "PE40", "welded", "needs calculation", "no norm"),
        (sample("minerale olie", 500), "PE40", "welded", "needs calculation", "mixture"),
        (sample("ETBE", np.nan, soil_mg_kg=1), "PE40", "welded", "needs calculation", "no Kd"),
        (sample("MTBE", 400), "PE40", "welded", "suitable", "above the signal value of 306"),
    ],
)
def test_rules(case, material, joint, verdict, reason):
    found = choice(case, material, joint)
    assert found.verdict == verdict and reason in found.reason


def test_the_class_of_pe_needs_a_target_value():
    own = pd.DataFrame({"name": ["benzene"], "target_value_ug_l": [0.2]})
    found = [
        choice(sample("benzene", water), "PE40", "welded", chemicals=table).by_class
        for water, table in ((0.1, None), (0.1, own), (1, own))
    ]
    assert found == ["needs calculation", "suitable", "needs calculation"]


def test_the_calculation_is_that_of_assess_with_the_chosen_set():
    for name, verdict in (("kwr2016", "suitable"), ("1", "unsuitable")):
        assert choice(sample("tri", 480), "PE80 or PE100", "welded", coefficient_set=name).verdict == verdict
    assert f"calculated {assess(sample()).peak_ug_l.item():.3g} ug/L" in choice(sample(), "PE40", "welded").reason


@pytest.mark.parametrize("row", [sample("unobtainium"), sample("benzene", np.nan)])
def test_what_is_unknown_is_never_suitable(row):
    table = materials(pd.concat([sample("toluene", 1), row, sample("toluene", 1, site="b")]))
    assert len(table) == 2 * len(reference("pipe_options"))
    assert "suitable" not in set(table.query("site == 'a'")["verdict"])
    assert (table.query("site == 'b'")["verdict"] == "suitable").sum() == len(table) / 2 - 1


def test_piringer():
    polymers = (shipped_materials()[name] for name in ("PE40", "PE80", "PP", "PVC"))
    found = {item.name: piringer_log_d_m2_s(78.11, 12, item.piringer_a, item.piringer_tau_k) for item in polymers}
    assert found == pytest.approx({"PE40": -11.906, "PE80": -13.006, "PP": -13.614, "PVC": -17.335}, abs=5e-4)
