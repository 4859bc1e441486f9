"""One assessment: a model, the pipes and the lab results."""

from functools import cached_property

from permeon.calculation.model import PermeationModel
from permeon.calculation.oil_tolerance import oil_tolerance
from permeon.calculation.substances import Substances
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
    """

    def __init__(
        self,
        model: PermeationModel,
        network: PipeNetwork,
        results: LabResults,
        *,
        with_p90: bool = False,
        is_screening: bool = False,
    ) -> None:
        model.require_one_chemical(results.frame["position"].to_numpy())
        self.model = model
        self.network = network
        self.results = results
        self.with_p90 = with_p90
        self.is_screening = is_screening
        self.substances = Substances(model, results.frame["chemical"].cat.categories)

    @cached_property
    def oil_tolerance(self) -> Array:
        """How many times the target value of oil each pipe can stand."""
        return oil_tolerance(self.model, self.network)
