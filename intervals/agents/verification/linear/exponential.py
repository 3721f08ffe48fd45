"""A validated matrix exponential over a whole step, in Bernstein form.

For s in [0, 1], exp(s M) is its Taylor polynomial of degree p plus a remainder. Written in the
Bernstein basis, the polynomial is sum b_i(s) C_i, with weights b_i(s) >= 0 that add up to 1 and
each integrate to 1/(p + 1). So the *control matrices* C_i bound the flow all through the step, and
the effect of any input over it, with no error of first order. The last one is exp(M) itself.

All errors are bounded entry by entry, so the scales of the variables do not matter.
"""

import math
from typing import NamedTuple

import numpy as np

from intervals.agents.verification.balls import Array, Ball, padded

DEGREE = 12
_FLOOR = 2.0**-390
_TO_BERNSTEIN = np.array(
    [[math.comb(i, j) / math.comb(DEGREE, j) for j in range(DEGREE + 1)] for i in range(DEGREE + 1)]
)


class Exponential(NamedTuple):
    """exp(s M) is within `error` of sum b_i(s) `controls[i]`, and `size` is at least exp(|M|)."""

    controls: Array
    error: Array
    size: Array


def product_rounding(dimension: int) -> float:
    """A generous bound on the relative error of a few matrix products of this size in a row."""
    return 4 * (dimension + DEGREE + 8) * 2.0**-52


def exponential(matrix: Ball) -> Exponential | None:
    """None unless the spectral radius of |`matrix`| is below about 0.9."""
    magnitude, identity = matrix.magnitude, np.eye(len(matrix.mid))
    # If S >= I + |M| S, then S >= I + |M| + |M|^2 + ..., which is at least exp(|M|).
    size, power = identity, 1.1 * magnitude
    for _ in range(max(len(identity).bit_length(), 6) + 1):
        size, power = size + power @ size, power @ power
    # Far apart in a long chain, entries are below what `padded` adds. A floor lets them pass too.
    size = 1.01 * (size + _FLOOR * size.sum(axis=1, keepdims=True))
    if not (np.isfinite(size).all() and (padded(identity + magnitude @ size) <= size).all()):
        return None
    terms, remainder = [identity], size
    for k in range(1, DEGREE + 1):
        terms.append(terms[-1] @ matrix.mid / k)
        remainder = magnitude @ remainder / k
    remainder = magnitude @ remainder / (DEGREE + 1)  # the tail is at most |M|^k/k! exp(|M|)
    # M^k - mid^k is a sum of k products M^a (M - mid) mid^b, and k/k! <= 1/(a! b!).
    uncertainty = size @ matrix.radius @ size
    error = padded(remainder + uncertainty + product_rounding(len(identity)) * size)
    return Exponential(np.tensordot(_TO_BERNSTEIN, np.array(terms), axes=1), error, size)
