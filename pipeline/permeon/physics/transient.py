"""Model permeation into a pipe over time, through the daily cycle of flow and stagnation.

From the inside out, the pipe has a well-mixed core of water, a boundary layer, perhaps a biofilm, the wall, and perhaps
soil. All but the core are divided into cylindrical cells, and cell 0 is the core. The state u of a cell is its
concentration divided by its partition coefficient and by the concentration in the groundwater, so u is continuous
across the zones. Capacities and conductances are per metre of pipe.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from permeon.physics import DAY_S, HOUR_S, Array
from permeon.physics.modes import CellChain

LAYER_CELLS = 5
WATER_CELLS = 1 + LAYER_CELLS  # The water is the core and the boundary layer.
BIOFILM_CELLS = 30
SOIL_CELLS = 40

FLOW_LAYER_M = 10e-6
STAGNANT_LAYER_M = 500e-6
USUAL_NIGHT_S = 8 * HOUR_S
SOIL_RADIUS_M = 2.0
BIOFILM_CAPACITY = 90.9
# These two are fractions of the diffusion coefficient in water.
BIOFILM_CONDUCTIVITY = 0.45
SOIL_CONDUCTIVITY = 0.165

# The solver accepts inputs within these ranges.
LOG_K_RANGE = (-4.0, 9.0)
LOG_D_RANGE = (-18.0, -9.0)
RADIUS_RANGE_M = (0.002, 1.5)
WALL_RANGE_M = (0.0002, 0.2)
# Where hardly anything permeates, rounding errors spoil the result. A larger error in the mass balance reveals that.
MASS_BALANCE_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Setup:
    """The inputs for one chemical and one pipe.

    Parameters
    ----------
    log_k, log_d_m2_s
        The logarithms of the partition coefficient and of the diffusion coefficient in the wall.
    radius_m, wall_m, length_m
        The radius of the bore, the thickness of the wall, and the length in the contamination.
    water_use_m3_day
        The water that passes through the pipe.
    stagnation_s
        How long the water stands each night. A day or more means one long stop that follows ordinary days.
    ideal_flushing
        Whether the core is kept clean during flow. Otherwise it is a stirred tank through which the water passes.
    water_diffusion_m2_s
        The diffusion coefficient in water.
    biofilm_m
        The thickness of a biofilm that lines the bore.
    soil_capacity
        The porosity plus the sorption of the soil. With 0, the groundwater at the wall keeps its concentration.
    wall_cells
        The number of cells in the wall. The default suits the repeating day; a front from outside needs more.
    """

    log_k: float
    log_d_m2_s: float
    radius_m: float
    wall_m: float
    length_m: float
    water_use_m3_day: float
    stagnation_s: float = USUAL_NIGHT_S
    ideal_flushing: bool = False
    water_diffusion_m2_s: float = 1e-9
    biofilm_m: float = 0.0
    soil_capacity: float = 0.0
    wall_cells: int = 40


class Day(NamedTuple):
    """The result of one day of flow followed by stagnation.

    Parameters
    ----------
    night_start, end
        The states at the start and at the end of the stagnation.
    mean, peak
        The day's mean concentration at the tap and that after the stagnation, as fractions of the groundwater's.
    fed, drained
        The amounts that entered from the groundwater and that left with the water.
    """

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


@dataclass(frozen=True)
class _Zone:
    """A cylindrical shell of one medium. `points_m` holds the centre and the outer face of each cell in turn."""

    points_m: Array
    capacity: float
    conductivity_m2_s: float


@dataclass(frozen=True)
class _Mesh:
    """The cells of the whole pipe, with the conductances between them and that from the groundwater."""

    faces_m: Array
    capacity: Array
    links: Array
    feed: float


class Model:
    """The finite-volume model of one chemical in one pipe.

    A day starts when the flow begins. The boundary layer is thinner during flow, so flow and night have different
    cells. States that go in or come out are on the cells of the night.

    Parameters
    ----------
    setup
        The chemical, the pipe and its use.

    Attributes
    ----------
    flow, night : CellChain
        The pipe during flow and during stagnation.
    flow_s, night_s : float
        The durations of those two on an ordinary day.
    to_flow, to_night : Array
        The matrices that carry a state from the cells of the night to those of the flow, and back.
    capacity, centres_m : Array
        The capacity and the radius of each cell.
    water_share : Array
        The weights with which a state gives the mean concentration in the water.

    References
    ----------
    KWR 2016.056, sections 4.2 and 5.5, and for soil and biofilm sections 6.5.3 and 6.5.6.
    """

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.night_s = setup.stagnation_s if setup.stagnation_s < DAY_S else USUAL_NIGHT_S
        self.flow_s = DAY_S - self.night_s
        self.water_m2_day = setup.water_use_m3_day / setup.length_m

        zones = _solid_zones(setup, self.night_s)
        flow_mesh = _build_mesh(setup, FLOW_LAYER_M, zones)
        night_mesh = _build_mesh(setup, STAGNANT_LAYER_M, zones)
        self.capacity = night_mesh.capacity
        self.centres_m = (night_mesh.faces_m[:-1] + night_mesh.faces_m[1:]) / 2
        self.water_share = np.zeros(len(self.capacity))
        self.water_share[:WATER_CELLS] = self.capacity[:WATER_CELLS] / self.capacity[:WATER_CELLS].sum()
        self.to_flow = _transfer_matrix(night_mesh, flow_mesh)
        self.to_night = _transfer_matrix(flow_mesh, night_mesh)

        self.night = CellChain.build(night_mesh.capacity, night_mesh.links, drain=0.0, feed=night_mesh.feed)
        if setup.ideal_flushing:
            # The core's content leaves as soon as the flow starts, and the clean core then drains the boundary layer.
            self._flushed_at_once = flow_mesh.capacity[0] * self.to_flow[0]
            self.to_flow = self.to_flow[1:]
            self.to_night = self.to_night[:, 1:]
            self.flow = CellChain.build(
                flow_mesh.capacity[1:], flow_mesh.links[1:], drain=flow_mesh.links[0], feed=flow_mesh.feed
            )
        else:
            self._flushed_at_once = np.zeros(len(self.capacity))
            self.flow = CellChain.build(
                flow_mesh.capacity, flow_mesh.links, drain=self.water_m2_day / self.flow_s, feed=flow_mesh.feed
            )

    def daily_map(self) -> tuple[Array, Array]:
        """Express one ordinary day as an affine map of the state.

        Returns
        -------
        matrix, constant
            A day turns the state u into `matrix @ u + constant`.
        """
        flow = self.flow.propagator(self.flow_s)
        night = self.night.propagator(self.night_s)
        clean_pipe_after_flow = self.to_night @ (self.flow.steady - flow @ self.flow.steady)
        matrix = night @ self.to_night @ flow @ self.to_flow
        constant = self.night.steady + night @ (clean_pipe_after_flow - self.night.steady)
        return matrix, constant

    def repeating_state(self) -> Array:
        """Calculate the state that the pipe reaches after a long time in the contamination.

        Returns
        -------
        Array
            The state that is the same at the start of every day.
        """
        matrix, constant = self.daily_map()
        return np.linalg.solve(np.eye(len(constant)) - matrix, constant)

    def fresh_soil_state(self) -> Array:
        """Make the state from which the depletion of the soil is followed.

        Returns
        -------
        Array
            A state with undepleted soil, clean water, and a straight line through the wall.

        References
        ----------
        KWR 2016.056, equations 4-21 to 4-23.
        """
        return np.clip((self.centres_m - self.setup.radius_m) / self.setup.wall_m, 0, 1)

    def day(self, u: Array, night_s: float | None = None) -> Day:
        """Simulate one day of flow followed by stagnation.

        Parameters
        ----------
        u
            The state when the flow begins.
        night_s
            The duration of the stagnation, if it is not the ordinary one.

        Returns
        -------
        Day
            The states, the concentrations at the tap and the mass balance.
        """
        night_s = night_s or self.night_s
        flow_start = self.to_flow @ u
        night_start = self.to_night @ self.flow.advance(flow_start, np.array([self.flow_s]))[0]
        end = self.night.advance(night_start, np.array([night_s]))[0]
        fed_in_flow, drained = self.flow.exchange(flow_start, self.flow_s)
        fed_at_night, _ = self.night.exchange(night_start, night_s)
        drained += float(self._flushed_at_once @ u)
        return Day(
            night_start=night_start,
            end=end,
            mean=drained / self.water_m2_day,
            peak=float(self.water_share @ end),
            fed=fed_in_flow + fed_at_night,
            drained=drained,
        )


def repeating_day_ratios(cases: Array, stagnation_s: float) -> tuple[Array, Array]:
    """Calculate the concentrations at the tap on the repeating day for many pipes, with finite flushing.

    Parameters
    ----------
    cases
        A row per pipe, with log K, log D, the radius, the wall, the length and the water use as in `Setup`.
    stagnation_s
        The duration of the stagnation.

    Returns
    -------
    mean, peak
        The concentrations as fractions of the groundwater's. They are NaN where the solver cannot be trusted.

    References
    ----------
    KWR 2016.056, section 4.2, which assumes ideal flushing.
    """
    distinct, inverse = np.unique(cases, axis=0, return_inverse=True)
    mean = np.full(len(distinct), np.nan)
    peak = np.full(len(distinct), np.nan)
    for index in np.flatnonzero(_in_solver_range(*distinct.T[:4])):
        log_k, log_d, radius, wall, length, water_use = distinct[index].tolist()
        model = Model(Setup(log_k, log_d, radius, wall, length, water_use, stagnation_s))
        state = model.repeating_state()
        day = model.day(state)
        if day.balances:
            mean[index] = day.mean
            peak[index] = day.peak if stagnation_s < DAY_S else model.day(state, stagnation_s).peak
    return mean[inverse], peak[inverse]


def _in_solver_range(log_k: Array, log_d_m2_s: Array, radius_m: Array, wall_m: Array) -> Array:
    """Check which cases lie within the ranges that the solver accepts."""
    ranges = ((log_k, LOG_K_RANGE), (log_d_m2_s, LOG_D_RANGE), (radius_m, RADIUS_RANGE_M), (wall_m, WALL_RANGE_M))
    return np.all([(low <= value) & (value <= high) for value, (low, high) in ranges], axis=0)


def _graded_points(thickness_m: float, scale_m: float, cells: int) -> Array:
    """Return the centre and the outer face of each cell in turn, for cells that widen geometrically."""
    return scale_m * np.expm1(np.log1p(thickness_m / scale_m) * np.arange(1, 2 * cells + 1) / (2 * cells))


def _solid_zones(setup: Setup, night_s: float) -> list[_Zone]:
    """Return the zones around the water: the biofilm if there is one, the wall, and the soil if it is modelled."""
    zones = []
    if setup.biofilm_m:
        points = setup.radius_m - setup.biofilm_m + _graded_points(setup.biofilm_m, setup.biofilm_m, BIOFILM_CELLS)
        zones.append(_Zone(points, BIOFILM_CAPACITY, BIOFILM_CONDUCTIVITY * setup.water_diffusion_m2_s))

    partition = 10**setup.log_k
    diffusion_m2_s = 10**setup.log_d_m2_s
    # The innermost cells must resolve the depth to which one night changes the wall.
    points = setup.radius_m + _graded_points(setup.wall_m, 0.3 * np.sqrt(diffusion_m2_s * night_s), setup.wall_cells)
    zones.append(_Zone(points, partition, partition * diffusion_m2_s))

    if setup.soil_capacity:
        outer_m = setup.radius_m + setup.wall_m
        points = outer_m + _graded_points(SOIL_RADIUS_M - outer_m, outer_m / 4, SOIL_CELLS)
        zones.append(_Zone(points, setup.soil_capacity, SOIL_CONDUCTIVITY * setup.water_diffusion_m2_s))
    return zones


def _build_mesh(setup: Setup, layer_m: float, solid_zones: list[_Zone]) -> _Mesh:
    """Join the core, a boundary layer of the given thickness and the solid zones into one row of cells."""
    bore_m = setup.radius_m - setup.biofilm_m
    core_m, *layer_points = np.linspace(bore_m - layer_m, bore_m, 2 * LAYER_CELLS + 1)
    zones = [_Zone(np.array(layer_points), 1.0, setup.water_diffusion_m2_s), *solid_zones]
    cell_counts = [len(zone.points_m) // 2 for zone in zones]
    centres, outer_faces = np.concatenate([zone.points_m for zone in zones]).reshape(-1, 2).T
    faces = np.concatenate([[0.0, core_m], outer_faces])

    capacity_per_volume = np.append(1.0, np.repeat([zone.capacity for zone in zones], cell_counts))
    conductivity = 2 * np.pi * np.repeat([zone.conductivity_m2_s for zone in zones], cell_counts)
    # These are the resistances from each cell's centre to its two faces. The mixed core has none.
    inward = np.log(centres / faces[1:-1]) / conductivity
    outward = np.log(faces[2:] / centres) / conductivity
    return _Mesh(
        faces_m=faces,
        capacity=np.pi * np.diff(faces**2) * capacity_per_volume,
        links=1 / (inward + np.insert(outward[:-1], 0, 0.0)),
        # Modelled soil is closed at its outer edge, so that it can be depleted.
        feed=0.0 if setup.soil_capacity else float(1 / outward[-1]),
    )


def _transfer_matrix(old: _Mesh, new: _Mesh) -> Array:
    """Return the matrix that shares out the water cells' contents by overlap when the boundary layer changes."""
    old_areas = np.pi * old.faces_m[None, : WATER_CELLS + 1] ** 2
    new_areas = np.pi * new.faces_m[: WATER_CELLS + 1, None] ** 2
    overlap = np.minimum(new_areas[1:], old_areas[:, 1:]) - np.maximum(new_areas[:-1], old_areas[:, :-1])
    matrix = np.eye(len(new.capacity))
    matrix[:WATER_CELLS, :WATER_CELLS] = np.maximum(overlap, 0) / new.capacity[:WATER_CELLS, None]
    return matrix
