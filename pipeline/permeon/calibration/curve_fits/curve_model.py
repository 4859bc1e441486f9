"""The curve that the readings of a run should follow, for each setup and in the units of those readings.

A curve has two or three parameters: log D, the log of its scale and, for a closed vial only, log K. The scale is K for
sorption from constant water and for permeation. For a vial, a desorption or a stack it is the concentration at time 0.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from permeon.calibration.columns import Setup
from permeon.physics import HOUR_S, Array, Values, lab_curves

# The position of each parameter in an array of parameters.
LOG_D = 0
LOG_SCALE = 1
VIAL_LOG_K = 2

_UG_CM2_PER_MG_L_M = 100  # The mass per area of 1 mg/L over a depth of 1 m.


@dataclass(frozen=True)
class Run:
    """One run, with an array element for each reading. The fields are named after those of `READING_COLUMNS`.

    There are two exceptions. `film` counts from 0, and `loaded` has an element for each film of the stack.
    """

    setup: Setup
    row: Array
    time_h: Array
    film: Array
    quantity: Array
    value: Array
    below_limit: Array
    loaded: Array
    thickness_mm: float
    water_mg_l: float
    water_relative_se: float
    water_over_polymer: float
    density_kg_l: float
    inner_diameter_mm: float

    @classmethod
    def from_readings(cls, readings: pd.DataFrame) -> Self:
        """Build a run from its rows in a table of readings."""
        columns = {name: column.to_numpy() for name, column in readings.items()}
        has_value = ~np.isnan(columns["value"])  # A film that was not analysed has a row without a value.
        film = np.nan_to_num(columns["film"], nan=1).astype(int) - 1
        return cls(
            setup=Setup(columns["setup"][0]),
            row=columns["row"][has_value],
            time_h=columns["time_h"][has_value],
            film=film[has_value],
            quantity=columns["quantity"][has_value],
            value=columns["value"][has_value],
            below_limit=columns["below_limit"][has_value],
            loaded=np.isin(np.arange(film.max() + 1), film[columns["loaded"]]),
            thickness_mm=columns["thickness_mm"][0],
            water_mg_l=columns["water_mg_l"][0],
            water_relative_se=columns["water_relative_se"][0],
            water_over_polymer=columns["water_over_polymer"][0],
            density_kg_l=columns["density_kg_l"][0],
            inner_diameter_mm=columns["inner_diameter_mm"][0],
        )

    def read_at(self, time_h: Array, film: Array, quantity: Array) -> Self:
        """Return this run as if it were read at other times or films. Only its curve can then be used."""
        return replace(self, time_h=time_h, film=film, quantity=quantity)

    @property
    def detected(self) -> Array:
        """Whether each reading is above 0 and not a detection limit."""
        return (self.value > 0) & ~self.below_limit

    @property
    def is_permeation(self) -> bool:
        """Whether the run measures what passes through a sheet or a pipe."""
        return self.setup in (Setup.SHEET, Setup.PIPE)

    @property
    def radius_over_wall(self) -> float:
        """The radius of a pipe's bore, over the thickness of its wall."""
        return self.inner_diameter_mm / 2 / self.thickness_mm

    @property
    def parameter_index(self) -> dict[str, int]:
        """The position among the parameters of `kpw`, if this setup can give it, and of `dp`."""
        if self.setup in (Setup.DESORPTION, Setup.STACK):
            return {"dp": LOG_D}
        if self.setup is Setup.CLOSED_VIAL:
            return {"kpw": VIAL_LOG_K, "dp": LOG_D}
        return {"kpw": LOG_SCALE, "dp": LOG_D}

    def tau(self, log_d_m2_s: Values) -> Array:
        """Calculate the dimensionless time D·t/L² of each reading. Several values of D give a row each."""
        return np.multiply.outer(10.0**log_d_m2_s, self.time_h * HOUR_S / (self.thickness_mm / 1000) ** 2)

    def alpha(self, log_k: float) -> float:
        """Calculate Vw/(K·Vp) for a vial: what stays in the water at equilibrium, over what the polymer takes up."""
        return self.water_over_polymer / 10**log_k

    def curve(self, parameters: Array) -> Array:
        """Calculate the value that each reading should have."""
        return 10 ** parameters[LOG_SCALE] * self.shape(parameters[LOG_D], *parameters[VIAL_LOG_K:])

    def shape(self, log_d_m2_s: Values, log_k: float = np.nan) -> Array:
        """Calculate the value that each reading should have, divided by the scale of the curve.

        Parameters
        ----------
        log_d_m2_s
            Log10 of the diffusion coefficient. Several values give a row each.
        log_k
            Log10 of the partition coefficient. It changes the shape only in a closed vial.

        Returns
        -------
        Array
            A value for each reading.

        References
        ----------
        Crank (1975), The Mathematics of Diffusion, chapters 4 and 5.
        """
        tau = self.tau(log_d_m2_s)
        match self.setup:
            case Setup.CONSTANT_WATER:
                return self.water_mg_l / self.density_kg_l * (1 - lab_curves.left_in_sheet(tau))
            case Setup.CLOSED_VIAL:
                in_water = lab_curves.left_in_vial(tau, self.alpha(log_k))
                in_polymer = (1 - in_water) * self.water_over_polymer / self.density_kg_l
                return np.where(self.quantity == "water_mg_l", in_water, in_polymer)
            case Setup.DESORPTION:
                return lab_curves.left_in_sheet(tau)
            case Setup.STACK:
                return lab_curves.in_stack(tau, self.film, self.loaded)
            case Setup.SHEET:
                return self._water_layer_ug_cm2 * lab_curves.through_sheet(tau)
            case Setup.PIPE:
                return self._water_layer_ug_cm2 * lab_curves.through_pipe(tau, self.radius_over_wall)

    @property
    def _water_layer_ug_cm2(self) -> float:
        """Cw·L: the mass per area in a layer of the donor water that is as thick as the wall."""
        return self.water_mg_l * self.thickness_mm / 1000 * _UG_CM2_PER_MG_L_M
