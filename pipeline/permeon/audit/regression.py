"""Write out the fit of one coefficient as a single problem of generalised least squares.

Every form reduces to this problem: `response` on the columns `design_*`, with a variance of one over `weight` for each
row, and with variances that the rows of one study or one chemical share. A prior is one more row. The columns are
arranged such that the first coefficients of the solution are the very numbers that the set stores.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from permeon.calibration.columns import with_columns
from permeon.calibration.dataset import row_locations
from permeon.calibration.evaluation.field_check import observations, predicted_ug_l
from permeon.calibration.evaluation.tap_ratios import with_log_ratios
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.estimator import Form
from permeon.calibration.forms.joint import Joint, JointWithoutDescriptors
from permeon.calibration.forms.joint_lines import REFERENCE_SATURATION, SWELLING
from permeon.calibration.forms.partition import partition_cells
from permeon.calibration.forms.per_cell import LinePerCell
from permeon.calibration.forms.plan import FitPlan
from permeon.calibration.forms.pooled import Pooled
from permeon.calibration.rebuild import RebuiltData
from permeon.calibration.selection.points import POINT_COLUMNS, points_of, predictors_for
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.terms import (
    CHANCE_AT_TAP,
    FACTORS,
    INTERCEPT,
    KPW_OFFSET,
    QUANTITIES,
    cell_id,
    is_line,
    predictors_of,
    quantity_of,
    split_cell,
    terms_of,
)
from permeon.errors import PermeonError
from permeon.physics import Array
from permeon.physics.conditions import REFERENCE_K
from permeon.transport import DEFAULT

_SHARED_VARIANCES = ("variance_study", "variance_chemical", "variance_chemical_in_study")


class _Term(NamedTuple):
    """A number that a set stores, which is `contrast @ coefficients + constant` in the coefficients of its form."""

    name: str
    contrast: Array
    constant: float = 0.0


@dataclass(frozen=True)
class _Problem:
    """A fit in the coefficients of its own form.

    Parameters
    ----------
    points
        The points of the fit.
    design, response
        A column for each coefficient, and what is fitted. The rows of the priors follow those of the points.
    errors
        For each point, its `weight` and whichever other columns of the result apply to it.
    prior_sd
        The standard deviation of each prior, by the name of its coefficient.
    """

    points: pd.DataFrame
    design: pd.DataFrame
    response: Array
    errors: pd.DataFrame
    prior_sd: dict[str, float]

    def in_terms_of(self, terms: list[_Term]) -> "_Problem":
        """Make each term a coefficient, in the place of one of those that it is made of, and put those first."""
        names = list(self.design.columns)
        transform = np.eye(len(names))
        shift = np.zeros(len(names))
        taken: list[int] = []
        for term in terms:
            free = [position for position in np.flatnonzero(term.contrast).tolist() if position not in taken]
            position = next((each for each in free if names[each] == term.name), free[-1])
            transform[position] = term.contrast
            shift[position] = term.constant
            names = [f"base {name}" if name == term.name else name for name in names]
            names[position] = term.name
            taken.append(position)
        design = pd.DataFrame(self.design.to_numpy() @ np.linalg.inv(transform), columns=names)
        in_order = design.iloc[:, list(dict.fromkeys([*taken, *range(len(names))]))]
        return replace(self, design=in_order, response=self.response + design.to_numpy() @ shift)


def describe_regression(
    coefficient_id: str, coefficient_set: CoefficientSet, inputs: RebuiltData, *, fallback: bool = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fit a coefficient again, and describe everything that entered its fit.

    Parameters
    ----------
    coefficient_id, coefficient_set
        A fitted coefficient, and its set.
    inputs
        What the set was fitted from.
    fallback
        Take the line for chemicals without descriptors.

    Returns
    -------
    points : DataFrame
        The points of the fit.
    columns : DataFrame
        The further columns of `explain`, with a row for each point and then one for each prior.
    """
    quantity = quantity_of(coefficient_id)
    if quantity in (*FACTORS, CHANCE_AT_TAP):
        return _field_ratios(coefficient_id, coefficient_set, inputs)
    entry = coefficient_set.coefficients[coefficient_id]
    points = points_of(inputs.selection.points, coefficient_id)
    if quantity == KPW_OFFSET:
        problem = _offset_problem(coefficient_id.partition("/")[2], entry["line"], inputs)
    elif quantity in QUANTITIES:
        predictors = predictors_of(terms_of(coefficient_id, entry["fallback"] if fallback else entry))
        problem = _cell_problem(coefficient_id, predictors, inputs, fallback=fallback)
    elif is_line(coefficient_id):
        plan = FitPlan(predictors_for(coefficient_id, inputs.params.select))
        problem = _least_squares_problem(_fitted(Pooled(plan), points), points, coefficient_id, list(plan.predictors))
    else:
        ones = np.ones(len(points))
        problem = _Problem(
            points, pd.DataFrame({"value": ones}), points["y"].to_numpy(), pd.DataFrame({"weight": ones}), {}
        )
    return problem.points, _as_columns(problem)


def _fitted(model: Form, points: pd.DataFrame) -> Form:
    """Fit a form on some points."""
    return model.fit(model.plan.features(points), points["y"].to_numpy())


def _cell_problem(cell: str, predictors: list[str], inputs: RebuiltData, *, fallback: bool) -> _Problem:
    """Describe the fit from which a cell of Kpw or Dp takes its line."""
    quantity, material, _ = split_cell(cell)
    partition = partition_cells(inputs.selection.points, quantity, inputs.dataset, inputs.params)
    if cell in partition.separate_plans:
        points = partition.separate_points[cell]
        problem = _least_squares_problem(
            _fitted(LinePerCell(partition.separate_plans[cell]), points), points, cell, predictors
        )
        measured = inputs.selection.points.loc[points.index]
        if measured["y"].equals(points["y"]):
            return problem
        # The form `joint` has brought these points to the reference conditions.
        rows = partition.plan.features(measured)
        rows["temperature_k"] = REFERENCE_K
        of_saturation = partition.plan.condition_effects(rows, REFERENCE_SATURATION[quantity])
        of_temperature = (measured["y"] - points["y"]).to_numpy() - of_saturation
        errors = problem.errors.assign(temperature_effect=of_temperature, saturation_effect=of_saturation)
        return replace(problem, points=measured, errors=errors)

    model = FORMS[inputs.params.fit.form](partition.plan)
    if isinstance(model, Joint):
        _fitted(model, partition.points)
        return _joint_cell_problem(model.fitted_fallback() if fallback else model, partition.points, cell)
    model = _fitted((fallback and model.fallback_form()) or model, partition.points)
    if fallback and cell not in model.lines_:  # A group that this fit leaves out takes the line of group 1.
        cell = cell_id(quantity, material, 1)
    return _least_squares_problem(model, partition.points, cell, predictors)


def _least_squares_problem(model: Form, points: pd.DataFrame, cell: str, predictors: list[str]) -> _Problem:
    """Describe the regression of a fitted form that gives a cell its line."""
    regression = next((each for each in model.fitted_regressions() if cell in each.contrasts), None)
    if regression is None:
        raise PermeonError(f"No regression gives {cell} that line, since it has no rows. Ask for a cell of PE40.")
    points = points.iloc[regression.rows]
    terms = [*predictors, INTERCEPT]
    unnamed = (f"offset {number}" for number in range(1, regression.design.shape[1]))
    names = [*terms, *regression.offset_names, *unnamed][: regression.design.shape[1]]
    errors = pd.DataFrame(
        {
            "weight": 1.0,
            "variance_study": regression.variance_ratio,
            "saturation_effect": points["y"].to_numpy() - regression.response,
        }
    )
    problem = _Problem(points, pd.DataFrame(regression.design, columns=names), regression.response, errors, {})
    return problem.in_terms_of(list(map(_Term, terms, regression.contrasts[cell])))


def _joint_problem(model: JointWithoutDescriptors, points: pd.DataFrame) -> _Problem:
    """Describe a fit in the form `joint`, with the variances that it estimated."""
    structure = model.structure_
    fitted = model.observations_
    rows = model.training_data_[0][model.fitted_rows_]
    # Each effect is what the known part of a row loses when one more of its conditions is made that of the reference.
    _, known, _ = structure.design(rows)
    rows["temperature_k"] = REFERENCE_K
    _, at_reference_temperature, _ = structure.design(rows)
    rows["saturation"] = REFERENCE_SATURATION[structure.quantity]
    _, at_reference, _ = structure.design(rows)

    variances = pd.DataFrame([model.mixed_.variances[kind] for kind in fitted.kind])
    errors = (
        variances.drop(columns="residual")
        .add_prefix("variance_")
        .assign(
            weight=1 / (variances["residual"] + fitted.known_variance),
            kind=fitted.kind,
            temperature_effect=known - at_reference_temperature,
            saturation_effect=at_reference_temperature - at_reference,
        )
    )
    prior_count = len(structure.prior_sd)
    design = pd.DataFrame(np.vstack([fitted.design, np.eye(prior_count)]), columns=list(structure.prior_sd))
    response = np.append(fitted.response, np.zeros(prior_count))
    return _Problem(points.iloc[model.fitted_rows_], design, response, errors, dict(structure.prior_sd))


def _joint_cell_problem(model: JointWithoutDescriptors, points: pd.DataFrame, cell: str) -> _Problem:
    """Describe a fit in the form `joint` in the terms of one cell. A term that is published has no column."""
    problem = _joint_problem(model, points)
    line = model.structure_.line(cell)
    terms = list(map(_Term, (*line.predictors, INTERCEPT), line.contrast, line.constant))
    if line.swells:
        terms.append(_Term("saturation_slope", (problem.design.columns == SWELLING) * 1.0, line.saturation_slope))
    return problem.in_terms_of([term for term in terms if term.contrast.any()])


def _offset_problem(chemical: str, kind: str, inputs: RebuiltData) -> _Problem:
    """Describe a chemical's shrunken offset as one more coefficient, whose prior is the variance between chemicals."""
    partition = partition_cells(inputs.selection.points, "kpw", inputs.dataset, inputs.params)
    joint = Joint(partition.plan)
    _fitted(joint, partition.points)
    model = joint if (kind, chemical) in joint.chemical_offsets_ else joint.fitted_fallback()
    problem = _joint_problem(model, partition.points)

    is_own = (problem.points["chemical_key"].to_numpy() == chemical) & (problem.errors["kind"] == kind).to_numpy()
    design = problem.design.reindex(range(len(problem.design) + 1), fill_value=0.0)
    design.insert(0, "value", [*is_own.astype(float), *np.zeros(len(problem.prior_sd)), 1.0])
    errors = problem.errors.assign(variance_chemical=problem.errors["variance_chemical"].mask(is_own, 0.0))
    prior_sd = problem.prior_sd | {f"the offset of {chemical}": model.mixed_.variances[kind].chemical ** 0.5}
    return _Problem(problem.points, design, np.append(problem.response, 0), errors, prior_sd)


def _as_columns(problem: _Problem) -> pd.DataFrame:
    """Lay out a problem with a row for each point and each prior."""
    points = problem.points.reset_index(drop=True)
    of_points = problem.errors.assign(
        measurement=points["measurement"],
        role="measurement",
        cell=points["fit"],
        study_group=points["study_group"],
        chemical_key=points["chemical_key"],
    )
    of_priors = pd.DataFrame(
        [
            {"measurement": f"prior of {name}", "role": "prior", "weight": sd**-2}
            for name, sd in problem.prior_sd.items()
        ]
    )
    table = pd.concat([of_points, of_priors], ignore_index=True)
    numbers = [*_SHARED_VARIANCES, "temperature_effect", "saturation_effect"]
    table = table.reindex(columns=list(dict.fromkeys([*table.columns, "kind", *numbers])))
    table = table.fillna(dict.fromkeys(numbers, 0.0)).assign(
        kind=table["kind"].astype(object).fillna("all"), response=problem.response
    )
    fixed_part = points["y"] - table["temperature_effect"] - table["saturation_effect"] - table["response"]
    design = problem.design.rename(columns=lambda name: "design_" + name.replace(" ", "_"))
    return pd.concat([table.assign(fixed_part=fixed_part.round(12) + 0.0), design + 0.0], axis="columns")


def _field_ratios(
    coefficient_id: str, coefficient_set: CoefficientSet, inputs: RebuiltData
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Describe the field observations behind a factor or a chance. Neither comes from least squares."""
    rows = observations(inputs.dataset)
    peak_ug_l = predicted_ug_l(rows, coefficient_set, DEFAULT)
    if coefficient_id in FACTORS:
        numerator = peak_ug_l if coefficient_id == "assessment_factor" else rows["groundwater_ug_l"]
        rows = rows.assign(x=numerator, y=numerator / rows["drinking_water_ug_l"], weight=1.0)
    else:
        rows = with_log_ratios(rows, peak_ug_l)
        rows = rows.assign(x=rows["peak_ug_l"], y=rows["log_ratio"])
    rows = rows[rows["measurement"].isin(coefficient_set.coefficients[coefficient_id]["rows"])].reset_index(drop=True)
    points = rows.assign(study=rows["source"], source=row_locations(rows), fit=coefficient_id)
    columns = rows[["measurement", "weight", "below_detection"]].assign(role="measurement", response=rows["y"])
    return with_columns(points, POINT_COLUMNS), columns
