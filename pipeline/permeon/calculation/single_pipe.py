"""One chemical at one pipe of one segment, set up for the time-dependent model."""

from dataclasses import dataclass

import numpy as np

from permeon.calculation.borrowing import borrowing_flags
from permeon.calculation.cases import Cases
from permeon.calculation.model import PermeationModel
from permeon.calculation.settings import check_range
from permeon.errors import PermeonError
from permeon.flags import Flag
from permeon.physics import HOUR_S, transient
from permeon.pipes.network import PipeNetwork

WALL_CELLS_FOR_A_FRONT = 160  # A front that moves through the wall needs a finer grid than the repeating day.


@dataclass(frozen=True)
class SinglePipe:
    """One chemical at one pipe.

    Parameters
    ----------
    setup
        The sizes of the pipe, with K and D.
    flags
        What a result must say about those.
    """

    setup: transient.Setup
    flags: tuple[Flag, ...]

    @classmethod
    def at(cls, model: PermeationModel, network: PipeNetwork, chemical: int, concentration_ug_l: float) -> "SinglePipe":
        """Set up a pipe with K and D at one concentration, and refuse what the time-dependent model cannot do.

        Parameters
        ----------
        model, network
            The model, and a network of one pipe of one segment.
        chemical
            A position in the catalogue.
        concentration_ug_l
            The concentration at which K and D are taken.

        Returns
        -------
        SinglePipe
            The pipe, with the stagnation of the settings.
        """
        pipes = np.array([0])
        chemicals = np.array([chemical])
        cases = Cases.build(model, network, pipes, chemicals)
        saturation = concentration_ug_l / cases.solubility_ug_l
        log_k, log_d = cases.log_k_and_d(saturation)
        if len(network.material) > 1 or cases.barrier_saturation is not None or not np.isfinite(log_k + log_d).all():
            raise PermeonError(
                "This takes one segment of PE or rubber, with a K and a D. Use `assess` for other pipes."
            )
        setup = transient.Setup(
            log_k=log_k.item(),
            log_d_m2_s=log_d.item(),
            radius_m=cases.segments.radius_m.item(),
            wall_m=cases.segments.path_m.item(),
            length_m=float(cases.segments.length_m.item()),
            water_use_m3_day=cases.water_use_m3_day.item(),
            stagnation_s=model.settings.stagnation_h * HOUR_S,
        )
        check_range("For the time-dependent model, log K", setup.log_k, *transient.LOG_K_RANGE)
        check_range("For the time-dependent model, log D in m²/s", setup.log_d_m2_s, *transient.LOG_D_RANGE)
        check_range("For the time-dependent model, the radius in m", setup.radius_m, *transient.RADIUS_RANGE_M)
        check_range("For the time-dependent model, the wall in m", setup.wall_m, *transient.WALL_RANGE_M)
        case_flags = cases.flags(saturation, log_k, log_d, peak_ratio=np.zeros(1))
        return cls(setup, case_flags.followed_by(borrowing_flags(model, network, pipes, chemicals)).of_row(0))

    @property
    def volume_l(self) -> float:
        """The water that the pipe holds."""
        return 1000 * np.pi * self.setup.radius_m**2 * self.setup.length_m

    def litres_to_run(self, norm_ratio: float) -> float:
        """Estimate how much water to run before use, if the water that stood is `norm_ratio` times the norm.

        One pipe volume pushes that water out. What lingers along the wall is taken to fall by a factor e with each
        further volume.
        """
        return float(np.ceil(self.volume_l * (1 + np.log(np.fmax(norm_ratio, 1)))))
