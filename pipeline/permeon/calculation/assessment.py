"""One assessment: a model, the pipes and the lab results."""

from functools import cached_property

from permeon.calculation.clearance import Criteria
from permeon.calculation.model import PermeationModel
from permeon.calculation.oil_tolerance import oil_tolerance
from permeon.calculation.substances import Substances
from permeon.lab_reports.parsing.matrix import DRINKING_WATER
from permeon.lab_reports.results import LabResults
from permeon.physics import Array
from permeon.pipes.network import PipeNetwork


class Assessment:
    """What all blocks of one assessment share.

    Parameters
    ----------
    model, network, results
        The model with its settings, the pipes, and the lab results.
    with_p90
        Whether the 90th percentile of a result must meet the norm too, as it must for a pipe that is yet to be laid.
    is_screening
        Whether each pipe is also judged as a whole afterwards.
    criteria
        The evidence that it takes to clear a pipe. None for a plain calculation, as in `assess`.
    """

    def __init__(
        self,
        model: PermeationModel,
        network: PipeNetwork,
        results: LabResults,
        *,
        with_p90: bool = False,
        is_screening: bool = False,
        criteria: Criteria | None = None,
    ) -> None:
        model.require_one_chemical(results.frame["position"].to_numpy())
        self.model = model
        self.network = network
        self.results = results
        self.with_p90 = with_p90
        self.is_screening = is_screening
        self._criteria = criteria
        self.has_criteria = criteria is not None
        self.substances = Substances(model, results.frame["chemical"].cat.categories)

    @cached_property
    def oil_tolerance(self) -> Array:
        """How many times the target value of oil each pipe can stand."""
        return oil_tolerance(self.model, self.network)

    @property
    def criteria(self) -> Criteria:
        """The evidence that it takes to clear a pipe. Only an assessment that `has_criteria` can be asked for it."""
        assert self._criteria is not None
        return self._criteria

    @cached_property
    def is_tight(self) -> Array:
        """Whether each pipe lets nothing in at any concentration, as one of metal without rubber rings."""
        return ~self._has_material(~self.model.is_tight)

    @cached_property
    def has_rings(self) -> Array:
        """Whether each pipe has rubber rings."""
        return self._has_material(self.model.is_rubber)

    @cached_property
    def has_pvc(self) -> Array:
        """Whether each pipe is of PVC, wholly or in part."""
        return self._has_material(self.model.is_pvc)

    @cached_property
    def can_be_damaged(self) -> Array:
        """Whether each pipe has PVC or rubber. Solvents weaken those, and a sample from the tap does not show that."""
        return self.has_pvc | self.has_rings

    @cached_property
    def is_drinking_water(self) -> Array:
        """Whether each lab result is from drinking water, even if it cannot be used."""
        return (self.results.frame["matrix"] == DRINKING_WATER).to_numpy()

    @cached_property
    def is_flushed(self) -> Array:
        """Whether each lab result is from a tap at which the water is known to have stood too briefly."""
        return self.results.frame["stagnation_h"].to_numpy() < self.model.settings.stagnation_h

    def _has_material(self, is_wanted: Array) -> Array:
        """Check for each pipe whether any of its segments has a material within a mask."""
        return self.network.segments.highest(is_wanted[self.network.material])
