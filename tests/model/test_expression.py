import math
import random
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import intervals as iv
from intervals.model.expression import as_expression
from intervals.model.graph import postorder, substitute, substitute_in, variables_of
from intervals.model.operations import Op
from tests.model.oracle import EXAMPLES, X, Y, random_number, value


@pytest.mark.parametrize("given", ["0.1", Decimal("0.1"), Fraction(1, 10)])
def test_a_decimal_is_exact(given):
    assert as_expression(given).exact == Fraction(1, 10)


@pytest.mark.parametrize("given", [0.1, np.float64(0.1), np.float32(0.1), np.int64(2**60 + 1)])
def test_a_float_or_an_integer_means_itself(given):
    assert as_expression(given).exact == Fraction(given.item() if hasattr(given, "item") else given)


@pytest.mark.parametrize("given", [math.nan, math.inf, None, 1j, "one", iv.Interval.empty()])
def test_what_is_no_real_number_is_refused(given):
    with pytest.raises(iv.IntervalsError):
        as_expression(given)


@pytest.mark.parametrize("name", EXAMPLES)
def test_constants_fold_to_an_enclosure_only_where_they_have_a_value(name):
    rng = random.Random(name)
    for _ in range(40):
        point = {X: random_number(rng), Y: random_number(rng)}
        (folded,) = substitute([EXAMPLES[name]], point)
        expected = value(EXAMPLES[name], point)
        if name == "POW" and point[Y] % 1 == 0:
            continue  # a constant whole exponent is the integer power
        if expected is None:
            assert folded.bounds is None
        elif folded.bounds is not None:
            assert folded.bounds[0] <= expected <= folded.bounds[1]


@pytest.mark.parametrize("exponent", [2, 2.0, "2.0", as_expression(6) / 3])
def test_a_whole_exponent_is_the_integer_power(exponent):
    assert (X**exponent).op is Op.POWI


def test_a_domain_lies_between_its_inner_and_outer_floats():
    t = iv.Variable("t", -iv.pi, "0.1")
    assert t.inner == (-math.pi, math.nextafter(0.1, 0))
    assert t.outer == (math.nextafter(-math.pi, -4), 0.1)


def test_an_integer_domain_is_rounded_inward():
    assert iv.Variable("n", "-1.5", "2.9", integer=True).outer == (-1, 2)
    with pytest.raises(iv.ModelError, match="no integer"):
        iv.Variable("n", 0.2, 0.8, integer=True)


@pytest.mark.parametrize(
    "bounds", [(1, 0), ("0.10000000000000000001", "0.1"), (math.inf, math.inf)]
)
def test_a_reversed_domain_is_refused(bounds):
    with pytest.raises(iv.ModelError, match="reversed"):
        iv.Variable("x", *bounds)


@pytest.mark.parametrize(
    "declaration",
    [
        "variables x in [pi, 3.14159265358979323];",
        "variables x; constraints exists t in [pi, 3.14159265358979323]: x <= t; end",
        "variables x; constraints exists t in [pi*a, pi*0.1]: x <= t; end",
    ],
)
def test_a_domain_that_may_be_empty_is_refused(declaration):
    with pytest.raises(iv.UnsupportedError, match="too close"):
        iv.parse(f"constants a = 1; {declaration}", constants={"a": 0.1})


def test_bounds_that_are_built_alike_are_one_value():
    assert iv.Variable("t", iv.pi / 2, iv.pi / 2).domain == iv.pi / 2
    (t,) = iv.parse("variables t in [sqrt(2)/0.1, sqrt(2)/(1/10)];").variables
    assert 0 < t.domain.width < 1e-13


def test_an_infinite_bound_may_be_written_as_for_an_interval():
    assert iv.Variable("x", "-oo", np.float32("inf")).domain.is_entire


@pytest.mark.parametrize(
    "mistake",
    [
        lambda z: 0 <= X <= 1,
        lambda z: X == Y == z,
        lambda z: X != Y != z,
        lambda z: X == Y and z <= 1,
        lambda z: ~(X == Y == z),
        lambda z: (X == Y == z).labelled("all alike"),
    ],
)
def test_pythons_chains_and_connectives_are_refused_and_not_half_kept(mistake):
    z = iv.Variable("z")
    with pytest.raises(iv.ModelError, match="& "):
        iv.Problem([X, Y, z], [mistake(z)])


def test_a_variable_is_found_in_a_list():
    assert [X, Y].index(Y) == 1
    assert X not in [Y]


def test_functions_of_numbers_give_intervals():
    assert iv.max(1, 3, 2) == iv.Interval(3)
    assert math.e in iv.exp(1)
    with pytest.raises(iv.ModelError, match="takes 2 arguments"):
        iv.atan2(X)


def test_walks_visit_a_shared_node_once_and_after_its_arguments():
    doubled = X
    for _ in range(200):
        doubled = doubled + doubled
    assert len(postorder([doubled])) == 201
    assert variables_of(Y * doubled) == [Y, X]
    assert substitute([doubled], {X: 1})[0].exact == 2**200
    assert repr(doubled).endswith("...")


def test_substitution_leaves_a_quantified_variable_alone():
    t = iv.Variable("t", 0, 1)
    changed = substitute_in((X <= t) & iv.forall(t, X >= t), {t: 5, X: Y})
    assert repr(changed) == "y <= 5 and (forall t in [0, 1]: y >= t)"


def test_a_constant_that_is_pinned_to_one_float_is_exact():
    assert (X ** iv.sqrt(as_expression(4))).op is Op.POWI


def test_a_constant_converts_to_the_nearest_float():
    assert [float(as_expression(f"0.{k}")) for k in (1, 3, 7)] == [0.1, 0.3, 0.7]


def test_a_number_finer_than_a_float_is_not_rounded_to_one():
    with mpmath.workdps(50):
        assert as_expression(mpmath.mpf("0.5")).exact == Fraction(1, 2)
        with pytest.raises(iv.IntervalsError, match="finer than a float"):
            as_expression(mpmath.mpf("0.1"))


@pytest.mark.parametrize("domain", [iv.Interval(0, 1), iv.Interval.entire(), (0, 1), [0, 1]])
def test_a_whole_domain_is_not_taken_for_a_lower_bound(domain):
    with pytest.raises(iv.ModelError, match="two bounds apart"):
        iv.Variable("x", domain)
    assert iv.Variable("x", iv.pi).domain == iv.Interval(iv.pi, math.inf)


def test_the_power_sign_of_a_file_gets_a_hint():
    with pytest.raises(iv.ModelError, match=r"Write \*\*"):
        _ = X ^ 2


def test_a_function_takes_one_expression_without_brackets():
    assert iv.Function([X, Y], X * Y)([2, 3]).tolist() == [6]
