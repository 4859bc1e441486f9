"""The repeating day by eigenmodes, beside explicit time steps from a clean wall until they come within 0.1% of it."""

import time
from dataclasses import replace

import numpy as np

from permeon.physics import DAY_S
from permeon.physics.transient import Model, Setup
from result import Result
from timing import median_seconds

CASE = Setup(2, -13, 0.0098, 0.0027, 25, 0.5, ideal_flushing=True)
STEP_S = 1.2
MOST_DAYS = 1500
WALL_CELLS = 400
LAYER_CELLS = 5
WATER_CELLS = LAYER_CELLS + 1  # The first cell is the mixed core of the bore.
STAGNANT_LAYER_M = 500e-6
FLOWING_LAYER_M = 10e-6
DIFFUSION_IN_WATER_M2_S = 1e-9


def peak_by_modes(setup):
    """Calculate the peak of the repeating day with Permeon's solver."""
    model = Model(setup)
    return model.day(model.repeating_state()).peak


def daily_peaks_by_steps():
    """Yield the peak of each day from explicit steps on an even grid, which shares no code with the solver."""
    partition = 10**CASE.log_k
    diffusion_m2_s = 10**CASE.log_d_m2_s
    radius_m = CASE.radius_m
    water_faces = np.linspace(radius_m - STAGNANT_LAYER_M, radius_m, WATER_CELLS)
    wall_faces = np.linspace(radius_m, radius_m + CASE.wall_m, WALL_CELLS + 1)[1:]
    faces = np.concatenate([water_faces, wall_faces])
    centres = (faces[:-1] + faces[1:]) / 2
    capacity = np.pi * np.diff(np.append(0, faces) ** 2) * np.repeat([1, partition], [WATER_CELLS, WALL_CELLS])
    permeability = np.repeat([DIFFUSION_IN_WATER_M2_S, partition * diffusion_m2_s], [LAYER_CELLS, WALL_CELLS])
    inward_resistance = np.log(centres / faces[:-1]) / (2 * np.pi * permeability)
    outward_resistance = np.log(faces[1:] / centres) / (2 * np.pi * permeability)
    stagnant_conductance = 1 / (np.append(inward_resistance, 0) + np.append(0, outward_resistance))
    # During flow the water is clean, and its thin boundary layer is only a resistance.
    layer_resistance = np.log(radius_m / (radius_m - FLOWING_LAYER_M)) / (2 * np.pi * DIFFUSION_IN_WATER_M2_S)
    flowing_conductance = stagnant_conductance[LAYER_CELLS:].copy()
    flowing_conductance[0] = 1 / (inward_resistance[LAYER_CELLS] + layer_resistance)

    level = np.append(np.zeros(len(capacity)), 1)  # These are shares of equilibrium. The last is the groundwater.
    gain = STEP_S / capacity
    wall = level[LAYER_CELLS:]  # This view has the boundary value on either side.
    wall_gain = gain[WATER_CELLS:]
    flux = np.zeros(len(level))
    while True:
        level[:WATER_CELLS] = 0
        for _ in range(round((DAY_S - CASE.stagnation_s) / STEP_S)):
            wall_flux = flowing_conductance * (wall[1:] - wall[:-1])
            wall[1:-1] += wall_gain * (wall_flux[1:] - wall_flux[:-1])
        for _ in range(round(CASE.stagnation_s / STEP_S)):
            flux[1:] = stagnant_conductance * (level[1:] - level[:-1])
            level[:-1] += gain * (flux[1:] - flux[:-1])
        yield np.average(level[:WATER_CELLS], weights=capacity[:WATER_CELLS])


def measure():
    converged = peak_by_modes(replace(CASE, wall_cells=400))

    def error_pct(peak):
        return 100 * abs(peak / converged - 1)

    modes_s = median_seconds(lambda: peak_by_modes(CASE), repeats=200)
    yield Result(
        "error of the eigenmodes against ten times the cells, in %", error_pct(peak_by_modes(CASE)), at_most=0.1
    )
    start = time.perf_counter()
    for days, peak in enumerate(daily_peaks_by_steps(), 1):
        if error_pct(peak) < 0.1 or days == MOST_DAYS:
            break
    steps_s = time.perf_counter() - start
    yield Result("days of explicit steps", days)
    yield Result("their error, in %", error_pct(peak), at_most=0.1)
    yield Result("milliseconds by eigenmodes", 1000 * modes_s)
    yield Result("times as fast", steps_s / modes_s, at_least=10_000)
