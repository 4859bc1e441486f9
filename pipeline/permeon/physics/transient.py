"""The time-dependent model: a cylindrical wall, a boundary layer and a mixed core, through flow and stagnation.

The state u is concentration / (partition coefficient · Cg), which is continuous across the zones.
Cell 0 is the core. All capacities and conductances are per metre of pipe.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from permeon.physics import DAY_S, HOUR_S, Array
from permeon.physics.modes import Chain

LAYER_CELLS, BIOFILM_CELLS, SOIL_CELLS = 5, 30, 40
FLOW_LAYER_M, STAGNANT_LAYER_M = 10e-6, 500e-6
USUAL_NIGHT_S = 8 * HOUR_S
BIOFILM_CAPACITY, BIOFILM_CONDUCTIVITY = 90.9, 0.45  # the latter as a share of the diffusion in water
SOIL_CONDUCTIVITY, SOIL_RADIUS_M = 0.165, 2.0

LOG_K_RANGE, LOG_D_RANGE = (-4.0, 9.0), (-18.0, -9.0)
RADIUS_RANGE_M, WALL_RANGE_M = (0.002, 1.5), (0.0002, 0.2)
# Where hardly anything permeates, rounding errors spoil the result. A mass balance beyond this shows that.
MASS_BALANCE_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Setup:
    log_k: float
    log_d_m2_s: float
    radius_m: float
    wall_m: float
    length_m: float
    water_use_m3_day: float
    stagnation_s: float = USUAL_NIGHT_S  # a day or more is one long stop after ordinary days
    ideal_flushing: bool = False
    water_diffusion_m2_s: float = 1e-9
    biofilm_m: float = 0.0
    soil_capacity: float = 0.0  # porosity plus sorption; 0 keeps the groundwater at the wall constant
    wall_cells: int = 40  # enough for the repeating day; a front that enters from outside needs more


class Day(NamedTuple):
    night_start: Array
    end: Array
    mean: float
    peak: float
    fed: float
    drained: float

    @property
    def balances(self) -> bool:
        """Whether as much left the pipe as entered it, as it must on a repeating day."""
        return abs(self.fed - self.drained) < MASS_BALANCE_TOLERANCE * self.fed


def in_range(log_k: Array, log_d_m2_s: Array, radius_m: Array, wall_m: Array) -> Array:
    pairs = ((log_k, LOG_K_RANGE), (log_d_m2_s, LOG_D_RANGE), (radius_m, RADIUS_RANGE_M), (wall_m, WALL_RANGE_M))
    return np.all([(low <= value) & (value <= high) for value, (low, high) in pairs], axis=0)


def _graded(thickness_m: float, scale_m: float, cells: int) -> Array:
    """The centre and outer face of each cell in turn, widening geometrically."""
    return scale_m * np.expm1(np.log1p(thickness_m / scale_m) * np.arange(1, 2 * cells + 1) / (2 * cells))


class Model:
    """A day starts as flow begins, and its state lives on the cells of the night."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.night_s = setup.stagnation_s if setup.stagnation_s < DAY_S else USUAL_NIGHT_S
        self.flow_s = DAY_S - self.night_s
        self.water_m2_day = setup.water_use_m3_day / setup.length_m

        k, d, dw = 10**setup.log_k, 10**setup.log_d_m2_s, setup.water_diffusion_m2_s
        bore, outer = setup.radius_m - setup.biofilm_m, setup.radius_m + setup.wall_m
        zones = [(setup.radius_m + _graded(setup.wall_m, 0.3 * np.sqrt(d * self.night_s), setup.wall_cells), k, k * d)]
        if setup.biofilm_m:
            points = bore + _graded(setup.biofilm_m, setup.biofilm_m, BIOFILM_CELLS)
            zones.insert(0, (points, BIOFILM_CAPACITY, BIOFILM_CONDUCTIVITY * dw))
        if setup.soil_capacity:
            points = outer + _graded(SOIL_RADIUS_M - outer, outer / 4, SOIL_CELLS)
            zones.append((points, setup.soil_capacity, SOIL_CONDUCTIVITY * dw))

        flow_faces, flow_capacity, flow_links, feed = self._cells(bore, FLOW_LAYER_M, zones)
        night_faces, self.capacity, night_links, _ = self._cells(bore, STAGNANT_LAYER_M, zones)
        self.centres_m = (night_faces[:-1] + night_faces[1:]) / 2
        self.night = Chain.build(self.capacity, night_links, 0.0, feed)

        # As the layer thins or grows, the water cells share out their contents by overlap.
        water = LAYER_CELLS + 1
        a, b = np.pi * flow_faces[: water + 1, None] ** 2, np.pi * night_faces[None, : water + 1] ** 2
        overlap = np.maximum(np.minimum(a[1:], b[:, 1:]) - np.maximum(a[:-1], b[:, :-1]), 0)
        self.to_flow, self.to_night = np.eye(len(self.capacity)), np.eye(len(self.capacity))
        self.to_flow[:water, :water] = overlap / flow_capacity[:water, None]
        self.to_night[:water, :water] = overlap.T / self.capacity[:water, None]
        self.water_share = np.zeros(len(self.capacity))
        self.water_share[:water] = self.capacity[:water] / self.capacity[:water].sum()

        self._dumped = np.zeros(len(self.capacity))
        if setup.ideal_flushing:
            self._dumped = flow_capacity[0] * self.to_flow[0]
            self.to_flow, self.to_night = self.to_flow[1:], self.to_night[:, 1:]
            self.flow = Chain.build(flow_capacity[1:], flow_links[1:], flow_links[0], feed)
        else:
            self.flow = Chain.build(flow_capacity, flow_links, self.water_m2_day / self.flow_s, feed)

    def _cells(
        self, bore_m: float, layer_m: float, zones: list[tuple[Array, float, float]]
    ) -> tuple[Array, Array, Array, float]:
        """Faces, capacities, the conductances between cells, and that to the groundwater."""
        layer = np.linspace(bore_m - layer_m, bore_m, 2 * LAYER_CELLS + 1)
        points, capacities, conductivities = zip((layer[1:], 1.0, self.setup.water_diffusion_m2_s), *zones, strict=True)
        sizes = [len(zone) // 2 for zone in points]
        centres, outer_faces = np.concatenate(points).reshape(-1, 2).T
        faces = np.concatenate([[0.0, layer[0]], outer_faces])
        capacity = np.pi * np.diff(faces**2) * np.append(1.0, np.repeat(capacities, sizes))
        conductivity = 2 * np.pi * np.repeat(conductivities, sizes)
        inward, outward = np.log(centres / faces[1:-1]) / conductivity, np.log(faces[2:] / centres) / conductivity
        links = 1 / (inward + np.insert(outward[:-1], 0, 0.0))
        return faces, capacity, links, 0.0 if self.setup.soil_capacity else float(1 / outward[-1])

    def daily_map(self) -> tuple[Array, Array]:
        """G and c of one day, u -> G·u + c."""
        flow, night = self.flow.propagator(self.flow_s), self.night.propagator(self.night_s)
        dusk = self.to_night @ (self.flow.steady - flow @ self.flow.steady)
        return night @ self.to_night @ flow @ self.to_flow, self.night.steady + night @ (dusk - self.night.steady)

    def repeating_state(self) -> Array:
        matrix, constant = self.daily_map()
        return np.linalg.solve(np.eye(len(constant)) - matrix, constant)

    def fresh_soil_state(self) -> Array:
        """Full soil, clean water, and a straight line through the wall."""
        return np.clip((self.centres_m - self.setup.radius_m) / self.setup.wall_m, 0, 1)

    def day(self, u: Array, night_s: float | None = None) -> Day:
        night_s = night_s or self.night_s
        dawn = self.to_flow @ u
        dusk = self.to_night @ self.flow.advance(dawn, np.array([self.flow_s]))[0]
        end = self.night.advance(dusk, np.array([night_s]))[0]
        fed, drained = self.flow.exchange(dawn, self.flow_s)
        drained += float(self._dumped @ u)
        fed += self.night.exchange(dusk, night_s)[0]
        return Day(dusk, end, drained / self.water_m2_day, float(self.water_share @ end), fed, drained)


def repeating_day_ratios(cases: Array, stagnation_s: float) -> tuple[Array, Array]:
    """Mean and peak Cd/Cg with finite flushing. Each row holds the first six fields of a Setup; NaN out of range."""
    distinct, inverse = np.unique(cases, axis=0, return_inverse=True)
    results = np.full((len(distinct), 2), np.nan)
    for index in np.flatnonzero(in_range(*distinct.T[:4])):
        log_k, log_d, radius, wall, length, water_use = distinct[index].tolist()
        model = Model(Setup(log_k, log_d, radius, wall, length, water_use, stagnation_s))
        state = model.repeating_state()
        if (day := model.day(state)).balances:
            results[index] = day.mean, day.peak if stagnation_s < DAY_S else model.day(state, stagnation_s).peak
    return results[inverse, 0], results[inverse, 1]
