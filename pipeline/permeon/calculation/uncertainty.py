"""Percentiles and probabilities from draws over the set's uncertainty and the user's ranges."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from permeon.calculation.cases import Cases
from permeon.calculation.coefficient_table import Model
from permeon.calculation.settings import Uncertainty
from permeon.coefficients.prediction import Prediction
from permeon.coefficients.terms import Z_90
from permeon.errors import PermeonError, warn
from permeon.physics import Array
from permeon.physics.conditions import Response
from permeon.pipes.network import PipeNetwork

# The report's spreads of the conditions under which the lab values hold (table 5-3).
REFERENCE_SD_K, REFERENCE_SATURATION_SD = 1.0, 0.1
# Summed over all rows. That many take some twenty minutes.
MOST_DRAWS, MOST_TRANSIENT_DRAWS = 2_000_000_000, 1_000_000
_TERMS = (
    "line",
    "temperature effect",
    "reference temperature",
    "concentration effect",
    "reference saturation",
    "ageing",
)


class MonteCarlo:
    """Every row gets the same draws, so its result does not depend on the other rows."""

    def __init__(self, model: Model, network: PipeNetwork, uncertainty: Uncertainty, rows: int) -> None:
        if model.method.as_in_2016 or not model.method.uses_coefficients or model.settings.source != "regression":
            raise PermeonError(
                "Only the regressions have an uncertainty. Use method steady, curved or transient with them."
            )
        most = MOST_TRANSIENT_DRAWS if model.method.slow else MOST_DRAWS
        if rows * uncertainty.draws > most:
            raise PermeonError(
                f"{rows:,} rows times {uncertainty.draws:,} draws is over {most:,}. Take fewer of either."
            )
        if "published" in model.set.provenance:
            warn(f"Set {model.set.name} has the spreads of 2016, which are too narrow for Dp.")
        self._model, self._network, self._options = model, network, uncertainty
        generator, draws = np.random.default_rng(uncertainty.seed), uncertainty.draws
        self._normal = dict(zip(("Kpw", "Dp"), generator.standard_normal((2, len(_TERMS), draws)), strict=True))
        self._uniform = dict(
            zip(sorted(uncertainty.ranges), generator.random((len(uncertainty.ranges), draws)), strict=True)
        )
        self.tap_columns = [*self._names("{}_p{:g}_ug_l"), "p_exceed", "drivers"]
        self.limit_columns = [*self._names("limit_{}_p{:g}_ug_l"), "p_below_intervention_value", "drivers"]

    def _names(self, pattern: str) -> list[str]:
        return [
            pattern.format(what, percentile) for what in ("mean", "peak") for percentile in self._options.percentiles
        ]

    def _drawn(self, name: str, default: Any) -> Array:
        if name not in self._uniform:
            return np.full(self._options.draws, default)
        (low, high), share = self._options.ranges[name], self._uniform[name]
        logarithmic = name in ("concentration_factor", "groundwater_ug_l")
        return low * (high / low) ** share if logarithmic else low + (high - low) * share

    def cases(self, pipe: int, chemical: int, temperature_c: float) -> Cases:
        """One case per draw. The segments of a pipe share their errors, which errs on the wide side."""
        model, draws = self._model, self._options.draws
        temperature = self._drawn("temperature_c", temperature_c)
        cases = Cases.build(model, self._network, np.full(draws, pipe), np.full(draws, chemical), temperature)
        segments, case = cases.segments, cases.segments.case

        def shaken(response: Response, name: str, spreads: Prediction) -> Response:
            line, energy, reference_k, slope, saturation, age = self._normal[name][:, case]

            def sd(table: Array) -> Array:
                return np.where(model.permeable, table[chemical], 0)[cases.material]

            return Response(
                response.reference + sd(spreads.interval_90) / Z_90 * line + sd(spreads.ageing_sd) * age,
                response.energy_kj_mol + sd(spreads.energy_interval_90) / Z_90 * energy,
                response.saturation_slope + sd(spreads.saturation_sd) * slope,
                response.reference_saturation + REFERENCE_SATURATION_SD * saturation,
                response.reference_k + REFERENCE_SD_K * reference_k,
            )

        # A drawn length scales the walls. The rings keep their number and size.
        if "length_m" in self._uniform:
            wall = segments.volume_m3 > 0
            stretch = np.where(wall, (self._drawn("length_m", 0) / segments.total(segments.length_m * wall))[case], 1)
            sizes = {name: getattr(segments, name) * stretch for name in ("length_m", "area_m2", "volume_m3")}
            segments = replace(segments, **sizes)
        return replace(
            cases,
            segments=segments,
            water_use_m3_day=self._drawn("water_use_m3_day", cases.water_use_m3_day[0]),
            k=shaken(cases.k, "Kpw", model.k) if model.fitted_k else cases.k,
            d=shaken(cases.d, "Dp", model.d) if model.fitted_d else cases.d,
        )

    def at_the_tap(
        self, pipe: int, chemical: int, temperature_c: float, groundwater_ug_l: float, in_soil: bool
    ) -> list[Any]:
        cases, norm = self.cases(pipe, chemical, temperature_c), self._model.norm_ug_l[chemical]
        water = self._drawn("groundwater_ug_l", groundwater_ug_l) * self._drawn("concentration_factor", 1.0)
        mean, peak = (water * ratio for ratio in cases.ratios(*cases.log_k_and_d(water / cases.solubility_ug_l)))
        # Where PVC softens, nothing stands between the groundwater and the tap.
        pore_water = water / self._model.factor if in_soil else water
        mean, peak = (np.where(pore_water >= cases.softening_ug_l, pore_water, values) for values in (mean, peak))
        judged = self._model.judged(mean, peak)
        return self._summary(mean, peak, judged, np.nan if np.isnan(norm) else judged > norm)

    def limits(self, pipe: int, chemical: int, intervention_value_ug_l: float) -> list[Any]:
        cases = self.cases(pipe, chemical, self._model.settings.temperature_c)
        norm = self._model.norm_ug_l[cases.chemical]
        mean, peak = (np.minimum(limit, cases.softening_ug_l) for limit in cases.limits_ug_l(norm))
        judged = -self._model.judged(-mean, -peak)
        return self._summary(
            mean, peak, judged, np.nan if np.isnan(intervention_value_ug_l) else judged < intervention_value_ug_l
        )

    def _summary(self, mean: Array, peak: Array, judged: Array, event: Any) -> list[Any]:
        solved = ~np.isnan(judged)
        if solved.mean() < 0.99:
            return [*[np.nan] * (2 * len(self._options.percentiles) + 1), "too many draws outside the solver's range"]
        spread = np.percentile([mean[solved], peak[solved]], self._options.percentiles, axis=1, method="nearest").T
        return [*spread.ravel(), float(np.mean(event)), self._drivers(judged)]

    def _drivers(self, judged: Array) -> str:
        """The inputs by their share in the variance of the log result; near enough, as it is almost linear in them."""
        usable = np.isfinite(judged) & (judged > 0)
        if usable.sum() < 10 or np.ptp(judged[usable]) == 0:
            return ""
        y = np.zeros(len(judged))
        y[usable] = np.log(judged[usable]) - np.log(judged[usable]).mean()
        y /= np.sqrt(y @ y * usable.sum())
        shares = {name: 12 * ((share - 0.5) @ y) ** 2 for name, share in self._uniform.items()}
        for name, normal in self._normal.items():
            shares |= {f"{name} {term}": share for term, share in zip(_TERMS, (normal @ y) ** 2, strict=True)}
        ranked = sorted(shares, key=lambda name: -shares[name])
        return "; ".join(f"{name} {min(shares[name], 1):.0%}" for name in ranked if shares[name] >= 0.05)

    @staticmethod
    def joined(result: pd.DataFrame, found: dict[Any, list[Any]], columns: list[str]) -> pd.DataFrame:
        extra = pd.DataFrame(list(found.values()), list(found), columns).astype(dict.fromkeys(columns[:-1], float))
        return result.join(extra).fillna({"drivers": ""})
