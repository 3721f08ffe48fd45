import itertools
import math
from fractions import Fraction

import pytest

import intervals as iv
from intervals.model.exact import ExactPoint
from intervals.model.formats.powers import angle, power
from intervals.model.formats.terms import Terms

VALUES = [-3, -2, -0.5, 0, 0.5, 1, 2]


@pytest.mark.parametrize(("ours", "in_c"), [(power, math.pow), (angle, math.atan2)])
@pytest.mark.parametrize("ends", [(-3, 2), (0, 2), (-3, -1), (0.25, 0.75)])
@pytest.mark.parametrize("integer", [False, True])
def test_the_values_are_those_of_c_whatever_the_domains(ours, in_c, ends, integer):
    x, y = iv.Variable("x", *ends), iv.Variable("y", -3, 2, integer=integer)
    for first, second in ((x, y), (y, x)):
        term = ours(Terms(), first, second)
        for a, b in itertools.product(VALUES, repeat=2):
            if ends[0] <= a <= ends[1] and not (integer and b % 1):
                point = {x: Fraction(a), y: Fraction(b)}
                try:
                    expected = pytest.approx((in_c(point[first], point[second]),) * 2)
                except ValueError:
                    expected = None
                assert ExactPoint(point).enclosure(term) == expected, (a, b)


def test_a_positive_base_needs_only_the_plain_power():
    assert repr(power(Terms(), iv.Variable("x", 1, 2), iv.Variable("y"))) == "x^y"
