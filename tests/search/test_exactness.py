from fractions import Fraction

import numpy as np
import pytest

import intervals as iv
from intervals.model.exact import ExactPoint

DECLARED = "variables x in [0, 9]; y in [0, 9]; {} constraints integer(x); integer(y); {} end"


def problem(constraints, more=""):
    return iv.parse(DECLARED.format(more, constraints))


def points(boxes):
    return sorted(
        (x, y)
        for (a, b), (c, d) in boxes.astype(int).tolist()
        for x in range(a, b + 1)
        for y in range(c, d + 1)
    )


@pytest.mark.parametrize("method", ["default", "icab5"])
@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("0.1*x + 0.2*y = 0.5;", lambda x, y: x + 2 * y == 5),
        ("0.1*x + 0.2*y < 0.5;", lambda x, y: x + 2 * y < 5),
        ("x/y = 1/3;", lambda x, y: y and 3 * x == y),
        ("1/x + 1/y >= 0.5;", lambda x, y: x and y and 2 * (x + y) >= x * y),
        ("sqrt(0.01*x) = 0.1*y;", lambda x, y: x == y * y),
        ("1/(0.1*x - 0.3) > y;", lambda x, y: x != 3 and Fraction(10, x - 3) > y),
    ],
)
def test_a_paving_of_integers_leaves_no_rational_point_undecided(text, meaning, method):
    paving = iv.pave(problem(text), method=method)
    assert points(paving.inner) == [p for p in np.ndindex(10, 10) if meaning(*p)]
    assert len(paving.boundary) == 0


def test_check_decides_what_only_fractions_can():
    assert iv.check(problem("0.1*x + 0.2*y = 0.5;"), [1, 2]).verdict == "proved"
    assert iv.check(problem("0.1*x + 0.2*y != 0.5;"), [1, 2]).verdict == "refuted"
    assert iv.check(problem("0.1*x + 0.2*y = 0.5 + 1e-30;"), [1, 2]).verdict == "refuted"
    assert iv.check(problem("sqrt(x)^2 = y;"), [2, 2]).verdict == "undecided"


def test_integers_are_judged_exactly_beside_real_and_quantified_constraints():
    mixed = problem("0.1*x + 0.2*y = 0.5; forall t in [0, 1]: z*t <= x;", "z in [0, 4];")
    paving = iv.pave(mixed, eps=0.05)
    assert 1 + 3 + 4 in paving.volume
    assert paving.undecided_volume.hi < 0.2
    assert iv.check(mixed, {"x": 1, "y": 2, "z": [0, 0.9]}).verdict == "proved"
    assert iv.check(mixed, {"x": 1, "y": 2, "z": [0, 1.1]}).verdict == "undecided"


def test_a_value_known_only_by_bounds_decides_nothing_inside_them():
    x = iv.Variable("x")
    point = ExactPoint({x: (0.0, 1.0)})
    truths = [point.satisfies(c) for c in (x <= 1, x < 1, x > 1, 1 / x > 0, (x < 1) | (0 * x == 0))]
    assert truths == [True, None, False, None, True]


def test_an_exact_refutation_names_the_constraint_that_fails():
    both = problem("0.1*x = 0.3; 0.1*x < 0.3;")
    assert iv.check(both, [3, 0]).constraint is both.constraints[1]
