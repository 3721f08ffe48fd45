import itertools
import operator
import random
from fractions import Fraction

import intervals as iv
from intervals.model.exact import ExactPoint
from intervals.model.expression import as_expression
from intervals.model.spacing import is_whole, spaced
from intervals.model.statements import Statement

STEPS = [operator.add, operator.sub, operator.mul, operator.truediv, iv.max]
RELATIONS = [operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]


def random_expression(rng, leaves, depth):
    if not depth:
        return rng.choice(leaves)
    left, right = (random_expression(rng, leaves, rng.randrange(depth)) for _ in range(2))
    return rng.choice(STEPS)(left, right) ** rng.choice([1, 1, 1, 2, -1])


def test_a_spaced_comparison_has_the_same_integer_solutions():
    rng = random.Random(1)
    x, y = (iv.Variable(name, -3, 4, integer=True) for name in "xy")
    leaves = [x, y, x, y, *map(as_expression, ("0.3", Fraction(-2, 7), 3))]
    changed = 0
    for _ in range(150):
        value = random_expression(rng, leaves, 3)
        reached = ExactPoint({x: rng.randint(1, 4), y: 2}).value(value)
        body = rng.choice(RELATIONS)(value, reached or 0)
        other = spaced(Statement(body)).body
        changed += other is not body
        for a, b in itertools.product(range(-3, 5), repeat=2):
            point = ExactPoint({x: a, y: b})
            assert point.satisfies(other) is point.satisfies(body), (body, a, b)
    assert changed > 80


def test_what_is_called_whole_is_whole_at_every_point():
    rng = random.Random(2)
    x, y = iv.Variable("x", -1, 1, integer=True), iv.Variable("y", -3, 4, integer=True)
    leaves = [x, y, iv.floor(iv.sqrt(abs(y))), *map(as_expression, ("0.5", 1, 3))]
    whole = [e for _ in range(200) if is_whole(e := random_expression(rng, leaves, 2))]
    for a, b in itertools.product(range(-1, 2), range(-3, 5)):
        values = map(ExactPoint({x: a, y: b}).value, whole)
        assert all(value is None or value.denominator == 1 for value in values)
    assert 40 < len(whole) < 160
    assert is_whole(iv.floor(iv.Variable("real")) ** 100 - y)
