"""Check `permeon.vapour` against the tables of ICW note 1654 and against a finite-volume solution."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import solve_banded

from permeon import PermeonError, vapour
from permeon.physics import soil_gas


def layers(*rows, **site):
    """Build a table with a layer for each of `rows`, and with the values of `site` in every layer."""
    return pd.DataFrame([{"site": "a", "source_ug_m3": 3000, "thickness_cm": 50} | site | row for row in rows or [{}]])


def test_diffusion_coefficients_match_the_note():
    assert soil_gas.air_diffusion_cm2_s(0.1, 38, np.array([20, 10])) == pytest.approx([0.090, 0.085], abs=5e-4)
    for porosity, expected in {0.05: 1.6e-5, 0.06: 2.8e-5, 0.10: 12.7e-5, 0.20: 102e-5}.items():
        flux = vapour(layers(air_porosity=porosity, temperature_c=10))["flux_ug_m2_day"].item()
        assert flux == pytest.approx(expected * 3e-3 / 50 * 864e6, rel=0.02)


@pytest.mark.parametrize(
    ("depth", "diffusion", "zones"),
    [(50, 2.8e-5, [49.8, 49.4, 48.7]), (50, 102e-5, [48.9, 46.5, 42.2]), (100, 1.6e-5, [99.9, 99.6, 99.0])],
)
def test_clean_zone_matches_the_note(depth, diffusion, zones):
    table = layers(
        *({"site": f"s{a}", "decay_ug_cm3_s": a * 1e-7} for a in (50, 5, 1)),
        thickness_cm=depth,
        diffusion_cm2_s=diffusion,
    )
    found = vapour(table)
    assert found["clean_zone_cm"].tolist() == pytest.approx(zones, abs=0.05)
    assert (found["flux_ug_m2_day"] == 0).all() and vapour(table, profile=True)["vapour_ug_m3"].min() == 0


@pytest.mark.parametrize(
    ("table", "flux"),
    [
        (layers(diffusion_cm2_s=2.8e-5), 1.45),
        (layers({"diffusion_cm2_s": 12.7e-5}, {"diffusion_cm2_s": 1.6e-5}), 0.74),
        (layers(diffusion_cm2_s=102e-5), 52.9),
        (layers(diffusion_cm2_s=102e-5, thickness_cm=100), 26.4),
        (layers(diffusion_cm2_s=102e-5, half_life_days=10), 38.84),
        (layers(diffusion_cm2_s=102e-5, source_ug_m3=np.nan, groundwater_ug_l=15, henry=0.2), 52.9),
    ],
)
def test_flux_matches_the_note(table, flux):
    assert vapour(table)["flux_ug_m2_day"].item() == pytest.approx(flux, rel=0.005)


@pytest.mark.parametrize(("changes", "air"), [(2, 1.5), (5, 0.6), (20, 0.15), (0, 3000)])
def test_crawl_space_concentration_follows_the_ventilation(changes, air):
    table = layers(diffusion_cm2_s=2.8e-5 * 1.5 / 1.4515, crawl_height_m=0.5, air_changes_day=changes)
    assert vapour(table)["air_ug_m3"].item() == pytest.approx(air, rel=0.002)


def finite_volumes(stack, source, removal, cells=400):
    """Solve the diffusion numerically, and return the depths, the concentrations and the flux at the surface.

    A cell that would go below 0 is held at 0, and is released again once more vapour flows in than can decay.
    """
    size, diffusion, constant, rate = (
        np.repeat(values, cells)
        for values in (
            stack.thickness_cm / cells,
            stack.diffusion_cm2_s,
            stack.constant_ug_cm3_s,
            stack.first_order_per_s,
        )
    )
    half = size / 2 / diffusion
    links = 1 / np.concatenate([[half[0] + 1 / removal], half[:-1] + half[1:], half[-1:]])
    right = -constant * size
    right[-1] += links[-1] * source
    free = np.ones(len(size), bool)
    for _ in range(len(size)):
        bands = np.array(
            [-links[:-1] * np.roll(free, 1), links[:-1] + links[1:] + rate * size, -links[1:] * np.roll(free, -1)]
        )
        level = solve_banded((1, 1), bands, right * free)
        inflow = links[:-1] * np.append(0, level[:-1]) + links[1:] * np.append(level[1:], 0) + right
        if ((settled := np.where(free, level >= 0, inflow > 0)) == free).all():
            return np.cumsum(size) - size / 2, level, links[0] * level[0]
        free = settled
    raise AssertionError("the reference did not settle")


@pytest.mark.parametrize("seed", range(30))
def test_random_profiles_agree_with_finite_volumes(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 6)
    kind = rng.integers(0, 3, count)
    decay = 10 ** rng.uniform(-12, -9, count) * (kind == 1), 10 ** rng.uniform(-8, -6, count) * (kind == 2)
    stack = soil_gas.Layers(rng.uniform(10, 80, count), 10 ** rng.uniform(-4.5, -2.5, count), *decay)
    removal = np.inf if seed % 2 else 10 ** rng.uniform(-6, -2)
    depth, level, flux = finite_volumes(stack, 3e-3, removal)
    found = soil_gas.solve(stack, 3e-3, removal)
    assert found.at(depth) == pytest.approx(level, abs=1e-3 * 3e-3)
    assert found.flux_ug_cm2_s == pytest.approx(flux, rel=2e-3, abs=1e-16)


def test_very_fast_decay_and_no_source_stay_finite():
    for table in (
        layers({"decay_ug_cm3_s": 1e-7}, {"half_life_days": 1e-3}, diffusion_cm2_s=1e-6),
        layers(source_ug_m3=0, diffusion_cm2_s=1e-4, decay_ug_cm3_s=1e-7),
    ):
        assert vapour(table)["flux_ug_m2_day"].item() == 0
        assert vapour(table, profile=True)["vapour_ug_m3"].between(0, 3000.001).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"air_porosity": 20}, "at most 1"),
        ({"thickness_cm": -5}, "at least"),
        ({"temperature_c": np.nan}, "temperature_c: is empty"),
        ({"source_ug_m3": np.nan}, "either this or"),
        ({"source_ug_m3": np.nan, "groundwater_ug_l": 5}, "henry"),
        ({"half_life_days": 1, "decay_ug_cm3_s": 1e-7}, "one kind of decay"),
        ({"crawl_height_m": 0.5}, "both or neither"),
    ],
)
def test_impossible_input_is_refused(change, message):
    with pytest.raises(PermeonError, match=message):
        vapour(layers(change, air_porosity=0.2, temperature_c=10))


def test_the_command_writes_a_plot(cli):
    layers(air_porosity=0.2, temperature_c=10).to_csv("in.csv", index=False)
    assert cli("vapour", "in.csv").status == 0 and Path("vapour.png").stat().st_size > 10_000


def test_flags_name_the_assumptions_of_each_site():
    table = layers(
        {"site": "assumed", "air_porosity": 0.6, "temperature_c": 10},
        {"site": "measured", "diffusion_cm2_s": 1e-4, "crawl_height_m": 0.5, "air_changes_day": 2},
    )
    assert vapour(table)["flags"].tolist() == [
        "diffusion in air taken as benzene's; air porosity above 0.5, beyond any sand; no crawl space given",
        "",
    ]
