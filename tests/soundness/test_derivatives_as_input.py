"""The derivative of a function with a kink jumps there, so no mean-value form may span it."""

import pytest

import intervals as iv
from tests.search.roots.helpers import covers

X, T = iv.Variable("x", -3, 3), iv.Variable("t", -1, 1.5)
SIGNS = [
    lambda x: iv.derivative(abs(x), x),
    lambda x: iv.gradient(iv.max(x, -x), [x])[0],
]


@pytest.mark.parametrize("sign", SIGNS)
def test_the_roots_on_both_sides_of_the_jump_are_found(sign):
    roots = iv.solve(iv.Problem([X], [X - sign(X) == 0]))
    assert len(roots.certified) == 2
    assert covers(roots.certified, [[-1], [1]])


@pytest.mark.parametrize("sign", SIGNS)
def test_the_minimum_beyond_the_jump_is_enclosed(sign):
    best = iv.minimize(iv.Problem([X], minimize=X**2 + X - 3 * sign(X)))
    assert -3 in best.value


@pytest.mark.parametrize("sign", SIGNS)
def test_a_forall_is_not_proved_across_the_jump(sign):
    paving = iv.pave(iv.Problem([X], [iv.forall(T, T - sign(T) >= X)]), eps=0.01)
    assert -1.1 < paving.inner[:, 0, 1].max() <= -1
