from fractions import Fraction

import numpy as np
import pytest

import intervals as iv
from intervals.contractors import Newton, Shaving

x, y = iv.Variable("x", -9, 9), iv.Variable("y", -9, 9)
circles = [x**2 + y**2 == 9, (x - 5) ** 2 + y**2 == 16]


@pytest.mark.parametrize("kind", [Newton, Shaving])
def test_boxes_close_in_on_a_root_or_are_emptied(kind):
    near, far = kind([x, y], circles)([[[1.5, 2], [2, 2.7]], [[2, 2.2], [2, 2.2]]])
    assert near[0, 0] <= Fraction(9, 5) <= near[0, 1]
    assert near[1, 0] <= Fraction(12, 5) <= near[1, 1]
    assert np.ptp(near, axis=1).max() < 1e-12
    assert np.isnan(far).all()


@pytest.mark.parametrize("kind", [Newton, Shaving])
def test_no_root_is_lost_from_any_box(kind):
    random = np.random.default_rng(0)
    root = np.array([0.75, -1.5])
    equations = [x**3 + x * y == -0.703125, y**2 - 4 * x == -0.75]
    reach = 10.0 ** random.uniform(-15, 1, (300, 2, 2)) * (random.random((300, 2, 2)) > 0.2)
    result = kind([x, y], equations)(root[:, None] + reach * [-1, 1])
    assert ((result[..., 0] <= root) & (root <= result[..., 1])).all()


def test_newton_leaves_a_box_with_a_pole_alone():
    assert Newton([x], 1 / x == 2)([[-1, 1]]).tolist() == [[-1, 1]]


def test_newton_takes_integers_as_parameters():
    n = iv.Variable("n", 4, 4, integer=True)
    np.testing.assert_allclose(Newton([n, x], x**2 == n)([[4, 4], [1, 3]]), [[4, 4], [2, 2]])


def test_bad_arguments_are_named():
    with pytest.raises(iv.ModelError, match="not 1 for 2"):
        Newton([x, y], circles[0])
    with pytest.raises(iv.ModelError, match="slices"):
        Shaving([x, y], circles, slices=1)
