"""Tight ranges of Taylor models, from their coefficients in the Bernstein basis.

The usual bound adds up the sizes of the coefficients, which is loose at a peak, where the terms
pull against each other. A polynomial on a box lies between its least and greatest Bernstein
coefficients. There are many of those, so this is kept for the signs that the usual bound misses.

Source: Garloff, "Convergent bounds for the range of multivariate polynomials" (1986).
"""

import functools
import math

import numpy as np

from intervals.agents.verification.balls import outward, padded
from intervals.agents.verification.taylor.bases import exponents
from intervals.jit import Floats, Floats2, Ints, Ints2

_MOST_COEFFICIENTS = 10_000


def is_worthwhile(unknowns: int, degree: int) -> bool:
    return degree > 1 and (degree + 1) ** unknowns <= _MOST_COEFFICIENTS


def bounds_at(terms: Floats2, times: Floats, unknowns: int, degree: int) -> Floats2:
    """The range of the sum of `terms[k]` s^k, whose rows are models, at each time s >= 0."""
    (left, rows), (right, columns) = _factors(unknowns, degree)
    powers, monomials = np.vander(times, len(terms), increasing=True), len(rows)
    table = np.zeros((len(terms), left.shape[1], right.shape[1]))
    table[:, rows, columns] = terms[:, :monomials]
    coefficients = powers @ (left @ table @ right.T).reshape(len(terms), -1)
    symbols = np.abs(powers @ terms[:, monomials:-1]).sum(axis=1)
    # No entry of the matrices is above 1, and the sums here have under a thousand terms in all.
    errors = powers @ (terms[:, -1] + 1e-12 * np.abs(terms).sum(axis=1))
    ranges = np.column_stack([coefficients.min(axis=1), coefficients.max(axis=1)])
    return outward(ranges, padded(symbols + errors))


@functools.cache
def _factors(unknowns: int, degree: int) -> list[tuple[Floats2, Ints]]:
    """For each half of the unknowns, its change of basis, and each monomial's column in that.

    The whole change of basis is the Kronecker product of the two, and would be far larger.
    """
    halves = np.array_split(exponents(unknowns, degree), 2, axis=1)
    distinct = (np.unique(half, axis=0, return_inverse=True) for half in halves)
    return [(_to_bernstein(powers, degree), places.ravel()) for powers, places in distinct]


def _to_bernstein(powers: Ints2, degree: int) -> Floats2:
    """Column m has the Bernstein coefficients, on [-1, 1], of the monomial with `powers[m]`.

    Coefficient i of u^p is the mean product of p out of `degree` numbers: i ones, the rest -1.
    """
    table = np.array(
        [
            [
                sum(
                    math.comb(i, p - j) * math.comb(degree - i, j) * (-1) ** j for j in range(p + 1)
                )
                / math.comb(degree, p)
                for p in range(degree + 1)
            ]
            for i in range(degree + 1)
        ]
    )
    matrix = np.ones((1, len(powers)))
    for column in powers.T:
        matrix = (matrix[:, None] * table[:, column]).reshape(-1, len(powers))
    return matrix
