"""Find the measurements that would narrow the limits most.

The variance of a log limit is the variance of its lines for Kpw and Dp, each weighted by the squared sensitivity of the
limit to that line. One new measurement reduces the variance of a line, and so that of every limit which uses the line.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon.audit.explain import fitted_base
from permeon.calculation.cases import Cases
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limit_search import groundwater_limit_ug_l
from permeon.calculation.limits import every_chemical_in_every_pipe
from permeon.calculation.model import PermeationModel
from permeon.calculation.settings import Settings
from permeon.calibration.evaluation.new_study import DesignPoint, RegressionPrecision
from permeon.calibration.params import JOINT_FORM
from permeon.calibration.rebuild import RebuiltData, inputs_of
from permeon.coefficients.lookup import find_cell, groups_of
from permeon.coefficients.registry import SetSource
from permeon.coefficients.terms import QUANTITIES, cell_id, predictor_values, predictors_of, terms_of
from permeon.paths import ProjectPaths
from permeon.physics import Array
from permeon.tables.read import Progress, TableSource
from permeon.transport import DEFAULT

# The organic chemicals of the Dutch standard package for groundwater.
STANDARD_PACKAGE = (
    "benzene",
    "toluene",
    "ethylbenzene",
    "o-xylene",
    "m+p-xylene",
    "styrene",
    "naphthalene",
    "vinyl chloride",
    "dichloromethane",
    "chloroform",
    "tetrachloromethane",
    "tribromomethane",
    "trichloroethene",
    "tetrachloroethene",
    "1,1-dichloroethane",
    "1,2-dichloroethane",
    "1,1,1-trichloroethane",
    "1,1,2-trichloroethane",
    "1,1-dichloroethene",
    "cis-1,2-dichloroethene",
    "trans-1,2-dichloroethene",
    "1,1-dichloropropane",
    "1,2-dichloropropane",
    "1,3-dichloropropane",
)
# The step in log K and log D of the finite difference that gives the sensitivity of a limit.
_LOG_STEP = 0.05


@dataclass(frozen=True)
class _Dependence:
    """The dependence of one limit on one fitted regression.

    Parameters
    ----------
    regression
        The precision of the regression.
    point
        This chemical and material, as the regression sees them.
    weight
        The square of the change in the log limit per unit of the predicted log value.
    """

    regression: RegressionPrecision
    point: DesignPoint
    weight: float


@dataclass(frozen=True)
class _Candidate:
    """A measurement that could be made: Kpw or Dp of one chemical in one material.

    Parameters
    ----------
    case
        The position of the chemical and material among the cases.
    quantity
        `kpw` or `dp`.
    dependence
        How the limit of that case depends on a fitted line for that quantity, if it does.
    note
        Why the measurement would enter no fit. It is empty if it would enter one.
    """

    case: int
    quantity: str
    dependence: _Dependence | None
    note: str = ""


def rank_measurements(
    names: Sequence[str] | str | None,
    materials: Sequence[str] | str | None,
    source: SetSource,
    chemicals: TableSource | None,
    project: ProjectPaths | None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Rank the measurements of Kpw and Dp for some chemicals and materials by how much they would narrow their limits.

    Parameters
    ----------
    names, materials
        The chemicals and the pipe materials. Default: the standard package, in PE40 and PE80.
    source
        The set, or its name.
    chemicals
        The user's own chemicals, if any.
    project
        The current project, if any.
    progress
        Called after each measurement is weighed.

    Returns
    -------
    DataFrame
        One row for each measurement, the most useful first.
    """
    assessment_inputs = AssessmentInputs.gather(source, chemicals, project)
    model = PermeationModel(assessment_inputs, DEFAULT, Settings())
    fit_inputs = inputs_of(assessment_inputs.set, source, project)
    network = assessment_inputs.permeable_standard_pipes(materials)
    distinct_chemicals = pd.unique(assessment_inputs.chemical_positions(names or STANDARD_PACKAGE))
    chemical, pipe = every_chemical_in_every_pipe(distinct_chemicals, network)
    cases = Cases.build(model, network, pipe, chemical)
    candidates = _list_candidates(assessment_inputs, cases, fit_inputs)
    limit_variance = _limit_variance(candidates, len(cases.chemical))

    rows = []
    for candidate in candidates:
        row = {
            "chemical": model.chemicals["name"][cases.chemical[candidate.case]],
            "material": model.materials[cases.material[candidate.case]].name,
            "quantity": candidate.quantity,
            "narrowing_pct": np.nan,
            "leverage": np.nan,
            "note": candidate.note,
            "set": assessment_inputs.set.label,
        }
        if candidate.dependence and not candidate.note:
            row["narrowing_pct"] = _narrowing_pct(candidate.dependence, candidates, limit_variance)
            row["leverage"] = _leverage(candidate.dependence)
        rows.append(row)
        if progress:
            progress("Ranking", len(rows), len(candidates))
    return pd.DataFrame(rows).sort_values("narrowing_pct", ascending=False, kind="stable", ignore_index=True)


def _squared_sensitivities(cases: Cases) -> dict[str, Array]:
    """Calculate the squared derivative of each case's governing log ratio to log Kpw and to log Dp, at its limit."""
    norm_ug_l = cases.model.norm_ug_l[cases.chemical]
    lowest_limit_ug_l = np.minimum(
        groundwater_limit_ug_l(cases, norm_ug_l, "mean"), groundwater_limit_ug_l(cases, norm_ug_l, "peak")
    )
    log_k, log_d = cases.log_k_and_d(lowest_limit_ug_l / cases.solubility_ug_l)

    def log_ratio(log_k: Array, log_d: Array) -> Array:
        return np.log10(np.maximum(*cases.ratios(log_k, log_d)))

    at_limit = log_ratio(log_k, log_d)
    return {
        "kpw": ((log_ratio(log_k + _LOG_STEP, log_d) - at_limit) / _LOG_STEP) ** 2,
        "dp": ((log_ratio(log_k, log_d + _LOG_STEP) - at_limit) / _LOG_STEP) ** 2,
    }


def _list_candidates(assessment_inputs: AssessmentInputs, cases: Cases, fit_inputs: RebuiltData) -> list[_Candidate]:
    """List Kpw and Dp of each case, each with the fitted regression that predicts it."""
    coefficient_set = assessment_inputs.set
    weights = _squared_sensitivities(cases)
    chemicals = cases.model.chemicals.iloc[cases.chemical]
    groups = groups_of(coefficient_set.groups, chemicals["name"], chemicals["group"]).astype(int).tolist()
    is_joint = fit_inputs.params.fit.form == JOINT_FORM
    regressions: dict[str, RegressionPrecision] = {}

    def regression_of(cell: str) -> RegressionPrecision:
        # The cells of a pooled fit share one object, so that a measurement in one of them narrows them all.
        if cell not in regressions:
            regression = RegressionPrecision.for_cell(
                cell, fit_inputs.selection.points, fit_inputs.dataset, fit_inputs.params
            )
            regressions.update(dict.fromkeys(regression.cells, regression))
        return regressions[cell]

    def candidate(case: int, quantity: str) -> _Candidate:
        material = cases.model.materials[cases.material[case]].name
        cell = find_cell(coefficient_set, quantity, assessment_inputs.materials.lineage(material), groups[case])
        fitted_cell = fitted_base(cell, coefficient_set) if cell else None
        if cell and is_joint:  # A measurement moves the offset of its material or chemical, in every cell.
            fitted_cell = cell
        if fitted_cell is None:
            return _Candidate(case, quantity, None, "its line is published, and a measurement would only test it")

        regression = regression_of(fitted_cell)
        entry = coefficient_set.coefficients[fitted_cell]
        properties = chemicals.iloc[[case]].assign(**entry.get("polymer", {}))
        values = np.concatenate(
            [predictor_values(properties, name) for name in predictors_of(terms_of(fitted_cell, entry))]
        )
        weight = weights[quantity][case]
        if np.isnan(values).any() or np.isnan(weight):
            return _Candidate(case, quantity, None, "it lacks a predictor or a norm: give that first")

        dependence = _Dependence(regression, regression.point(fitted_cell, values, properties["name"].item()), weight)
        if fitted_cell != cell_id(quantity, material, groups[case]):
            note = f"it follows {fitted_cell}; {fit_inputs.params.fit.min_rows} chemicals can give it a line of its own"
            return _Candidate(case, quantity, dependence, note)
        return _Candidate(case, quantity, dependence)

    return [candidate(case, quantity) for case in range(len(groups)) for quantity in QUANTITIES]


def _limit_variance(candidates: list[_Candidate], case_count: int) -> Array:
    """Calculate the variance that the fitted lines give the log limit of each case."""
    variance = np.zeros(case_count)
    for candidate in candidates:
        if dependence := candidate.dependence:
            variance[candidate.case] += dependence.weight * dependence.regression.variance(dependence.point)
    return variance


def _narrowing_pct(measured: _Dependence, candidates: list[_Candidate], limit_variance: Array) -> float:
    """Calculate the mean fall in the standard error of all limits after one new study makes a measurement."""
    regression = measured.regression
    reduction = np.zeros(len(limit_variance))
    for candidate in candidates:
        dependence = candidate.dependence
        if dependence and dependence.regression is regression:
            reduction[candidate.case] += dependence.weight * regression.gain(dependence.point, measured.point)
    is_uncertain = limit_variance > 0
    narrowing = 1 - np.sqrt(1 - reduction[is_uncertain] / limit_variance[is_uncertain])
    return 100 * float(narrowing.mean())


def _leverage(measured: _Dependence) -> float:
    """Calculate the weight that a new measurement would have in the line at its own chemical."""
    line_variance = measured.regression.variance(measured.point)
    return line_variance / (line_variance + measured.point.scatter)
