import numpy as np
import pytest

from intervals.agents.verification.taylor.bases import degree_for, exponents
from intervals.agents.verification.taylor.bernstein import bounds_at


@pytest.mark.parametrize("unknowns", range(1, 6))
def test_the_bounds_hold_the_polynomial_and_beat_the_sum_of_sizes(unknowns):
    rng, degree = np.random.default_rng(unknowns), degree_for(unknowns)
    powers = exponents(unknowns, degree)
    coefficients = rng.normal(size=(2, len(powers))) * 0.3 ** powers.sum(axis=1)
    terms = np.hstack([coefficients, np.zeros((2, 1))])
    ((lo, hi),) = bounds_at(terms, np.array([0.5]), unknowns, degree)
    polynomial = coefficients[0] + 0.5 * coefficients[1]
    points = rng.uniform(-2, 2, (300, 1, unknowns)).clip(-1, 1)
    values = (points**powers).prod(axis=2) @ polynomial
    assert lo <= values.min() <= values.max() <= hi
    assert hi - lo < 2 * np.abs(polynomial[1:]).sum()
