"""The sources of Kpw and Dp side by side, as in the report's table 6-1."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from permeon.calculation.cases import Cases
from permeon.calculation.coefficient_table import Model
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limits import positions
from permeon.calculation.settings import SOURCES, Settings
from permeon.chemicals.catalogue import report_2016
from permeon.pipes.network import read_pipes, standard_pipes
from permeon.transport import DEFAULT


def compare_sources(
    basis: AssessmentInputs, names: Sequence[str], material: str, temperature_c: float, *, as_2016: bool
) -> pd.DataFrame:
    """Log P in m²/s by each source, at the intervention value, or in dilute water if there is none.

    Parameters
    ----------
    basis
        The set, with its chemicals and materials.
    names
        The chemicals. If empty, the report's 17.
    material, temperature_c
        Of the pipe.
    as_2016
        Whether to take the report's own properties and groups.
    """
    catalogue, method = basis.catalogue, "report" if as_2016 else DEFAULT
    chemical = positions(catalogue, names or list(report_2016().index))
    pipe = standard_pipes(basis.materials, material)
    network = read_pipes(pipe, basis.materials)
    table = pd.DataFrame({"chemical": catalogue.frame["name"].to_numpy()[chemical], "material": pipe["material"][0]})
    water = np.nan_to_num(catalogue.values("intervention_value_ug_l", chemical))
    for source in SOURCES:
        model = Model(basis, method, Settings(source=source, temperature_c=temperature_c))
        cases = Cases.build(model, network, np.zeros_like(chemical), chemical, np.full(len(chemical), temperature_c))
        log_k, log_d = cases.log_k_and_d(water / cases.solubility_ug_l)
        log_d = np.where(log_k == -np.inf, np.nan, log_d)
        if source == "regression":
            table = table.assign(log_kpw=log_k, log_dp_m2_s=log_d)
        table[f"log_p_{source.replace('-', '_')}_m2_s"] = log_k + log_d
    return table.assign(set=basis.set.label)
