"""The effects of temperature and concentration as the series give them, if need be without some studies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean, linear_regression
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from permeon.calibration.selection.exclusions import study_key
from permeon.coefficients.published import published_entries
from permeon.coefficients.terms import EFFECT_LETTER, INTERCEPT, USUAL_PREDICTOR, is_line
from permeon.physics import Array
from permeon.physics.conditions import ROOM_K, arrhenius_mol_kj

_PUBLISHED = published_entries()


class SeriesPoint(NamedTuple):
    """The point of one series, with the studies that it draws on as `study_key` spells them."""

    studies: frozenset[str]
    x: float
    y: float


@dataclass(frozen=True)
class ConditionEffects:
    """The activation energies and the slopes on saturation. One that is not fitted has its published value.

    Parameters
    ----------
    series
        The series of each effect that is fitted, by the id of its coefficient, such as `ed` or `conc/k/EPDM`.
    """

    series: Mapping[str, Sequence[SeriesPoint]] = field(default_factory=dict)
    _fitted: dict[str, tuple[float, float] | None] = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def from_points(cls, points: pd.DataFrame, fitted: Sequence[str]) -> Self:
        """Collect the series of the fitted effects from the points of a selection."""
        series: dict[str, list[SeriesPoint]] = {name: [] for name in fitted}
        for name, studies, x, y in points.loc[points["fit"].isin(fitted), ["fit", "study", "x", "y"]].to_numpy():
            series[name].append(SeriesPoint(frozenset(map(study_key, studies.split("; "))), x, y))
        return cls(series)

    def without(self, studies: frozenset[str]) -> Self:
        """Leave out every series that draws on one of these studies, which are spelled as by `study_key`."""
        return type(self)(
            {name: [one for one in series if one.studies.isdisjoint(studies)] for name, series in self.series.items()}
        )

    def temperature_effect(self, quantity: str, lineage: Sequence[str], rows: Array) -> Array:
        """Calculate what the temperature of each row adds to its log Kpw or log Dp.

        Parameters
        ----------
        quantity
            `kpw` or `dp`.
        lineage
            The material of the rows, followed by the materials that it is like.
        rows
            The result of `FitPlan.features`.

        Returns
        -------
        Array
            The effect. A row without a temperature is at room temperature. The effect is 0 for a chemical whose
            energy is not known, such as a PCB for which the workbook gives no solubility.
        """
        name = f"e{EFFECT_LETTER[quantity]}"
        slope, intercept = self._line(name, lineage)
        energy_kj_mol = slope * rows[USUAL_PREDICTOR[name]] + intercept
        temperature_k = np.where(np.isnan(rows["temperature_k"]), ROOM_K, rows["temperature_k"])
        return np.where(np.isnan(energy_kj_mol), 0, energy_kj_mol * arrhenius_mol_kj(temperature_k))

    def saturation_slope(self, quantity: str, lineage: Sequence[str]) -> float:
        """Return the slope of log Kpw or log Dp on the saturation, in the first material of a lineage."""
        _, mean = self._line(f"conc/{EFFECT_LETTER[quantity]}", lineage)
        return mean

    def has_own_saturation_slope(self, quantity: str, lineage: Sequence[str]) -> bool:
        """Check whether a material of the lineage has concentration series of its own."""
        return any(self._fit(f"conc/{EFFECT_LETTER[quantity]}/{material}") for material in lineage)

    def _line(self, name: str, lineage: Sequence[str]) -> tuple[float, float]:
        """Return the slope and the intercept of the effect that a material takes. A mean has a slope of 0."""
        for candidate in (*(f"{name}/{material}" for material in lineage), name):
            if fitted := self._fit(candidate):
                return fitted
        published = _PUBLISHED[name]
        return (published["slope"], published[INTERCEPT]) if is_line(name) else (0, published["value"])

    def _fit(self, name: str) -> tuple[float, float] | None:
        """Fit one effect, or return None if its series do not determine it."""
        if name not in self._fitted:
            x = [one.x for one in self.series.get(name, ())]
            y = [one.y for one in self.series.get(name, ())]
            if is_line(name) and len(set(x)) > 1:
                line = linear_regression(x, y)
                self._fitted[name] = (line.slope, line.intercept)
            else:
                self._fitted[name] = (0, fmean(y)) if y and not is_line(name) else None
        return self._fitted[name]
