"""The concentrations in groundwater and soil at which the tap reaches the norm."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from permeon import flags
from permeon.arguments import checked
from permeon.calculation.cases import Cases
from permeon.calculation.coefficient_table import Model
from permeon.calculation.defaults import constant, default_bits, defaults_as_text
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.oil import clearing_factor
from permeon.calculation.pairing import MAX_RESULTS
from permeon.calculation.settings import Settings, Uncertainty
from permeon.calculation.uncertainty import MonteCarlo
from permeon.chemicals.catalogue import UNKNOWN, Catalogue, report_2016
from permeon.chemicals.lab_names import OIL
from permeon.coefficients.registry import SetSource
from permeon.coefficients.terms import QUANTITIES, quantity_of, split_cell
from permeon.errors import PermeonError, warn
from permeon.paths import ProjectSource, project_from
from permeon.physics import Array
from permeon.physics.segments import STANDARD_TEMPERATURE_C
from permeon.pipes.network import read_pipes, standard_pipes
from permeon.tables.read import TableSource
from permeon.tables.xlsx_writer import expect_rows
from permeon.transport import DEFAULT

BLOCK = 1 << 15
STANDARD_MATERIALS = ("PE40", "PE80")


def positions(catalogue: Catalogue, names: Sequence[str] | str) -> Array:
    return np.array([catalogue.require(name) for name in ([names] if isinstance(names, str) else names)], np.intp)


@checked
def limits(
    names: Sequence[str] | str | None = None,
    materials: Sequence[str] | str | None = None,
    *,
    pipes: TableSource | None = None,
    coefficient_set: SetSource = None,
    method: str = DEFAULT,
    chemicals: TableSource | None = None,
    settings: Settings | None = None,
    uncertainty: Uncertainty | None = None,
    law: TableSource | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """Risk limits for the mean and for the peak, for each chemical in each pipe.

    Parameters
    ----------
    names
        The chemicals. Default: all but the oil fractions, or the report's 17 for method `report`.
    materials
        Of the standard pipes. Default: PE40 and PE80.
    pipes
        Your own pipes instead, a row per segment.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    method
        As for `assess`, or `report` for the calculation of 2016.
    chemicals
        Your own chemicals, or changes to ours.
    settings
        The conditions, and values that replace those of the set.
    uncertainty
        Adds percentiles, and the chance that the limit lies below the intervention value.
    law
        Your own legal values.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    basis = AssessmentInputs.gather(coefficient_set, chemicals, project_from(project), law)
    return limits_on(basis, names, materials, pipes, method, settings, uncertainty)


def limits_on(
    basis: AssessmentInputs,
    names: Sequence[str] | str | None,
    materials: Sequence[str] | str | None = None,
    pipes: TableSource | None = None,
    method: str = DEFAULT,
    settings: Settings | None = None,
    uncertainty: Uncertainty | None = None,
) -> pd.DataFrame:
    """As `limits`, for code that has gathered the set with its chemicals and materials already."""
    model = Model(basis, method, settings or Settings())
    if pipes is not None and materials is not None:
        raise PermeonError("Give materials or pipes, not both: the pipes table has its own materials.")
    wanted = [materials] if isinstance(materials, str) else list(STANDARD_MATERIALS if materials is None else materials)
    network = read_pipes(standard_pipes(basis.materials, *wanted) if pipes is None else pipes, basis.materials)
    if names is None and model.method.as_in_2016:
        names = list(report_2016().index)
    chosen = (
        np.flatnonzero(~np.isnan(model.norm_ug_l) & ~model.is_oil)
        if names is None
        else positions(model.catalogue, names)
    )
    model.require_one_chemical(chosen)
    if not 0 < len(chosen) * len(network.pipes) <= MAX_RESULTS:
        raise PermeonError(f"That makes {len(chosen) * len(network.pipes):,} limits. Ask for 1 to {MAX_RESULTS:,}.")
    expect_rows(len(chosen) * len(network.pipes))
    chemical, pipe = np.repeat(chosen, len(network.pipes)), np.tile(np.arange(len(network.pipes)), len(chosen))
    temperature = np.full(len(pipe), float(model.settings.temperature_c))
    blocks = (slice(start, start + BLOCK) for start in range(0, len(pipe), BLOCK))
    solved = [_solve(Cases.build(model, network, pipe[part], chemical[part], temperature[part])) for part in blocks]
    mean, peak, litre, softening, bits = map(np.concatenate, zip(*solved, strict=True))
    softening = softening * (1 - 1e-9)  # PVC fails at that concentration itself
    kd, lean_kd, soil_bits = model.soil.kd_l_kg(chemical)
    to_soil, bits = kd / 1000, bits | soil_bits
    if (oil := model.is_oil[chemical]).any():
        mean[oil] = peak[oil] = litre[oil] = (
            model.law.value(OIL, "target_value_ug_l") * clearing_factor(model, network)[pipe[oil]]
        )
        to_soil[oil], bits[oil] = np.nan, flags.OIL_BY_CLASS
    usual_temperature = model.settings.temperature_c == STANDARD_TEMPERATURE_C
    defaults = default_bits(network.pipes["defaults"].to_numpy()[pipe], usual_temperature, lean_kd < kd)

    mixes = ["+".join(model.materials[material].name for material in mix) for mix in network.mixes]
    result = pd.DataFrame(
        {
            "chemical": pd.Categorical.from_codes(chemical, model.chemicals["name"]).remove_unused_categories(),
            "material": pd.Categorical(np.array(mixes)[network.pipes["mix"]])[pipe],
            "limit_mean_ug_l": np.minimum(mean, softening),
            "limit_peak_ug_l": np.minimum(peak, softening),
            "limit_mean_mg_kg": np.minimum(mean / model.factor, softening) * to_soil,
            "limit_peak_mg_kg": np.minimum(peak / model.factor, softening) * to_soil,
            "norm_ug_l": model.norm_ug_l[chemical],
            "intervention_value_ug_l": model.chemicals["intervention_value_ug_l"].to_numpy(float)[chemical],
            "flags": flags.as_text(bits, after=[model.remarks(network, pipe, chemical)]),
            "set": constant(model.set.label, len(pipe)),
            "method": constant(model.label, len(pipe)),
            "limit_peak_litre_ug_l": np.minimum(litre, softening),
            "defaults": defaults_as_text(defaults),
            "law": constant(model.law.label, len(pipe)),
        }
    )
    if pipes is not None:
        result = result.assign(**{name: network.pipes[name].array[pipe] for name in ("site", "pipe")})
    if uncertainty is None:
        return result
    if unused := {"concentration_factor", "groundwater_ug_l"} & uncertainty.ranges.keys():
        warn(f"A limit does not depend on the concentration, so the range of {unused.pop()} has no effect.")
    rows = np.flatnonzero(~np.isnan(peak) & ~oil)
    runs = MonteCarlo(model, network, uncertainty, len(rows))
    found = {row: runs.limits(pipe[row], chemical[row], result["intervention_value_ug_l"][row]) for row in rows}
    return runs.joined(result, found, runs.limit_columns)


def _solve(cases: Cases) -> tuple[Array, ...]:
    model, norm = cases.model, cases.model.norm_ug_l[cases.chemical]
    bits = flags.where(np.isnan(norm), flags.NO_NORM)
    if model.method.as_in_2016:  # it takes K and D at the intervention value, and does not iterate
        taken_at = model.chemicals["intervention_value_ug_l"].to_numpy(float)[cases.chemical]
        with np.errstate(divide="ignore"):
            mean, peak = (norm / ratio for ratio in cases.ratios(*cases.log_k_and_d(taken_at / cases.solubility_ug_l)))
        bits |= flags.where(np.isnan(taken_at), flags.NO_INTERVENTION_VALUE)
        litre = np.full(len(peak), np.nan)
    else:
        mean, peak, litre = cases.limits_ug_l(norm, litre=True)
        taken_at = peak
    log_k, log_d = cases.log_k_and_d(np.nan_to_num(taken_at / cases.solubility_ug_l))
    softening = cases.softening_ug_l
    bits |= flags.where(np.maximum(mean, peak) > softening, flags.PVC_SOFTENS)
    highest = np.nan_to_num(np.minimum(np.maximum(mean, peak), softening) / cases.solubility_ug_l, posinf=0)
    bits |= cases.flags(highest, log_k, log_d, cases.ratios(log_k, log_d)[1])
    return mean, peak, litre, softening, bits & ~flags.where(np.isfinite(softening), flags.NOTHING_PERMEATES)


def compare_limits(a: AssessmentInputs, b: AssessmentInputs) -> pd.DataFrame:
    """How the limits of the report's chemicals and the user's move; those that cross the intervention value first.

    Parameters
    ----------
    a, b
        The sets, each with its own chemicals. Beside PE40 and PE80 stands each material that either has fitted.
    """
    frame = b.catalogue.frame.dropna(subset=["intervention_value_ug_l", "drinking_water_norm_ug_l"])
    listed = frame["name"][frame["name"].isin(report_2016().index) | (frame["file"] != "")]
    names = [name for name in listed if a.catalogue.find(name) != UNKNOWN]
    fitted = (
        split_cell(key)[1]
        for basis in (a, b)
        for key, entry in basis.set.coefficients.items()
        if quantity_of(key) in QUANTITIES and entry["origin"] == "fitted"
    )
    materials = [name for name in (*STANDARD_MATERIALS, *fitted) if a.materials.find(name) == b.materials.find(name)]
    old, new = (limits_on(basis, names, materials) for basis in (a, b))
    table = pd.concat(
        old[["chemical", "material"]].assign(
            limit=kind,
            a_ug_l=old[f"limit_{kind}_ug_l"],
            b_ug_l=new[f"limit_{kind}_ug_l"],
            intervention_value_ug_l=old["intervention_value_ug_l"],
        )
        for kind in ("mean", "peak")
    )
    was, now = (table[name] < table["intervention_value_ug_l"] for name in ("a_ug_l", "b_ug_l"))
    table.insert(5, "ratio", table["b_ug_l"] / table["a_ug_l"])
    table = table.assign(
        crosses=np.select([now & ~was, was & ~now], ["now below", "now above"], ""),
        set_a=a.set.label,
        set_b=b.set.label,
    )
    return table.iloc[np.lexsort((-np.abs(np.log(table["ratio"])), table["crosses"] == ""))].reset_index(drop=True)
