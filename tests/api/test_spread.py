"""Check `permeon.spread` against the worked examples and tables of RIZA report 2002.025."""

import numpy as np
import pandas as pd
import pytest

from permeon import PermeonError, PermeonWarning, spread
from permeon.physics import groundwater

CELL = {"site": "a", "substance": "naftaleen", "kh_m_day": 10, "head_difference_m": 2, "distance_m": 100}
KOC_2000 = {"log_koc": np.log10(2000)}
PEAT = {"clean_layer_m": 2, "layer_type": "veen"}


def spread_one(tier="detailed", **values):
    """Assess one cell that differs from `CELL` in the given values, and return its row of results."""
    return spread(pd.DataFrame([CELL | values]), tier=tier).iloc[0]


def test_naphthalene_in_the_simple_tier():
    found = spread_one("simple")
    assert (found.horizontal_velocity_m_year, found.retardation) == pytest.approx((486.7, 1.196), rel=2e-4)
    assert (found.substance, found.verdict, found.step) == ("naphthalene", "possible risk", 5)
    assert found.substance_velocity_m_year == pytest.approx(486.7 / 1.196, rel=2e-4)
    assert "aquifer_foc 4e-05" in found.defaults and "pore water above the MTR" in found.defaults
    assert (
        spread_one("simple", kh_m_day=np.nan, sand="fijn").substance_velocity_m_year == found.substance_velocity_m_year
    )


@pytest.mark.parametrize(
    ("density", "porosity", "foc", "expected"), [(1.5, 0.4, 0.01, 76), (0.83, 0.67, 0.4, 992), (1.0, 0.6, 0.01, 34.3)]
)
def test_retardation_matches_the_report(density, porosity, foc, expected):
    found = spread_one(aquifer_density_kg_l=density, aquifer_porosity=porosity, aquifer_foc=foc, **KOC_2000)
    assert found.retardation == pytest.approx(expected, rel=1e-3) and "aquifer" not in found.defaults


@pytest.mark.parametrize(
    ("kind", "kv", "thicknesses"),
    [("peat", 0.005, (0.43, 0.61)), ("clay", 0.001, (0.97, 1.38)), ("clay", 0.01, (3.08, 4.35))],
)
def test_thickness_of_the_clean_layer_that_holds_for_30_years(kind, kv, thicknesses):
    for head, thickness in zip((1, 2), thicknesses, strict=True):
        thin, thick = (
            spread_one(clean_layer_m=thickness + more, layer_type=kind, kv_m_day=kv, cover_head_m=head, **KOC_2000)
            for more in (-0.006, 0.006)
        )
        assert thin.breakthrough_years < 30 < thick.breakthrough_years
        assert thin.step == 5 and thick.step == (2 if thickness > 1 else 5)


@pytest.mark.parametrize(
    ("metal", "ph", "kd"), [("As", 9, 2.40), ("Cd", 4, 12.9), ("koper", 4, 102), ("nickel", 4, 14.8), ("zink", 4, 1.12)]
)
def test_kd_of_a_metal_follows_from_the_ph(metal, ph, kd):
    assert (spread_one(substance=metal, ph=ph).retardation - 1) / 2.4 == pytest.approx(kd, rel=0.004)
    assert (spread_one("simple", substance=metal).retardation - 1) / 2.4 == pytest.approx(kd, rel=0.025)


def test_spreading_length_and_diffusion():
    assert groundwater.spreading_length_m(np.array([2, 20]), np.array([10, 50]), np.array([20, 0.5])) == pytest.approx(
        [20.0, 22.4], abs=0.05
    )
    assert spread_one(pore_water_ug_l=1000).by_diffusion_ug_l == pytest.approx(0.0075, abs=5e-5)


# Appendix 2 gives the number of water velocities, out of 1, 10 and 50 m/year, at which a substance moves too far.
APPENDIX_2 = {
    **dict.fromkeys(["naftaleen", "benzeen", "pentachloorfenol", "hexachloorbenzeen", "endrin"], 3),
    **dict.fromkeys(["anthraceen", "fenantreen", "fluorantheen", "aldrin", "DDD", "heptachloor"], 2),
    **dict.fromkeys(
        ["benzo(a)anthraceen", "chryseen", "benzo(a)pyreen", "PCB-28", "PCB-52", "PCB-138", "dieldrin", "DDT"], 1
    ),
    **dict.fromkeys(["benzo(ghi)peryleen", "indenopyreen", "PCB-118", "PCB-153"], 0),
}


def test_results_agree_with_appendix_2_except_for_pcb_28():
    ground = {
        "aquifer_foc": 1e-4,
        "aquifer_density_kg_l": 1.5,
        "aquifer_porosity": 0.4,
        "head_difference_m": 0.15,
        "distance_m": 365,
    }
    cells = pd.DataFrame(
        [
            CELL | ground | {"site": name, "substance": name, "kh_m_day": speed}
            for name in APPENDIX_2
            for speed in (1, 10, 50)
        ]
    )
    counts = (spread(cells, tier="detailed")["verdict"] == "possible risk").groupby(cells["site"]).sum()
    assert [name for name, count in APPENDIX_2.items() if counts[name] != count] == ["PCB-28"]


@pytest.mark.parametrize(
    ("values", "verdict", "step"),
    [
        ({"protection_zone": True, "upward_seepage": True, "water_divide": True}, "not applicable", None),
        ({"upward_seepage": True, "water_divide": True} | PEAT, "no risk", 1),
        ({"upward_seepage": True}, "possible risk", 5),
        (PEAT | {"pore_water_ug_l": 1, "mtr_ug_l": 1.2}, "no risk", 2),
        ({"pore_water_ug_l": 1.2, "mtr_ug_l": 1.2}, "no risk", 3),
        ({"pore_water_ug_l": 1.3, "mtr_ug_l": 1.2}, "risk", 5),
        ({"sediment_mg_kg": 0.012, "mtr_ug_l": 1.2}, "no risk", 3),
        ({"sediment_mg_kg": 0.013, "mtr_ug_l": 1.2}, "risk", 5),
        ({"substance": "zinc", "sediment_mg_kg": 1e-6}, "possible risk", 5),
        ({"substance": "zinc", "pore_water_ug_l": 31}, "no risk", 3),
        ({"substance": "PCB 153", "kh_m_day": 0.4}, "not assessed", None),
        ({"substance": "PCB 153", "kh_m_day": 0.4, "cover_m": 2, "kv_m_day": 1e-4}, "no risk", 5),
        ({"substance": "PCB 153", "kh_m_day": 0.4, "doc_mg_l": 20}, "possible risk", 5),
        ({"substance": "mercury"}, "not assessed", None),
        ({"substance": "naftalen", "upward_seepage": True, "water_divide": True}, "not assessed", None),
        ({"substance": "new", "log_koc": 2}, "possible risk", 5),
        ({"water_divide": True, "from_divide_m": 0, "divide_to_dike_m": 100}, "not assessed", None),
    ],
)
def test_the_first_step_that_clears_decides(values, verdict, step):
    found = spread_one(**values)
    assert (found.verdict, None if pd.isna(found.step) else found.step) == (verdict, step)


def test_water_velocities_with_a_cover_a_divide_and_a_foreshore():
    cover = {"cover_m": 2, "kv_m_day": 0.03}  # 365 · 0.03 · 2 / (0.3 · 2) = 36.5 m/year
    assert spread_one(**cover).water_velocity_m_year == pytest.approx(486.67, rel=1e-4)
    assert spread_one(kh_m_day=1, **cover).water_velocity_m_year == pytest.approx(np.hypot(48.667, 36.5), rel=1e-4)
    assert spread_one(
        water_divide=True, from_divide_m=25, divide_to_dike_m=100, **cover
    ).horizontal_velocity_m_year == pytest.approx(121.74, rel=1e-4)
    shore = {"kh_m_day": 2, "aquifer_m": 10, "resistance_days": 20} | cover
    assert [spread_one(foreshore_m=width, **shore).horizontal_velocity_m_year > 0 for width in (49, 51)] == [
        True,
        False,
    ]


def test_the_simple_tier_warns_of_measurements_that_it_ignores():
    with pytest.warns(PermeonWarning, match="instead of aquifer_foc"):
        assert spread_one("simple", aquifer_foc=0.01).retardation == pytest.approx(1.196, rel=1e-3)


@pytest.mark.parametrize(
    "values",
    [
        {"aquifer_porosity": 1.2},
        {"clean_layer_m": -1},
        {"distance_m": 0},
        {"kh_m_day": np.nan},
        {"clean_layer_m": 2},
        PEAT | {"cover_m": 1},
    ],
)
def test_impossible_input_is_refused(values):
    with pytest.raises(PermeonError, match="row 1, column"):
        spread_one(**values)


@pytest.mark.parametrize(("layer", "kv_m_day"), [("clay", 0.001), ("peat", 0.005), ("sandy clay", 0.01)])
def test_the_clean_layer_has_a_conductivity_of_its_own(layer, kv_m_day):
    given = {"clean_layer_m": 2, "layer_type": layer}
    assert spread_one("simple", **given).breakthrough_years == pytest.approx(
        spread_one(**given, kv_m_day=kv_m_day).breakthrough_years
    )
    assert spread_one("simple", **given).vertical_velocity_m_year == pytest.approx(365 * 0.05 * 2 / (0.3 * 2))


def test_a_fraction_may_be_given_in_percent():
    found = [spread_one(sediment_mg_kg=1, **given).pore_water_ug_l for given in ({"fast_fraction (%)": 40}, {})]
    assert found[0] == pytest.approx(0.4 * found[1])


def test_each_row_lists_its_own_defaults():
    measured = {"aquifer_foc": 0.01, "aquifer_density_kg_l": 1.5, "aquifer_porosity": 0.4, "mtr_ug_l": 1.2}
    complete = CELL | measured | {"cover_m": 2, "kv_m_day": 0.03, "pore_water_ug_l": 1}
    cells = pd.DataFrame([complete, complete | {"kv_m_day": np.nan, "pore_water_ug_l": np.nan}, complete])
    assert spread(cells, tier="detailed")["defaults"].tolist() == ["", "kv_m_day 0.05; pore water above the MTR", ""]
