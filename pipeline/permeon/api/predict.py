"""Log Kpw and log Dp with their intervals, apart from any pipe."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from permeon import flags
from permeon.arguments import checked
from permeon.calculation.cases import TEMPERATURE_RANGE_C
from permeon.calculation.coefficient_table import Model
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limits import STANDARD_MATERIALS, positions
from permeon.calculation.settings import Settings, check_range
from permeon.coefficients.registry import SetSource
from permeon.coefficients.terms import Z_90
from permeon.errors import PermeonError, warn
from permeon.paths import ProjectSource, project_from
from permeon.physics.conditions import ZERO_C_K, arrhenius_mol_kj
from permeon.physics.segments import STANDARD_TEMPERATURE_C
from permeon.pipes.network import read_pipes, standard_pipes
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
    """Log Kpw and log Dp in m²/s, each with its 90% interval, for each chemical in each material.

    The interval is that of the line. It widens with the distance from the line's reference temperature and
    saturation, by the uncertainty of those two effects, and for a chemical beyond the rows of the fit.

    Parameters
    ----------
    names
        The chemicals.
    materials
        Default: PE40 and PE80.
    temperature_c
        Of the polymer. Default: that of the ground.
    saturation
        Concentration over solubility, from 0 to 1. Default: dilute.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    chemicals
        Your own chemicals, or changes to ours.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    check_range("saturation", saturation, 0, 1)
    basis = AssessmentInputs.gather(coefficient_set, chemicals, project_from(project))
    model = Model(basis, DEFAULT, Settings(temperature_c=temperature_c))
    wanted = [materials] if isinstance(materials, str) else list(materials or STANDARD_MATERIALS)
    for asked in map(basis.materials.require_pipe, wanted):
        if not asked.permeable or asked.holds_to:
            raise PermeonError(f"The model has no Kpw or Dp for {asked.name}. Name a polyethylene or a rubber.")
    if not len(chosen := positions(basis.catalogue, names)):
        raise PermeonError("Name at least one chemical.")
    if "published" in basis.set.provenance:
        warn(f"Set {basis.set.name} has the spreads of 2016, which are too narrow for Dp.")

    network = read_pipes(standard_pipes(basis.materials, *wanted), basis.materials)
    chemical, pipe = np.repeat(chosen, len(network.pipes)), np.tile(np.arange(len(network.pipes)), len(chosen))
    material = network.material[pipe]
    columns = {
        "chemical": model.chemicals["name"].to_numpy()[chemical],
        "material": [model.materials[position].name for position in material],
    }
    for name, prediction in (("log_kpw", model.k), ("log_dp_m2_s", model.d)):
        response, at = prediction.response(chemical, material), (chemical, material)
        parts = (
            prediction.interval_90[at],
            prediction.energy_interval_90[at] * arrhenius_mol_kj(temperature_c + ZERO_C_K, response.reference_k),
            Z_90 * prediction.saturation_sd[at] * (saturation - response.reference_saturation),
        )
        value, half_width = response.at(temperature_c, saturation), np.linalg.norm(parts, axis=0)
        columns |= {name: value, f"{name}_low": value - half_width, f"{name}_high": value + half_width}

    low, high = TEMPERATURE_RANGE_C
    bits = model.flags[chemical, material] & ~(flags.SIGNAL_VALUE | flags.LAXER_NORM)  # those are about verdicts
    bits |= flags.TEMPERATURE_EXTRAPOLATED * (not low <= temperature_c <= high)
    said = flags.as_text(bits, after=[model.remarks(network, pipe, chemical)])
    return pd.DataFrame(columns).assign(
        flags=said, set=basis.set.label, temperature_c=float(temperature_c), saturation=float(saturation)
    )
