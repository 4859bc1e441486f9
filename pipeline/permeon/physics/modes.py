"""Solve diffusion along a chain of finite volumes exactly in time, by its eigenmodes."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh_tridiagonal
from scipy.special import exprel

from permeon.physics import Array


@dataclass(frozen=True)
class CellChain:
    """A row of cells in which the first drains to u = 0 and the last is fed from u = 1.

    The state u is each cell's content divided by its capacity. Make a chain with `build`.

    Parameters
    ----------
    drain, feed
        The conductances at the two ends.
    steady
        The state that the chain approaches.
    rates_per_s
        The decay rate of each eigenmode.
    to_modes, from_modes
        The matrices that turn a deviation from `steady` into amplitudes of the modes, and back.

    References
    ----------
    KWR 2016.056, equation 4-11, gives the balance of the cells, which it integrates in explicit time steps.
    """

    drain: float
    feed: float
    steady: Array
    rates_per_s: Array
    to_modes: Array
    from_modes: Array

    @classmethod
    def build(cls, capacity: Array, links: Array, drain: float, feed: float) -> "CellChain":
        """Find the steady state and the eigenmodes of a chain.

        Parameters
        ----------
        capacity
            What each cell holds at u = 1.
        links
            The conductances between neighbouring cells, in the unit of `capacity` per second.
        drain, feed
            The conductances at the first and at the last cell, in the same unit. Zero closes that end.

        Returns
        -------
        CellChain
            The chain.
        """
        # Scaling by the root of the capacities makes the system symmetric.
        root = np.sqrt(capacity)
        diagonal = np.append(links, feed) + np.insert(links, 0, drain)
        _, vectors = eigh_tridiagonal(diagonal / capacity, -links / (root[:-1] * root[1:]), check_finite=False)
        shapes = vectors / root[:, None]
        # The rates span twelve orders of magnitude, so the solver's own eigenvalues lose the slow ones to rounding.
        # Computed again from each mode's shape, as a sum of squares, they keep their digits.
        rates = links @ np.diff(shapes, axis=0) ** 2 + drain * shapes[0] ** 2 + feed * shapes[-1] ** 2

        if drain and feed:
            resistance = np.cumsum(1 / np.insert(links, 0, drain))
            steady = resistance / (resistance[-1] + 1 / feed)
        else:
            steady = np.full(len(capacity), float(feed > 0))
        return cls(drain, feed, steady, rates, to_modes=vectors.T * root, from_modes=shapes)

    def propagator(self, seconds: float) -> Array:
        """Calculate the matrix that carries a deviation from the steady state forward in time.

        Parameters
        ----------
        seconds
            The duration.

        Returns
        -------
        Array
            The matrix P for which u(t) - steady = P @ (u(0) - steady).
        """
        return (self.from_modes * np.exp(-self.rates_per_s * seconds)) @ self.to_modes

    def advance(self, u: Array, seconds: Array) -> Array:
        """Calculate the state at later times.

        Parameters
        ----------
        u
            The state at time 0.
        seconds
            The times.

        Returns
        -------
        Array
            The states, with a row for each time.
        """
        amplitudes = np.exp(-np.outer(seconds, self.rates_per_s)) * self._amplitudes(u)
        return self.steady + amplitudes @ self.from_modes.T

    def drained(self, u: Array, seconds: Array) -> Array:
        """Calculate how much has drained from the first cell.

        Parameters
        ----------
        u
            The state at time 0.
        seconds
            The times.

        Returns
        -------
        Array
            The amount drained by each time, in the unit of the capacities.
        """
        modes_in_first_cell = self.from_modes[0] * self._amplitudes(u)
        mean_decay = exprel(-seconds[..., None] * self.rates_per_s)
        return self.drain * seconds * (self.steady[0] + mean_decay @ modes_in_first_cell)

    def exchange(self, u: Array, seconds: float) -> tuple[float, float]:
        """Calculate how much enters and leaves the chain.

        Parameters
        ----------
        u
            The state at time 0.
        seconds
            The duration.

        Returns
        -------
        fed, drained
            The amounts that enter the last cell and leave the first, in the unit of the capacities.
        """
        mean_amplitudes = exprel(-self.rates_per_s * seconds) * self._amplitudes(u)
        mean_first, mean_last = self.steady[[0, -1]] + self.from_modes[[0, -1]] @ mean_amplitudes
        return float(self.feed * (1 - mean_last) * seconds), float(self.drain * mean_first * seconds)

    def _amplitudes(self, u: Array) -> Array:
        """Express a state's deviation from the steady state in eigenmodes."""
        return self.to_modes @ (u - self.steady)
