"""Many cases at once, each one chemical around one pipe."""

from dataclasses import dataclass, replace

import numpy as np

from permeon import flags
from permeon.calculation.model import PermeationModel
from permeon.calculation.settings import JUST_ABOVE
from permeon.physics import HOUR_S, Array
from permeon.physics.conditions import Response
from permeon.physics.segments import Segments
from permeon.pipes.network import PipeNetwork, expand_ranges
from permeon.pipes.stretches import Stretches
from permeon.row_flags import RowFlags
from permeon.transport.method import Exposure

_FIELD_MATERIAL = "PE40"  # The practical ratio was found in pipes of this material.


def is_unusual_temperature(temperature_c: Array | float) -> Array:
    """Check whether a temperature lies outside 0 to 30 °C, where the correction for it is an extrapolation."""
    return np.less(temperature_c, 0) | np.greater(temperature_c, 30)


@dataclass(frozen=True)
class Cases:
    """Cases to calculate, each one chemical around one pipe.

    Where the concentration differs along a pipe, each of the pipe's stretches stands here as a segment.

    Parameters
    ----------
    model, network
        The model and the pipes.
    chemical, water_use_m3_day
        For each case, the position of its chemical in the catalogue, and the water use of its pipe.
    segments
        The segments of all cases. The remaining arrays have an element for each.
    network_segment
        The segment of the network that it is, or that it is a stretch of.
    temperature_c
        The temperature of the ground.
    log_k, log_d
        How log Kpw and log Dp depend on the temperature and the saturation.
    barrier_saturation
        The saturation up to which its barrier is tight, or NaN. None if no segment has such a barrier.
    stretch, level
        Its position in the `Stretches`, and its concentration as a share of the case's. None without stretches.
    """

    model: PermeationModel
    network: PipeNetwork
    chemical: Array
    water_use_m3_day: Array
    segments: Segments
    network_segment: Array
    temperature_c: Array
    log_k: Response
    log_d: Response
    barrier_saturation: Array | None
    stretch: Array | None = None
    level: Array | None = None

    @classmethod
    def build(
        cls,
        model: PermeationModel,
        network: PipeNetwork,
        pipe: Array,
        chemical: Array,
        temperature_c: Array | None = None,
        stretches: Stretches | None = None,
    ) -> "Cases":
        """Gather the segments and the coefficients of some cases.

        Parameters
        ----------
        model, network
            The model and the pipes.
        pipe, chemical
            For each case, its positions in the network and in the catalogue.
        temperature_c
            The temperature of each case. Default: that of the settings.
        stretches
            The stretches of each case, if the concentration differs along the pipes.

        Returns
        -------
        Cases
            The cases, in the order given.
        """
        if temperature_c is None:
            temperature_c = np.full(len(pipe), float(model.settings.temperature_c))
        stretch = level = None
        if stretches is None:
            network_segment, case = network.segments_of(pipe)
            segments = network.segments.take(network_segment, case)
        else:
            stretch, case = expand_ranges(stretches.first, stretches.count)
            network_segment = stretches.segment[stretch]
            segments = network.segments.take(network_segment, case).part(stretches.length_share[stretch])
            level = stretches.level[stretch]
        material = network.material[network_segment]
        log_k, log_d = model.coefficients.responses(chemical[case], material, temperature_c[case])
        return cls(
            model=model,
            network=network,
            chemical=chemical,
            water_use_m3_day=network.pipes["water_use_m3_day"].to_numpy()[pipe],
            segments=segments,
            network_segment=network_segment,
            temperature_c=temperature_c[case],
            log_k=log_k,
            log_d=log_d,
            barrier_saturation=model.barrier_saturation(chemical[case], material),
            stretch=stretch,
            level=level,
        )

    def __len__(self) -> int:
        return len(self.chemical)

    @property
    def material(self) -> Array:
        """The material of each segment, as a position in the table of materials."""
        return self.network.material[self.network_segment]

    @property
    def solubility_ug_l(self) -> Array:
        """The solubility of each case's chemical."""
        return self.model.solubility_ug_l[self.chemical]

    @property
    def softening_ug_l(self) -> Array:
        """The concentration of each case at which the PVC in its pipe softens. Infinite if it never does."""
        is_pvc = self.model.is_pvc[self.material]
        softening_ug_l = self.model.softening_ug_l[self.chemical]
        if self.level is None:
            return np.where(self._in_any_segment(is_pvc), softening_ug_l, np.inf)
        with np.errstate(divide="ignore"):
            return softening_ug_l / self.segments.highest(self.level * is_pvc)

    def at_levels(self, levels: Array) -> "Cases":
        """Return these cases with another of the levels that their `Stretches` have."""
        return replace(self, level=levels[self.stretch])

    def with_barriers_intact(self) -> "Cases":
        """Return these cases as if every barrier were tight at any concentration."""
        if self.barrier_saturation is None:
            return self
        return replace(self, barrier_saturation=np.where(np.isnan(self.barrier_saturation), np.nan, np.inf))

    def without_barriers(self) -> "Cases":
        """Return these cases as if every barrier pipe were the bare material that it is like."""
        return replace(self, barrier_saturation=None)

    def log_k_and_d(self, saturation: Array) -> tuple[Array, Array]:
        """Calculate the coefficients in each segment.

        Parameters
        ----------
        saturation
            For each case, the concentration in the groundwater over the solubility.

        Returns
        -------
        log_k, log_d_m2_s : Array
            Log K is -inf where nothing enters: in a barrier, and in a clean stretch, which only holds water.
        """
        saturation = saturation[self.segments.case]
        if self.level is not None:
            saturation = saturation * self.level
        log_k = self.log_k.at(self.temperature_c, saturation)
        if self.level is not None:
            log_k = np.where(self.level > 0, log_k, -np.inf)
        if self.barrier_saturation is not None:
            log_k = np.where(saturation <= self.barrier_saturation * JUST_ABOVE, -np.inf, log_k)
        return log_k, self.log_d.at(self.temperature_c, saturation)

    def exposure(self, log_k: Array, log_d_m2_s: Array) -> Exposure:
        """Describe these cases for the transport method, with these coefficients in their segments."""
        model = self.model
        is_field_material = np.array([material.name == _FIELD_MATERIAL for material in model.materials])
        return Exposure(
            self.segments,
            log_k,
            log_d_m2_s,
            self.water_use_m3_day,
            stagnation_s=model.settings.stagnation_h * HOUR_S,
            assessment_factor=model.assessment_factor,
            field_ratio=model.set.coefficients["practical_ratio"]["value"],
            is_field_material=is_field_material[self.material],
            level=self.level,
        )

    def ratios(self, log_k: Array, log_d_m2_s: Array) -> tuple[Array, Array]:
        """Calculate the concentration at the tap over that in the groundwater.

        Parameters
        ----------
        log_k, log_d_m2_s
            The coefficients in each segment, as `log_k_and_d` gives them.

        Returns
        -------
        mean, peak : Array
            For each case, the daily mean and the peak after stagnation, divided by the assessment factor.
        """
        return self.model.method.ratios(self.exposure(log_k, log_d_m2_s))

    def tap_ug_l(self, groundwater_ug_l: Array) -> tuple[Array, Array]:
        """Calculate the daily mean and the peak at the tap of each case, for this concentration in its groundwater."""
        mean_ratio, peak_ratio = self.ratios(*self.log_k_and_d(groundwater_ug_l / self.solubility_ug_l))
        return groundwater_ug_l * mean_ratio, groundwater_ug_l * peak_ratio

    def flags(self, saturation: Array, log_k: Array, log_d_m2_s: Array, peak_ratio: Array) -> RowFlags:
        """Collect what each result must say about its chemical, its pipe, its coefficients and the method.

        Parameters
        ----------
        saturation, peak_ratio
            For each case, the saturation of the groundwater and the result.
        log_k, log_d_m2_s
            The coefficients in each segment.

        Returns
        -------
        RowFlags
            A row for each case.
        """
        case_flags = self.model.chemical_flags.take(self.chemical)
        case_flags.add_all(self._of_any_segment(self._flag_segments(log_k, log_d_m2_s)))
        lacks_coefficients = (
            case_flags.has(flags.NOT_IN_SOURCE) | case_flags.has(flags.NO_PREDICTOR) | case_flags.has(flags.PFAS)
        )
        case_flags.add(flags.OUTSIDE_SOLVER_RANGE, np.isnan(peak_ratio) & ~lacks_coefficients)
        case_flags.add(flags.NOTHING_PERMEATES, ~self._in_any_segment(log_k != -np.inf))
        case_flags.add(flags.PEAK_ABOVE_GROUNDWATER, peak_ratio > 1)
        case_flags.add(flags.ABOVE_SOLUBILITY, saturation > 1)
        has_rubber = self._in_any_segment(self.model.is_rubber[self.material])
        case_flags.add(flags.RUBBER_SWELLS, (saturation >= 1) & has_rubber)
        return case_flags

    def _flag_segments(self, log_k: Array, log_d_m2_s: Array) -> RowFlags:
        """Flag each segment's sizes and coefficients, and where the method or a barrier is outside its range."""
        model = self.model
        permeates = log_k != -np.inf
        segment_flags = RowFlags.empty(len(log_k))
        if model.method.uses_coefficients:
            segment_flags = model.coefficients.flags(self.chemical[self.segments.case], self.material)
            segment_flags.add(flags.TEMPERATURE_EXTRAPOLATED, permeates & is_unusual_temperature(self.temperature_c))
            is_unexplained = np.isnan(log_k + log_d_m2_s) & ~(
                segment_flags.has(flags.NO_PREDICTOR) | segment_flags.has(flags.PFAS)
            )
            segment_flags.add(flags.NOT_IN_SOURCE, is_unexplained)
        segment_flags.add(flags.IMPLAUSIBLE_SIZE, self.network.has_implausible_size[self.network_segment])
        segment_flags.add(flags.ASSUMED_WALL, self.network.has_assumed_wall[self.network_segment])
        for flag, segments in model.method.caveats(self.exposure(log_k, log_d_m2_s)).items():
            segment_flags.add(flag, segments)
        if self.barrier_saturation is not None:
            segment_flags.add(flags.BEYOND_BARRIER, permeates & ~np.isnan(self.barrier_saturation))
        return segment_flags

    def _of_any_segment(self, segment_flags: RowFlags) -> RowFlags:
        """Give each case the flags of all its segments."""
        if len(segment_flags) == len(self):
            return segment_flags
        conditions = {flag: self._in_any_segment(segment_flags.has(flag)) for flag in segment_flags.distinct()}
        return RowFlags.from_conditions(len(self), conditions)

    def _in_any_segment(self, by_segment: Array) -> Array:
        """Check for each case whether a condition holds in any of its segments."""
        return self.segments.total(by_segment) > 0
