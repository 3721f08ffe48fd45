import itertools
import random

import pytest

import intervals as iv
from intervals import finite
from intervals.finite.domains import Inconsistent
from intervals.finite.patterns import SetBounds, narrow_range, narrow_roots
from tests.finite.support import subsets


def variables(*domains):
    """Variables x1, x2 and so on, and the constraints that give them these values."""
    xs = [iv.Variable(f"x{k + 1}", min(d), max(d), integer=True) for k, d in enumerate(domains)]
    return xs, [finite.one_of(x, d) for x, d in zip(xs, domains, strict=True)]


def narrowed(unknowns, rules):
    left = finite.narrow(finite.Problem(unknowns, rules))
    return left and {k: set(v) if k.startswith("x") else v for k, v in left.items()}


def random_case(rng):
    xs = {i: set(rng.sample(range(5), rng.randint(1, 3))) for i in range(rng.randint(1, 4))}
    uppers = [{k for k in keys if rng.random() < 0.85} for keys in (xs, range(5))]
    return xs, *(SetBounds({k for k in up if rng.random() < 0.4}, up) for up in uppers)


def range_supports(xs, s, t):
    for values in itertools.product(*xs.values()):
        for positions in subsets(s.lower, s.upper):
            if t.lower <= (image := {values[i] for i in positions}) <= t.upper:
                yield values, positions, image


def roots_supports(xs, s, t):
    for values in itertools.product(*xs.values()):
        for targets in subsets(t.lower, t.upper):
            if s.lower <= (found := {i for i in xs if values[i] in targets}) <= s.upper:
                yield values, found, targets


def hybrid_closure(supports):
    values, *sets = zip(*supports, strict=True)
    bounds = (SetBounds(set(each[0]).intersection(*each), set().union(*each)) for each in sets)
    return dict(enumerate(map(set, zip(*values, strict=True)))), *bounds


def check_hybrid_consistency(narrow, supports, case):
    found = list(supports(*case))
    if not found:
        with pytest.raises(Inconsistent):
            narrow(*case)
    else:
        narrow(*case)
        assert case == hybrid_closure(found)
    return bool(found)


def test_range_reaches_hybrid_consistency_in_one_pass():
    rng = random.Random(1)
    cases = [random_case(rng) for _ in range(3000)]
    assert (
        800 < sum(check_hybrid_consistency(narrow_range, range_supports, c) for c in cases) < 2800
    )


def test_roots_reaches_hybrid_consistency_where_its_target_is_fixed():
    rng = random.Random(2)
    for _ in range(500):
        xs, s, t = random_case(rng)
        check_hybrid_consistency(narrow_roots, roots_supports, (xs, s, SetBounds.fixed(t.lower)))


@pytest.mark.parametrize(
    ("pattern", "supports"), [(finite.range_of, range_supports), (finite.roots, roots_supports)]
)
def test_the_patterns_have_exactly_their_solutions(pattern, supports):
    rng = random.Random(3)
    for _ in range(60):
        domains, s, t = case = random_case(rng)
        xs, rules = variables(*domains.values())
        sets = [finite.SetVariable(n, b.upper, required=b.lower) for n, b in (("s", s), ("t", t))]
        found = finite.solve(finite.Problem([xs, sets], [*rules, pattern(xs, *sets)]))
        expected = {(*v, frozenset(a), frozenset(b)) for v, a, b in supports(*case)}
        assert {tuple(each.values()) for each in found} == expected
        assert found.count == len(expected)


def test_range_forces_the_only_variable_that_can_cover_a_value():
    (x1, x2), rules = variables({1, 3}, {2, 4})
    t = finite.SetVariable("t", range(1, 5), required=[2])
    left = narrowed([x1, x2, t], [*rules, finite.range_of({1: x1, 2: x2}, {1, 2}, t)])
    assert left == {"x1": {1, 3}, "x2": {2}, "t": ({2}, {1, 2, 3})}


def test_the_papers_flow_network_removes_2_from_the_second_variable():
    xs, rules = variables({1, 2}, {2, 3, 4}, {3, 4})
    t = finite.SetVariable("t", range(1, 5), required=[3, 4])
    left = narrowed([xs, t], [*rules, finite.range_of(xs, range(3), t)])
    assert [left[x.name] for x in xs] == [{1, 2}, {3, 4}, {3, 4}]


def test_the_decomposition_of_roots_prunes_as_the_paper_says():
    xs, rules = variables({1, 2, 3}, {1, 2, 3})
    t = finite.SetVariable("t", [1, 3])
    assert narrowed([xs, t], [*rules, finite.roots(xs, {0, 1}, t)])["x1"] == {1, 3}
    xs, rules = variables({1, 2}, {3, 4}, {1, 3}, {2, 3})
    t = finite.SetVariable("t", range(1, 5))
    problem = finite.Problem([xs, t], [*rules, finite.roots(xs, {2, 3}, t)])
    assert 3 in finite.narrow(problem)["x2"]
    assert {each["x2"] for each in finite.solve(problem)} == {4}


def test_range_and_roots_are_not_inverses():
    x = iv.Variable("x", 1, 1, integer=True)

    def holds(pattern, count, s, t):
        return bool(finite.solve(finite.Problem([x], [pattern([x] * count, s, t)])))

    assert holds(finite.range_of, 2, {0}, {1})
    assert not holds(finite.roots, 2, {0}, {1})
    assert holds(finite.roots, 3, {0, 1, 2}, {1, 2})
    assert not holds(finite.range_of, 3, {0, 1, 2}, {1, 2})


def test_search_removes_what_the_papers_decompositions_of_disjoint_and_uses_leave():
    def supported(xs, rules):
        found = list(finite.solve(finite.Problem(xs, rules)))
        return [{each[x.name] for each in found} for x in xs]

    xs, rules = variables({1, 2}, {1, 3}, {1, 2}, {1, 3}, {2, 3})
    assert supported(xs, [*rules, finite.disjoint(xs[:2], xs[2:])]) == [{1}, {1}, {2}, {3}, {2, 3}]
    xs, rules = variables({1, 2, 3, 4}, {1, 2, 3, 5}, {4, 5, 6}, {4, 5, 6}, {1, 2}, {1, 3}, {2, 3})
    assert supported(xs, [*rules, finite.uses(xs[:4], xs[4:])])[:2] == [{1, 2, 3}] * 2


def test_three_values_cannot_be_drawn_from_two():
    xs, rules = variables({1, 3}, {1, 3}, {1, 3})
    assert narrowed(xs, [*rules, finite.n_values(xs, 3)]) is None


@pytest.mark.parametrize(
    ("build", "meaning"),
    [
        (finite.all_different, lambda p: len(set(p)) == len(p)),
        (
            lambda xs: finite.among(xs[1:], {1, 2}, xs[0]),
            lambda p: p[1:].count(1) + p[1:].count(2) == p[0],
        ),
        (lambda xs: finite.at_most(xs[1:], 1, xs[0]), lambda p: p[1:].count(1) <= p[0]),
        (lambda xs: finite.at_least(xs[1:], 1, xs[0]), lambda p: p[1:].count(1) >= p[0]),
    ],
)
def test_these_constraints_keep_exactly_the_values_that_have_support(build, meaning):
    rng = random.Random(4)
    for _ in range(60):
        domains = [set(rng.sample(range(4), rng.randint(1, 3))) for _ in range(4)]
        xs, rules = variables(*domains)
        supports = list(filter(meaning, itertools.product(*domains)))
        left = narrowed(xs, [*rules, build(xs)])
        assert list((left or {}).values()) == list(map(set, zip(*supports, strict=True)))
