"""Midpoint-radius arithmetic on NumPy arrays, with rounding to nearest.

A sum of n products is off by less than n 2^-52 times the sum of their sizes, in whatever order it
is added up. So matrix products can be left to BLAS, and their error bounded afterwards.

Source: Rump, "Fast and parallel interval arithmetic" (1999).
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]

_INFLATION = 1.0 + 2.0**-30  # covers the rounding in any sum or product of 2^21 sizes
_UNDERFLOW = 2.0**-400


def padded(sizes: Array) -> Array:
    """Upper bounds on sizes that were computed with rounding to nearest. A zero stays zero."""
    return np.where(sizes == 0.0, 0.0, sizes * _INFLATION + _UNDERFLOW)


def outward(bounds: Array, margins: Array) -> Array:
    """Intervals of shape (..., 2), each widened by its margin unless that is zero."""
    margins = margins[..., None]
    widened = np.nextafter(bounds + margins * (-1.0, 1.0), (-np.inf, np.inf))
    return np.where(margins == 0.0, bounds, widened)


class Ball(NamedTuple):
    """All the arrays that differ from `mid` by at most `radius` in each entry."""

    mid: Array
    radius: Array

    @classmethod
    def around(cls, bounds: Array) -> "Ball":
        """A ball that holds finite intervals of shape (..., 2). A single number stays exact."""
        lo, hi = bounds[..., 0], bounds[..., 1]
        mid = lo + (0.5 * hi - 0.5 * lo)  # the whole width might overflow
        return cls(mid, padded(np.maximum(hi - mid, mid - lo)))

    @property
    def magnitude(self) -> Array:
        return padded(np.abs(self.mid) + self.radius)

    @property
    def bounds(self) -> Array:
        return outward(np.stack([self.mid, self.mid], axis=-1), self.radius)

    def times(self, other: "Ball") -> "Ball":
        """The product, entry by entry."""
        mid = self.mid * other.mid
        spread = self.radius * other.magnitude + np.abs(self.mid) * other.radius
        return Ball(mid, padded(spread + 2.0**-52 * np.abs(mid)))
