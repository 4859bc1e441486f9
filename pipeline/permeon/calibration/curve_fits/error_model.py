"""The errors of a run's readings: relative for high readings, and absolute for low ones."""

import numpy as np

from permeon.calibration.curve_fits.curve_model import Run
from permeon.physics import Array

# Errors are relative above a knee and absolute below it. These are the knees to try, as fractions of the highest
# reading. The first makes nearly all errors relative, and the last makes all of them absolute.
RELATIVE_KNEE = 0.002
KNEES = (RELATIVE_KNEE, 0.05, 1.0)
_IMPLIED_LIMIT = 0.01  # The highest detection limit that a reading of 0 is given, as a fraction of the highest reading.


class ErrorModel:
    """Measures how far a curve lies from the readings, on a scale on which all readings have the same scatter.

    That scale is asinh(value / knee), which is linear below the knee and logarithmic above it.

    Parameters
    ----------
    run
        A run with at least one detected reading.
    knee_fraction
        The knee, as a fraction of the highest reading of the same quantity.

    Attributes
    ----------
    detected
        Whether each reading is a measured value, and not a limit.
    knee
        The knee of each reading, in its own unit.
    values
        The readings, in which a 0 is replaced by a detection limit.
    error_size
        The size of each reading's error, up to a factor that all share.
    information
        How much each reading counts in the degrees of freedom, from 0 to 1.
    """

    def __init__(self, run: Run, knee_fraction: float) -> None:
        self.detected = run.detected
        highest = _highest_of_same_quantity(run)
        self.knee = knee_fraction * highest
        # A 0 says that nothing was seen, and not that nothing was there.
        implied_limit = np.minimum(run.value[self.detected].min(), _IMPLIED_LIMIT * highest)
        self.values = np.where(run.value > 0, run.value, implied_limit)
        self.error_size = np.hypot(self.values, self.knee)
        self.information = self.detected.astype(float)
        if knee_fraction == RELATIVE_KNEE:
            # If errors are relative, a reading far below the knee has no residual, and tells nothing of the scatter.
            self.information *= (self.values / self.error_size) ** 2

    @property
    def is_informative(self) -> Array:
        """Whether each reading counts for more than half in the degrees of freedom."""
        return self.information > 0.5

    def residuals(self, curve: Array) -> Array:
        """Calculate the residuals from a curve. A non-detect has one only where the curve lies above its limit."""
        residuals = np.arcsinh(self.values / self.knee) - np.arcsinh(curve / self.knee)
        return np.where(self.detected, residuals, np.minimum(residuals, 0))


def _highest_of_same_quantity(run: Run) -> Array:
    """Return for each reading the highest detected value of its quantity, or of the run if that has none."""
    highest = np.empty(len(run.value))
    for quantity in set(run.quantity):
        same = run.quantity == quantity
        highest[same] = run.value[same & run.detected].max(initial=0) or run.value.max()
    return highest
