"""The function `predict`: log Kpw and log Dp with their intervals, apart from any pipe."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from permeon import flags, schemas
from permeon.arguments import checked
from permeon.calculation.borrowing import borrowing_flags
from permeon.calculation.cases import is_unusual_temperature
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limits import every_chemical_in_every_pipe
from permeon.calculation.model import PermeationModel
from permeon.calculation.settings import Settings, check_range
from permeon.calculation.uncertainty import warn_if_spreads_of_2016
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.lookup import stored_bounds
from permeon.coefficients.prediction import Prediction
from permeon.coefficients.registry import SetSource
from permeon.coefficients.terms import Z_90, describe_bound, split_cell
from permeon.errors import PermeonError
from permeon.paths import ProjectSource, project_from
from permeon.physics import Array
from permeon.physics.conditions import ZERO_C_K, arrhenius_mol_kj
from permeon.physics.segments import STANDARD_TEMPERATURE_C
from permeon.row_flags import RowFlags
from permeon.tables.read import TableSource
from permeon.transport import DEFAULT


@checked
def predict(
    names: Sequence[str] | str,
    materials: Sequence[str] | str | None = None,
    *,
    temperature_c: float = STANDARD_TEMPERATURE_C,
    saturation: float = 0.0,
    coefficient_set: SetSource = None,
    chemicals: TableSource | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """Predict log Kpw and log Dp in m²/s, each with its 90% interval, for each chemical in each material.

    The interval starts as that of the regression line. It widens with the distance from the line's reference
    temperature and saturation, by the uncertainty of those two effects, and for a chemical beyond the rows of the fit.

    Parameters
    ----------
    names
        The chemicals.
    materials
        The materials. Default: PE40 and PE80.
    temperature_c
        The temperature of the polymer. Default: that of the ground.
    saturation
        The concentration over the solubility, from 0 to 1. Default: dilute.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    chemicals
        Your own chemicals, or changes to ours.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    DataFrame
        A row for each chemical in each material. `describe_result("predict")` lists the columns.
    """
    check_range("saturation", saturation, 0, 1)
    inputs = AssessmentInputs.gather(coefficient_set, chemicals, project_from(project))
    model = PermeationModel(inputs, DEFAULT, Settings(temperature_c=temperature_c))
    network = inputs.permeable_standard_pipes(materials)
    chosen = inputs.chemical_positions(names)
    if not len(chosen):
        raise PermeonError("Name at least one chemical.")
    warn_if_spreads_of_2016(inputs.set)

    chemical, pipe = every_chemical_in_every_pipe(chosen, network)
    material = network.material[pipe]
    table = pd.DataFrame({"chemical": model.chemicals["name"].to_numpy()[chemical]})
    table["material"] = [model.materials[position].name for position in material]
    for name, prediction in (("log_kpw", model.coefficients.kpw), ("log_dp_m2_s", model.coefficients.dp)):
        value, half_width = _value_and_interval(prediction, chemical, material, temperature_c, saturation)
        table[name] = value
        table[f"{name}_low"] = value - half_width
        table[f"{name}_high"] = value + half_width

    row_flags = model.chemical_flags.take(chemical)
    row_flags.remove(flags.SIGNAL_VALUE)  # This table has no norm.
    row_flags.remove(flags.LAXER_NORM)
    row_flags.add_all(model.coefficients.flags(chemical, material))
    if is_unusual_temperature(temperature_c):
        row_flags.add(flags.TEMPERATURE_EXTRAPOLATED)
    row_flags = row_flags.followed_by(borrowing_flags(model, network, pipe, chemical))
    table["flags"] = row_flags.followed_by(_bounds_as_flags(inputs.set, table)).as_text()
    table = table.assign(set=inputs.set.label, temperature_c=float(temperature_c), saturation=float(saturation))
    return schemas.PREDICT.arrange(table)


def _bounds_as_flags(coefficient_set: CoefficientSet, table: pd.DataFrame) -> RowFlags:
    """Show with each row the bounds that studies give for its chemical in its material."""
    found: dict[tuple[str, str], list[flags.Flag]] = {}
    for cell, bound in stored_bounds(coefficient_set):
        flag = flags.MEASURED_BOUND.filled(study=bound["study"], bound=describe_bound(cell, bound))
        found.setdefault((bound["chemical"], split_cell(cell).material), []).append(flag)
    combinations = [tuple(found.get(key, ())) for key in zip(table["chemical"], table["material"], strict=True)]
    return RowFlags(np.arange(len(table), dtype=np.int32), combinations)


def _value_and_interval(
    prediction: Prediction, chemical: Array, material: Array, temperature_c: float, saturation: float
) -> tuple[Array, Array]:
    """Calculate log Kpw or log Dp under these conditions, and half the width of its 90% interval."""
    response = prediction.response(chemical, material)
    of_line = prediction.interval_90[chemical, material]
    arrhenius = arrhenius_mol_kj(temperature_c + ZERO_C_K, response.reference_k)
    of_temperature = prediction.energy_interval_90[chemical, material] * arrhenius
    of_saturation = Z_90 * prediction.saturation_sd[chemical, material] * (saturation - response.reference_saturation)
    return response.at(temperature_c, saturation), np.linalg.norm([of_line, of_temperature, of_saturation], axis=0)
