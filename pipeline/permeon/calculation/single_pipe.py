"""One chemical at one pipe of one segment, set up for the time-dependent model."""

from dataclasses import dataclass

import numpy as np

from permeon import flags
from permeon.calculation.cases import Cases
from permeon.calculation.coefficient_table import Model
from permeon.calculation.settings import check_range
from permeon.errors import PermeonError
from permeon.physics import HOUR_S, transient
from permeon.pipes.network import PipeNetwork

FRONT_CELLS = 160  # of the wall, when a front moves through it


@dataclass(frozen=True)
class OnePipe:
    """`setup` has the pipe's sizes, and K and D. `flags` is what a result must say of those."""

    setup: transient.Setup
    flags: str

    @classmethod
    def at(cls, model: Model, network: PipeNetwork, chemical: int, concentration_ug_l: float) -> "OnePipe":
        """With K and D at that concentration. `chemical` is a position in the catalogue."""
        case = np.array([0]), np.array([chemical])
        cases = Cases.build(model, network, *case, np.array([model.settings.temperature_c]))
        saturation = concentration_ug_l / cases.solubility_ug_l
        log_k, log_d = cases.log_k_and_d(saturation)
        if len(network.material) > 1 or cases.tight_to is not None or not np.isfinite(log_k + log_d).all():
            raise PermeonError(
                "This takes one segment of PE or rubber, with a K and a D. Use `assess` for other pipes."
            )
        sizes = (cases.segments.radius_m, cases.segments.path_m, cases.segments.length_m, cases.water_use_m3_day)
        k, d, radius, wall, length, water_use = (float(values[0]) for values in (log_k, log_d, *sizes))
        for name, value, bounds in (
            ("log K", k, transient.LOG_K_RANGE),
            ("log D in m²/s", d, transient.LOG_D_RANGE),
            ("the radius in m", radius, transient.RADIUS_RANGE_M),
            ("the wall in m", wall, transient.WALL_RANGE_M),
        ):
            check_range(f"For the time-dependent model, {name}", value, *bounds)
        said = flags.as_text(cases.flags(saturation, log_k, log_d, np.zeros(1)), after=[model.remarks(network, *case)])
        return cls(
            transient.Setup(k, d, radius, wall, length, water_use, model.settings.stagnation_h * HOUR_S), said[0]
        )

    @property
    def volume_l(self) -> float:
        return 1000 * np.pi * self.setup.radius_m**2 * self.setup.length_m

    def litres_to_run(self, norm_ratio: float) -> float:
        """Before use, if the water that stood is that many times the norm.

        One volume pushes it out. What lingers along the wall is taken to fall by a factor e with each further one.
        """
        return float(np.ceil(self.volume_l * (1 + np.log(np.fmax(norm_ratio, 1)))))
