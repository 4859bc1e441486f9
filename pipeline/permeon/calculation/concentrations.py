"""The concentrations around a pipe and at its tap, for each chemical on its own, with their bounds."""

from dataclasses import dataclass

import numpy as np

from permeon import flags
from permeon.calculation.cases import Cases
from permeon.calculation.chance import p90_ratio
from permeon.calculation.model import PermeationModel
from permeon.calculation.pairs import SamplePipePairs
from permeon.calculation.worst_litre import worst_litre_ratio
from permeon.physics import Array
from permeon.pipes.network import PipeNetwork
from permeon.row_flags import RowFlags


@dataclass(frozen=True)
class GroundConcentrations:
    """The concentrations around the pipe of each pair. They are NaN where the lab result gives none.

    Parameters
    ----------
    groundwater_ug_l
        What the model takes. For soil it is the pore water times the assessment factor. That factor was derived for
        groundwater, and in this way it cancels.
    pore_water_ug_l
        The concentration in the water that touches the pipe.
    lean_pore_water_ug_l
        The same, if soil of unknown organic matter is lean.
    kd_is_estimated
        Whether the pore water rests on a Kd that was estimated from Koc.
    """

    groundwater_ug_l: Array
    pore_water_ug_l: Array
    lean_pore_water_ug_l: Array
    kd_is_estimated: Array

    @property
    def depends_on_organic_matter(self) -> Array:
        """Whether each result is from soil of unknown organic matter, and would be higher if that is lean."""
        return self.lean_pore_water_ug_l > self.pore_water_ug_l

    @property
    def lean_groundwater_ug_l(self) -> Array:
        """What the model takes if soil of unknown organic matter is lean."""
        increase = np.ones(len(self.pore_water_ug_l))
        np.divide(self.lean_pore_water_ug_l, self.pore_water_ug_l, out=increase, where=self.pore_water_ug_l > 0)
        return self.groundwater_ug_l * increase


class TapConcentrations:
    """The concentrations at the tap of each pair. They are NaN where nothing was calculated.

    Attributes
    ----------
    mean_ug_l, peak_ug_l, peak_litre_ug_l : Array
        The daily mean, the peak after stagnation, and the peak in the worst litre. A non-detect is taken at its limit,
        and a barrier beyond its class is taken as absent.
    mean_lower_ug_l, peak_lower_ug_l : Array
        The lower bounds, which hold if every non-detect is absent and every barrier is tight.
    without_non_detects_ug_l : Array
        For a pipe in stretches, the governing concentration if the stretches with a non-detect are clean.
    p90_ug_l : Array
        The 90th percentile of the governing concentration, if that was asked.
    lean_soil_ug_l : Array
        The highest governing concentration if soil of unknown organic matter is lean.
    softening_ratio, softening_lower_ratio, softening_upper_ratio : Array
        The pore water over the concentration at which PVC softens: as reported, by what was detected alone, and in
        lean soil. They are 0 for a pipe without PVC.
    flags : RowFlags
        The warnings of the calculation, such as those for an extrapolation.
    """

    def __init__(self, pair_count: int) -> None:
        self.mean_ug_l = np.full(pair_count, np.nan)
        self.peak_ug_l = np.full(pair_count, np.nan)
        self.peak_litre_ug_l = np.full(pair_count, np.nan)
        self.mean_lower_ug_l = np.full(pair_count, np.nan)
        self.peak_lower_ug_l = np.full(pair_count, np.nan)
        self.without_non_detects_ug_l = np.full(pair_count, np.nan)
        self.p90_ug_l = np.full(pair_count, np.nan)
        self.lean_soil_ug_l = np.full(pair_count, np.nan)
        self.softening_ratio = np.full(pair_count, np.nan)
        self.softening_lower_ratio = np.full(pair_count, np.nan)
        self.softening_upper_ratio = np.full(pair_count, np.nan)
        self.flags = RowFlags.empty(pair_count)

    def replace_by(self, rows: Array, lower_ug_l: Array | float, upper_ug_l: Array | float) -> None:
        """Replace all concentrations of some rows by a value with known bounds. The softening of PVC stays."""
        self.mean_lower_ug_l[rows] = self.peak_lower_ug_l[rows] = lower_ug_l
        self.mean_ug_l[rows] = self.peak_ug_l[rows] = self.peak_litre_ug_l[rows] = upper_ug_l
        self.without_non_detects_ug_l[rows] = self.p90_ug_l[rows] = self.lean_soil_ug_l[rows] = np.nan


def calculate_ground_concentrations(model: PermeationModel, pairs: SamplePipePairs) -> GroundConcentrations:
    """Convert the lab results to concentrations in the water around the pipe.

    Parameters
    ----------
    model
        The model, which has the sorption of each chemical.
    pairs
        The lab results, in groundwater or in soil.

    Returns
    -------
    GroundConcentrations
        An element for each pair.
    """
    ground = GroundConcentrations(
        groundwater_ug_l=pairs.groundwater_ug_l.copy(),
        pore_water_ug_l=pairs.groundwater_ug_l.copy(),
        lean_pore_water_ug_l=pairs.groundwater_ug_l.copy(),
        kd_is_estimated=np.zeros(len(pairs), bool),
    )
    in_soil = np.flatnonzero(model.can_calculate(pairs.chemical) & ~np.isnan(pairs.soil_mg_kg))
    sorption = model.soil.sorption(pairs.chemical[in_soil], pairs.log_kd[in_soil], pairs.organic_matter_pct[in_soil])
    soil_ug_kg = 1000 * pairs.soil_mg_kg[in_soil]
    ground.pore_water_ug_l[in_soil] = soil_ug_kg / sorption.kd_l_kg
    ground.lean_pore_water_ug_l[in_soil] = soil_ug_kg / sorption.lean_soil_kd_l_kg
    ground.groundwater_ug_l[in_soil] = ground.pore_water_ug_l[in_soil] * model.assessment_factor
    ground.kd_is_estimated[in_soil] = sorption.is_estimated
    return ground


def calculate_tap_concentrations(
    model: PermeationModel,
    network: PipeNetwork,
    pairs: SamplePipePairs,
    ground: GroundConcentrations,
    *,
    with_p90: bool = False,
) -> TapConcentrations:
    """Calculate what reaches the tap, for every pair with a chemical of the catalogue, an amount and a pipe.

    Parameters
    ----------
    model, network
        The model and the pipes.
    pairs, ground
        The lab results at their pipes, and the concentrations around those pipes.
    with_p90
        Whether to estimate the 90th percentile from the uncertainty of the set.

    Returns
    -------
    TapConcentrations
        An element for each pair.
    """
    calculation = _Calculation(model, network, pairs, ground, TapConcentrations(len(pairs)), with_p90)
    calculation.tap.flags.add(flags.KD_ESTIMATED, ground.kd_is_estimated)
    can_calculate = model.can_calculate(pairs.chemical) & pairs.is_ground_result
    if can_calculate.any():
        calculation.calculate_as_reported(np.flatnonzero(can_calculate))

    # Along a pipe, a stretch may meet a result from soil even if the pair's own result is from groundwater.
    stretches = pairs.stretches
    has_lean_stretches = stretches is not None and stretches.lean_soil_level is not stretches.level
    may_be_lean = can_calculate & (ground.depends_on_organic_matter | has_lean_stretches)
    if may_be_lean.any():
        calculation.calculate_in_lean_soil(np.flatnonzero(may_be_lean))
    return calculation.tap


@dataclass(frozen=True)
class _Calculation:
    """The steps that fill in `tap`, each for some rows of `pairs`."""

    model: PermeationModel
    network: PipeNetwork
    pairs: SamplePipePairs
    ground: GroundConcentrations
    tap: TapConcentrations
    with_p90: bool

    def calculate_as_reported(self, rows: Array) -> None:
        """Calculate the concentrations for the results as the lab gives them, and their lower bounds."""
        tap = self.tap
        cases = self._cases(rows)
        groundwater_ug_l = self.ground.groundwater_ug_l[rows]
        saturation = groundwater_ug_l / cases.solubility_ug_l
        log_k, log_d = cases.log_k_and_d(saturation)
        mean_ratio, peak_ratio = cases.ratios(log_k, log_d)
        tap.mean_ug_l[rows] = groundwater_ug_l * mean_ratio
        tap.peak_ug_l[rows] = groundwater_ug_l * peak_ratio
        tap.peak_litre_ug_l[rows] = groundwater_ug_l * worst_litre_ratio(cases, log_k, log_d, peak_ratio)
        tap.softening_ratio[rows] = self.ground.pore_water_ug_l[rows] / cases.softening_ug_l
        tap.softening_upper_ratio[rows] = tap.softening_ratio[rows]
        tap.flags.add_all(cases.flags(saturation, log_k, log_d, peak_ratio), rows)
        if self.with_p90:
            tap.p90_ug_l[rows] = groundwater_ug_l * p90_ratio(cases, saturation)
        self._calculate_lower_bounds(rows, cases)

    def calculate_in_lean_soil(self, rows: Array) -> None:
        """Calculate the highest concentration and the softening, if soil of unknown organic matter is lean."""
        cases = softening_cases = self._cases(rows)
        if self.pairs.stretches is not None:
            softening_cases = cases.at_levels(self.pairs.stretches.pore_water_upper_level)
            cases = cases.at_levels(self.pairs.stretches.lean_soil_level)
        self.tap.softening_upper_ratio[rows] = self.ground.lean_pore_water_ug_l[rows] / softening_cases.softening_ug_l

        groundwater_ug_l = self.ground.lean_groundwater_ug_l[rows]
        saturation = groundwater_ug_l / cases.solubility_ug_l
        log_k, log_d = cases.log_k_and_d(saturation)
        mean_ratio, peak_ratio = cases.ratios(log_k, log_d)
        ratio = self.model.governing_concentration(mean_ratio, worst_litre_ratio(cases, log_k, log_d, peak_ratio))
        if self.with_p90:
            ratio = np.fmax(ratio, p90_ratio(cases, saturation))
        self.tap.lean_soil_ug_l[rows] = groundwater_ug_l * ratio

    def _calculate_lower_bounds(self, rows: Array, cases: Cases) -> None:
        """Calculate what reaches the tap if every non-detect is absent and every barrier is tight."""
        tap = self.tap
        stretches = self.pairs.stretches
        groundwater_ug_l = self.ground.groundwater_ug_l[rows]
        mean_ug_l = tap.mean_ug_l[rows]
        peak_ug_l = tap.peak_ug_l[rows]
        if stretches is None:
            is_present = ~self.pairs.is_non_detect[rows]
            tap.softening_lower_ratio[rows] = tap.softening_ratio[rows] * is_present
        else:
            # The detected levels leave out the non-detects, stretch by stretch.
            is_present = np.ones(len(rows), bool)
            softening_ug_l = cases.at_levels(stretches.pore_water_lower_level).softening_ug_l
            tap.softening_lower_ratio[rows] = self.ground.pore_water_ug_l[rows] / softening_ug_l
            has_non_detects = not np.array_equal(stretches.detected_level, stretches.level)
            cases = cases.at_levels(stretches.detected_level)
            if has_non_detects:
                mean_ug_l, peak_ug_l = cases.tap_ug_l(groundwater_ug_l)
                tap.without_non_detects_ug_l[rows] = self.model.governing_concentration(mean_ug_l, peak_ug_l)
        if cases.barrier_saturation is not None:
            mean_ug_l, peak_ug_l = cases.with_barriers_intact().tap_ug_l(groundwater_ug_l)
        tap.mean_lower_ug_l[rows] = mean_ug_l * is_present
        tap.peak_lower_ug_l[rows] = peak_ug_l * is_present

    def _cases(self, rows: Array) -> Cases:
        """Set up these rows for the transport method."""
        pairs = self.pairs
        stretches = None if pairs.stretches is None else pairs.stretches[rows]
        temperature_c = self.model.temperature_c(pairs.temperature_c[rows])
        return Cases.build(self.model, self.network, pairs.pipe[rows], pairs.chemical[rows], temperature_c, stretches)
