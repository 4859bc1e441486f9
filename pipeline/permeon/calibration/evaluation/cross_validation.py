"""The nested cross-validation of every form on held-out studies, scored the way that a set is used.

Each form is fitted on the rows that it takes, and all are tested on the same rows, each at its own temperature and
saturation. The effects of those two are fitted without the held-out studies too.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.holdout import FEWEST_STUDIES, MOST_FOLDS, half_widths
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.conditions import ConditionEffects
from permeon.calibration.forms.estimator import Form
from permeon.calibration.forms.partition import CellPartition, partition_for_forms
from permeon.calibration.params import Params
from permeon.calibration.selection.exclusions import study_key
from permeon.chemicals.properties import VOLUME
from permeon.coefficients.coefficient_set import materials_of_2016
from permeon.coefficients.published import GROUPS
from permeon.coefficients.terms import cell_id, group_name, split_cell
from permeon.physics import Array

CHOSEN = "chosen"
# What a tested row is for: to compare the forms, to test the offset of a new material or group in the form in use,
# or to give the Kpw that makes up a permeability.
COMPARED = "compared"
NEW_MATERIAL = "new material"
_FOR_PERMEABILITY = "permeability"
# Every pair of folds is held out once, so the work grows with the square of their number.
_BATCHES_OF_MANY_STUDIES = 10
_RESULT_FIELDS = [("error", float), ("half_width", float), ("inner_mse", float)]
_LABELS = ["measurement", "study", "fit", "y", "experiment", "in_selection_of_2016", VOLUME, "purpose"]


def cross_validate(points: pd.DataFrame, dataset: Dataset, params: Params) -> pd.DataFrame:
    """Predict every study from the others, in every form.

    Parameters
    ----------
    points
        The points of the whole selection.
    dataset, params
        The dataset and the parameters.

    Returns
    -------
    DataFrame
        As from `validate_forms`, with the `quantity`: `kpw`, `dp`, or `p` for the permeability Kpw·Dp of the
        permeation runs that give both.
    """
    dp_partitions = partition_for_forms(points, "dp", dataset, params, list(FORMS))
    dp_points = _points_to_test("dp", dp_partitions, params.fit.form)
    dp = validate_forms(dp_partitions, dp_points, params.fit.form)

    runs = dp_points[dp_points["permeation_log_kpw"].notna() & dp_points["fit"].isin(_cells_of_2016("dp"))]
    runs = runs.assign(fit=runs["fit"].str.replace("dp/", "kpw/"), y=runs["permeation_log_kpw"])
    kpw_partitions = partition_for_forms(points, "kpw", dataset, params, list(FORMS))
    kpw_points = [_points_to_test("kpw", kpw_partitions, params.fit.form), runs.assign(purpose=_FOR_PERMEABILITY)]
    kpw = validate_forms(kpw_partitions, pd.concat(kpw_points, ignore_index=True), params.fit.form)

    is_of_run = kpw["purpose"] == _FOR_PERMEABILITY
    parts = {"kpw": kpw[~is_of_run], "dp": dp, "p": _permeabilities(kpw[is_of_run], dp)}
    return pd.concat([part.assign(quantity=quantity) for quantity, part in parts.items()], ignore_index=True)


def validate_forms(partitions: Mapping[str, CellPartition], points: pd.DataFrame, form_in_use: str) -> pd.DataFrame:
    """Cross-validate some forms for one quantity.

    Parameters
    ----------
    partitions
        The rows that each form is fitted on, by its name. A form with too few studies is left out.
    points
        The points to test, each with its `purpose`.
    form_in_use
        The only form that is tested on new materials.

    Returns
    -------
    DataFrame
        A row for each point and `form`, with its `group`, the `error` as measured minus predicted, and the
        `half_width` of its 90% interval. The form `chosen` is, in each fold, the one that did best among the other
        studies.
    """
    folds = _Folds(pd.concat([points, *(partition.points for partition in partitions.values())]), partitions)
    labels = points[_LABELS].assign(group=points["fit"].map(lambda cell: split_cell(cell).group))
    is_new_material = (points["purpose"] == NEW_MATERIAL).to_numpy()
    results = {}
    for name, partition in partitions.items():
        if partition.points["study_group"].nunique() >= FEWEST_STUDIES and len(points):
            is_tested = ~is_new_material | (name == form_in_use)
            results[name] = np.full(len(points), np.nan, _RESULT_FIELDS)
            results[name][is_tested] = _FormValidation(name, partition, points[is_tested], folds).run()
    if not results:
        return labels.iloc[:0].assign(form="", error=np.nan, half_width=np.nan)

    candidates = np.stack(list(results.values()))
    best_form = np.nan_to_num(candidates["inner_mse"], nan=np.inf).argmin(axis=0)
    results[CHOSEN] = candidates[best_form, np.arange(len(points))]
    results[CHOSEN]["error"][is_new_material] = np.nan
    held_out = pd.concat(
        labels.assign(form=name, error=result["error"], half_width=result["half_width"])
        for name, result in results.items()
    )
    return held_out.dropna(subset="error")


def _cells_of_2016(quantity: str) -> list[str]:
    """List the cells that every form can predict, whatever rows it has."""
    return [cell_id(quantity, material, group) for material in materials_of_2016() for group in GROUPS]


def _points_to_test(quantity: str, partitions: Mapping[str, CellPartition], form_in_use: str) -> pd.DataFrame:
    """Take the points of the form in use. Those of a new material or group count once it has two studies."""
    points = partitions[form_in_use].points
    in_every_form = set.intersection(*(set(partition.plan.cells) for partition in partitions.values()))
    is_compared = points["fit"].isin([*_cells_of_2016(quantity), *in_every_form])
    others = points[~is_compared]
    owner = others["fit"].map({cell: new_material_or_group(cell) for cell in others["fit"].unique()})
    study_count = others["study_group"].groupby(owner).transform("nunique").reindex(points.index)
    return points.assign(purpose=np.where(is_compared, COMPARED, NEW_MATERIAL))[is_compared | (study_count > 1)]


def new_material_or_group(cell: str) -> str:
    """Name what is new about a cell: its material, or else its group."""
    _, material, group = split_cell(cell)
    return group_name(group) if material in materials_of_2016() else material


def _permeabilities(kpw: pd.DataFrame, dp: pd.DataFrame) -> pd.DataFrame:
    """Add up the values and the errors of log Kpw and log Dp of each run. The two intervals count as independent."""
    both = dp.merge(kpw[["measurement", "form", "y", "error", "half_width"]], on=["measurement", "form"])
    both = both.assign(
        y=both["y_x"] + both["y_y"],
        error=both["error_x"] + both["error_y"],
        half_width=np.hypot(both["half_width_x"], both["half_width_y"]),
    )
    return both[dp.columns]


class _Folds:
    """The fold of each study: one of its own, or one of a few batches of about equal size if there are many."""

    def __init__(self, points: pd.DataFrame, partitions: Mapping[str, CellPartition]) -> None:
        by_size = points["study_group"].value_counts().sort_index().sort_values(ascending=False, kind="stable").index
        self.count = len(by_size) if len(by_size) <= MOST_FOLDS else _BATCHES_OF_MANY_STUDIES
        self._fold_of_study = {study: place % self.count for place, study in enumerate(by_size)}
        studies = points[["study", "study_group"]].drop_duplicates()
        keys_by_fold = studies["study"].map(study_key).groupby(self.of(studies)).agg(frozenset)
        all_effects = next(iter(partitions.values())).plan.effects

        @cache
        def effects_without(folds: tuple[int, ...]) -> ConditionEffects:
            return all_effects.without(frozenset().union(*(keys_by_fold[fold] for fold in folds)))

        self.effects_without = effects_without

    def of(self, points: pd.DataFrame) -> Array:
        """Return the number of each point's fold."""
        return points["study_group"].map(self._fold_of_study).to_numpy(int)


class _FormValidation:
    """The folds of one form. Holding out a pair of folds gives the inner errors of both."""

    def __init__(self, name: str, partition: CellPartition, tested: pd.DataFrame, folds: _Folds) -> None:
        self.form = FORMS[name]
        self.plan = partition.plan
        self.folds = folds
        self.train_rows = self.plan.features(partition.points)
        self.train_y = partition.points["y"].to_numpy()
        self.train_fold = folds.of(partition.points)
        self.test_rows = self.plan.features(tested)
        self.test_y = tested["y"].to_numpy()
        self.test_fold = folds.of(tested)
        self.is_compared = (tested["purpose"] == COMPARED).to_numpy()

    def run(self) -> Array:
        """Return each tested row's `error`, its `half_width`, and the mean squared error of the other studies."""
        inner_test_errors, inner_train_errors = self._inner_errors()
        result = np.empty(len(self.test_y), _RESULT_FIELDS)
        for fold in np.unique(self.test_fold).tolist():
            test = self.test_fold == fold
            rows = self.test_rows[test]
            train = self.train_fold != fold
            model = self.form(replace(self.plan, effects=self.folds.effects_without((fold,))))
            model.fit(self.train_rows[train], self.train_y[train])
            result["error"][test] = self.test_y[test] - model.predict_as_used(rows)

            widths = model.half_widths(rows)
            if widths is None:
                by_group = half_widths(inner_train_errors[fold], self.train_rows["group"], rows["group"].tolist())
                widths = np.array([by_group[group] for group in rows["group"].tolist()])
            result["half_width"][test] = widths
            # Rounding makes a tie between two forms fall the same way on every processor.
            result["inner_mse"][test] = round(float(np.nanmean(inner_test_errors[fold] ** 2)), 10)
        return result

    def _inner_errors(self) -> tuple[Array, Array]:
        """Calculate, for each outer fold, the errors when each other fold is held out as well.

        The first array has the errors as used, of the compared rows. The second has the errors of the form's own rows
        around its lines, from which a set takes its intervals.
        """
        on_all_rows = self.form(self.plan).fit(self.train_rows, self.train_y)
        make_model = on_all_rows.for_inner_folds()
        needs_widths = on_all_rows.half_widths(self.train_rows[:1]) is None
        test_errors = np.full((self.folds.count, len(self.test_y)), np.nan)
        train_errors = np.full((self.folds.count, len(self.train_y)), np.nan)
        # A fold in which the form has no rows leaves its fit as it is, so some pairs of folds share one.
        folds_with_rows = frozenset(self.train_fold.tolist())
        models: dict[frozenset[int], Form] = {}
        for pair in combinations(range(self.folds.count), 2):
            held_out, other_fold_of_train = _in_pair(self.train_fold, pair)
            in_test, other_fold_of_test = _in_pair(self.test_fold, pair)
            in_test &= self.is_compared
            if held_out.all() or not in_test.any():
                continue
            plan = replace(self.plan, effects=self.folds.effects_without(pair))
            key = folds_with_rows.intersection(pair)
            if key not in models:
                models[key] = make_model(plan).fit(self.train_rows[~held_out], self.train_y[~held_out])
            model = models[key]
            model.plan = plan
            errors = self.test_y[in_test] - model.predict_as_used(self.test_rows[in_test])
            test_errors[other_fold_of_test[in_test], in_test] = errors
            if needs_widths and held_out.any():
                errors = self.train_y[held_out] - model.predict(self.train_rows[held_out])
                train_errors[other_fold_of_train[held_out], held_out] = errors
        return test_errors, train_errors


def _in_pair(fold: Array, pair: tuple[int, int]) -> tuple[Array, Array]:
    """Find the rows in a pair of folds, and return for each of those the fold of the pair that it is not in."""
    return (fold == pair[0]) | (fold == pair[1]), sum(pair) - fold
