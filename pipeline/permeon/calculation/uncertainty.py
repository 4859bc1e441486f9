"""Percentiles and chances, from a Monte Carlo over the set's uncertainty and the user's ranges."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from permeon.calculation.cases import Cases
from permeon.calculation.limit_search import groundwater_limit_ug_l
from permeon.calculation.model import PermeationModel
from permeon.calculation.settings import Uncertainty
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.prediction import Prediction
from permeon.coefficients.terms import Z_90
from permeon.errors import PermeonError, warn
from permeon.physics import Array
from permeon.physics.conditions import Response
from permeon.physics.segments import Segments
from permeon.pipes.network import PipeNetwork

# The spreads of the conditions under which the lab values hold (KWR 2016.056, table 5-3).
REFERENCE_TEMPERATURE_SD_K = 1.0
REFERENCE_SATURATION_SD = 0.1
# The most draws for all rows together. That many take some twenty minutes.
MOST_DRAWS = 2_000_000_000
MOST_TRANSIENT_DRAWS = 1_000_000
CONCENTRATION_RANGES = ("concentration_factor", "groundwater_ug_l")  # These are drawn log-uniformly.

_ERRORS = (
    "line",
    "temperature effect",
    "reference temperature",
    "concentration effect",
    "reference saturation",
    "ageing",
)
_LEAST_SHARE_SOLVED = 0.99
_LEAST_SHARE_OF_A_DRIVER = 0.05


def warn_if_spreads_of_2016(coefficient_set: CoefficientSet) -> None:
    """Warn that the intervals of a published set understate its errors."""
    if "published" in coefficient_set.provenance:
        warn(f"Set {coefficient_set.name} has the spreads of 2016, which are too narrow for Dp.")


@dataclass(frozen=True)
class DrawSummary:
    """What the draws for one row come to.

    Parameters
    ----------
    mean_percentiles, peak_percentiles
        A value for each of the percentiles that were asked.
    chance
        The share of the draws on the unsafe side of the norm or of the intervention value.
    drivers
        The inputs that cause most of the spread, each with its share.
    """

    mean_percentiles: Array
    peak_percentiles: Array
    chance: float
    drivers: str


class MonteCarlo:
    """Seeded draws. Every row gets the same ones, so that its result does not depend on the other rows.

    Parameters
    ----------
    model, network
        The model and the pipes.
    uncertainty
        The number of draws, the seed, the percentiles and the ranges.
    row_count
        The number of rows that will be drawn for, so that too large a task is refused before it starts.
    """

    def __init__(self, model: PermeationModel, network: PipeNetwork, uncertainty: Uncertainty, row_count: int) -> None:
        if model.method.as_in_2016 or not model.method.uses_coefficients or model.settings.source != "regression":
            raise PermeonError(
                "Only the regressions have an uncertainty. Use method steady, curved or transient with them."
            )
        most_draws = MOST_TRANSIENT_DRAWS if model.method.is_slow else MOST_DRAWS
        if row_count * uncertainty.draws > most_draws:
            raise PermeonError(
                f"{row_count:,} rows times {uncertainty.draws:,} draws is over {most_draws:,}. Take fewer of either."
            )
        warn_if_spreads_of_2016(model.set)
        self._model = model
        self._network = network
        self._uncertainty = uncertainty
        generator = np.random.default_rng(uncertainty.seed)
        normal = generator.standard_normal((2, len(_ERRORS), uncertainty.draws))
        uniform = generator.random((len(uncertainty.ranges), uncertainty.draws))
        self._normal_draws = {"Kpw": normal[0], "Dp": normal[1]}
        self._uniform_draws = dict(zip(sorted(uncertainty.ranges), uniform, strict=True))

    def cases(self, pipe: int, chemical: int, temperature_c: float) -> Cases:
        """Make one case per draw. The segments of a pipe share their errors, which errs on the wide side."""
        draws = self._uncertainty.draws
        table = self._model.coefficients
        drawn_temperature_c = self._draw("temperature_c", temperature_c)
        cases = Cases.build(
            self._model, self._network, np.full(draws, pipe), np.full(draws, chemical), drawn_temperature_c
        )
        if table.kpw_is_from_set:
            cases = replace(cases, log_k=self._add_errors(cases, cases.log_k, table.kpw, "Kpw"))
        if table.dp_is_from_set:
            cases = replace(cases, log_d=self._add_errors(cases, cases.log_d, table.dp, "Dp"))
        if "length_m" in self._uniform_draws:
            cases = replace(cases, segments=_with_wall_length(cases.segments, self._draw("length_m", np.nan)))
        return replace(cases, water_use_m3_day=self._draw("water_use_m3_day", cases.water_use_m3_day[0]))

    def draw_tap(
        self, pipe: int, chemical: int, temperature_c: float, groundwater_ug_l: float, is_soil: bool
    ) -> DrawSummary:
        """Draw the concentrations at the tap for one row of an assessment.

        Parameters
        ----------
        pipe, chemical
            Positions in the network and in the catalogue.
        temperature_c, groundwater_ug_l
            The conditions that the model took for this row.
        is_soil
            Whether the sample is of soil, so that `groundwater_ug_l` includes the assessment factor.

        Returns
        -------
        DrawSummary
            The percentiles in µg/L, and the chance of exceeding the norm.
        """
        cases = self.cases(pipe, chemical, temperature_c)
        water_ug_l = self._draw("groundwater_ug_l", groundwater_ug_l) * self._draw("concentration_factor", 1.0)
        mean_ug_l, peak_ug_l = cases.tap_ug_l(water_ug_l)
        # Where PVC softens, nothing stands between the pore water and the tap.
        pore_water_ug_l = water_ug_l / self._model.assessment_factor if is_soil else water_ug_l
        softens = pore_water_ug_l >= cases.softening_ug_l
        mean_ug_l = np.where(softens, pore_water_ug_l, mean_ug_l)
        peak_ug_l = np.where(softens, pore_water_ug_l, peak_ug_l)
        governing_ug_l = self._model.governing_concentration(mean_ug_l, peak_ug_l)
        norm_ug_l = self._model.norm_ug_l[chemical]
        chance = np.nan if np.isnan(norm_ug_l) else np.mean(governing_ug_l > norm_ug_l)
        return self._summarise(mean_ug_l, peak_ug_l, governing_ug_l, float(chance))

    def draw_limits(self, pipe: int, chemical: int, intervention_value_ug_l: float) -> DrawSummary:
        """Draw the limits in groundwater for one chemical in one pipe.

        Parameters
        ----------
        pipe, chemical
            Positions in the network and in the catalogue.
        intervention_value_ug_l
            The chemical's intervention value, or NaN.

        Returns
        -------
        DrawSummary
            The percentiles in µg/L, and the chance that the governing limit lies below the intervention value.
        """
        cases = self.cases(pipe, chemical, self._model.settings.temperature_c)
        norm_ug_l = self._model.norm_ug_l[cases.chemical]
        mean_ug_l = np.minimum(groundwater_limit_ug_l(cases, norm_ug_l, "mean"), cases.softening_ug_l)
        peak_ug_l = np.minimum(groundwater_limit_ug_l(cases, norm_ug_l, "peak"), cases.softening_ug_l)
        # Of two concentrations the higher governs, and of two limits the lower.
        governing_ug_l = -self._model.governing_concentration(-mean_ug_l, -peak_ug_l)
        chance = np.nan if np.isnan(intervention_value_ug_l) else np.mean(governing_ug_l < intervention_value_ug_l)
        return self._summarise(mean_ug_l, peak_ug_l, governing_ug_l, float(chance))

    def add_columns(
        self, result: pd.DataFrame, summaries: Mapping[int, DrawSummary], *, prefix: str, chance_column: str
    ) -> pd.DataFrame:
        """Put the percentiles, the chance and the drivers after the columns of a result.

        Parameters
        ----------
        result
            The result without uncertainty.
        summaries
            The draws of those of its rows that have any, by their index.
        prefix, chance_column
            What the names of the percentiles start with, and the name of the chance.

        Returns
        -------
        DataFrame
            The result with the new columns, which are empty in the other rows.
        """
        percentiles = self._uncertainty.percentiles
        names = [f"{prefix}{what}_p{percentile:g}_ug_l" for what in ("mean", "peak") for percentile in percentiles]
        rows = [[*each.mean_percentiles, *each.peak_percentiles, each.chance] for each in summaries.values()]
        columns = pd.DataFrame(rows, list(summaries), [*names, chance_column], dtype=float)
        columns["drivers"] = pd.Series([each.drivers for each in summaries.values()], columns.index, str)
        return result.join(columns).fillna({"drivers": ""})

    def _draw(self, name: str, default: float) -> Array:
        """Draw an input from the user's range, or repeat `default` if it has none."""
        if name not in self._uniform_draws:
            return np.full(self._uncertainty.draws, default)
        low, high = self._uncertainty.ranges[name]
        share = self._uniform_draws[name]
        if name in CONCENTRATION_RANGES:
            return low * (high / low) ** share
        return low + (high - low) * share

    def _add_errors(self, cases: Cases, response: Response, prediction: Prediction, symbol: str) -> Response:
        """Add the drawn errors to log Kpw or log Dp. A barrier has none."""
        normal = dict(zip(_ERRORS, self._normal_draws[symbol][:, cases.segments.case], strict=True))
        material = cases.material

        def in_segments(spread: Array) -> Array:
            return np.where(self._model.is_permeable, spread[cases.chemical[0]], 0)[material]

        line_error = in_segments(prediction.interval_90) / Z_90 * normal["line"]
        ageing_error = in_segments(prediction.ageing_sd) * normal["ageing"]
        energy_error = in_segments(prediction.energy_interval_90) / Z_90 * normal["temperature effect"]
        slope_error = in_segments(prediction.saturation_sd) * normal["concentration effect"]
        return Response(
            response.reference + line_error + ageing_error,
            response.energy_kj_mol + energy_error,
            response.saturation_slope + slope_error,
            response.reference_saturation + REFERENCE_SATURATION_SD * normal["reference saturation"],
            response.reference_k + REFERENCE_TEMPERATURE_SD_K * normal["reference temperature"],
        )

    def _summarise(self, mean: Array, peak: Array, governing: Array, chance: float) -> DrawSummary:
        """Take the percentiles over the draws that the solver could do, unless too few are left."""
        percentiles = self._uncertainty.percentiles
        is_solved = ~np.isnan(governing)
        if is_solved.mean() < _LEAST_SHARE_SOLVED:
            unknown = np.full(len(percentiles), np.nan)
            return DrawSummary(unknown, unknown, np.nan, "too many draws outside the solver's range")
        return DrawSummary(
            np.percentile(mean[is_solved], percentiles, method="nearest"),
            np.percentile(peak[is_solved], percentiles, method="nearest"),
            chance,
            self._describe_drivers(governing),
        )

    def _describe_drivers(self, governing: Array) -> str:
        """List the inputs by their share in the variance of the log result.

        The log result is almost linear in the draws, so an input's share is its squared correlation with that result.
        """
        is_usable = np.isfinite(governing) & (governing > 0)
        if is_usable.sum() < 10 or np.ptp(governing[is_usable]) == 0:
            return ""
        # This is scaled so that its dot product with draws of unit variance is their correlation.
        weights = np.zeros(len(governing))
        log_result = np.log(governing[is_usable])
        weights[is_usable] = log_result - log_result.mean()
        weights /= np.sqrt(weights @ weights * is_usable.sum())

        # A uniform draw has a mean of 1/2 and a variance of 1/12.
        shares = {name: 12 * ((draws - 0.5) @ weights) ** 2 for name, draws in self._uniform_draws.items()}
        for symbol, draws in self._normal_draws.items():
            for error, correlation in zip(_ERRORS, draws @ weights, strict=True):
                shares[f"{symbol} {error}"] = correlation**2
        drivers = [name for name, share in shares.items() if share >= _LEAST_SHARE_OF_A_DRIVER]
        drivers.sort(key=lambda name: -shares[name])
        return "; ".join(f"{name} {min(shares[name], 1):.0%}" for name in drivers)


def _with_wall_length(segments: Segments, length_m: Array) -> Segments:
    """Scale the walls of each pipe to this total length. The rings keep their number and size."""
    is_wall = segments.volume_m3 > 0
    scale = length_m / segments.total(segments.length_m * is_wall)
    return segments.part(np.where(is_wall, scale[segments.case], 1))
