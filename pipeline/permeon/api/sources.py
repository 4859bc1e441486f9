"""The function `sources`: the sources of Kpw and Dp side by side."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from permeon import schemas
from permeon.arguments import checked
from permeon.calculation.cases import Cases
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.model import PermeationModel
from permeon.calculation.settings import SOURCES, Settings
from permeon.chemicals.catalogue import report_2016
from permeon.coefficients.registry import SetSource
from permeon.paths import ProjectSource, project_from
from permeon.physics.segments import STANDARD_TEMPERATURE_C
from permeon.tables.read import TableSource
from permeon.transport import DEFAULT


@checked
def sources(
    names: Sequence[str] | str | None = None,
    material: str = "PE40",
    *,
    as_2016: bool = False,
    temperature_c: float = STANDARD_TEMPERATURE_C,
    coefficient_set: SetSource = None,
    chemicals: TableSource | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """Compare log P from the regressions with the measured means, Van den Berg and Piringer's upper bound.

    K and D are taken at the intervention value, or in dilute water for a chemical that has none.

    Parameters
    ----------
    names
        The chemicals. Default: the 17 of the 2016 report.
    material
        The material of the pipe.
    as_2016
        Whether to take the properties and the groups of that report.
    temperature_c
        The temperature of the polymer. Default: that of the ground.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    chemicals
        Your own chemicals, or changes to ours.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    DataFrame
        A row per chemical, with log P in m²/s by each source. It is empty where a source has no value.

    References
    ----------
    KWR 2016.056, table 6-1.
    """
    inputs = AssessmentInputs.gather(coefficient_set, chemicals, project_from(project))
    chemical = inputs.chemical_positions(names or list(report_2016().index))
    network = inputs.standard_pipes(material)
    table = pd.DataFrame({"chemical": inputs.catalogue.frame["name"].to_numpy()[chemical]})
    table["material"] = inputs.materials.require_pipe(material).name
    groundwater_ug_l = np.nan_to_num(inputs.catalogue.values("intervention_value_ug_l", chemical))
    method = "report" if as_2016 else DEFAULT
    for source in SOURCES:
        model = PermeationModel(inputs, method, Settings(source=source, temperature_c=temperature_c))
        cases = Cases.build(model, network, np.zeros_like(chemical), chemical)
        log_k, log_d = cases.log_k_and_d(groundwater_ug_l / cases.solubility_ug_l)
        log_d = np.where(log_k == -np.inf, np.nan, log_d)  # A barrier has no diffusion coefficient.
        if source == "regression":
            table = table.assign(log_kpw=log_k, log_dp_m2_s=log_d)
        table[f"log_p_{source.replace('-', '_')}_m2_s"] = log_k + log_d
    return schemas.SOURCES.arrange(table.assign(set=inputs.set.label))
