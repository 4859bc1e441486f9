"""The estimators for censored values, against SciPy."""

import numpy as np
import pytest
from scipy import stats

from permeon.calibration.evaluation.censored import kaplan_meier, tobit


@pytest.mark.parametrize("seed", range(5))
def test_estimators_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    y, censored, weights = rng.normal(2, 1.5, 40).round(1), rng.random(40) < 0.6, rng.integers(0, 3, 40)
    data = stats.CensoredData.right_censored(y.repeat(weights), censored.repeat(weights))
    assert np.ravel(tobit(y, censored, weights[None])) == pytest.approx(stats.norm.fit(data), abs=1e-3)
    values, chance = kaplan_meier(y, censored, weights[None])
    assert chance[0, values < 1.95].max() == pytest.approx(stats.ecdf(data).cdf.evaluate(1.95))
