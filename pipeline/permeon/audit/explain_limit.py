"""Trace the limits of one chemical through each step of their calculation to the coefficients, rows and papers."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon import schemas
from permeon.audit.explain import Explanation, build_explanation, fitted_base
from permeon.calculation.cases import Cases
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limits import calculate_limits
from permeon.calculation.model import PermeationModel
from permeon.calculation.settings import Settings
from permeon.calibration.rebuild import inputs_if_available
from permeon.chemicals.law import NORM
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.lookup import find_cell, find_effect, groups_of, saturation_slope
from permeon.coefficients.registry import SetSource
from permeon.coefficients.terms import (
    EFFECT_LETTER,
    INTERCEPT,
    KPW_OFFSET,
    QUANTITIES,
    Terms,
    label,
    predictor_values,
    terms_of,
)
from permeon.errors import PermeonError
from permeon.paths import ProjectPaths
from permeon.physics import HOUR_S, Values
from permeon.physics.conditions import ZERO_C_K
from permeon.physics.segments import stagnation_factor
from permeon.tables.read import Progress, TableSource
from permeon.transport import DEFAULT


@dataclass(frozen=True)
class LimitExplanation:
    """The origin of the limits of a chemical, as `explain_limit` returns it.

    Parameters
    ----------
    set
        The set that they were calculated with.
    terms
        One row for each step: its `term`, its `value`, `how` it is calculated, and the `coefficient` that it uses.
        The last two rows are the limits.
    coefficients
        The `Explanation` of each of those coefficients, and of the fitted coefficients that they follow.
    """

    set: CoefficientSet
    terms: pd.DataFrame
    coefficients: dict[str, Explanation]


@dataclass(frozen=True)
class _Step:
    """One row of `LimitExplanation.terms`."""

    term: str
    value: float
    how: str = ""
    coefficient: str = ""


def trace_limit(
    chemical: str,
    material: str,
    source: SetSource,
    chemicals: TableSource | None,
    project: ProjectPaths | None,
    progress: Progress | None = None,
) -> LimitExplanation:
    """Calculate the limits of a chemical in the standard pipe step by step, and explain each coefficient on the way.

    Parameters
    ----------
    chemical, material
        The names of the chemical and of the pipe's material.
    source
        The set, or its name.
    chemicals
        The user's own chemicals, if any.
    project
        The current project, if any.
    progress
        Called after each coefficient is explained.

    Returns
    -------
    LimitExplanation
        The steps and the coefficients.
    """
    assessment_inputs = AssessmentInputs.gather(source, chemicals, project)
    coefficient_set = assessment_inputs.set
    steps = _calculation_steps(assessment_inputs, chemical, material)
    terms = schemas.EXPLAIN_LIMIT.arrange(pd.DataFrame(steps).assign(set=coefficient_set.label))

    bases = {step.coefficient: fitted_base(step.coefficient, coefficient_set) for step in steps if step.coefficient}
    to_explain = dict.fromkeys(key for used, base in bases.items() for key in (used, base) if key)
    fit_inputs = inputs_if_available(coefficient_set, source, project) if any(bases.values()) else None
    explanations = {}
    for coefficient_id in to_explain:
        explanations[coefficient_id] = build_explanation(coefficient_id, coefficient_set, fit_inputs)
        if progress:
            progress("Tracing", len(explanations), len(to_explain))
    return LimitExplanation(coefficient_set, terms, explanations)


def _calculation_steps(inputs: AssessmentInputs, chemical: str, material_name: str) -> list[_Step]:
    """List the steps from the norm to the limits, or raise an error if the limits are not calculated from a set."""
    model = PermeationModel(inputs, DEFAULT, Settings())
    position = inputs.catalogue.require(chemical)
    material = inputs.materials.require_pipe(material_name)
    if not material.permeable or material.holds_to or model.is_oil[position]:
        raise PermeonError(
            f"The limit of {chemical} in {material.name} is a class, with no coefficients. See `permeon limits`."
        )
    limits = calculate_limits(inputs, chemical, material.name).iloc[0]
    if np.isnan(limits["limit_peak_ug_l"]):
        raise PermeonError(f"{chemical} has no limit in {material.name}: {limits['flags']}.")

    case = Cases.build(model, inputs.standard_pipes(material.name), np.array([0]), np.array([position]))
    saturation = min(limits["limit_peak_ug_l"] / case.solubility_ug_l[0], 1)
    solubility_g_m3 = model.chemicals["solubility_g_m3"].iloc[position]

    steps = [
        _Step("norm (ug/L)", limits["norm_ug_l"], _source_of_norm(inputs, position, limits["chemical"])),
        _Step("saturation", saturation, f"the peak limit over the solubility of {solubility_g_m3:.4g} g/m3"),
    ]
    for quantity in QUANTITIES:
        steps += _wall_property_steps(quantity, case, inputs.materials.lineage(material.name), saturation)
    steps += _transport_steps(case, saturation, limits)
    return steps


def _source_of_norm(inputs: AssessmentInputs, position: int, chemical: str) -> str:
    """Return the legal citation of a chemical's norm, or say that the user gave it."""
    if NORM not in inputs.catalogue.given_by_user(position) and (rule := inputs.law.rule_for(chemical, NORM)):
        return rule.citation
    return "your table of chemicals"


def _wall_property_steps(quantity: str, case: Cases, lineage: list[str], saturation: float) -> Iterator[_Step]:
    """Yield the line, the corrections and their sum, for log Kpw or log Dp."""
    model = case.model
    prediction = model.coefficients.kpw if quantity == "kpw" else model.coefficients.dp
    response = case.log_k if quantity == "kpw" else case.log_d
    chemical = model.chemicals.iloc[case.chemical]
    entries = model.set.coefficients

    group = int(groups_of(model.set.groups, chemical["name"], chemical["group"]).item())
    cell = str(find_cell(model.set, quantity, lineage, group))
    fell_back = prediction.fell_back[case.chemical, case.material].item()
    line = entries[cell]["fallback"] if fell_back else entries[cell]
    how = _with_values(terms_of(cell, line), chemical.assign(**entries[cell].get("polymer", {})))
    if fell_back:
        how += ", which is the cell's line without descriptors"
    offset = _scalar(prediction.chemical_offset[case.chemical, case.material])
    yield _Step(f"{label(quantity)}, line", _scalar(response.reference) - offset, how, cell)
    if offset:
        offset_id = f"{KPW_OFFSET}/{chemical['name'].item()}"
        yield _Step("+ the chemical's offset", offset, "how far its measurements lie from the line, shrunk", offset_id)

    energy_id = find_effect(model.set, f"e{EFFECT_LETTER[quantity]}", lineage)
    energy_kj_mol = _scalar(response.energy_kj_mol)
    reference_k = _scalar(response.reference_k)
    temperature_c = model.settings.temperature_c
    energy_line = _with_values(terms_of(energy_id, entries[energy_id]), chemical)
    how = f"from {reference_k - ZERO_C_K:g} to {temperature_c:g} °C, with {energy_kj_mol:.3g} kJ/mol = {energy_line}"
    yield _Step("+ temperature", _scalar(response.temperature_effect(temperature_c)), how, energy_id)

    slope, concentration_id = saturation_slope(model.set, cell, line, lineage)
    reference_saturation = _scalar(response.reference_saturation)
    how = f"{slope:.3g} · (saturation - {reference_saturation:g})"
    yield _Step("+ concentration", slope * (saturation - reference_saturation), how, concentration_id)

    yield _Step(f"= {label(quantity)}", _scalar(response.at(temperature_c, saturation)))


def _transport_steps(case: Cases, saturation: float, limits: pd.Series) -> Iterator[_Step]:
    """Yield the steps from Kpw and Dp to the two limits."""
    log_k, log_d_m2_s = map(_scalar, case.log_k_and_d(np.array([saturation])))
    pipe = case.segments
    stagnation_h = case.model.settings.stagnation_h

    conductance_m3_s = 10 ** (log_k + log_d_m2_s) * pipe.area_m2[0] / pipe.path_m[0]
    sizes = f"{pipe.length_m[0]:g} m, bore {2000 * pipe.radius_m[0]:g} mm, wall {1000 * pipe.path_m[0]:g} mm"
    yield _Step("conductance (m3/s)", conductance_m3_s, f"Kpw · Dp · inner area / wall, for {sizes}")

    night_ratio = stagnation_h * HOUR_S * conductance_m3_s / pipe.volume_m3[0]
    how = f"conductance · {stagnation_h:g} h / the {1000 * pipe.volume_m3[0]:.3g} L in the pipe"
    yield _Step("night's ratio", night_ratio, how)

    how = "how far a night's uptake stays below the steady flux"
    yield _Step("stagnation factor", float(stagnation_factor(log_k, log_d_m2_s)), how)

    yield _Step(
        "assessment factor", case.model.assessment_factor, "the bare model over-predicts the field", "assessment_factor"
    )

    how = "norm · stagnation factor · assessment factor / night's ratio"
    yield _Step("limit for the peak (ug/L)", limits["limit_peak_ug_l"], how)

    how = f"the same for the day's {1000 * case.water_use_m3_day[0]:g} L, without stagnation, at its own saturation"
    yield _Step("limit for the mean (ug/L)", limits["limit_mean_ug_l"], how)


def _with_values(terms: Terms, chemical: pd.DataFrame) -> str:
    """Write a line with the chemical's values filled in, such as `1.097 · 2.13 [log Kow] - 0.689`."""
    parts = []
    for term, factor in terms.items():
        if term == INTERCEPT:
            parts.append(f"{factor:.4g}")
        else:
            parts.append(f"{factor:.4g} · {predictor_values(chemical, term)[0]:.4g} [{label(term)}]")
    return " + ".join(parts).replace("+ -", "- ")


def _scalar(values: Values) -> float:
    """Return the number for the one case, from a number or an array of length one."""
    return float(np.ravel(values)[0])
