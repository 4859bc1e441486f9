"""The repeating day by eigenmodes, beside explicit steps from a clean wall until they are within 0.1% of it."""

import time

import numpy as np

from permeon.physics import DAY_S
from permeon.physics.transient import Model, Setup
from timing import seconds

CASE = Setup(2, -13, 0.0098, 0.0027, 25, 0.5, ideal_flushing=True)
STEP_S, WALL_CELLS, LAYER_CELLS = 1.2, 400, 5


def by_modes(setup):
    model = Model(setup)
    return model.day(model.repeating_state()).peak


def peaks_by_steps():
    """An even grid, sharing no code with the solver. During flow the thin layer is a resistance."""
    k, d, r = 10**CASE.log_k, 10**CASE.log_d_m2_s, CASE.radius_m
    water = LAYER_CELLS + 1
    faces = np.concatenate([np.linspace(r - 500e-6, r, water), np.linspace(r, r + CASE.wall_m, WALL_CELLS + 1)[1:]])
    capacity = np.pi * np.diff(np.append(0, faces) ** 2) * np.repeat([1, k], [water, WALL_CELLS])
    conductivity = 2 * np.pi * np.repeat([1e-9, k * d], [LAYER_CELLS, WALL_CELLS])
    centres = (faces[:-1] + faces[1:]) / 2
    inward, outward = np.log(centres / faces[:-1]) / conductivity, np.log(faces[1:] / centres) / conductivity
    night = 1 / (np.append(inward, 0) + np.append(0, outward))
    flow = night[LAYER_CELLS:].copy()
    flow[0] = 1 / (inward[LAYER_CELLS] + np.log(r / (r - 10e-6)) / (2 * np.pi * 1e-9))
    u, gain = np.append(np.zeros(len(capacity)), 1), STEP_S / capacity
    flux = np.zeros(len(u))
    while True:
        u[:water] = 0
        wall, wall_gain = u[LAYER_CELLS:], gain[water:]
        for _ in range(round((DAY_S - CASE.stagnation_s) / STEP_S)):
            through = flow * (wall[1:] - wall[:-1])
            wall[1:-1] += wall_gain * (through[1:] - through[:-1])
        for _ in range(round(CASE.stagnation_s / STEP_S)):
            flux[1:] = night * (u[1:] - u[:-1])
            u[:-1] += gain * (flux[1:] - flux[:-1])
        yield capacity[:water] @ u[:water] / capacity[:water].sum()


def measure():
    converged = by_modes(Setup(**vars(CASE) | {"wall_cells": 400}))
    modes_s = seconds(lambda: by_modes(CASE), 200)
    yield (
        "error of the eigenmodes against ten times the cells, in %",
        100 * abs(by_modes(CASE) / converged - 1),
        ("at most", 0.1),
    )
    start = time.perf_counter()
    for days, peak in enumerate(peaks_by_steps(), 1):
        if abs(peak / converged - 1) < 0.001 or days == 1500:
            break
    steps_s = time.perf_counter() - start
    yield "days of explicit steps", days, None
    yield "their error, in %", 100 * abs(peak / converged - 1), ("at most", 0.1)
    yield "milliseconds by eigenmodes", 1000 * modes_s, None
    yield "times as fast", steps_s / modes_s, ("at least", 10_000)
