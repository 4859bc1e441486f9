"""A linear mixed model with crossed random offsets, by restricted maximum likelihood (REML).

    response = design @ coefficients + study + chemical + chemical within study + residual

Each kind of row, such as the polar chemicals, has its own random offsets and its own four variances. The kinds share
only the coefficients. A row may add a known variance to its residual, and a coefficient may have a normal prior.

statsmodels' `MixedLM` takes neither known variances nor priors, and needs minutes for a thousand crossed offsets.
The tests compare with it where both apply. The variances are found by Newton's method on the average information.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from permeon.physics import Array


class Variances(NamedTuple):
    """The variances of one kind of row. An offset whose variance is 0 is left out of the model."""

    study: float
    chemical: float
    chemical_in_study: float
    residual: float


# The expected variances count for this many observations. That keeps a variance that few rows determine away from 0,
# at which a single study would count as exact.
WEIGHT_OF_EXPECTED = 1.0
_MAX_ITERATIONS = 100
# These two are steps in the natural logarithm of a variance.
_LARGEST_STEP = 1.5
_STEP_AT_CONVERGENCE = 1e-3
# The standard deviations are rounded, so that the last digits of a processor cannot reach the coefficients.
_DECIMALS_OF_SD = 3


@dataclass(frozen=True)
class Observations:
    """The rows of a mixed model.

    Parameters
    ----------
    design, response
        The design matrix and the measured values.
    known_variance
        The square of each row's own standard error, or 0.
    kind
        The name of each row's kind.
    study, chemical
        The number of each row's study and chemical.
    """

    design: Array
    response: Array
    known_variance: Array
    kind: Array
    study: Array
    chemical: Array


class Offsets(NamedTuple):
    """The shrunken offsets of some studies or chemicals, with the variance of each estimate."""

    numbers: Array
    values: Array
    variances: Array


@dataclass(frozen=True)
class MixedFit:
    """A fitted mixed model.

    Parameters
    ----------
    coefficients, covariance
        The coefficients and their covariance matrix.
    variances, study_offsets, chemical_offsets
        For each kind that has rows, its variances and its shrunken offsets.
    """

    coefficients: Array
    covariance: Array
    variances: dict[str, Variances]
    study_offsets: dict[str, Offsets]
    chemical_offsets: dict[str, Offsets]


def estimate_variances(
    observations: Observations,
    prior_precision: Array,
    expected: Mapping[str, Variances],
    study_variance_from: Mapping[str, str] | None = None,
) -> dict[str, Variances]:
    """Estimate the variances of each kind of row by REML.

    Parameters
    ----------
    observations
        The rows.
    prior_precision
        For each coefficient, one over the variance of its prior around 0. It is 0 for a coefficient that is free.
    expected
        For each kind, the variances that are expected before any row is seen.
    study_variance_from
        For some kinds, the other kind whose variance between studies they take instead of estimating their own.

    Returns
    -------
    dict of str to Variances
        The variances of every kind in `expected`. A kind without rows keeps the expected ones.
    """
    blocks = _split_by_kind(observations)
    variances = dict(expected)
    lenders = study_variance_from or {}
    for _ in range(_MAX_ITERATIONS):
        equations = {kind: _Equations(block, variances[kind]) for kind, block in blocks.items()}
        coefficients, covariance = _solve_for_coefficients(equations, prior_precision)
        largest_step = 0.0
        for kind, each in equations.items():
            estimated = expected[kind]._replace(study=0) if kind in lenders else expected[kind]
            step = each.newton_step(coefficients, covariance, estimated)
            variances[kind] = Variances(*(np.exp(step) * variances[kind]))
            largest_step = max(largest_step, np.abs(step).max())
        for kind, lender in lenders.items():
            variances[kind] = variances[kind]._replace(study=variances[lender].study)
        if largest_step < _STEP_AT_CONVERGENCE:
            break
    return {kind: Variances(*(np.sqrt(each).round(_DECIMALS_OF_SD) ** 2).tolist()) for kind, each in variances.items()}


def solve_mixed_model(
    observations: Observations, prior_precision: Array, variances: Mapping[str, Variances]
) -> MixedFit:
    """Calculate the coefficients and the shrunken offsets for known variances.

    Parameters
    ----------
    observations, prior_precision
        As for `estimate_variances`.
    variances
        The variances of each kind.

    Returns
    -------
    MixedFit
        The solution.
    """
    equations = {kind: _Equations(block, variances[kind]) for kind, block in _split_by_kind(observations).items()}
    coefficients, covariance = _solve_for_coefficients(equations, prior_precision)
    study_offsets = {}
    chemical_offsets = {}
    for kind, each in equations.items():
        values, uncertainties = each.terms_given(coefficients, covariance)
        study_offsets[kind] = Offsets(each.block.studies, values.study, uncertainties.study)
        chemical_offsets[kind] = Offsets(each.block.chemicals, values.chemical, uncertainties.chemical)
    return MixedFit(coefficients, covariance, dict(variances), study_offsets, chemical_offsets)


class _Terms(NamedTuple):
    """An array for each random term, with an element or a row for each study, chemical, pair and row."""

    study: Array
    chemical: Array
    chemical_in_study: Array
    residual: Array


class _Block:
    """The rows of one kind. A pair is one chemical in one study."""

    def __init__(self, observations: Observations, rows: Array) -> None:
        self.columns = np.column_stack([observations.design[rows], observations.response[rows]])
        self.known_variance = observations.known_variance[rows]
        self.studies, self.study_of_row = np.unique(observations.study[rows], return_inverse=True)
        self.chemicals, self.chemical_of_row = np.unique(observations.chemical[rows], return_inverse=True)
        pair_codes = self.chemical_of_row * len(self.studies) + self.study_of_row
        pairs, self.pair_of_row = np.unique(pair_codes, return_inverse=True)
        self.chemical_of_pair, self.study_of_pair = np.divmod(pairs, len(self.studies))
        self.sum_by_pair = _summing_function(self.pair_of_row)
        self.sum_by_chemical = _summing_function(self.chemical_of_pair)
        self.sum_by_study = _summing_function(self.study_of_pair)


class _Equations:
    """Henderson's equations for the random terms of one kind, at given variances.

    The pairs are eliminated first and then the chemicals, which leaves one equation for each study. The terms are
    estimated for each column of the design and for the response, as if that column were the data. They are linear in
    the data, so those of the whole model follow once the coefficients are known.

    Attributes
    ----------
    gram : Array
        The products of the columns of the design and the response, weighted by the inverse covariance of the rows.
    """

    def __init__(self, block: _Block, variances: Variances) -> None:
        self.block = block
        self.variances = variances
        self._row_weights = 1 / (variances.residual + block.known_variance)
        self._variance_of_pair_mean = 1 / block.sum_by_pair(self._row_weights)
        self._pair_weights = 1 / (variances.chemical_in_study + self._variance_of_pair_mean)
        self._share_of_pair = variances.chemical_in_study * self._pair_weights

        weights = np.zeros((len(block.chemicals), len(block.studies)))
        weights[block.chemical_of_pair, block.study_of_pair] = self._pair_weights
        self._chemical_variance_given_studies = variances.chemical / (1 + variances.chemical * weights.sum(axis=1))
        self._shares_of_chemical = self._chemical_variance_given_studies[:, None] * weights
        precision = np.diag(weights.sum(axis=0) + 1 / variances.study) - weights.T @ self._shares_of_chemical
        self._study_covariance = np.linalg.inv(precision)

        self._terms_of_columns = self._estimate_terms(block.columns)
        self.gram = (self._row_weights[:, None] * block.columns).T @ self._terms_of_columns.residual

    def terms_given(self, coefficients: Array, covariance: Array) -> tuple[_Terms, _Terms]:
        """Return the estimates of the terms, and their variances including the uncertainty of the coefficients."""
        values = []
        uncertainties = []
        for of_columns, variance in zip(self._terms_of_columns, self._variances_of_terms(), strict=True):
            of_design = of_columns[:, :-1]
            values.append(of_columns[:, -1] - of_design @ coefficients)
            uncertainties.append(variance + ((of_design @ covariance) * of_design).sum(axis=1))
        return _Terms(*values), _Terms(*uncertainties)

    def newton_step(self, coefficients: Array, covariance: Array, expected: Variances) -> Array:
        """Calculate the next step in the logarithm of each variance. It is 0 where `expected` is 0."""
        block = self.block
        values, uncertainties = self.terms_given(coefficients, covariance)
        variances = np.array(self.variances)
        used = np.flatnonzero(expected)
        # The slope of the likelihood is a term's scaled sum of squares minus its effective number of observations.
        slope = np.zeros(len(used))
        for position, term in enumerate(used):
            is_residual = Variances._fields[term] == "residual"  # Part of a residual is the row's known error.
            weights = self._row_weights if is_residual else 1 / variances[term]
            effective_count = np.sum(weights * (1 - weights * uncertainties[term]))
            slope[position] = variances[term] * (np.sum((weights * values[term]) ** 2) - effective_count)

        by_row = (
            values.study[block.study_of_row],
            values.chemical[block.chemical_of_row],
            values.chemical_in_study[block.pair_of_row],
            self.variances.residual * self._row_weights * values.residual,
        )
        working = np.column_stack(by_row)[:, used]
        information = (self._row_weights[:, None] * working).T @ self._estimate_terms(working).residual
        pull_of_expected = WEIGHT_OF_EXPECTED * np.array(expected)[used] / variances[used]
        curvature = information + np.diag(pull_of_expected + np.maximum(-slope, 0))
        step = np.zeros(len(variances))
        step[used] = np.linalg.solve(curvature, slope + pull_of_expected - WEIGHT_OF_EXPECTED)
        return step / max(1, np.abs(step).max() / _LARGEST_STEP)

    def _estimate_terms(self, columns: Array) -> _Terms:
        """Estimate the random terms of each column."""
        block = self.block
        pair_means = self._variance_of_pair_mean[:, None] * block.sum_by_pair(self._row_weights[:, None] * columns)
        weighted_means = self._pair_weights[:, None] * pair_means
        chemical_sums = block.sum_by_chemical(weighted_means)
        study_sums = block.sum_by_study(weighted_means) - self._shares_of_chemical.T @ chemical_sums
        study = self._study_covariance @ study_sums
        chemical = self._chemical_variance_given_studies[:, None] * chemical_sums - self._shares_of_chemical @ study
        both = study[block.study_of_pair] + chemical[block.chemical_of_pair]
        pair = self._share_of_pair[:, None] * (pair_means - both)
        return _Terms(study, chemical, pair, columns - (both + pair)[block.pair_of_row])

    def _variances_of_terms(self) -> _Terms:
        """Calculate the variance of each estimated term, if the coefficients were known."""
        block = self.block
        negative_covariance = self._shares_of_chemical @ self._study_covariance
        study = self._study_covariance.diagonal()
        chemical = self._chemical_variance_given_studies + (negative_covariance * self._shares_of_chemical).sum(axis=1)
        of_both = study[block.study_of_pair] + chemical[block.chemical_of_pair]
        of_both -= 2 * negative_covariance[block.chemical_of_pair, block.study_of_pair]
        share = self._share_of_pair
        of_pair_alone = share * self._variance_of_pair_mean
        residual = of_pair_alone + (1 - share) ** 2 * of_both
        return _Terms(study, chemical, of_pair_alone + share**2 * of_both, residual[block.pair_of_row])


def _split_by_kind(observations: Observations) -> dict[str, _Block]:
    """Make a block for each kind that has rows."""
    return {kind: _Block(observations, observations.kind == kind) for kind in np.unique(observations.kind).tolist()}


def _summing_function(codes: Array) -> Callable[[Array], Array]:
    """Return a function that adds up the rows of an array which have the same code. Every code from 0 on must occur."""
    order = np.argsort(codes, kind="stable")
    counts = np.bincount(codes)
    starts = np.cumsum(counts) - counts
    return lambda rows: np.add.reduceat(rows[order], starts)


def _solve_for_coefficients(equations: Mapping[str, _Equations], prior_precision: Array) -> tuple[Array, Array]:
    """Calculate the coefficients and their covariance by generalised least squares on all kinds together."""
    gram = np.sum([each.gram for each in equations.values()], axis=0)
    covariance = np.linalg.inv(gram[:-1, :-1] + np.diag(prior_precision))
    return covariance @ gram[:-1, -1], covariance
