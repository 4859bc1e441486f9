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
from permeon.errors import Message, PermeonError, join_messages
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
class Step:
    """One row of `LimitExplanation.terms`. Its texts are messages, which the app translates."""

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
    steps = calculation_steps(assessment_inputs, chemical, material)
    terms = schemas.EXPLAIN_LIMIT.arrange(pd.DataFrame(map(vars, steps)).assign(set=coefficient_set.label))

    bases = {step.coefficient: fitted_base(step.coefficient, coefficient_set) for step in steps if step.coefficient}
    to_explain = dict.fromkeys(key for used, base in bases.items() for key in (used, base) if key)
    fit_inputs = inputs_if_available(coefficient_set, source, project) if any(bases.values()) else None
    explanations = {}
    for coefficient_id in to_explain:
        explanations[coefficient_id] = build_explanation(coefficient_id, coefficient_set, fit_inputs)
        if progress:
            progress("Tracing", len(explanations), len(to_explain))
    return LimitExplanation(coefficient_set, terms, explanations)


def calculation_steps(inputs: AssessmentInputs, chemical: str, material_name: str) -> list[Step]:
    """List the steps from the norm to the limits, or raise an error if the limits are not calculated from a set."""
    model = PermeationModel(inputs, DEFAULT, Settings())
    position = inputs.catalogue.require(chemical)
    material = inputs.materials.require_pipe(material_name)
    if not material.permeable or material.holds_to or model.is_oil[position]:
        raise PermeonError(
            "The limit of {chemical} in {name} is a class, with no coefficients. See `permeon limits`.",
            chemical=chemical,
            name=material.name,
        )
    limits = calculate_limits(inputs, chemical, material.name).iloc[0]
    if np.isnan(limits["limit_peak_ug_l"]):
        raise PermeonError(
            "{chemical} has no limit in {name}: {flags}.", chemical=chemical, name=material.name, flags=limits["flags"]
        )

    case = Cases.build(model, inputs.standard_pipes(material.name), np.array([0]), np.array([position]))
    saturation = min(limits["limit_peak_ug_l"] / case.solubility_ug_l[0], 1)
    solubility_g_m3 = model.chemicals["solubility_g_m3"].iloc[position]

    steps = [
        Step(Message("norm (ug/L)"), limits["norm_ug_l"], _source_of_norm(inputs, position, limits["chemical"])),
        Step(
            Message("saturation"),
            saturation,
            Message("the peak limit over the solubility of {solubility:.4g} g/m3", solubility=solubility_g_m3),
        ),
    ]
    for quantity in QUANTITIES:
        steps += _wall_property_steps(quantity, case, inputs.materials.lineage(material.name), saturation)
    steps += _transport_steps(case, saturation, limits)
    return steps


def _source_of_norm(inputs: AssessmentInputs, position: int, chemical: str) -> str:
    """Return the legal citation of a chemical's norm, or say that the user gave it."""
    if NORM not in inputs.catalogue.given_by_user(position) and (rule := inputs.law.rule_for(chemical, NORM)):
        return rule.citation
    return Message("your table of chemicals")


def _wall_property_steps(quantity: str, case: Cases, lineage: list[str], saturation: float) -> Iterator[Step]:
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
        how = Message("{line}, which is the cell's line without descriptors", line=how)
    offset = _scalar(prediction.chemical_offset[case.chemical, case.material])
    yield Step(Message("{quantity}, line", quantity=label(quantity)), _scalar(response.reference) - offset, how, cell)
    if offset:
        offset_id = f"{KPW_OFFSET}/{chemical['name'].item()}"
        yield Step(
            Message("+ the chemical's offset"),
            offset,
            Message("how far its measurements lie from the line, shrunk"),
            offset_id,
        )

    energy_id = find_effect(model.set, f"e{EFFECT_LETTER[quantity]}", lineage)
    energy_kj_mol = _scalar(response.energy_kj_mol)
    reference_k = _scalar(response.reference_k)
    temperature_c = model.settings.temperature_c
    energy_line = _with_values(terms_of(energy_id, entries[energy_id]), chemical)
    how = Message(
        "from {reference_c:g} to {temperature_c:g} °C, with {energy:.3g} kJ/mol = {line}",
        reference_c=reference_k - ZERO_C_K,
        temperature_c=temperature_c,
        energy=energy_kj_mol,
        line=energy_line,
    )
    yield Step(Message("+ temperature"), _scalar(response.temperature_effect(temperature_c)), how, energy_id)

    slope, concentration_id = saturation_slope(model.set, cell, line, lineage)
    reference_saturation = _scalar(response.reference_saturation)
    how = Message("{slope:.3g} · (saturation - {reference:g})", slope=slope, reference=reference_saturation)
    yield Step(Message("+ concentration"), slope * (saturation - reference_saturation), how, concentration_id)

    yield Step(f"= {label(quantity)}", _scalar(response.at(temperature_c, saturation)))


def _transport_steps(case: Cases, saturation: float, limits: pd.Series) -> Iterator[Step]:
    """Yield the steps from Kpw and Dp to the two limits."""
    log_k, log_d_m2_s = map(_scalar, case.log_k_and_d(np.array([saturation])))
    pipe = case.segments
    stagnation_h = case.model.settings.stagnation_h

    conductance_m3_s = 10 ** (log_k + log_d_m2_s) * pipe.area_m2[0] / pipe.path_m[0]
    how = Message(
        "Kpw · Dp · inner area / wall, for {length_m:g} m, bore {bore_mm:g} mm, wall {wall_mm:g} mm",
        length_m=pipe.length_m[0],
        bore_mm=2000 * pipe.radius_m[0],
        wall_mm=1000 * pipe.path_m[0],
    )
    yield Step(Message("conductance (m3/s)"), conductance_m3_s, how)

    night_ratio = stagnation_h * HOUR_S * conductance_m3_s / pipe.volume_m3[0]
    how = Message(
        "conductance · {hours:g} h / the {litres:.3g} L in the pipe",
        hours=stagnation_h,
        litres=1000 * pipe.volume_m3[0],
    )
    yield Step(Message("night's ratio"), night_ratio, how)

    how = Message("how far a night's uptake stays below the steady flux")
    yield Step(Message("stagnation factor"), float(stagnation_factor(log_k, log_d_m2_s)), how)

    yield Step(
        Message("assessment factor"),
        case.model.assessment_factor,
        Message("the bare model over-predicts the field"),
        "assessment_factor",
    )

    how = Message("norm · stagnation factor · assessment factor / night's ratio")
    yield Step(Message("limit for the peak (ug/L)"), limits["limit_peak_ug_l"], how)

    how = Message(
        "the same for the day's {litres:g} L, without stagnation, at its own saturation",
        litres=1000 * case.water_use_m3_day[0],
    )
    yield Step(Message("limit for the mean (ug/L)"), limits["limit_mean_ug_l"], how)


def _with_values(terms: Terms, chemical: pd.DataFrame) -> str:
    """Write a line with the chemical's values filled in, such as `1.097 · 2.13 [log Kow] - 0.689`."""
    parts: list[str] = []
    for term, factor in terms.items():
        sign = "- " if factor < 0 else "+ "
        parts.append(" " + sign if parts else sign.strip("+ "))
        parts.append(Message("{number:.4g}", number=abs(factor)))
        if term != INTERCEPT:
            parts += [" · ", Message("{number:.4g}", number=predictor_values(chemical, term)[0]), f" [{label(term)}]"]
    return join_messages("", parts)


def _scalar(values: Values) -> float:
    """Return the number for the one case, from a number or an array of length one."""
    return float(np.ravel(values)[0])
