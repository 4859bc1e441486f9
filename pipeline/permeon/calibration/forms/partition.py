"""The choice of which cells of Kpw or Dp are fitted together in a form, which separately, and which not."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto

import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.by_descriptors import POLYETHYLENES
from permeon.calibration.forms.conditions import ConditionEffects
from permeon.calibration.forms.joint_lines import REFERENCE_SATURATION, JointStructure
from permeon.calibration.forms.plan import FitPlan
from permeon.calibration.forms.sufficiency import implausibility, judge_effects, shortfall, too_few_chemicals
from permeon.calibration.params import JOINT_FORM, Params
from permeon.calibration.selection.exclusions import study_key
from permeon.calibration.selection.lines import polymer_predictors
from permeon.calibration.selection.points import named_predictors_for, points_of, predictors_for
from permeon.coefficients.published import GROUPS
from permeon.coefficients.terms import BY_SOLUBILITY, cell_id, split_cell


@dataclass(frozen=True)
class CellPartition:
    """The cells of one quantity, by how they are fitted.

    Parameters
    ----------
    plan, points
        The input of the main fit, in the form that was asked for.
    separate_plans, separate_points
        The plan and the points of each cell that gets a line of its own, and so cannot move the main fit. In the form
        `joint`, these points have been brought to the conditions at which the lines hold.
    shortfalls
        For each cell that would get a line of its own if its rows were sufficient, the reason that they are not.
    """

    plan: FitPlan
    points: pd.DataFrame
    separate_plans: dict[str, FitPlan] = field(default_factory=dict)
    separate_points: dict[str, pd.DataFrame] = field(default_factory=dict)
    shortfalls: dict[str, str] = field(default_factory=dict)


class _Treatment(Enum):
    """What becomes of a cell and its rows."""

    MAIN_FIT = auto()
    ROWS_ONLY = auto()  # Its rows enter a pooled form. In any other form they test the cell's rule.
    SEPARATE_FIT = auto()
    NOT_FITTED = auto()


def partition_cells(all_points: pd.DataFrame, quantity: str, dataset: Dataset, params: Params) -> CellPartition:
    """Decide how each cell of a quantity is fitted in the form that the parameters name.

    Parameters
    ----------
    all_points
        The points of the whole selection.
    quantity
        `kpw` or `dp`.
    dataset
        The dataset, which declares the materials and groups.
    params
        The parameters, which name the predictors and the coefficients to fit.

    Returns
    -------
    CellPartition
        The main fit, the separate fits, and the cells whose rows are not sufficient.
    """
    return partition_for_forms(all_points, quantity, dataset, params, [params.fit.form])[params.fit.form]


def partition_for_forms(
    all_points: pd.DataFrame, quantity: str, dataset: Dataset, params: Params, forms: list[str]
) -> dict[str, CellPartition]:
    """Do as `partition_cells` does for each of several forms, and return the partitions by the name of their form."""
    plan = _plan_without_cells(all_points, quantity, dataset, params)
    points = points_of(all_points, quantity)
    return {
        form: _Partitioner(
            quantity, form, points if form == JOINT_FORM else points[points["in_selection_of_2016"]], dataset, params
        ).partition(plan)
        for form in forms
    }


@dataclass
class _Partitioner:
    """The rules that give each cell of one quantity its treatment in one form."""

    quantity: str
    form: str
    points: pd.DataFrame
    dataset: Dataset
    params: Params
    shortfalls: dict[str, str] = field(default_factory=dict)
    own_slopes: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def partition(self, plan: FitPlan) -> CellPartition:
        """Apply the rules to every cell."""
        plan = replace(plan, studies=frozenset(map(study_key, self.points["study"].unique())))
        treat = self._treat_in_joint_form if self.form == JOINT_FORM else self._treat_in_other_form
        points_by_cell = dict(list(self.points.groupby("fit")))
        no_points = self.points.iloc[:0]
        treatments = {}
        separate_plans = {}
        separate_points = {}
        for material in plan.materials:
            for group in map(int, self.dataset.groups):
                cell = cell_id(self.quantity, material, group)
                own_plan = replace(plan, predictors=predictors_for(cell, self.params.select), cells=(cell,))
                rows = points_by_cell.get(cell, no_points)
                if self.form == JOINT_FORM and (self._has_own_predictors(cell) or self._asks_for_own_slope(cell)):
                    rows = self._at_reference_conditions(rows, plan)
                treatments[cell] = treat(cell, rows, own_plan)
                if treatments[cell] is _Treatment.SEPARATE_FIT:
                    separate_plans[cell] = own_plan
                    separate_points[cell] = rows

        main_cells = tuple(cell for cell, treatment in treatments.items() if treatment is _Treatment.MAIN_FIT)
        lending_rows = [cell for cell, treatment in treatments.items() if treatment is _Treatment.ROWS_ONLY]
        main_points = self.points[self.points["fit"].isin([*main_cells, *lending_rows])]
        main_plan = replace(plan, cells=main_cells, own_slopes=self.own_slopes)
        return CellPartition(main_plan, main_points, separate_plans, separate_points, self.shortfalls)

    def _treat_in_joint_form(self, cell: str, rows: pd.DataFrame, plan: FitPlan) -> _Treatment:
        """Put every cell in the main fit, unless it earns a line on its own predictors. Record each earned slope."""
        if self._has_own_predictors(cell):
            if len(rows) and self._earns_a_line(cell, rows, plan):
                return _Treatment.SEPARATE_FIT
        elif self._asks_for_own_slope(cell) and len(self.points):
            predictors = self._predictors_of_own_slope(cell, rows, plan)
            if self._earns_a_line(cell, rows, replace(plan, predictors=predictors)):
                self.own_slopes[cell] = predictors
        return _Treatment.MAIN_FIT

    def _asks_for_own_slope(self, cell: str) -> bool:
        """Check whether a cell is named in `fit.fitted`, and is no cell of the base line."""
        _, material, group = split_cell(cell)
        return cell in self.params.fit.fitted and not (material in POLYETHYLENES and group in GROUPS)

    def _predictors_of_own_slope(self, cell: str, rows: pd.DataFrame, plan: FitPlan) -> tuple[str, ...]:
        """Return the predictors of a cell's line, or those of its simpler line if a row lacks a descriptor."""
        all_rows = plan.features(self.points)
        predictors = JointStructure(plan, all_rows, with_descriptors=True).predictors_of(cell)
        if rows[list(predictors)].isna().any(axis=None):
            return JointStructure(plan, all_rows, with_descriptors=False).predictors_of(cell)
        return predictors

    def _at_reference_conditions(self, rows: pd.DataFrame, plan: FitPlan) -> pd.DataFrame:
        """Take the effects of its temperature and saturation out of each row."""
        effects = plan.condition_effects(plan.features(rows), REFERENCE_SATURATION[self.quantity])
        return rows.assign(y=rows["y"] - effects)

    def _treat_in_other_form(self, cell: str, rows: pd.DataFrame, plan: FitPlan) -> _Treatment:
        """Fit a cell of 2016 if `fit.fitted` names it, and any other cell if its rows earn a line."""
        _, material, group = split_cell(cell)
        is_named = cell in self.params.fit.fitted
        is_in_main_fit = material in self.params.select.materials and not self._has_own_predictors(cell)
        is_of_2016 = not (self._has_own_predictors(cell) or material in plan.material_likes or group not in GROUPS)
        is_pooled = is_in_main_fit and FORMS[self.form].pools_cells
        if is_pooled and len(rows) and not self._earns_an_offset(cell, material):
            return _Treatment.NOT_FITTED
        unfitted = _Treatment.ROWS_ONLY if is_of_2016 and is_in_main_fit else _Treatment.NOT_FITTED
        if not is_named and (is_of_2016 or rows.empty):
            return unfitted
        if not (is_named and is_pooled) and not self._earns_a_line(cell, rows, plan, has_own_slope=not is_pooled):
            return unfitted
        return _Treatment.MAIN_FIT if is_in_main_fit else _Treatment.SEPARATE_FIT

    def _has_own_predictors(self, cell: str) -> bool:
        """Check whether a cell has other predictors than its quantity as a whole."""
        # The predictors of 2016 are not those of the form `joint`, so there it matters whether they are named.
        look_up = named_predictors_for if self.form == JOINT_FORM else predictors_for
        return look_up(cell, self.params.select) != look_up(self.quantity, self.params.select)

    def _earns_a_line(self, cell: str, rows: pd.DataFrame, plan: FitPlan, *, has_own_slope: bool = True) -> bool:
        """Check that the rows of a cell are sufficient for a line, and record the reason if they are not."""
        min_rows = self.params.fit.min_rows
        among = None if cell in self.params.fit.fitted and self.form != JOINT_FORM else self.points
        reason = shortfall(rows, plan.predictors, min_rows, among)
        if not reason and self.dataset.set_format > 2:  # Older releases were fitted without these demands.
            if has_own_slope:
                reason = implausibility(self.quantity, rows, plan.predictors, min_rows, plan.polymer_predictors)
            else:
                reason = too_few_chemicals(rows, plan.predictors, min_rows)
        if reason:
            self.shortfalls[cell] = reason
        return not reason

    def _earns_an_offset(self, cell: str, material: str) -> bool:
        """Check that a material has enough chemicals for an offset that is not shrunk, as that of a pooled form is."""
        if material in POLYETHYLENES or self.dataset.set_format <= 2:
            return True
        rows = self.points[self.points["fit"].str.startswith(f"{self.quantity}/{material}/")]
        if reason := too_few_chemicals(rows, (), self.params.fit.min_rows):
            self.shortfalls[cell] = reason
        return not reason


def _plan_without_cells(all_points: pd.DataFrame, quantity: str, dataset: Dataset, params: Params) -> FitPlan:
    """Collect what the plans of all cells of a quantity have in common."""
    fitted_effects = [name for name, reason in judge_effects(all_points, dataset, params).items() if not reason]
    effects = ConditionEffects.from_points(all_points, [name for name in fitted_effects if name != BY_SOLUBILITY])
    return FitPlan(
        predictors=predictors_for(quantity, params.select),
        materials=tuple(material.name for material in dataset.materials if material.permeable),
        group_likes={int(number): group["like"] for number, group in dataset.groups.items() if "like" in group},
        pe80_log_dp_offset=params.fit.pe80_log_dp_offset,
        concentration_series=tuple(effects.series.get("conc/d", ())),
        material_likes={material.name: material.like for material in dataset.materials if material.like},
        effects=effects,
        offset_prior_sd=params.fit.offset_prior_sd,
        predictors_are_named=quantity in params.select.predictors,
        polymer_predictors=tuple(polymer_predictors(dataset, params.select)),
    )
