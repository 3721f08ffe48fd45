import itertools
import math
from fractions import Fraction

import pytest

import intervals as iv
from tests.search.roots.helpers import counts, holding, solved


@pytest.mark.parametrize(
    ("variables", "constraints", "certified", "undecided"),
    [
        ("x in [0.1, 1]", "x = 0.1", 1, 0),
        ("x in [0.1, 1]", "x = 0.09999999999999999999999", 0, 1),
        ("x in [0, 1]", "x + 1e-30 = 0", 0, 0),
        ("x in [0, 2*pi]", "sin(x) = 0", 2, 1),
        ("x in [0, 1]; y in [0, 3]", "x*y + x^3 = 0; y^2 + x = 2", 1, 0),
        ("x in [0, 5]", "sqrt(x) = 0", 0, 1),
        ("t in [1, 1]", "t*(0.7 - 0.6353) = t*0.0647", 1, 0),
        ("t in [0.1, 0.1]; x", "x^2 = t", 2, 0),
    ],
)
def test_a_root_on_the_edge_is_certified_only_if_that_is_shown_exactly(
    variables, constraints, certified, undecided
):
    assert counts(solved(variables, constraints)) == (certified, undecided, 0)


@pytest.mark.parametrize(
    ("constraints", "certified", "undecided"),
    [
        ("x^2 = 2; x > 0", 1, 0),
        ("x^2 = 1; x >= 1", 1, 0),
        ("x^2 = 1; x > 1", 0, 0),
        ("x^2 = 1; x != 1", 1, 0),
        ("x^2 = 0.01; x >= 0.1", 1, 0),
        ("x^2 = 2; x >= sqrt(2)", 0, 1),
        ("x^2 = 2; sqrt(x) - sqrt(x) >= -1", 1, 0),
        ("x^2 = 1; 1/(x - 1) <= 5", 1, 0),
        ("x^2 = 1; x^3 = 1", 1, 0),
        ("x^2 = 2; x^4 = 4", 0, 2),
        ("x^2 = 2; x^4 = 5", 0, 0),
        ("x^3 = 2*x; x < -1 or x > 1", 2, 0),
        ("x^2 = 2; forall t in [0, 1]: x >= t", 1, 0),
        ("x^2 = 2; exists t in [0, 1]: x + t <= 0", 1, 0),
        ("x = 1 or x^2 = 2", 0, 3),
    ],
)
def test_every_other_constraint_is_proved_at_a_certified_root(constraints, certified, undecided):
    assert counts(solved("x in [-5, 5]", constraints)) == (certified, undecided, 0)


def test_integer_solutions_are_those_of_brute_force():
    roots = solved(
        "a in [1, 30]; b in [1, 30]; c in [1, 50]",
        "integer(a); integer(b); integer(c); a^2 + b^2 = c^2; a < b",
    )
    triples = itertools.product(range(1, 31), range(1, 31), range(1, 51))
    expected = [[a, b, c] for a, b, c in triples if a * a + b * b == c * c and a < b]
    assert roots.points.tolist() == expected
    assert counts(roots) == (len(expected), 0, 0)


def test_decimals_are_checked_exactly_at_integers():
    assert solved("n in [1, 30]", "integer(n); 0.1*n = 0.3").points.tolist() == [[3]]
    assert solved("n in [1, 30]", "integer(n); 0.1*n = 0.3 + 1e-25").is_empty


def test_a_coarse_eps_still_tells_integers_apart():
    assert counts(solved("n in [1, 9]", "integer(n); n >= 3", eps=5)) == (7, 0, 0)


def test_a_mixed_system_may_jump_in_its_integers():
    roots = solved("n in [1, 5]; x", "integer(n); 4*x^2 = floor(n/2)^2; n > 1")
    assert counts(roots) == (8, 0, 0)
    assert holding(roots.certified, [3, Fraction(-1, 2)]) == 1


def test_eight_queens():
    rows = [iv.Variable(f"q{i}", 1, 8, integer=True) for i in range(8)]
    apart = [
        rows[i] - rows[j] != gap
        for i, j in itertools.combinations(range(8), 2)
        for gap in (0, i - j, j - i)
    ]
    assert counts(iv.solve(iv.Problem(rows, apart))) == (92, 0, 0)


@pytest.mark.parametrize(
    ("side", "certified"),
    [("w^(3*z - 1) >= 0.5", 0), ("(3*z - 1 - 1e-30)^(6*z) >= 0", 0), ("z^(6*z) >= 1/9", 1)],
)
def test_a_real_power_keeps_its_domain_at_a_root_where_its_exponent_is_whole(side, certified):
    roots = solved("z in [-3, 3]; w in [0, 1]", f"3*z = 1; 7*w + 3*z = 1; {side}")
    assert len(roots.certified) == certified


def test_no_integer_is_lost_when_a_quantifier_narrows_it_to_fractional_bounds():
    t, ns = iv.Variable("t", 0, 1), [iv.Variable(f"n{i}", 0, 5, integer=True) for i in range(5)]
    others, above, below = [4, 1, 3, 0, 1], [7, 5, 7, 6, 6], [4, 5, 4, 2, 1]

    def ranges(values):
        for value, other, high, low in zip(values, others, above, below, strict=True):
            least = Fraction(1, 3) * values[other] + Fraction(low, 9) - Fraction(1, 77)
            yield least, value, Fraction(1, 2) * values[other] + Fraction(high, 3) + Fraction(1, 7)

    rules = [iv.forall(t, n * t <= most) for _, n, most in ranges(ns)]
    rules += [iv.forall(t, n >= t * least) for least, n, _ in ranges(ns)]
    roots = iv.solve(iv.Problem(ns, [*rules, iv.sin(7 * ns[0] * ns[1] + ns[0]) >= -0.9]))
    expected = [
        list(point)
        for point in itertools.product(range(6), repeat=5)
        if math.sin(7 * point[0] * point[1] + point[0]) >= -0.9
        and all(least <= n <= most for least, n, most in ranges(point))
    ]
    assert roots.points.tolist() == expected
