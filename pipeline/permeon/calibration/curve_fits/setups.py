"""The curve that each setup should follow, in the units of its readings."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from permeon.physics import HOUR_S, Array, Values, lab_curves

_UG_CM2_PER_MG_L_M = 100  # 1 mg/L over a depth of 1 m
GIVES_K = ("constant water", "closed vial", "sheet", "pipe")


@dataclass(frozen=True)
class Run:
    """The readings of one run, as arrays of one length, and its sizes. See `READINGS` for each."""

    setup: str
    row: Array
    time_h: Array
    film: Array
    quantity: Array
    value: Array
    below_limit: Array
    loaded: Array  # for every film of a stack
    thickness_mm: float
    water_mg_l: float
    water_relative_se: float
    water_over_polymer: float
    density_kg_l: float
    inner_diameter_mm: float

    @classmethod
    def of(cls, readings: pd.DataFrame) -> Self:
        cells = {name: column.to_numpy() for name, column in readings.items()}
        read, films = ~np.isnan(cells["value"]), np.nan_to_num(cells["film"], nan=1).astype(int) - 1
        loaded = np.isin(np.arange(films.max() + 1), films[cells["loaded"]])
        each = {name: cells[name][read] for name in ("row", "time_h", "quantity", "value", "below_limit")}
        sizes = ("thickness_mm", "water_mg_l", "water_relative_se", "water_over_polymer", "density_kg_l")
        once = {name: cells[name][0] for name in ("setup", *sizes, "inner_diameter_mm")}
        return cls(film=films[read], loaded=loaded, **each, **once)

    def at(self, time_h: Array, film: Array, quantity: Array) -> Self:
        """The same run read at other moments, to draw its curve."""
        return replace(self, time_h=time_h, film=film, quantity=quantity)

    @property
    def is_permeation(self) -> bool:
        return self.setup in ("sheet", "pipe")

    @property
    def radius_over_wall(self) -> float:
        return self.inner_diameter_mm / 2 / self.thickness_mm

    def tau(self, log_d_m2_s: Values) -> Array:
        """D·t/L² of each reading. Several values of D give a row each."""
        return np.multiply.outer(10.0**log_d_m2_s, self.time_h * HOUR_S / (self.thickness_mm / 1000) ** 2)

    def alpha(self, log_k: float) -> float:
        return self.water_over_polymer / 10**log_k

    def shape(self, log_d_m2_s: Values, log_k: float = np.nan) -> Array:
        """The readings over their scale. That is K, or in a vial, a desorption or a stack the concentration at time 0.

        Only in a vial does K change the shape.
        """
        tau = self.tau(log_d_m2_s)
        match self.setup:
            case "constant water":
                return self.water_mg_l / self.density_kg_l * (1 - lab_curves.left_in_sheet(tau))
            case "closed vial":
                left = lab_curves.left_in_vial(tau, self.alpha(log_k))
                in_polymer = (1 - left) * self.water_over_polymer / self.density_kg_l
                return np.where(self.quantity == "water_mg_l", left, in_polymer)
            case "desorption":
                return lab_curves.left_in_sheet(tau)
            case "stack":
                return lab_curves.in_stack(tau, self.film, self.loaded)
        flat = self.setup == "sheet"
        through = lab_curves.through_sheet(tau) if flat else lab_curves.through_pipe(tau, self.radius_over_wall)
        return self.water_mg_l * self.thickness_mm / 1000 * _UG_CM2_PER_MG_L_M * through
