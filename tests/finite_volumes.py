"""Raw readings from a plain finite-volume solver, which shares no code with the package."""

import numpy as np
import pandas as pd
from scipy.linalg import eigh

SETUPS = ("constant water", "closed vial", "desorption", "sheet", "pipe", "stack")


def _course(capacity, links, start, tau):
    """Cells in a row that exchange with their neighbours. A huge one at an end stands for a constant concentration."""
    exchange = np.diag(np.append(links, 0) + np.insert(links, 0, 0)) - np.diag(links, 1) - np.diag(links, -1)
    rates, modes = eigh(exchange, np.diag(capacity))
    return start + (np.expm1(-np.outer(tau, np.maximum(rates, 0))) * (modes.T @ (capacity * start))) @ modes.T


def _half_sheet(cells):
    """Widths that grow from the wetted face to the middle, and the conductances from the water on."""
    widths = np.diff(0.5 * np.linspace(0, 1, cells + 1) ** 2)
    return widths, 2 / (widths + np.insert(widths[:-1], 0, 0))


def uptake(tau, alpha=1e9, cells=200):
    """The mean share of equilibrium with the starting water that a sheet holds."""
    widths, links = _half_sheet(cells)
    states = _course(np.insert(widths, 0, alpha / 2), links, np.insert(np.zeros(cells), 0, 1), tau)
    return 2 * states[:, 1:] @ widths


def permeated(tau, radius_over_wall=1e6, cells=300):
    """Per area of the bore, over K·Cw·L."""
    faces = np.linspace(0, 1, cells + 1)
    nodes = np.concatenate([[0], (faces[:-1] + faces[1:]) / 2, [1]])
    links = 1 / (radius_over_wall * np.diff(np.log1p(nodes / radius_over_wall)))
    capacity = np.diff(faces) * (1 + nodes[1:-1] / radius_over_wall)
    exchange = np.diag(links[:-1] + links[1:]) - np.diag(links[1:-1], 1) - np.diag(links[1:-1], -1)
    steady = np.linalg.solve(exchange, np.append(np.zeros(cells - 1), links[-1]))
    rates, modes = eigh(exchange, np.diag(capacity))
    lacking = (np.expm1(-np.outer(tau, rates)) / rates * (modes.T @ (capacity * steady))) @ modes[0]
    return links[0] * (steady[0] * tau + lacking)


def stacked(tau, loaded, cells=60):
    """A row per τ and a column per film. The cells are finest where two films meet."""
    widths = np.tile(np.diff(1 - np.cos(np.linspace(0, np.pi, cells + 1))) / 2, len(loaded))
    states = _course(widths, 2 / (widths[:-1] + widths[1:]), np.repeat(loaded, cells).astype(float), tau)
    return (states * widths).reshape(len(tau), len(loaded), cells).sum(axis=2)


def run(setup, log_k, log_d, time_h, *, name="r", thickness_mm=1.0, noise=0.0, rng=None, water_ml=300.0, **facts):
    """The rows of one run, at 10 mg/L. The vial holds 1 mL of polymer, and the stack has six films."""
    k, time_h = 10.0**log_k, np.asarray(time_h, float)
    if setup in ("closed vial", "desorption"):
        time_h = np.insert(time_h, 0, 0)
    tau = 10.0**log_d * time_h * 3600 / (thickness_mm / 1000) ** 2
    if setup == "constant water":
        experiment, read, more = "sorption", {"polymer_mg_l": 10 * k * uptake(tau, cells=80)}, {"water_mg_l": 10}
    elif setup == "closed vial":
        left = 1 - uptake(tau, water_ml / k, cells=80) * k / water_ml
        experiment, read, more = "sorption", {"water_mg_l": 10 * left}, {"water_ml": water_ml, "polymer_ml": 1}
    elif setup == "desorption":
        experiment, read, more = "desorption", {"polymer_mg_kg": 500 * (1 - uptake(tau, cells=80))}, {}
    elif setup == "stack":
        loaded, time_h = np.arange(6) < 2, time_h[-1]
        read = {"polymer_mg_kg": 500 * stacked(tau[-1:], loaded, cells=24)[0]}
        experiment, more = "film-stacking", {"film": np.arange(1, 7), "loaded": loaded}
    else:
        through = permeated(tau, 3.5 if setup == "pipe" else 1e6, cells=120)
        experiment, read = "permeation", {"permeated_ug_cm2": k * thickness_mm * through}
        more = {"water_mg_l": 10} | ({"inner_diameter_mm": 7 * thickness_mm} if setup == "pipe" else {})
    for column, values in read.items():
        values = np.where(values > 1e-4 * max(values.max(), 1e-3), values, 0)  # as far as an instrument sees
        read[column] = values * (1 + noise * rng.standard_normal(len(values))) if noise else values
    usual = {"run": name, "study": "Lab 2026", "chemical": "toluene", "material": "LDPE", "experiment": experiment}
    sizes = {"temperature_c": 21, "thickness_mm": thickness_mm, "time_h": time_h}
    return pd.DataFrame(usual | sizes | read | more | facts)


def random_runs(count, seed):
    """Runs of all setups over log K 0 to 5 and log D -15 to -11, with 2 to 5% noise; and what each was made from.

    As in a lab that does not know D beforehand, some are far too short and others far too long.
    """
    rng, tables, truth = np.random.default_rng(seed), [], []
    for number in range(count):
        setup, log_k, log_d = SETUPS[number % len(SETUPS)], rng.uniform(0, 5), rng.uniform(-15, -11)
        thickness_mm, last_tau = rng.choice([0.07, 0.2, 1.0]), 10 ** rng.uniform(-2, 1.5)
        last_h = last_tau * (thickness_mm / 1000) ** 2 / 10**log_d / 3600
        last_h, water_ml = min(last_h, 1e5), 10 ** (log_k + rng.uniform(-1.5, 1.3))
        time_h = last_h * np.linspace(0, 1, rng.integers(9, 16))[1:] ** 2
        noise = rng.uniform(0.02, 0.05)
        sizes = {"thickness_mm": thickness_mm, "water_ml": water_ml}
        tables.append(run(setup, log_k, log_d, time_h, name=f"r{number}", noise=noise, rng=rng, **sizes))
        last_tau = 10**log_d * last_h * 3600 / (thickness_mm / 1000) ** 2
        truth.append({"log_kpw": log_k, "log_dp_m2_s": log_d, "last_tau": last_tau, "alpha": water_ml / 10**log_k})
    return pd.concat(tables, ignore_index=True), pd.DataFrame(truth)
