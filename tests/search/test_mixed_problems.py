"""`pave`, `solve` and `minimize` on integer and mixed problems, against brute force."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

import intervals as iv
import intervals_scenes
from tests.finite.support import (
    grid,
    holds,
    integers,
    points_of,
    random_comparison,
    random_variables,
)


def random_problems(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        xs = random_variables(rng, 3)
        drawn = [random_comparison(rng, xs) for _ in range(2)]
        expected = [p for p in grid(xs) if all(holds(*parts)(p) for _, *parts in drawn)]
        yield xs, [constraint for constraint, *_ in drawn], expected


def test_pave_finds_exactly_the_integer_solutions():
    for xs, rules, expected in random_problems(1, 40):
        paving = iv.pave(iv.Problem(xs, rules))
        assert (points_of(paving.inner), len(paving.boundary)) == (expected, 0), rules


def test_solve_certifies_every_integer_solution():
    for xs, rules, expected in random_problems(2, 25):
        roots = iv.solve(iv.Problem(xs, rules))
        assert (points_of(roots.certified), len(roots.undecided)) == (expected, 0), rules


def test_minimize_proves_the_least_integer_solution():
    def cost(p):
        return (p[0] - 1) ** 2 + p[1] * p[2] - p[1] * Fraction(3, 10)

    for xs, rules, expected in random_problems(3, 40):
        best = iv.minimize(iv.Problem(xs, rules, minimize=cost(xs)))
        assert best.verdict == ("proved" if expected else "refuted"), rules
        if expected:
            assert best.equation_tolerance == 0, rules
            assert tuple(best.point) in expected
            assert best.value.lo <= min(map(cost, expected)) <= best.value.hi


@pytest.mark.parametrize(
    ("rule", "meaning"),
    [
        (lambda a, b: a / b == "0.3", lambda a, b: Fraction(a, b) == Fraction(3, 10)),
        (lambda a, b: a / b <= "0.1", lambda a, b: Fraction(a, b) <= Fraction(1, 10)),
        (lambda a, b: 1 / a + 1 / b == "0.2", lambda a, b: 5 * (a + b) == a * b),
        (lambda a, b: a * "0.1" + b * "0.2" == "2.3", lambda a, b: a + 2 * b == 23),
        (lambda a, b: a / b < "0.1", lambda a, b: Fraction(a, b) < Fraction(1, 10)),
    ],
)
def test_ratios_of_teeth_are_exact_beside_a_real_unknown(rule, meaning):
    a, b = teeth = integers("ab", 3, 31)
    size = iv.Variable("size", 0, 10)
    pairs = [p for p in grid(teeth) if meaning(*p)]
    rules = [rule(a, b), size**2 == a + b]
    roots = iv.solve(iv.Problem([a, b, size], rules))
    assert (points_of(roots.certified[:, :2]), len(roots.undecided)) == (pairs, 0)
    assert np.allclose(roots.points[:, 2] ** 2, roots.points[:, :2].sum(axis=1))
    best = iv.minimize(iv.Problem([a, b, size], rules, minimize=size))
    assert (best.verdict, best.equation_tolerance) == ("proved", 0)
    assert best.value.lo - 1e-12 <= math.sqrt(min(map(sum, pairs))) <= best.value.hi + 1e-12
    assert tuple(best.point[:2]) in pairs
    paving = iv.pave(iv.Problem([a, b, size], [rules[0], 4 * size <= a]), eps=0.1)
    assert sum(p / 4 for p, _ in pairs) in paving.volume
    assert paving.undecided_volume.hi <= 0.2 * len(pairs)


def test_the_gearbox_scene_has_the_optimum_that_brute_force_finds():
    problem = iv.load(intervals_scenes.find("gearbox", "problem").path)
    sizes = {
        (a, b, c, d): (80_000 * b / (480 * a * c)) ** (1 / 3) * (a + b) / 2
        for a, b, c in grid(problem.variables[:3])
        if 30 <= (d := a + b - c) <= 90 and 2 * b * d == 15 * a * c
    }
    best = iv.minimize(problem)
    assert tuple(best.point[:4]) == min(sizes, key=sizes.get)
    assert min(sizes.values()) == pytest.approx(best.value.hi, rel=1e-3)


@pytest.mark.parametrize("strict", [lambda x: x != 2, lambda x: x < 2, lambda x: x > 2])
def test_a_strict_preference_on_integers_is_not_met_at_its_edge(strict):
    (x,) = integers("x", 0, 4)
    best = iv.minimize(iv.Problem([x], [iv.prefer(strict(x)), iv.prefer(x == 2, "weak")]))
    assert iv.check(iv.Problem([x], [strict(x), abs(x - 2) == 1]), best.point)


@pytest.mark.parametrize("domain", ["[1e400, oo]", "[-oo, -1e400]"])
def test_infinity_is_no_value_of_a_domain_past_the_largest_float(domain):
    start = "variables x in [0, 2]; minimize x; constraints"
    always = iv.parse(f"{start} forall t in {domain}: x <= abs(t); end")
    never = iv.parse(f"{start} exists t in {domain}: x >= abs(t); end")
    assert 0 in iv.minimize(always).value
    for method in ("default", "eia4", "icab3", "icab5"):
        assert 2 in iv.pave(always, 0.5, method=method).volume
        assert not len(iv.pave(never, 0.5, method=method).inner)
