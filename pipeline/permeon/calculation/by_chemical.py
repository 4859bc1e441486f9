"""A set worked out for each chemical in each material, for use in other models."""

import numpy as np
import pandas as pd

from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limit_changes import all_chemicals
from permeon.calculation.limits import calculate_limits, every_chemical_in_every_pipe
from permeon.calculation.model import PermeationModel
from permeon.calculation.settings import Settings
from permeon.physics import DAY_S, Array
from permeon.physics.conditions import Response
from permeon.transport import DEFAULT


class SetByChemical:
    """Every chemical in the standard pipe of every polyethylene and rubber that a set declares.

    Parameters
    ----------
    inputs
        The set, with its chemicals, materials and law.

    Attributes
    ----------
    model : PermeationModel
        The model with the default settings.
    materials : list of str
        The names of the materials.
    network : PipeNetwork
        The standard pipe of each.
    chemical, pipe, material : Array
        For each row, its positions in the catalogue, in the network, and among the model's materials.
    log_k, log_d : Response
        For each row, how log Kpw and log Dp depend on the conditions.
    limits : DataFrame
        The limits of each row.
    """

    def __init__(self, inputs: AssessmentInputs) -> None:
        self.model = PermeationModel(inputs, DEFAULT, Settings())
        declared = dict.fromkeys([*inputs.set.materials, *inputs.materials.files])
        usable = (inputs.materials[name] for name in declared)
        self.materials = [each.name for each in usable if each.permeable and not each.holds_to and each.kind != "film"]
        names = all_chemicals(inputs)
        self.network = inputs.permeable_standard_pipes(self.materials)
        self.chemical, self.pipe = every_chemical_in_every_pipe(inputs.chemical_positions(names), self.network)
        self.material = self.network.material[self.pipe]
        self.log_k: Response = self.model.coefficients.kpw.response(self.chemical, self.material)
        self.log_d: Response = self.model.coefficients.dp.response(self.chemical, self.material)
        self.limits = calculate_limits(inputs, names, self.materials)

    def table(self) -> pd.DataFrame:
        """Return the columns of the schema `EXPORT_BY_CHEMICAL`."""
        temperature_c = self.model.settings.temperature_c
        log_kpw = self.log_k.at(temperature_c, 0.0)
        log_dp = self.log_d.at(temperature_c, 0.0)
        at_limit = np.minimum(self.limits["limit_mean_ug_l"].to_numpy() / self.model.solubility_ug_l[self.chemical], 1)
        kept = ["chemical", "material", "limit_mean_ug_l", "limit_peak_ug_l", "norm_ug_l", "flags", "set", "law"]
        return self.limits[kept].assign(
            cas=self.model.chemicals["cas"].to_numpy()[self.chemical],
            log_kpw=log_kpw,
            log_dp_m2_s=log_dp,
            kpw=10**log_kpw,
            dp_m2_s=10**log_dp,
            permeation_m2_day=self._permeation_m2_day(0.0),
            temperature_c=float(temperature_c),
            saturation=0.0,
            saturation_at_limit=at_limit,
            permeation_at_limit_m2_day=self._permeation_m2_day(at_limit),
            assessment_factor=self.model.assessment_factor,
        )

    def _permeation_m2_day(self, saturation: Array | float) -> Array:
        """Calculate Kpw · Dp at the temperature of the ground."""
        temperature_c = self.model.settings.temperature_c
        return DAY_S * 10 ** (self.log_k.at(temperature_c, saturation) + self.log_d.at(temperature_c, saturation))
