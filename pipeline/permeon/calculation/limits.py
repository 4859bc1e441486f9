"""The concentrations in groundwater and soil at which the tap reaches the norm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon import flags, schemas
from permeon.calculation.borrowing import borrowing_flags
from permeon.calculation.cases import Cases
from permeon.calculation.defaults import defaults_used
from permeon.calculation.inputs import STANDARD_MATERIALS, AssessmentInputs
from permeon.calculation.labels import label_columns
from permeon.calculation.limit_search import groundwater_limit_ug_l
from permeon.calculation.model import PermeationModel
from permeon.calculation.oil_tolerance import oil_tolerance
from permeon.calculation.pairing import MAX_RESULTS
from permeon.calculation.settings import Settings, Uncertainty
from permeon.calculation.uncertainty import CONCENTRATION_RANGES, MonteCarlo
from permeon.chemicals.catalogue import report_2016
from permeon.chemicals.lab_names import OIL
from permeon.errors import PermeonError, warn
from permeon.physics import Array
from permeon.pipes.network import PipeNetwork
from permeon.row_flags import RowFlags
from permeon.tables.read import Progress, TableSource
from permeon.tables.xlsx_writer import expect_rows
from permeon.transport import DEFAULT

_CASES_IN_A_BLOCK = 32_768
_JUST_BELOW = 1 - 1e-9  # PVC fails at its softening point itself, so its limit lies just below that.


@dataclass(frozen=True)
class _Limits:
    """For each case, the limits that permeation sets, and the concentration at which its PVC softens."""

    mean_ug_l: Array
    peak_ug_l: Array
    peak_litre_ug_l: Array
    softening_ug_l: Array
    flags: RowFlags


def calculate_limits(
    inputs: AssessmentInputs,
    names: Sequence[str] | str | None,
    materials: Sequence[str] | str | None = None,
    pipes: TableSource | None = None,
    method: str = DEFAULT,
    settings: Settings | None = None,
    uncertainty: Uncertainty | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Calculate the risk limits of some chemicals in some pipes, for inputs that are gathered already.

    Parameters
    ----------
    inputs
        The set, with its chemicals, materials and law.
    names, materials, pipes, method, settings, uncertainty, progress
        As for `permeon.limits`.

    Returns
    -------
    DataFrame
        A row for each chemical in each pipe, with the columns of the schema `LIMITS`.
    """
    model = PermeationModel(inputs, method, settings or Settings())
    if pipes is not None and materials is not None:
        raise PermeonError("Give materials or pipes, not both: the pipes table has its own materials.")
    if pipes is None:
        network = inputs.standard_pipes(STANDARD_MATERIALS if materials is None else materials)
    else:
        network = inputs.read_pipes(pipes)
    chosen = _choose_chemicals(model, names)
    row_count = len(chosen) * len(network.pipes)
    if not 0 < row_count <= MAX_RESULTS:
        raise PermeonError(f"That makes {row_count:,} limits. Ask for 1 to {MAX_RESULTS:,}.")
    expect_rows(row_count)

    chemical, pipe = every_chemical_in_every_pipe(chosen, network)
    limits = _solve_in_blocks(model, network, chemical, pipe, progress)
    table = _as_table(model, network, chemical, pipe, limits)
    if pipes is not None:
        table = table.assign(site=network.pipes["site"].array[pipe], pipe=network.pipes["pipe"].array[pipe])
    if uncertainty is not None:
        is_calculated = ~np.isnan(limits.peak_ug_l) & ~model.is_oil[chemical]
        table = _add_uncertainty(table, model, network, chemical, pipe, is_calculated, uncertainty, progress)
    return schemas.LIMITS.arrange(table)


def every_chemical_in_every_pipe(chemicals: Array, network: PipeNetwork) -> tuple[Array, Array]:
    """Return the chemical and the pipe of every combination of the two, with the pipes of one chemical together."""
    pipe_count = len(network.pipes)
    return np.repeat(chemicals, pipe_count), np.tile(np.arange(pipe_count), len(chemicals))


def _choose_chemicals(model: PermeationModel, names: Sequence[str] | str | None) -> Array:
    """Find the named chemicals. The default is all that have a norm, or those of the 2016 report for its method."""
    if names is None and model.method.as_in_2016:
        names = list(report_2016().index)
    if names is None:
        chosen = np.flatnonzero(~np.isnan(model.norm_ug_l) & ~model.is_oil)
    else:
        chosen = model.inputs.chemical_positions(names)
    model.require_one_chemical(chosen)
    return chosen


def _solve_in_blocks(
    model: PermeationModel, network: PipeNetwork, chemical: Array, pipe: Array, progress: Progress | None
) -> _Limits:
    """Find the limits a block at a time, which bounds the memory."""
    parts = []
    for start in range(0, len(pipe), _CASES_IN_A_BLOCK):
        block = slice(start, min(start + _CASES_IN_A_BLOCK, len(pipe)))
        parts.append(_solve(Cases.build(model, network, pipe[block], chemical[block])))
        if progress:
            progress("Solving", block.stop, len(pipe))
    return _Limits(
        np.concatenate([part.mean_ug_l for part in parts]),
        np.concatenate([part.peak_ug_l for part in parts]),
        np.concatenate([part.peak_litre_ug_l for part in parts]),
        np.concatenate([part.softening_ug_l for part in parts]),
        RowFlags.concatenate([part.flags for part in parts]),
    )


def _solve(cases: Cases) -> _Limits:
    """Find the limits of some cases, and flag them for the conditions at the limit."""
    model = cases.model
    norm_ug_l = model.norm_ug_l[cases.chemical]
    if model.method.as_in_2016:
        # The report takes K and D at the intervention value, and does not iterate.
        coefficients_at_ug_l = model.chemicals["intervention_value_ug_l"].to_numpy(float)[cases.chemical]
        mean_ratio, peak_ratio = cases.ratios(*cases.log_k_and_d(coefficients_at_ug_l / cases.solubility_ug_l))
        with np.errstate(divide="ignore"):
            mean_ug_l = norm_ug_l / mean_ratio
            peak_ug_l = norm_ug_l / peak_ratio
        peak_litre_ug_l = np.full(len(cases), np.nan)
    else:
        mean_ug_l = groundwater_limit_ug_l(cases, norm_ug_l, "mean")
        peak_ug_l = peak_litre_ug_l = coefficients_at_ug_l = groundwater_limit_ug_l(cases, norm_ug_l, "peak")
        if len(cases.network_segment) > len(cases):  # Only a pipe of several segments has a worse litre.
            peak_litre_ug_l = groundwater_limit_ug_l(cases, norm_ug_l, "litre")

    softening_ug_l = cases.softening_ug_l
    higher_limit_ug_l = np.maximum(mean_ug_l, peak_ug_l)
    saturation = np.nan_to_num(np.minimum(higher_limit_ug_l, softening_ug_l) / cases.solubility_ug_l, posinf=0)
    log_k, log_d = cases.log_k_and_d(np.nan_to_num(coefficients_at_ug_l / cases.solubility_ug_l))
    _, peak_ratio = cases.ratios(log_k, log_d)
    case_flags = cases.flags(saturation, log_k, log_d, peak_ratio)
    case_flags.add(flags.NO_NORM, np.isnan(norm_ug_l))
    case_flags.add(flags.NO_INTERVENTION_VALUE, np.isnan(coefficients_at_ug_l) & model.method.as_in_2016)
    case_flags.add(flags.PVC_SOFTENS, higher_limit_ug_l > softening_ug_l)
    case_flags.remove(flags.NOTHING_PERMEATES, np.isfinite(softening_ug_l))
    return _Limits(mean_ug_l, peak_ug_l, peak_litre_ug_l, softening_ug_l, case_flags)


def _as_table(
    model: PermeationModel, network: PipeNetwork, chemical: Array, pipe: Array, limits: _Limits
) -> pd.DataFrame:
    """Cap the limits where PVC softens, convert them to soil, and give oil the limit of its class."""
    is_oil = model.is_oil[chemical]
    oil_limit_ug_l = model.law.value(OIL, "target_value_ug_l") * oil_tolerance(model, network)[pipe]
    softening_ug_l = limits.softening_ug_l * _JUST_BELOW
    sorption = model.soil.sorption(chemical)

    def in_groundwater_ug_l(limit_ug_l: Array) -> Array:
        return np.minimum(np.where(is_oil, oil_limit_ug_l, limit_ug_l), softening_ug_l)

    def in_soil_mg_kg(limit_ug_l: Array) -> Array:
        # The assessment factor was derived for groundwater, so a limit in soil goes without it.
        pore_water_ug_l = np.minimum(limit_ug_l / model.assessment_factor, softening_ug_l)
        return np.where(is_oil, np.nan, pore_water_ug_l * (sorption.kd_l_kg / 1000))

    limits.flags.add(flags.KD_ESTIMATED, sorption.is_estimated)
    limits.flags.clear(is_oil)
    limits.flags.add(flags.OIL_BY_CLASS, is_oil)
    lacks_organic_matter = sorption.lean_soil_kd_l_kg < sorption.kd_l_kg
    defaults = defaults_used(model, network, pipe, np.ones(len(pipe), bool), lacks_organic_matter)
    columns = {
        "chemical": pd.Categorical.from_codes(chemical, model.chemicals["name"]).remove_unused_categories(),
        "material": pd.Categorical(network.material_labels(model.inputs.materials))[pipe],
        "limit_mean_ug_l": in_groundwater_ug_l(limits.mean_ug_l),
        "limit_peak_ug_l": in_groundwater_ug_l(limits.peak_ug_l),
        "limit_peak_litre_ug_l": in_groundwater_ug_l(limits.peak_litre_ug_l),
        "limit_mean_mg_kg": in_soil_mg_kg(limits.mean_ug_l),
        "limit_peak_mg_kg": in_soil_mg_kg(limits.peak_ug_l),
        "norm_ug_l": model.norm_ug_l[chemical],
        "intervention_value_ug_l": model.chemicals["intervention_value_ug_l"].to_numpy(float)[chemical],
        "flags": limits.flags.followed_by(borrowing_flags(model, network, pipe, chemical)).as_text(),
        "defaults": defaults.as_text(),
    }
    return pd.DataFrame(columns | label_columns(model, len(pipe)))


def _add_uncertainty(
    table: pd.DataFrame,
    model: PermeationModel,
    network: PipeNetwork,
    chemical: Array,
    pipe: Array,
    is_calculated: Array,
    uncertainty: Uncertainty,
    progress: Progress | None,
) -> pd.DataFrame:
    """Add percentiles to the limits that were calculated, and their chance of lying below the intervention value."""
    for name in CONCENTRATION_RANGES:
        if name in uncertainty.ranges:
            warn(f"A limit does not depend on the concentration, so the range of {name} has no effect.")
    rows = np.flatnonzero(is_calculated).tolist()
    monte_carlo = MonteCarlo(model, network, uncertainty, len(rows))
    summaries = {}
    for row in rows:
        summaries[row] = monte_carlo.draw_limits(pipe[row], chemical[row], table["intervention_value_ug_l"][row])
        if progress:
            progress("Drawing", len(summaries), len(rows))
    return monte_carlo.add_columns(table, summaries, prefix="limit_", chance_column="p_below_intervention_value")
