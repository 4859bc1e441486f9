"""The steady model against pipepermcalc, the 2016 report, and closed forms."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pipepermcalc.pipe import Pipe
from pipepermcalc.segment import Segment
from scipy.integrate import quad

import permeon
from permeon import Settings, assess, limits
from permeon.physics.segments import curvature_factor, storage_factor
from support import DATA, pipe, sample, standard_ratios

THEIRS = {"coefficient_set": "pipepermcalc-0.9"}
NAMES = ["Benzeen", "Tolueen", "Naftaleen", "Vinylchloride", "Fenol", "PCB 28", "Tetrachlooretheen", "pyridine"]


def random_case(seed):
    """The same pipe for both programs."""
    rng = np.random.default_rng(seed)
    ours, theirs, water_use = [], [], rng.uniform(0.2, 2)
    for number in range(rng.integers(1, 5)):
        ring = number > 0 and rng.random() < 0.4
        material = rng.choice(["SBR", "EPDM"] if ring else ["PE40", "PE80", "PVC"] if number else ["PE40", "PE80"])
        length, bore, wall = (
            rng.uniform(0.005, 0.05) if ring else rng.uniform(2, 40),
            rng.uniform(15, 40),
            rng.uniform(2, 5),
        )
        direction = "parallel" if ring else "perpendicular"
        theirs.append(Segment(f"s{number}", str(material), length, bore / 1000, wall / 1000, direction))
        # pipepermcalc's ring is one wall wider than the bore, and has that wall for its path.
        ring_sizes = {"outer_diameter_mm": bore + wall, "path_mm": wall} if ring else {}
        sizes = {"length_m": length, "inner_diameter_mm": bore, "wall_mm": wall, "water_use_m3_day": water_use}
        ours.append({"material": material, "direction": direction} | sizes | ring_sizes)
    conditions = {
        "chemical_name": NAMES[seed % len(NAMES)],
        "flow_rate": water_use,
        "temperature_groundwater": rng.uniform(4, 25),
    }
    return pipe(*ours), Pipe(theirs), conditions | {"suppress_print": True, "suppress_warning": True}


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("name", ["pipepermcalc-0.9", "1"])
def test_forward_agrees_with_pipepermcalc(seed, name):
    ours, theirs, conditions = random_case(seed)
    water_g_m3 = permeon.list_chemicals(conditions["chemical_name"])["solubility_g_m3"].item() * 10 ** (
        -1.1 - seed / 10
    )
    adapter = permeon.use_in_pipepermcalc(name)
    if name != "1":
        adapter.close()  # pipepermcalc as it comes
    with adapter:
        theirs.set_conditions(concentration_groundwater=water_g_m3, **conditions)
        theirs.validate_input_parameters()
        expected = [
            theirs.calculate_mean_dw_concentration(tolerance=1e-10),
            theirs.calculate_peak_dw_concentration(tolerance=1e-10),
        ]
    case = sample(conditions["chemical_name"], 1000 * water_g_m3, temperature_c=conditions["temperature_groundwater"])
    assert assess(case, ours, coefficient_set=name).loc[0, ["mean_ug_l", "peak_ug_l"]].tolist() == pytest.approx(
        1000 * np.array(expected), rel=1e-6
    )


@pytest.mark.filterwarnings("ignore::RuntimeWarning:pipepermcalc")
@pytest.mark.parametrize("seed", [0, 1, 2, 3])
def test_limits_agree_with_pipepermcalc(seed):
    ours, theirs, conditions = random_case(seed)
    expected = []
    for solve in (theirs.calculate_mean_allowable_gw_concentration, theirs.calculate_peak_allowable_gw_concentration):
        theirs.set_conditions(concentration_drinking_water=0.001, **conditions)
        theirs.validate_input_parameters()
        expected.append(1000 * solve(tolerance=1e-8))
    settings = Settings(norm_ug_l=1, temperature_c=conditions["temperature_groundwater"])
    found = limits(conditions["chemical_name"], pipes=ours, settings=settings, **THEIRS)
    assert found.loc[0, ["limit_mean_ug_l", "limit_peak_ug_l"]].tolist() == pytest.approx(expected, rel=1e-6)


def test_the_worked_case_for_benzene():
    forward, back = assess(sample("benzene", 1800), **THEIRS).iloc[0], limits("benzene", "PE40", **THEIRS).iloc[0]
    assert (forward.mean_ug_l, forward.peak_ug_l) == pytest.approx((1.000189, 15.932009), rel=1e-6)
    assert (back.limit_mean_ug_l, back.limit_peak_ug_l) == pytest.approx((1799.6603, 113.09554), rel=1e-7)


def test_all_68_limits_of_the_report(cli):
    found = cli("limits", "--set", "kwr2016", "--method", "report", "--format", "csv").table.set_index(
        ["chemical", "material"]
    )
    printed = pd.read_csv(DATA / "kwr_2016_table_7_1.csv", index_col="name").stack()
    assert len(printed) == 2 * len(found) == 68
    for (name, column), value in printed.items():
        _, material, kind, *_ = column.split("_")
        assert abs(found.loc[(name, material.upper()), f"limit_{kind}_ug_l"] - value) <= 0.5 + 1e-5 * value
    assert "above the solubility" in found.loc[("dimethyl phthalate", "PE80"), "flags"]


def test_coefficients_by_source(cli):
    def table(material):
        return cli(
            "sources", "benzene", "toluene", "per", "--set", "kwr2016", "--material", material, "--format", "csv"
        ).table

    pe40, pe80 = table("PE40"), table("PE80")
    for found, printed in (
        (pe40["log_kpw"], [1.47, 2.16, 2.94]),
        (pe40["log_dp_m2_s"], [-12.26, -12.45, -13.41]),
        (pe80["log_kpw"], [0.91, 1.66, 2.49]),
        (pe80["log_dp_m2_s"], [-12.76, -12.95, -13.91]),
        (pe80["log_p_van_den_berg_m2_s"], [-10.79, -10.86, -11.03]),
        (pe40["log_p_piringer_m2_s"] - pe40["log_kpw"], [-11.91, -12.01, -12.49]),
    ):
        assert found.tolist() == pytest.approx(printed, abs=0.005)
    assert pe40["log_p_measured_m2_s"].tolist() == pytest.approx([-10.28, -10.43, -9.72], abs=0.011)
    assert pe80["log_p_measured_m2_s"].isna().all()


def test_the_correction_takes_trichloroethene_below_its_intervention_value(cli):
    moves = cli("diff", "kwr2016", "1", "--limits", "--format", "csv").table
    assert moves.dropna(subset="crosses")[["chemical", "material", "limit", "crosses"]].to_numpy().tolist() == [
        ["trichloroethene", "PE80", "peak", "now below"]
    ]
    assert moves.query("chemical == 'benzene' and material == 'PE80'")["ratio"].between(1 / 3.2, 1 / 2.6).all()


def test_curved_wall():
    assert curvature_factor(np.array([9.8, 10.5]), np.array([2.7, 2.0])) == pytest.approx([1.132, 1.092], abs=5e-4)
    log_k, log_d = np.array([0.5, 1.5, 2, 2.5, 3]), np.array([-12.5, -12.25, -13, -12.5, -13.5])
    mean, peak = standard_ratios("curved", "PE40", log_k, log_d)
    assert mean == pytest.approx([0.0001115, 0.001969, 0.001111, 0.01093, 0.003505], rel=0.02)
    assert np.array([0.002354, 0.02662, 0.01327, 0.04117, 0.01313]) / peak == pytest.approx(1.03, abs=0.032)


@pytest.mark.parametrize("log_k", [-3, -1.3, 0, 2, 4])
def test_the_storage_factor_is_the_mean_of_its_flux(log_k):
    from scipy.special import erfcx

    b = 2 * 10**log_k / 0.01 * np.sqrt(1e-13 * 28800)
    assert storage_factor(log_k, -13.0, 0.01, 28800) == pytest.approx(
        quad(lambda t: erfcx(b * np.sqrt(t)), 0, 1)[0], rel=1e-6
    )


chemicals = st.sampled_from([name for name in permeon.list_chemicals()["name"] if "mineral oil" not in name])
methods = st.sampled_from(["steady", "curved", "practical"])
segments = st.fixed_dictionaries(
    {
        "material": st.sampled_from(["PE40", "PE80", "SBR", "EPDM"]),
        "length_m": st.floats(0.1, 200),
        "inner_diameter_mm": st.floats(10, 200),
        "wall_mm": st.floats(1, 15),
    }
)
pipes = st.lists(segments, min_size=1, max_size=3).map(lambda parts: pipe(*parts))


@given(chemicals, pipes, methods, st.floats(0, 30))
def test_at_its_limit_a_pipe_is_at_the_norm(name, pipes, method, temperature_c):
    options = {"pipes": pipes, "method": method, "settings": Settings(temperature_c=temperature_c)}
    found = limits(name, **options).iloc[0]
    for kind in ("mean", "peak"):
        if (limit := found[f"limit_{kind}_ug_l"]) < 2e9:
            assert assess(sample(name, limit), **options)[f"{kind}_ug_l"].item() == pytest.approx(
                found["norm_ug_l"], rel=1e-8
            )
        if (limit := found[f"limit_{kind}_mg_kg"]) < 1e6:
            assert assess(sample(name, np.nan, soil_mg_kg=limit), **options)[f"{kind}_ug_l"].item() == pytest.approx(
                found["norm_ug_l"], rel=1e-8
            )


@given(chemicals, pipes, st.sampled_from(["steady", "curved"]), st.floats(1e-3, 1e6))
def test_more_outside_or_less_wall_gives_more_at_the_tap(name, pipes, method, water):
    def tap(water, pipes):
        return assess(sample(name, water), pipes, method=method).loc[0, ["mean_ug_l", "peak_ug_l"]].to_numpy(float)

    base = tap(water, pipes)
    assert (tap(1.5 * water, pipes) >= 1.5 * base * (1 - 1e-12)).all()
    assert (tap(water, pipes.assign(wall_mm=pipes["wall_mm"] / 2)) >= base).all()
    assert tap(water, pd.concat([pipes.assign(length_m=pipes["length_m"] / 2)] * 2)) == pytest.approx(base)


def test_the_adapter_reaches_a_pipe_whose_conditions_were_set_before_and_leaves_it_as_it_was():
    def peak():
        return theirs.calculate_peak_dw_concentration(tolerance=1e-10)

    theirs = Pipe([Segment("s", "PE80", 25, 0.021, 0.002)])
    theirs.set_conditions(
        "Benzeen", concentration_groundwater=0.1, flow_rate=0.5, suppress_print=True, suppress_warning=True
    )
    theirs.validate_input_parameters()
    before = peak()
    with permeon.use_in_pipepermcalc("shipped-1"):
        inside = peak()
    ours = assess(
        sample(), pipe({"material": "PE80", "inner_diameter_mm": 21, "wall_mm": 2}), coefficient_set="shipped-1"
    )
    assert 1000 * inside == pytest.approx(ours["peak_ug_l"][0], rel=1e-6)
    assert peak() == pytest.approx(before)
    assert inside > 2 * before
