import itertools
import random
import threading
from fractions import Fraction

import pytest

import intervals as iv
from intervals import finite
from intervals.finite import tables
from intervals.finite.compiler import Compiler
from intervals.finite.indicators import wish_for
from tests.finite.support import (
    grid,
    holds,
    integers,
    points_of,
    random_comparison,
    random_constraint,
    random_variables,
)

COMPARATORS = ["locally-better", "weighted-sum", "worst-case", "least-squares"]


def thesis_example():
    x, y, z = xs = integers("xyz", 1, 2)
    strong = [(z == 1, 0.3), (y + z == 3, 0.5)]
    weak = [(x + y != 2, 0.8), (y == 2, 0.5), (x + y + z < 5, 0.6)]
    levels = [("strong", strong), ("weak", weak)]
    return iv.Problem(
        xs,
        [
            iv.prefer(c, level, weight=w, error="boolean")
            for level, group in levels
            for c, w in group
        ],
    )


def distance(left, relation, right):
    def error(p):
        gap = abs(left(p) - right(p))
        return 0 if holds(left, relation, right)(p) else gap + (relation in ("lt", "gt", "ne"))

    return error


def random_preference(rng, xs):
    level, weight = rng.randint(1, 3), rng.choice(["1", "2", "0.1", "0.2", "0.3"])
    if rng.random() < 0.5:
        constraint, *parts = random_comparison(rng, xs)
        error, kind = distance(*parts), "metric"
    else:
        constraint, meaning = random_constraint(rng, xs)
        error, kind = lambda p: int(not meaning(p)), "boolean"
    return iv.prefer(constraint, level, weight=float(weight), error=kind), (
        level,
        Fraction(weight),
        error,
    )


def undominated(points, wishes, comparator):
    """By the definition, with nothing of the product's."""

    def criteria(point):
        for level in (1, 2, 3):
            terms = [(w, error(point)) for own, w, error in wishes if own == level]
            yield {
                "locally-better": tuple(e for _, e in terms),
                "weighted-sum": (sum(w * e for w, e in terms),),
                "worst-case": (max((w * e for w, e in terms), default=0),),
                "least-squares": (sum(w * e * e for w, e in terms),),
            }[comparator]

    def better(ours, theirs):
        a, b = next(((a, b) for a, b in zip(ours, theirs, strict=True) if a != b), (None, None))
        return a is not None and all(p <= q for p, q in zip(a, b, strict=True))

    marks = {point: tuple(criteria(point)) for point in points}
    distinct = set(marks.values())
    best = {mark for mark in distinct if not any(better(other, mark) for other in distinct)}
    return {point: mark for point, mark in marks.items() if mark in best}


@pytest.mark.parametrize("method", ["chac", "plain"])
@pytest.mark.parametrize("comparator", COMPARATORS)
def test_the_thesis_example_has_one_best_valuation(comparator, method):
    found = finite.best(thesis_example(), comparator=comparator, method=method)
    assert list(found) == [{"x": 1, "y": 2, "z": 1}]
    assert found.errors == ((0, 0, 0, 0, 0),)


def test_the_indicators_are_those_of_the_thesis_trace():
    problem = thesis_example()
    compiler = Compiler(problem.variables)
    wishes = [wish_for(compiler, preference) for preference in problem.preferences]

    def indicators(domains, variable):
        found = [wish.estimate(domains) for wish in wishes]
        columns = [e.by_value.get(variable, [e.least] * 2) for e in found]
        return list(zip(*columns, strict=True))

    assert indicators(compiler.domains, 1) == [(0, 0, 0, 1, 0), (0, 0, 0, 0, 0)]
    assert indicators(compiler.domains, 2) == [(0, 0, 0, 0, 0), (1, 0, 0, 0, 0)]
    assert indicators([range(1, 2), range(2, 3), range(1, 3)], 2)[1][:2] == (1, 1)


def test_the_indicators_reach_the_best_approximations_in_the_thesis_table():
    x, y, z = xs = integers("x", 1, 1) + integers("yz", 1, 2)
    compiler = Compiler(xs)
    wished = [x > y, x == 2, y == 3, z < y, z == 1, x + y + z > 4]
    wishes = [wish_for(compiler, iv.prefer(each, error="boolean")) for each in wished]
    found = [wish.estimate(compiler.domains) for wish in wishes]
    table = {
        (0, 0): [1, 1, 1, 0, 0, 0],
        (1, 0): [1, 1, 1, 1, 0, 1],
        (1, 1): [1, 1, 1, 0, 0, 0],
        (2, 0): [1, 1, 1, 0, 0, 1],
        (2, 1): [1, 1, 1, 1, 1, 0],
    }
    for (variable, place), errors in table.items():
        assert [e.by_value.get(variable, [e.least] * 2)[place] for e in found] == errors


@pytest.mark.parametrize("comparator", COMPARATORS)
def test_each_comparator_returns_exactly_the_undominated_set(monkeypatch, comparator):
    rng = random.Random(comparator)
    for trial in range(48):
        monkeypatch.setattr(tables, "MOST_CELLS", 4 if trial % 4 == 0 else 1000)
        xs = random_variables(rng, 3 + trial % 2)
        required = [random_constraint(rng, xs) for _ in range(trial % 3)]
        preferences, wishes = zip(*(random_preference(rng, xs) for _ in range(5)), strict=True)
        problem = finite.Problem(xs, [*(rule for rule, _ in required), *preferences])
        feasible = [p for p in grid(xs) if all(meaning(p) for _, meaning in required)]
        expected = undominated(feasible, wishes, comparator)
        found = finite.best(
            problem, comparator=comparator, method="plain" if trial % 5 == 0 else "chac"
        )
        assert points_of(found.boxes) == sorted(expected), problem.preferences
        assert found.is_complete
        assert not len(found.undecided)
        for box, errors in zip(found.boxes.tolist(), found.errors, strict=True):
            assert errors == tuple(error([hi for _, hi in box]) for _, _, error in wishes)
        few = finite.best(problem, comparator=comparator, ties=False)
        marks = [expected[tuple(corner)] for corner in few.boxes[..., 0].tolist()]
        assert sorted(marks) == sorted(set(expected.values()))


@pytest.mark.parametrize("reach", [20, 10**6])
@pytest.mark.parametrize(
    ("comparator", "values"), [*zip(COMPARATORS, [range(11), [2], [5], [4]], strict=True)]
)
def test_three_wishes_on_a_line(comparator, values, reach):
    (x,) = integers("x", -reach, reach)
    found = finite.best(
        iv.Problem([x], [iv.prefer(x == k) for k in (0, 2, 10)]), comparator=comparator
    )
    assert sorted(each["x"] for each in found) == list(values)


def test_a_valuation_between_two_indicators_and_their_maximum_is_not_lost():
    """Errors (1.5, 0) are worse than (1, 0) and than (0, 1), yet better than (1, 1)."""
    x, a, b = integers("x", 0, 3) + integers("ab", 0, 3)
    rows = [(0, 2, 0), (1, 0, 2), (2, 3, 0), (3, 2, 2)]
    wishes = [finite.table([x, a, b], rows), iv.prefer(a / 2 == 0), iv.prefer(b / 2 == 0)]
    for rules, expected in (([], {0, 1}), ([x >= 2], {2})):
        found = finite.best(finite.Problem([x, a, b], wishes + rules))
        assert {each["x"] for each in found} == expected


def test_a_required_constraint_on_three_variables_is_kept():
    x, y, z = xs = integers("xyz", 1, 2)
    problem = iv.Problem(xs, [x + y + z != 3, *(iv.prefer(v == 1) for v in xs)])
    assert points_of(finite.best(problem).boxes) == [(1, 1, 2), (1, 2, 1), (2, 1, 1)]


def test_chac_examines_fewer_nodes_than_plain_branch_and_bound():
    rng = random.Random(5)
    xs = integers("abcde", 1, 5)
    pairs = itertools.combinations(xs, 2)
    problem = iv.Problem(
        xs, [iv.prefer(p + q == rng.randint(2, 10), rng.randint(1, 2)) for p, q in pairs]
    )
    chac, plain = (finite.best(problem, method=method) for method in ("chac", "plain"))
    assert points_of(chac.boxes) == points_of(plain.boxes)
    assert chac.examined * 3 < plain.examined


def test_many_ties_are_gathered_as_boxes():
    xs = integers("abcdefg", 1, 7)
    problem = iv.Problem(xs, [*(p != q for p, q in itertools.pairwise(xs)), iv.prefer(xs[0] == 9)])
    assert finite.best(problem).count == 6**6


def test_an_objective_is_a_last_level():
    xs, weights, values = integers("abcdef", 0, 2), [3, 4, 5, 9, 4, 7], [3, 4, 4, 10, 5, 8]

    def total(factors, point):
        return sum(f * x for f, x in zip(factors, point, strict=True))

    rules = [total(weights, xs) <= 21, iv.prefer(xs[2] == 1)]
    found = finite.best(
        finite.Problem(xs, rules, maximize=total(values, xs)), comparator="least-squares"
    )
    packs = [p for p in grid(xs) if total(weights, p) <= 21 and p[2] == 1]
    most = max(total(values, p) for p in packs)
    assert points_of(found.boxes) == [p for p in packs if total(values, p) == most]


def test_irrational_errors_are_compared_by_their_bounds():
    (x,) = integers("x", -9, 9)
    assert list(finite.best(iv.Problem([x], [iv.prefer(x == iv.pi)]))) == [{"x": 3}]
    tied = finite.best(iv.Problem([x], [iv.prefer(abs(x) == iv.pi)]))
    assert (tied.count, points_of(tied.undecided)) == (0, [(-3,), (3,)])


@pytest.mark.parametrize("comparator", COMPARATORS)
def test_the_same_irrational_error_ties_with_itself(comparator):
    x, y = xs = integers("xy", 0, 5)

    def best(*rules, ties=True, **goal):
        found = finite.best(iv.Problem(xs, rules, **goal), comparator=comparator, ties=ties)
        assert found.is_complete
        assert not len(found.undecided)
        return points_of(found.boxes)

    assert best(iv.prefer(x == iv.pi), iv.prefer(y == 2, "weak")) == [(3, 2)]
    assert best(x >= 2, y != 1, y < 3, minimize=iv.sqrt(x)) == [(2, 0), (2, 2)]
    assert len(best(x >= 2, y != 1, y < 3, minimize=iv.sqrt(x), ties=False)) == 1


def test_a_point_that_may_be_no_solution_beats_nothing_for_sure():
    (x,) = integers("x", 1, 4)
    found = finite.best(iv.Problem([x], [iv.sqrt(x) ** 2 == x, iv.prefer(x == 2)]))
    assert (found.count, points_of(found.undecided)) == (0, [(1,), (2,), (3,)])


@pytest.mark.parametrize("reach", [3, 10**5])
def test_an_or_has_the_error_of_the_parts_that_are_defined(reach):
    (x,) = integers("x", -reach, 1)
    wish = (iv.sqrt(x) == 9) | (x == -reach - 1)
    for constraint, error in ((wish, 1), (wish & (x <= -reach - 2), 2)):
        found = finite.best(iv.Problem([x], [iv.prefer(constraint)]))
        assert (list(found), found.errors) == ([{"x": -reach}], ((error,),))


def test_an_undefined_error_is_worse_than_any_other():
    (x,) = integers("x", -3, 1)
    far = iv.sqrt(x) == "2.5"
    assert list(finite.best(iv.Problem([x], [iv.prefer(far)]))) == [{"x": 1}]
    assert list(finite.best(iv.Problem([x], [iv.prefer(far | (x == -2))]))) == [{"x": -2}]


def test_a_stop_keeps_the_best_so_far_and_loses_nothing_better():
    xs, event = integers("abcde", 1, 9), threading.Event()
    problem = iv.Problem(
        xs,
        [iv.prefer(p + q == 3 * k % 17) for k, (p, q) in enumerate(itertools.combinations(xs, 2))],
    )
    found = finite.best(
        problem, method="plain", stop=event, progress=lambda p: p.partial() and event.set()
    )
    assert (found.stopped, found.verdict, found.is_complete) == ("request", "proved", False)
    (optimum, *_) = finite.best(problem, ties=False)
    assert found.paving.classify(optimum) != "refuted"


@pytest.mark.parametrize("method", ["chac", "plain"])
def test_an_error_past_the_largest_float_adds_to_an_infinite_one(method):
    x, y = integers("xy", 0, 1)
    wishes = [iv.prefer(x >= 10**200), iv.prefer(1 / y >= 1)]
    found = finite.best(iv.Problem([x, y], wishes), comparator="least-squares", method=method)
    assert list(found) == [{"x": 1, "y": 1}]
