import itertools
from fractions import Fraction

import numpy as np
import pytest

from intervals.arithmetic import Interval
from intervals.errors import ModelError
from intervals.model.expression import Variable
from intervals.search.comparators import Comparator, Ranking


def better_by_definition(name, levels, weights, a, b):
    for level in sorted(set(levels)):
        rows = [(w, x, y) for k, w, x, y in zip(levels, weights, a, b, strict=True) if k == level]
        if name == "locally-better":
            if any(x != y for _, x, y in rows):
                return all(x <= y for _, x, y in rows)
            continue
        join, power = (max if name == "worst-case" else sum), 1 + (name == "least-squares")
        ours, theirs = (join(row[0] * row[side] ** power for row in rows) for side in (1, 2))
        if ours != theirs:
            return ours < theirs
    return False


@pytest.mark.parametrize("comparator", Comparator)
def test_the_best_rows_are_those_that_the_definition_leaves(comparator):
    random = np.random.default_rng(1)
    for _ in range(30):
        levels, weights = (tuple(random.integers(1, 4, 5).tolist()) for _ in range(2))
        table = random.integers(0, 3, (25, 5))
        expected = [
            i
            for i, row in enumerate(table)
            if not any(better_by_definition(comparator, levels, weights, r, row) for r in table)
        ]
        assert Ranking(comparator, levels, weights).best(table).tolist() == expected


@pytest.mark.parametrize("comparator", Comparator)
def test_huis_example_has_one_best_valuation(comparator):
    points = list(itertools.product((1, 2), repeat=3))
    broken = [[z != 1, y + z != 3, x + y == 2, y != 2, x + y + z >= 5] for x, y, z in points]
    ranking = Ranking(comparator, (1, 1, 2, 2, 2), (0.3, 0.5, 0.8, 0.5, 0.6))
    assert [points[i] for i in ranking.best(broken)] == [(1, 2, 1)]


def test_a_weighted_sum_can_be_worse_than_two_rows_and_better_than_their_maximum():
    ranking = Ranking(Comparator.WEIGHTED_SUM, (1, 1), (1, 1))
    assert ranking.better([[1, 0], [0, 1], [1, 1]], [1.5, 0]).tolist() == [True, True, False]


def test_fractions_keep_ties_that_floats_would_break():
    weights = tuple(Fraction(n, 10) for n in (1, 2, 3))
    ranking = Ranking(Comparator.WEIGHTED_SUM, (1, 1, 1), weights)
    assert ranking.best([[1, 1, 0], [0, 0, 1]]).tolist() == [0, 1]


def test_criteria_are_built_from_intervals_and_expressions_too():
    worst = Comparator.WORST_CASE
    assert worst.criteria([Interval(0, 2), Interval(1, 3)], [2, 1]) == [Interval(1, 4)]
    assert repr(worst.criteria([Variable("a"), Variable("b")], [1, 2])) == "[max(a, b*2)]"


def test_a_name_may_be_written_loosely_and_a_wrong_one_gets_a_suggestion():
    assert Comparator.named("Least squares") is Comparator.LEAST_SQUARES
    assert Comparator.named("worst_case_better") is Comparator.WORST_CASE
    with pytest.raises(ModelError, match="Did you mean 'weighted-sum'"):
        Comparator.named("weighed-sum")
