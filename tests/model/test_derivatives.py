import random

import pytest

import intervals as iv
from intervals.model.derivatives import directional, sparse_gradient
from tests.model.oracle import EXAMPLES, X, Y, mp, random_expression, value

STEP = mp.mpf(2) ** -70


def difference_quotient(expression, point, variable):
    ends = [value(expression, {**point, variable: point[variable] + h}) for h in (-STEP, STEP)]
    return None if None in ends else (ends[1] - ends[0]) / (2 * STEP)


def count_agreements(expression, rng, tries):
    checked = 0
    for variable, backward in zip((X, Y), iv.gradient(expression, [X, Y]), strict=True):
        forward = iv.derivative(expression, variable)
        for _ in range(tries):
            point = {v: mp.mpf(rng.uniform(-2, 2)) for v in (X, Y)}
            expected = difference_quotient(expression, point, variable)
            slopes = value(forward, point), value(backward, point)
            if expected is not None and None not in slopes:
                checked += 1
                assert all(abs(s - expected) < 1e-20 * (1 + abs(expected)) for s in slopes)
    return checked


@pytest.mark.parametrize("name", EXAMPLES)
def test_both_modes_match_difference_quotients(name):
    assert count_agreements(EXAMPLES[name], random.Random(name), tries=30) > 5


def test_the_chain_rule_holds_for_random_expressions():
    rng, checked = random.Random(1), 0
    for _ in range(200):
        try:
            checked += count_agreements(random_expression(rng, [X, Y]), rng, tries=2)
        except OverflowError:
            continue
    assert checked > 400


@pytest.mark.parametrize("kinked", [abs(X), iv.max(X, -X), -iv.min(X, -X)], ids=repr)
def test_the_slope_at_a_kink_holds_both_sides(kinked):
    slopes = iv.Function([X], [iv.derivative(kinked, X), *iv.gradient(kinked, [X])])
    for lo, hi in slopes.enclose([[0, 0]]).bounds:
        assert lo <= -1 < 1 <= hi


def test_the_extreme_powers_have_slopes():
    assert repr(iv.derivative(X ** -(2**31), X)) == "-2147483648*x^(-2147483649)"
    with pytest.raises(iv.ModelError, match="at most"):
        _ = X ** (2**31 + 1)


def test_a_long_run_of_signs_does_not_overflow_the_stack():
    negated = X
    for _ in range(5001):
        negated = -negated
    assert repr(iv.derivative(negated * iv.sin(Y), Y)) == "-(x*cos(y))"


def test_only_a_variable_is_differentiated_by():
    assert iv.derivative(3, X).exact == 0
    for mistake in (lambda: iv.derivative(X, 2 * X), lambda: iv.gradient(X, [1])):
        with pytest.raises(iv.ModelError, match="expected a Variable"):
            mistake()


def test_a_directional_derivative_follows_the_rates():
    (rate,) = directional([X * Y], {X: Y, Y: -X})
    assert value(rate, {X: 2, Y: 3}) == 3 * 3 - 2 * 2


def test_a_sparse_gradient_holds_only_the_variables_that_occur():
    assert list(sparse_gradient(iv.sin(X) + 1)) == [X]
    assert list(sparse_gradient(X * Y, {Y})) == [Y]
