"""The time-dependent model against reference values and closed forms."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from permeon import Settings, assess, limits, simulate
from permeon.physics.transient import Model, Setup
from support import pipe, sample, standard_ratios

# Material, log K, log D; then ideal peak and mean, finite peak and mean, and the peak by the rule of thumb.
REFERENCE = [
    ("PE40", 0.5, -12.5, 0.002354, 0.0001115, 0.002429, 0.0001115, 0.002177),
    ("PE40", 1.5, -12.25, 0.02662, 0.001973, 0.02807, 0.001969, 0.02675),
    ("PE40", 2, -13, 0.01327, 0.001112, 0.01411, 0.001111, 0.01217),
    ("PE40", 2.5, -12.5, 0.04117, 0.01105, 0.05019, 0.01093, 0.03414),
    ("PE40", 3, -13.5, 0.01313, 0.003516, 0.01611, 0.003505, 0.01080),
    ("PE40", 3.5, -13, 0.02790, 0.03499, 0.05872, 0.03384, 0.03028),
    ("PE40", 3, -11.5, 0.1582, 0.3348, 0.3610, 0.2519, 0.1982),
    ("PE40", 4.5, -12, 0.2268, 2.903, 0.8014, 0.7440, 0.2383),
    ("PE80", 2.5, -13.5, 0.01227, 0.001553, 0.01350, 0.001550, 0.01004),
]


def run(log_k, log_d, stagnation_h=8, **options):
    return simulate(settings=Settings(log_k=log_k, log_d_m2_s=log_d, stagnation_h=stagnation_h), **options)


def peak_and_mean(simulation):
    return simulation.summary.loc[0, ["peak_ratio", "mean_ratio"]].to_numpy(float)


@pytest.mark.parametrize("case", REFERENCE)
def test_peak_and_mean_match_the_reference_values(cli, case):
    material, log_k, log_d, *expected = case
    found = []
    for flushing in ("ideal", "finite"):
        table = cli(
            "simulate",
            "--log-k",
            log_k,
            "--log-d",
            log_d,
            "--material",
            material,
            "--flushing",
            flushing,
            "--format",
            "csv",
        ).table
        found += table.loc[0, ["peak_ratio", "mean_ratio"]].tolist()
        assert ("log P above" in str(table["flags"][0])) == (log_k + log_d > -9.5)
    found.append(standard_ratios("steady", material, np.array([log_k]), np.array([log_d]))[1].item())
    assert found == pytest.approx(expected, rel=0.002)


@given(
    st.floats(0, 6),
    st.floats(-15, -10),
    st.floats(0.005, 0.1),
    st.floats(0.001, 0.01),
    st.floats(1, 23),
    st.booleans(),
    st.sampled_from([0, 0.33]),
)
def test_mass_is_conserved_on_any_day(log_k, log_d, radius, wall, hours, ideal, soil):
    model = Model(Setup(log_k, log_d, radius, wall, 25, 0.5, 3600 * hours, ideal, soil_capacity=soil))
    start = model.fresh_soil_state() if soil else 0.7 * model.repeating_state()
    day = model.day(start)
    stored = model.capacity @ (day.end - start)
    assert day.fed - day.drained == pytest.approx(
        stored, abs=1e-6 * max(day.fed, day.drained) + 1e-11 * model.capacity @ start
    )
    assert 0 < day.peak <= 1


@pytest.mark.parametrize(("days", "share"), [(84, 0.2617), (265, 0.4713)])
def test_a_wide_pipe_fills_like_a_flat_sheet(days, share):
    model = Model(Setup(0, -13, 1.5, 0.0027, 25, 0.5, ideal_flushing=True, wall_cells=160))
    state = np.zeros(len(model.capacity))
    for _ in range(days):
        state = model.day(state).end
    assert np.interp(1.5 + 0.00135, model.centres_m, state) == pytest.approx(share, abs=0.001)


@pytest.mark.parametrize(("flushing", "shares"), [("ideal", [0.390, 0.802, 0.971]), ("finite", [0.378, 0.793, 0.968])])
def test_start_up_and_recovery(flushing, shares):
    full = peak_and_mean(run(3, -13, flushing=flushing))[0]
    for scenario, expected in (("start-up", np.array(shares)), ("recovery", 1 - np.array(shares))):
        series = run(3, -13, flushing=flushing, scenario=scenario, days=365).series.set_index("day")["peak_ratio"]
        assert (series[[100, 200, 365]] / full).tolist() == pytest.approx(expected, abs=0.003)
    assert run(3, -13).summary["time_lag_days"].item() == pytest.approx(141, abs=0.5)


@pytest.mark.parametrize(("biofilm_um", "factors"), [(100, [0.545, 0.999]), (600, [0.471, 0.984])])
def test_a_biofilm_lowers_the_peak_but_hardly_the_mean(biofilm_um, factors):
    with_it, without = (
        peak_and_mean(run(2, -13, flushing="ideal", water_diffusion_m2_s=10**-9.5, biofilm_um=um))
        for um in (biofilm_um, 0)
    )
    assert with_it / without == pytest.approx(factors, abs=0.005)


@pytest.mark.parametrize(("capacity", "falls"), [(0.33, [0.62, 0.89]), (10.8, [0.51, 0.81])])
def test_the_soil_is_depleted_at_the_reference_rate(capacity, falls):
    model = Model(
        Setup(
            2.5,
            -13,
            0.0098,
            0.0027,
            25,
            0.5,
            ideal_flushing=True,
            water_diffusion_m2_s=10**-9.5,
            soil_capacity=capacity,
        )
    )
    states = (np.linalg.matrix_power(model.daily_map()[0], days) @ model.fresh_soil_state() for days in (365, 3650))
    assert [1 - np.interp(0.0125, model.centres_m, state) for state in states] == pytest.approx(falls, abs=0.01)
    series = run(2.5, -13, scenario="depletion", soil_capacity=capacity).series["peak_ratio"]
    assert series.iloc[-1] < series[364] < series[30]


def test_a_longer_stop_gives_more_up_to_the_groundwater():
    peaks, means = np.array([peak_and_mean(run(2, -12.5, hours)) for hours in (2, 8, 24, 336, 8000)]).T
    assert (np.diff(peaks) > 0).all() and peaks[-1] == pytest.approx(1, abs=0.05) and peaks[-1] < 1
    assert means[-1] == means[1]


def test_assess_and_limits_use_the_same_model():
    limit = limits("toluene", "PE40", method="transient")["limit_peak_ug_l"].item()
    assert limit * peak_and_mean(simulate("toluene", groundwater_ug_l=limit))[0] / 3 == pytest.approx(1)
    whole, halves = (
        assess(sample("toluene", limit), pipes, method="transient").iloc[0]
        for pipes in (pipe(), pipe(*[{"length_m": 12.5}] * 2))
    )
    assert whole.peak_ug_l == pytest.approx(1)
    assert (halves.peak_ug_l, halves.mean_ug_l) == pytest.approx((1, whole.mean_ug_l), rel=1e-6)


def test_every_chemical_gets_a_limit_or_a_flag():
    found = limits(materials="PE80", method="transient")
    assert (found["limit_peak_ug_l"].isna() == found["flags"].str.contains("range of the transient solver")).all()
    outside = assess(sample(), method="transient", settings=Settings(log_k=12)).iloc[0]
    assert outside.verdict == "not assessed" and "transient solver" in outside["flags"]


def test_the_plot_takes_a_free_name_and_the_series_ends_at_the_peak(cli):
    Path("simulation.png").write_bytes(b"mine")
    assert cli("simulate", "benzene", "--series", "day.csv").status == 0
    assert Path("simulation.png").read_bytes() == b"mine" and Path("simulation-2.png").read_bytes().startswith(
        b"\x89PNG"
    )
    assert pd.read_csv("day.csv")["ratio"].iloc[[0, -1]].tolist() == pytest.approx(
        [peak_and_mean(simulate("benzene"))[0]] * 2
    )
