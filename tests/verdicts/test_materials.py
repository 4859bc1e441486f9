import re

import numpy as np
import pandas as pd
import pytest

from permeon import Settings, Uncertainty, assess, materials
from permeon.pathways.reference import reference_table
from permeon.physics.conditions import piringer_log_d_m2_s
from permeon.pipes.materials import shipped_materials
from support import pipe, sample, standard_package, well

GLUED_BARRIER, WELDED_BARRIER = (f"PE with {kind} aluminium barrier" for kind in ("glued", "welded"))


def choice(case, material, joint="", **options):
    """Return one row for a site at which a volatile chemical was analysed too, and was not found."""
    has_volatiles = case["chemical"].eq("benzene").any()
    table = materials(case if has_volatiles else [case, sample("styrene", "<0.01")], **options)
    return table[(table["material"] == material) & table["joint"].str.startswith(joint)].iloc[0]


@pytest.mark.parametrize(
    ("case", "material", "joint", "verdict", "reason"),
    [
        (sample("benzene", 1.5e6), "steel", "welded", "suitable", "far above"),
        (sample("benzene", 30), "PVC", "glued", "suitable", "intervention value of 30"),
        (sample("benzene", 31), "PVC", "glued", "unsuitable", "intervention value of 30"),
        (sample("benzene", 200_000), "PVC", "glued", "unsuitable", "softens"),
        (sample("MTBE", 1e6), "PVC", "glued", "suitable", "the intervention value"),
        (sample("MTBE", 1.2e6), "PVC", "glued", "needs calculation", "near the point at which PVC softens"),
        (sample("MTBE", 3.5e6), "PVC", "glued", "unsuitable", "softens"),
        (sample("ETBE", 1e6), "PVC", "glued", "unsuitable", "softens"),
        (sample("lindaan", 11), "PVC", "glued", "unsuitable", "signal value of 10 "),
        (sample("xylenen", 20_000), "PVC", "glued", "unsuitable", "intervention value of 70"),
        (sample("chlorobenzene", 45_000), "PVC", "glued", "unsuitable", "intervention value of 180"),
        (sample("1,2-dichloropropane", 100_000), "PVC", "glued", "unsuitable", "intervention value of 80"),
        (well({"o-xylene": 40, "m+p-xylene": 40}), "PVC", "glued", "unsuitable", "with the others of its sum"),
        (well({"o-xylene": 30, "m+p-xylene": 30, "xylenes": 60}), "PVC", "glued", "suitable", "within"),
        (sample("benzene", 31), GLUED_BARRIER, "", "unsuitable", "intervention value of 30"),
        (sample("benzene", 5000), WELDED_BARRIER, "", "unsuitable", "intervention value"),
        (sample("hexane", 0.01), GLUED_BARRIER, "", "suitable", "plain PE40"),
        (sample("hexane", 5000), GLUED_BARRIER, "", "needs calculation", "no intervention value"),
        (sample("cyanide (vrij)", 101_000), "epoxy", "glued", "unsuitable", "signal value of 100000"),
        (sample("ammoniak", 101_000), "epoxy", "glued", "unsuitable", "signal value of 100000"),
        (sample("azijnzuur", 101_000), "epoxy", "glued", "unsuitable", "signal value of 100000"),
        (sample("benzene", 100), "PE40", "welded", "unsuitable", "no better than PVC"),
        (sample("naphthalene", 6), "PE40", "welded", "needs calculation", "the chance of exceeding is"),
        (well({"tri": 218, "per": 2434}), "PE40", "welded", "unsuitable", "1.06 times its norm"),
        (sample("tri", 99_000), "epoxy", "glued", "suitable", "signal value of 100000"),
        (sample("tri", 101_000), "epoxy", "glued", "unsuitable", "signal value of 100000"),
        (sample("tri", 101_000), "epoxy with aluminium barrier", "glued", "suitable", "signal value"),
        (sample("methanol", np.nan, soil_mg_kg=2), "epoxy", "glued", "unsuitable", "1 mg/kg"),
        (sample("1,4-dioxane", 2e8), "epoxy", "glued", "unsuitable", "miscible"),
        (sample("zinc", 1), "epoxy with aluminium barrier", "clamped", "unsuitable", "not allowed"),
        (sample("zinc", 1e5), "PE40", "welded", "suitable", "within the norm"),
        (sample("benzene", 2e6), "cast iron", "", "unsuitable", "swell and leak"),
        (sample("benzene", 5), "PE40", "welded", "suitable", "above the target value of 0.2"),
        (sample("benzene", 500), "PE40", "welded", "unsuitable", "sample after 8 h"),
        (sample("benzene", 500, below_detection=True), "PE40", "welded", "needs calculation", "not detected"),
        (sample("acetone", 5), "PE40", "welded", "suitable", "within the norm of 1"),
        (sample("minerale olie", 500), "PE40", "welded", "needs calculation", "analyse the volatile"),
        (sample("minerale olie", 700), GLUED_BARRIER, "", "needs calculation", "above the intervention value of 600"),
        (sample("benzene", np.nan, soil_mg_kg=0.05), "PE40", "welded", "needs calculation", "0.5% organic matter"),
        (sample("MTBE", 300), "PE40", "welded", "suitable", "within the signal value of 306"),
        (sample("benzene", ">1"), "PVC", "glued", "needs calculation", "lower bound"),
    ],
)
def test_rules(case, material, joint, verdict, reason):
    found = choice(case, material, joint, coefficient_set="shipped-1")  # the cases lie at its limits
    assert found.verdict == verdict and reason in found.reason


def test_the_class_of_pe_needs_a_target_value():
    own = pd.DataFrame({"name": ["hexane"], "target_value_ug_l": [0.2]})
    found = [
        choice(sample("hexane", water), "PE40", "welded", chemicals=table).by_class
        for water, table in ((0.1, None), (0.1, own), (1, own))
    ]
    assert found == ["needs calculation", "suitable", "needs calculation"]


def test_the_calculation_is_that_of_assess_with_the_chosen_set():
    for name, verdict in (("kwr2016", "needs calculation"), ("1", "unsuitable")):
        assert choice(sample("tri", 480), "PE80 or PE100", "welded", coefficient_set=name).verdict == verdict
    assert f"calculated {assess(sample()).peak_ug_l.item():.3g} ug/L" in choice(sample(), "PE40", "welded").reason


@pytest.mark.parametrize("row", [sample("unobtainium"), sample("benzene", np.nan)])
def test_what_is_unknown_is_never_suitable(row):
    table = materials(pd.concat([sample("toluene", 1), row, sample("toluene", 1, site="b")]))
    assert len(table) == 2 * len(reference_table("pipe_options"))
    assert "suitable" not in set(table.query("site == 'a'")["verdict"])
    assert (table.query("site == 'b'")["verdict"] == "suitable").sum() == len(table) / 2 - 1


def test_a_clean_well_clears_every_material_whatever_unknown_name_was_not_detected():
    table = materials(pd.concat([standard_package(), sample("unobtainium", "<1")]))
    assert table["reason"][table["verdict"] != "suitable"].tolist() == ["rings are not allowed with this pipe"]


@pytest.mark.parametrize("groundwater_ug_l", [1, 31, 100, 150, 3e6])
def test_a_barrier_is_never_worse_than_the_bare_pipe(groundwater_ug_l):
    table = materials(sample("benzene", groundwater_ug_l))
    best = table["verdict"].map(["suitable", "needs calculation", "unsuitable"].index).groupby(table["material"]).min()
    assert max(best[GLUED_BARRIER], best[WELDED_BARRIER]) <= min(best["PE40"], best["PE80 or PE100"])
    assert best["epoxy with aluminium barrier"] <= best["epoxy"]


@pytest.mark.parametrize(
    ("name", "groundwater_ug_l"),
    [("benzene", 100), ("benzene", 70), ("toluene", 80), ("naphthalene", 6), ("MTBE", 7000)],
)
def test_the_chance_agrees_with_the_monte_carlo(name, groundwater_ug_l):
    case = sample(name, groundwater_ug_l)
    said = re.search(r"chance of exceeding is (\d+)%", choice(case, "PE40", "welded").reason)
    assert int(said[1]) == pytest.approx(
        100 * assess(case, uncertainty=Uncertainty(draws=50_000))["p_exceed"][0], abs=3
    )


def test_the_settings_and_the_pipes_count_as_in_assess():
    def reason(case, **options):
        return choice(case, "PE40", "welded", **options).reason

    water, in_soil = sample("benzene", 200), sample("benzene", np.nan, soil_mg_kg=0.02)
    mean = Settings(basis="mean")
    assert f"calculated {assess(water, settings=mean)['mean_ug_l'][0]:.3g} ug/L at the tap, within" in reason(
        water, settings=mean
    )
    assert "no coefficients" in reason(sample("acetone", 1e5), settings=Settings(source="measured"))
    assert set(materials(water, settings=Settings(source="piringer"))["method"]) == {"steady (piringer)"}
    by_kd = [choice(in_soil, "PVC", "glued", settings=Settings(log_kd=log_kd)).verdict for log_kd in (1, -1)]
    assert by_kd == ["suitable", "unsuitable"]
    main = pipe({"site": "a", "pipe": "main", "inner_diameter_mm": 90, "wall_mm": 10, "water_use_m3_day": 20})
    assert f"calculated {assess(water, main)['peak_ug_l'][0]:.3g} ug/L at the tap, within" in reason(water, pipes=main)
    assert set(materials(water, pipes=main)["pipe"]) == {"main"}


def test_piringer():
    polymers = (shipped_materials()[name] for name in ("PE40", "PE80", "PP", "PVC"))
    found = {item.name: piringer_log_d_m2_s(78.11, 12, item.piringer_a, item.piringer_tau_k) for item in polymers}
    assert found == pytest.approx({"PE40": -11.906, "PE80": -13.006, "PP": -13.614, "PVC": -17.335}, abs=5e-4)
