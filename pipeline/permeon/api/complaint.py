"""The function `complaint`: from a sample at the tap back to the ground."""

from dataclasses import replace

import numpy as np
import pandas as pd

from permeon import flags, schemas
from permeon.arguments import checked
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limits import calculate_limits
from permeon.calculation.model import PermeationModel
from permeon.calculation.recovery import estimate_recovery
from permeon.calculation.settings import Settings, Uncertainty, check_choice, check_range
from permeon.calculation.single_pipe import SinglePipe
from permeon.coefficients.registry import SetSource
from permeon.errors import PermeonError
from permeon.paths import ProjectSource, project_from
from permeon.pipes.network import standard_pipes
from permeon.row_flags import join_flags
from permeon.tables.read import Progress, TableSource
from permeon.transport import DEFAULT, METHODS


@checked
def complaint(
    chemical: str,
    tap_ug_l: float,
    pipe: TableSource | None = None,
    *,
    coefficient_set: SetSource = None,
    method: str = DEFAULT,
    chemicals: TableSource | None = None,
    settings: Settings | None = None,
    law: TableSource | None = None,
    progress: Progress | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """Find what in the ground would explain a first-draw sample, how long to run the tap, and how long recovery takes.

    Parameters
    ----------
    chemical
        The name of the chemical.
    tap_ug_l
        What was found in the water that stood in the pipe.
    pipe
        A pipes table of one segment. Default: the standard PE40 pipe.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    method
        The transport method, as for `assess`.
    chemicals
        Your own chemicals, or changes to ours.
    settings
        The conditions, among them the hours that the water stood.
    law
        Your own legal values.
    progress
        A function that is called with the step, the rows done, and their total.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    DataFrame
        One row. `groundwater_ug_l` and `soil_mg_kg` are those for which `assess` gives the sample as its peak, with
        their 90% intervals. `flush_litres` is to be run before use. `recovery_days` count from the day that the ground
        is clean.
    """
    check_choice("method", method, METHODS)
    check_range("tap_ug_l", tap_ug_l, 1e-6, 1e9)
    inputs = AssessmentInputs.gather(coefficient_set, chemicals, project_from(project), law)
    model = PermeationModel(inputs, method, settings or Settings())
    position = inputs.catalogue.require(chemical)
    if model.is_oil[position]:
        raise PermeonError(f"{chemical} is oil, which is not calculated. Analyse the tap for the volatile aromatics.")
    if pipe is None:
        pipe = standard_pipes(inputs.materials, "PE40")
    network = inputs.read_pipes(pipe)
    # This refuses a pipe that nothing passes, so it comes before the search for a cause.
    dilute = SinglePipe.at(model, network, position, 0).setup

    # The concentration that gives the sample is the limit for a norm of that size.
    as_norm = replace(model.settings, norm_ug_l=tap_ug_l)
    cause = calculate_limits(inputs, chemical, None, pipe, method, as_norm, _uncertainty_for(model), progress).iloc[0]
    groundwater_ug_l = float(cause["limit_peak_ug_l"])
    polluted = SinglePipe.at(model, network, position, np.nan_to_num(groundwater_ug_l))
    norm_ug_l = float(model.norm_ug_l[position])
    recovery = estimate_recovery(polluted, dilute, tap_ug_l / norm_ug_l)

    remarks = list(polluted.flags)
    if model.soil.sorption(np.array([position])).is_estimated.item():
        remarks.append(flags.KD_ESTIMATED)
    remarks += recovery.flags
    if groundwater_ug_l > model.solubility_ug_l[position]:
        remarks.append(flags.NOT_EXPLAINED_BY_SOLUTION)

    row = {
        **cause[["chemical", "material", "defaults", "set", "method", "law"]],
        "tap_ug_l": float(tap_ug_l),
        "norm_ug_l": norm_ug_l,
        "pipe_volume_l": polluted.volume_l,
        "flush_litres": recovery.flush_litres,
        "recovery_days": recovery.days,
        "flags": join_flags(remarks),
    }
    for suffix, column in (("", "limit_peak_ug_l"), ("_low", "limit_peak_p5_ug_l"), ("_high", "limit_peak_p95_ug_l")):
        in_groundwater_ug_l = float(cause.get(column, np.nan))
        row[f"groundwater_ug_l{suffix}"] = in_groundwater_ug_l
        row[f"soil_mg_kg{suffix}"] = in_groundwater_ug_l * cause["limit_peak_mg_kg"] / groundwater_ug_l
    return schemas.COMPLAINT.arrange(pd.DataFrame([row]))


def _uncertainty_for(model: PermeationModel) -> Uncertainty | None:
    """Choose the draws for a 90% interval. Only the regressions have an uncertainty."""
    if not model.method.uses_coefficients or model.settings.source != "regression":
        return None
    return Uncertainty(draws=200 if model.method.is_slow else 10_000, percentiles=(5, 95))
