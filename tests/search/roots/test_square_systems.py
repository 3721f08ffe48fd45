import csv
import itertools
from fractions import Fraction

import numpy as np
import pytest
from mpmath import mp

import intervals as iv
from tests.search.roots.helpers import counts, holding, problem_of, solved


@pytest.fixture(autouse=True)
def _high_precision():
    with mp.workdps(50):
        yield


def test_the_zeros_of_the_tangent_are_certified_and_its_poles_are_not():
    roots = solved("x in [0, 10]", "tan(x) = 0")
    assert counts(roots) == (4, 0, 0)
    assert [holding(roots.certified, [k * mp.pi]) for k in range(4)] == [1] * 4


def test_roots_come_once_each_and_in_order():
    roots = solved("x in [-4, 4]", "x^3 - x = 0")
    assert counts(roots) == (3, 0, 0)
    np.testing.assert_allclose(roots.points.ravel(), [-1, 0, 1], atol=1e-15)


def test_a_root_on_the_first_cut_is_reported_once():
    roots = solved("x in [0, 100]", "abs(x - 46) * 0 + x^3 - 138*x^2 + 5448*x = 55936")
    assert counts(roots) == (3, 0, 0)
    assert [holding(roots.certified, [x]) for x in (16, 46, 76)] == [1, 1, 1]


def test_two_circles_meet_in_two_points():
    roots = solved("x in [-9, 9]; y in [-9, 9]", "x^2 + y^2 = 9; (x - 5)^2 + y^2 = 16")
    assert counts(roots) == (2, 0, 0)
    for sign in (-1, 1):
        assert holding(roots.certified, [Fraction(9, 5), Fraction(12 * sign, 5)]) == 1
    assert np.ptp(roots.certified, axis=2).max() < 1e-13


@pytest.mark.parametrize("equation", ["(x^2 - 2)^2 = 0", "x^4 - 4*x^2 + 4 = 0"])
def test_double_roots_are_two_clusters_and_neither_is_unique(equation):
    roots = solved("x in [-10, 11]", equation)
    assert counts(roots) == (0, 2, 0)
    assert [holding(roots.undecided, [sign * mp.sqrt(2)]) for sign in (-1, 1)] == [1, 1]


def test_a_cloud_of_rounding_errors_is_one_cluster():
    roots = solved("x in [-5, 5]", "(x - 3) * (x^3 - 3*x^2 + 3*x - 1) = 0")
    assert counts(roots) == (1, 1, 0)
    assert holding(roots.undecided, [1]) == holding(roots.certified, [3]) == 1


def test_curves_that_touch_to_high_order_make_one_cluster():
    roots = solved("x in [-2, 2]; y in [-2, 2]", "cos(x) - 1 + x^2/2 = y; y = x^4/24")
    assert counts(roots) == (0, 1, 0)
    assert holding(roots.undecided, [0, 0]) == 1


def test_close_roots_are_told_apart():
    assert counts(solved("x in [0, 2]", "(x - 1) * (x - 1.000001) = 0")) == (2, 0, 0)


@pytest.mark.parametrize(
    "equation", ["x^2 = -2", "1/x = 0", "exp(x) = 0", "sqrt(x) = -1", "1 = 2", "ln(-x^2) = 0"]
)
def test_no_root_is_proved(equation):
    roots = solved("x", equation)
    assert roots.is_empty
    assert roots.verdict == "refuted"


@pytest.mark.parametrize(
    "equation",
    ["x + sign(x - 1) = 1.5", "x + floor(x) = 1.5", "x*x/x = 0", "x + 0*sqrt(x - 2) = 1"],
)
def test_a_jump_or_a_hole_is_never_certified(equation):
    assert len(solved("x in [-3, 3]", equation).certified) == 0


def test_a_kink_away_from_the_root_is_no_obstacle():
    assert counts(solved("x in [-5, 5]", "abs(x) + max(x, 0) = 1")) == (2, 0, 0)


def test_unbounded_domains():
    roots = solved("x; y", "x^2 + y^2 = 1e12; y = x")
    assert counts(roots) == (2, 0, 0)
    assert holding(roots.certified, [mp.sqrt(mp.mpf(10) ** 12 / 2)] * 2) == 1


def test_an_interval_constant_gives_a_box_with_one_root_for_each_value():
    roots = solved("x; y", "x^2 + y^2 = [2, 2.5]; x = y")
    assert counts(roots) == (2, 0, 0)
    assert all(holding(roots.certified, [mp.sqrt(mp.mpf(c) / 2)] * 2) for c in (2, 2.25, 2.5))


def test_thousands_of_roots():
    roots = solved("x in [1, 10000]", "sin(x) = 0")
    assert counts(roots) == (3183, 0, 0)
    np.testing.assert_allclose(roots.points.ravel(), np.pi * np.arange(1, 3184))


@pytest.mark.parametrize("seed", range(12))
def test_mixed_products_of_planes_have_their_known_roots(seed):
    """Equation i is a product of two planes, so the roots solve 2^n linear systems."""
    random, size = np.random.default_rng(seed), 2 + seed % 3
    planes = random.integers(-40, 41, (size, 2, size + 1))
    xs = [iv.Variable(f"x{j}", -20, 20) for j in range(size)]
    products = [
        np.prod([sum(int(c) * x for c, x in zip(row, [*xs, 1], strict=True)) for row in pair])
        for pair in planes
    ]
    mixed = [products[i] + 2 * sum(products[:i]) == 0 for i in range(size)]
    roots = iv.solve(iv.Problem(xs, mixed))
    expected = []
    for choice in itertools.product(range(2), repeat=size):
        rows = planes[range(size), choice]
        point = mp.lu_solve(mp.matrix(rows[:, :-1].tolist()), mp.matrix((-rows[:, -1]).tolist()))
        expected += [list(point)] if max(map(abs, point)) < 20 else []
    assert counts(roots) == (len(expected), 0, 0)
    assert all(holding(np.add(roots.certified, [-1e-40, 1e-40]), point) == 1 for point in expected)


def test_a_long_tridiagonal_system():
    size = 200
    xs = [iv.Variable(f"x{i}", -100, 100) for i in range(size)]
    x = [0, *xs, 0]
    rows = [(3 - 2 * x[i]) * x[i] + 1 == x[i - 1] + 2 * x[i + 1] for i in range(1, size + 1)]
    roots = iv.solve(iv.Problem(xs, rows))
    assert counts(roots) == (2, 0, 0)
    p = np.pad(roots.points, [(0, 0), (1, 1)])
    residual = (3 - 2 * p[:, 1:-1]) * p[:, 1:-1] + 1 - p[:, :-2] - 2 * p[:, 2:]
    assert np.abs(residual).max() < 1e-12


def test_blocks_multiply_their_roots():
    roots = solved("x; y; z; w", "w^2 = 9; z^2 = x + y + 5; x^2 + y^2 = 5; x*y = 2")
    assert counts(roots) == (16, 0, 0)
    assert holding(roots.certified, [-1, -2, mp.sqrt(2), -3]) == 1


def test_a_later_block_bounds_an_earlier_one():
    assert counts(solved("x; y in [-5, 5]", "sin(x) = 0; x + y = 0")) == (3, 0, 0)


def test_a_singular_block_leaves_the_other_roots_certified():
    roots = solved("x; y", "x^2 * (x - 2) = 0; y^2 = x + 2")
    assert counts(roots) == (2, 2, 0)
    assert holding(roots.undecided, [0, mp.sqrt(2)]) == holding(roots.certified, [2, -2]) == 1


def test_threads_find_the_same_roots():
    problem = problem_of("x in [-60, 60]; y in [-60, 60]", "sin(x + y) = 0.3; cos(x - y) = 0.2")
    alone, together = iv.solve(problem), iv.solve(problem, workers=3)
    assert counts(alone) == counts(together)
    assert len(alone.certified) > 2000
    np.testing.assert_allclose(alone.points, together.points)


def test_the_benchmarks_have_the_roots_that_ibex_certifies(shared):
    with (shared / "minibex/solve.tsv").open() as table:
        expected = {row["file"]: int(row["roots"]) for row in csv.DictReader(table, delimiter="\t")}
    found = {name: counts(iv.solve(iv.load(shared / "minibex/solve" / name))) for name in expected}
    assert found == {name: (count, 0, 0) for name, count in expected.items()}
