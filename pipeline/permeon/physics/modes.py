"""A chain of finite volumes, advanced exactly in time by its eigenmodes."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh_tridiagonal
from scipy.special import exprel

from permeon.physics import Array


@dataclass(frozen=True)
class Chain:
    """Cells with capacities, linked in a row. The first drains to u = 0 and the last is fed from u = 1."""

    drain: float
    feed: float
    steady: Array
    rates_per_s: Array
    to_modes: Array
    from_modes: Array

    @classmethod
    def build(cls, capacity: Array, links: Array, drain: float, feed: float) -> "Chain":
        """`links`, `drain` and `feed` are conductances, in the unit of `capacity` per second."""
        diagonal = np.append(links, feed) + np.insert(links, 0, drain)
        root = np.sqrt(capacity)
        _, vectors = eigh_tridiagonal(diagonal / capacity, -links / (root[:-1] * root[1:]), check_finite=False)
        if drain and feed:
            resistance = np.cumsum(1 / np.insert(links, 0, drain))
            steady = resistance / (resistance[-1] + 1 / feed)
        else:
            steady = np.full(len(capacity), float(feed > 0))
        shapes = vectors / root[:, None]
        # The rates span twelve orders of magnitude, so the solver's own eigenvalues lose the slow ones to rounding.
        # Computed again from each mode's shape, as a sum of squares, they keep their digits.
        rates = links @ np.diff(shapes, axis=0) ** 2 + drain * shapes[0] ** 2 + feed * shapes[-1] ** 2
        return cls(drain, feed, steady, rates, vectors.T * root, shapes)

    def propagator(self, seconds: float) -> Array:
        """The matrix that carries u - steady forward."""
        return (self.from_modes * np.exp(-self.rates_per_s * seconds)) @ self.to_modes

    def advance(self, u: Array, seconds: Array) -> Array:
        """The state after each of `seconds`, a row each."""
        amplitudes = np.exp(-np.outer(seconds, self.rates_per_s)) * (self.to_modes @ (u - self.steady))
        return self.steady + amplitudes @ self.from_modes.T

    def drained(self, u: Array, seconds: Array) -> Array:
        """What has drained by each of `seconds`, starting from `u`."""
        shares = self.from_modes[0] * (self.to_modes @ (u - self.steady))
        return self.drain * seconds * (self.steady[0] + exprel(-seconds[..., None] * self.rates_per_s) @ shares)

    def exchange(self, u: Array, seconds: float) -> tuple[float, float]:
        """What is fed and what is drained in `seconds`, starting from `u`."""
        amplitudes = exprel(-self.rates_per_s * seconds) * (self.to_modes @ (u - self.steady))
        first, last = self.steady[[0, -1]] + self.from_modes[[0, -1]] @ amplitudes
        return float(self.feed * (1 - last) * seconds), float(self.drain * first * seconds)
