import math
import random
from fractions import Fraction

import pytest

import intervals as iv
from intervals.model.expression import as_expression
from intervals.model.language import parse_constraint, parse_expression
from tests.model import oracle
from tests.model.oracle import X, Y

SCOPE = {"x": X, "y": Y}


def shape(expression):
    if expression.exact is not None or not expression.args:
        return expression.exact, expression.bounds, getattr(expression, "name", None)
    return expression.op, *map(shape, expression.args)


def test_an_expression_parses_back_to_the_same_graph():
    rng = random.Random(3)
    for _ in range(400):
        expression = oracle.random_expression(rng, [X, Y], depth=4)
        assert shape(parse_expression(repr(expression), SCOPE)) == shape(expression)


def test_a_constraint_parses_back_to_the_same_text():
    rng = random.Random(4)
    for _ in range(200):
        text = repr(oracle.random_constraint(rng, [X, Y], depth=3))
        assert repr(parse_constraint(text, SCOPE)) == text


DECIMALS = ["0.1", "-1e-30", "1e400", "1e-9999", "0." + "7" * 60, 10**25 + 1, 2**70]
FRACTIONS = [Fraction(-1, 3), Fraction(1, 3**100)]


@pytest.mark.parametrize("number", [*DECIMALS, *FRACTIONS, 0.25, 1e23])
def test_an_exact_number_parses_back_exactly(number):
    for expression in (X / number, X**2 - number, as_expression(number) ** X):
        assert shape(parse_expression(repr(expression), SCOPE)) == shape(expression)


def test_quantifiers_and_unbounded_domains_parse_back():
    t = iv.Variable("t", 0, math.inf)
    text = repr((X <= 1) | iv.exists(t, X >= t) & (Y <= 2))
    assert repr(parse_constraint(text, SCOPE)) == text


def test_a_float_prints_as_it_was_typed():
    assert repr(X >= 0.1) == "x >= 0.1"


def test_a_quantified_domain_prints_its_own_bounds():
    t = iv.Variable("t", "0.1", Fraction(1, 3))
    assert repr(iv.forall(t, X >= t)) == "forall t in [0.1, 1/3]: x >= t"
    k = iv.Variable("k", "0.1", math.inf, integer=True)
    assert repr(iv.forall(k, X >= k)) == "forall integer k in [0.1, inf]: x >= k"
