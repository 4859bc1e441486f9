"""The form `joint`: one mixed model for all rows of a quantity, each at its own temperature and saturation.

Studies, chemicals and new materials have shrunken offsets, so new rows move a set as far as their evidence goes.
`joint_lines` has the equations, and `mixed_model` solves them.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import ClassVar, Self

import numpy as np

from permeon.calibration.forms.estimator import FinalFit, Form
from permeon.calibration.forms.joint_lines import JointStructure
from permeon.calibration.forms.least_squares import design_matrix
from permeon.calibration.forms.mixed_model import Observations, Variances, estimate_variances, solve_mixed_model
from permeon.calibration.forms.plan import FitPlan
from permeon.coefficients.terms import Z_90, Terms
from permeon.physics import Array

VariancesByKind = Mapping[str, Variances]


class JointWithoutDescriptors(Form):
    """The joint model on predictors that every chemical has: log Kow for Kpw, and the log of the molar mass for Dp.

    Parameters
    ----------
    plan
        What to fit.
    variances
        The variances to hold fixed. By default they are estimated.

    Attributes
    ----------
    structure_ : JointStructure
        The coefficients, and the line of each cell in them.
    mixed_ : MixedFit
        The solution.
    fitted_rows_ : Array
        The positions of the rows that have the predictors of their line.
    chemical_offsets_ : dict
        The offset of each measured chemical and its variance, by the kind of row and the chemical's key.
    """

    pools_cells = True
    with_descriptors: ClassVar[bool] = False

    def __init__(self, plan: FitPlan, variances: VariancesByKind | None = None) -> None:
        super().__init__(plan)
        self.variances = variances

    def fit(self, rows: Array, y: Array) -> Self:
        self.training_data_ = (rows, y)
        self.structure_ = JointStructure(self.plan, rows, with_descriptors=self.with_descriptors)
        design, known, kind = self.structure_.design(rows)
        self.fitted_rows_ = fitted = np.flatnonzero(~np.isnan(known))
        self.kind_of_row_ = kind[fitted]

        # Dp has no offset per chemical, and the equations are smaller if its chemicals are not told apart.
        keys = rows["chemical_key"][fitted] if self.structure_.quantity == "kpw" else np.full(len(fitted), "")
        chemical_keys, chemical = np.unique(keys, return_inverse=True)
        self.observations_ = Observations(
            design=design[fitted],
            response=(y - known)[fitted],
            known_variance=np.nan_to_num(rows["standard_error"][fitted]) ** 2,
            kind=self.kind_of_row_,
            study=rows["study"][fitted],
            chemical=chemical,
        )
        precision = np.array(list(self.structure_.prior_sd.values())) ** -2
        variances = self.variances or estimate_variances(
            self.observations_, precision, self.structure_.expected_variances, self.structure_.study_variance_from
        )
        self.mixed_ = solve_mixed_model(self.observations_, precision, variances)

        self.chemical_offsets_ = {
            (name, key): (value, variance)
            for name, offsets in self.mixed_.chemical_offsets.items()
            for key, value, variance in zip(
                chemical_keys[offsets.numbers].tolist(), offsets.values, offsets.variances, strict=True
            )
            if variances[name].chemical
        }
        return self

    @property
    def lines_(self) -> dict[str, Terms]:  # type: ignore[override]
        """The terms of every cell. A fold needs few of them, so they are calculated on request."""
        return {cell: self.substitute_line(cell) for cell in self.plan.cells}

    def predict(self, rows: Array) -> Array:
        """Predict each row at its own conditions, with the offset of its chemical and without that of its study."""
        design, known, kind = self.structure_.design(rows)
        offsets, _ = self._chemical_offsets(rows, kind)
        return design @ self.mixed_.coefficients + known + offsets

    def predict_as_used(self, rows: Array) -> Array:
        return self.predict(rows)

    def half_widths(self, rows: Array) -> Array:
        cells, cell_of_row = np.unique(rows["fit"], return_inverse=True)
        kind = np.array([self.structure_.line(cell).kind for cell in cells.tolist()])[cell_of_row]
        without_offset = np.array([self.prediction_variance(cell) for cell in cells.tolist()])[cell_of_row]
        _, explained = self._chemical_offsets(rows, kind)
        return Z_90 * np.sqrt(without_offset - explained)

    def prediction_variance(self, cell: str) -> float:
        """Calculate the variance around a cell's line of a new study's value for a chemical that was never measured.

        The line's own variance is its mean over the fitted rows.
        """
        line = self.structure_.line(cell)
        rows, _ = self.training_data_
        values = design_matrix(rows[self.fitted_rows_], line.predictors)
        values = values[~np.isnan(values).any(axis=1)]
        covariance = self.line_covariance(cell)
        of_line = np.mean(((values @ covariance) * values).sum(axis=1)) if len(values) else covariance[-1, -1]
        return float(of_line + sum(self.mixed_.variances[line.kind]))

    def line_covariance(self, cell: str) -> Array:
        """Calculate the covariance matrix of the terms of a cell."""
        contrast = self.structure_.line(cell).contrast
        return contrast @ self.mixed_.covariance @ contrast.T

    def substitute_line(self, cell: str) -> Terms:
        return self.structure_.line(cell).terms(self.mixed_.coefficients)

    def final_fits(self) -> Iterator[FinalFit]:
        """Yield the one fit of all cells. Cook's distances are those of least squares on the same design."""
        design = self.observations_.design
        residuals = self.observations_.response - design @ self.mixed_.coefficients
        leverage = (design * np.linalg.pinv(design).T).sum(axis=1)
        term_count = round(leverage.sum())
        degrees_of_freedom = max(len(residuals) - term_count, 1)
        scatter = residuals @ residuals / degrees_of_freedom
        # This is the test for a distance above 4/n, multiplied out since a leverage may be 1.
        influential = len(residuals) * residuals**2 * leverage > 4 * term_count * scatter * (1 - leverage) ** 2
        covariances = {cell: self.line_covariance(cell) for cell in self.plan.cells}
        yield FinalFit(self.fitted_rows_, self.lines_, covariances, degrees_of_freedom, influential)

    def _chemical_offsets(self, rows: Array, kind: Array) -> tuple[Array, Array]:
        """Look up the offset of each row's chemical, and the part of the variance between chemicals that it removes."""
        offsets = np.zeros(len(rows))
        explained = np.zeros(len(rows))
        for position, key in enumerate(zip(kind.tolist(), rows["chemical_key"].tolist(), strict=True)):
            if key in self.chemical_offsets_:
                offsets[position], variance = self.chemical_offsets_[key]
                explained[position] = self.mixed_.variances[key[0]].chemical - variance
        return offsets, explained


class Joint(JointWithoutDescriptors):
    """The joint model with Dp on the root of McGowan's volume, and polar Kpw on Abraham's descriptors.

    A chemical that lacks these is predicted by `JointWithoutDescriptors`.

    Parameters
    ----------
    plan, variances
        As for `JointWithoutDescriptors`.
    fallback_variances
        The variances to hold fixed in the model without descriptors.
    """

    with_descriptors = True

    def __init__(
        self, plan: FitPlan, variances: VariancesByKind | None = None, fallback_variances: VariancesByKind | None = None
    ) -> None:
        super().__init__(plan, variances)
        self.fallback_variances = fallback_variances

    def fit(self, rows: Array, y: Array) -> Self:
        self._fallback: JointWithoutDescriptors | None = None
        return super().fit(rows, y)

    def fitted_fallback(self) -> JointWithoutDescriptors:
        """Fit the model without descriptors on the same rows. That is done only when it is first needed."""
        if self._fallback is None:
            self._fallback = JointWithoutDescriptors(self.plan, self.fallback_variances).fit(*self.training_data_)
        return self._fallback

    def predict(self, rows: Array) -> Array:
        predicted = super().predict(rows)
        lacks_descriptors = np.isnan(predicted)
        if lacks_descriptors.any():
            predicted[lacks_descriptors] = self.fitted_fallback().predict(rows[lacks_descriptors])
        return predicted

    def half_widths(self, rows: Array) -> Array:
        half_widths = super().half_widths(rows)
        lacks_descriptors = np.isnan(super().predict(rows))
        if lacks_descriptors.any():
            half_widths[lacks_descriptors] = self.fitted_fallback().half_widths(rows[lacks_descriptors])
        return half_widths

    def offset_of(self, chemical_key: str) -> float:
        """Return the offset of a chemical from the line that predicts it, which is 0 if it has no rows."""
        for model in (self, self.fitted_fallback()):
            for (_, key), (value, _) in model.chemical_offsets_.items():
                if key == chemical_key:
                    return float(value)
        return 0.0

    def for_inner_folds(self) -> Callable[[FitPlan], Form]:
        """Hold the variances of this fit fixed, since estimating them takes nearly all the time."""
        rows, _ = self.training_data_
        needs_fallback = len(self.fitted_rows_) < len(rows)
        fallback_variances = self.fitted_fallback().mixed_.variances if needs_fallback else None
        return partial(Joint, variances=self.mixed_.variances, fallback_variances=fallback_variances)
