"""Traces one limit through each of its terms to the coefficients, the rows and the papers."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon.arguments import checked
from permeon.audit.explain import Explanation, explain_from, fitted_base
from permeon.calculation.cases import Cases
from permeon.calculation.coefficient_table import Model
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limits import limits_on
from permeon.calculation.settings import Settings
from permeon.calibration.rebuild import inputs_if_at_hand
from permeon.chemicals.law import NORM
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.prediction import find_cell, find_effect, groups_of
from permeon.coefficients.registry import SetSource
from permeon.coefficients.terms import INTERCEPT, QUANTITIES, label, predictor_values, terms_of
from permeon.errors import PermeonError
from permeon.paths import ProjectSource, project_from
from permeon.physics import HOUR_S
from permeon.physics.conditions import ZERO_C_K, arrhenius_mol_kj
from permeon.physics.segments import stagnation_factor
from permeon.pipes.network import read_pipes, standard_pipes
from permeon.tables.read import TableSource
from permeon.transport import DEFAULT

Step = tuple[str, float, str, str]  # a term, its value, how it comes about, and the coefficient that it takes


@dataclass(frozen=True)
class LimitExplanation:
    """Where a limit comes from.

    Parameters
    ----------
    set
        The set that it was calculated with.
    terms
        A row per step: `term`, `value`, `how`, and the `coefficient` that it takes. The last two are the limits.
    coefficients
        For each of those, and for the fitted ones that they follow, its `Explanation` with rows and papers.
    """

    set: CoefficientSet
    terms: pd.DataFrame
    coefficients: dict[str, Explanation]


@checked
def explain_limit(
    chemical: str,
    material: str = "PE40",
    *,
    coefficient_set: SetSource = None,
    chemicals: TableSource | None = None,
    project: ProjectSource = None,
) -> LimitExplanation:
    """Walk from the limits of a chemical in the standard pipe, by the steady method, down to the papers.

    Parameters
    ----------
    chemical, material
        Their names.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    chemicals
        Your own chemicals, or changes to ours.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    home = project_from(project)
    basis = AssessmentInputs.gather(coefficient_set, chemicals, home)
    model, position, pipe = (
        Model(basis, DEFAULT, Settings()),
        basis.catalogue.require(chemical),
        basis.materials.require_pipe(material),
    )
    if not pipe.permeable or pipe.holds_to or model.is_oil[position]:
        raise PermeonError(
            f"The limit of {chemical} in {pipe.name} is a class, with no coefficients. See `permeon limits`."
        )
    limit = limits_on(basis, chemical, pipe.name).iloc[0]
    if np.isnan(limit["limit_peak_ug_l"]):
        raise PermeonError(f"{chemical} has no limit in {pipe.name}: {limit['flags']}.")
    network = read_pipes(standard_pipes(basis.materials, pipe.name), basis.materials)
    cases = Cases.build(model, network, np.array([0]), np.array([position]), np.array([model.settings.temperature_c]))
    steps = list(_steps(basis, cases, basis.materials.lineage(pipe.name), limit))
    terms = pd.DataFrame(steps, columns=["term", "value", "how", "coefficient"]).assign(set=basis.set.label)

    used = [key for key in dict.fromkeys(terms["coefficient"]) if key]
    keys = dict.fromkeys(name for key in used for name in (key, fitted_base(key, basis.set)) if name)
    needs_inputs = any(fitted_base(key, basis.set) for key in keys)
    inputs = inputs_if_at_hand(basis.set, coefficient_set, home) if needs_inputs else None
    return LimitExplanation(basis.set, terms, {key: explain_from(key, basis.set, inputs) for key in keys})


def _steps(basis: AssessmentInputs, cases: Cases, lineage: list[str], limit: pd.Series) -> Iterator[Step]:
    model, position = cases.model, int(cases.chemical[0])
    chemical, peak = model.chemicals.iloc[[position]], limit["limit_peak_ug_l"]
    rule = None if NORM in basis.catalogue.given_by_user(position) else basis.law.rule_for(limit["chemical"], NORM)
    yield "norm (ug/L)", limit["norm_ug_l"], rule.citation if rule else "your table of chemicals", ""
    saturation = min(peak / cases.solubility_ug_l[0], 1)
    how = f"the peak limit over the solubility of {chemical['solubility_g_m3'].item():.4g} g/m3"
    yield "saturation", saturation, how, ""
    for quantity in QUANTITIES:
        yield from _log_value(quantity, cases, lineage, saturation)

    (log_k,), (log_d,) = cases.log_k_and_d(np.array([saturation]))
    segments, factor = cases.segments, float(stagnation_factor(log_k, log_d))
    conductance_m3_s = 10 ** (log_k + log_d) * segments.area_m2[0] / segments.path_m[0]
    pipe = f"{segments.length_m[0]:g} m, bore {2000 * segments.radius_m[0]:g} mm, wall {1000 * segments.path_m[0]:g} mm"
    yield "conductance (m3/s)", conductance_m3_s, f"Kpw · Dp · inner area / wall, for {pipe}", ""
    night = model.settings.stagnation_h * HOUR_S * conductance_m3_s / segments.volume_m3[0]
    yield (
        "night's ratio",
        night,
        f"conductance · {model.settings.stagnation_h:g} h / the {1000 * segments.volume_m3[0]:.3g} L in the pipe",
        "",
    )
    yield "stagnation factor", factor, "how far a night's uptake stays below the steady flux", ""
    yield "assessment factor", model.factor, "the bare model over-predicts the field", "assessment_factor"
    how = f"the same for the day's {1000 * cases.water_use_m3_day[0]:g} L, without stagnation, at its own saturation"
    yield "limit for the peak (ug/L)", peak, "norm · stagnation factor · assessment factor / night's ratio", ""
    yield "limit for the mean (ug/L)", limit["limit_mean_ug_l"], how, ""


def _log_value(quantity: str, cases: Cases, lineage: list[str], saturation: float) -> Iterator[Step]:
    model, name = cases.model, label(quantity)
    prediction, response, letter = (model.k, cases.k, "k") if quantity == "kpw" else (model.d, cases.d, "d")
    chemical, entries = model.chemicals.iloc[cases.chemical], model.set.coefficients
    group = int(groups_of(model.set.groups, chemical["name"], chemical["group"]).item())
    cell = str(find_cell(model.set, quantity, lineage, group))
    line = entries[cell]["fallback"] if prediction.fell_back[cases.chemical, cases.material].item() else entries[cell]

    def written_out(terms: dict[str, float]) -> str:
        parts = (
            f"{factor:.4g}"
            if term == INTERCEPT
            else f"{factor:.4g} · {predictor_values(chemical, term)[0]:.4g} [{label(term)}]"
            for term, factor in terms.items()
        )
        return " + ".join(parts).replace("+ -", "- ")

    reference, energy, slope, reference_saturation, reference_k = (
        float(np.ravel(part)[0]) for part in vars(response).values()
    )
    yield f"{name}, line", reference, written_out(terms_of(cell, line)), cell
    key, temperature_c = find_effect(model.set, f"e{letter}", lineage), model.settings.temperature_c
    how = f"from {reference_k - ZERO_C_K:g} to {temperature_c:g} °C, with {energy:.3g} kJ/mol = "
    how += written_out(terms_of(key, entries[key]))
    yield "+ temperature", energy * float(arrhenius_mol_kj(temperature_c + ZERO_C_K, reference_k)), how, key
    how = f"{slope:.3g} · (saturation - {reference_saturation:g})"
    yield (
        "+ concentration",
        slope * (saturation - reference_saturation),
        how,
        find_effect(model.set, f"conc/{letter}", lineage),
    )
    yield f"= {name}", float(response.at(temperature_c, saturation)[0]), "", ""
