import decimal
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from intervals.arithmetic.exact import enclose, format_down, format_up, parse_decimal
from intervals.errors import ModelError, ParseError, UnsupportedError
from tests.arithmetic.support import INF, LARGEST, SMALLEST, awkward_float, mp, tightest


def test_rationals_get_their_neighbouring_floats():
    rng = random.Random(1)
    for _ in range(1000):
        top, bottom = (rng.getrandbits(rng.randrange(1, 1200)) for _ in range(2))
        value = Fraction(rng.choice([top, -top]), bottom + 1)
        assert enclose(value) == tightest(mp.fdiv(value.numerator, value.denominator))


def test_integers_and_extremes_are_enclosed():
    assert enclose(7) == (7.0, 7.0)
    assert enclose(2**53 + 1) == enclose(np.int64(2**53 + 1)) == (2.0**53, 2.0**53 + 2)
    assert enclose(int(LARGEST) + 1) == enclose(10**400) == (LARGEST, INF)
    assert enclose(Fraction(-1, 10**400)) == (-SMALLEST, 0.0)


@pytest.mark.parametrize("value", [INF, math.nan])
def test_only_real_numbers_are_enclosed(value):
    with pytest.raises(ModelError, match="not a real number"):
        enclose(value)


@pytest.mark.parametrize("text", ["0.1", "-.5", "+5.", "12e3", " 1.250E-2 ", "007", "1e-400"])
def test_decimals_are_read_exactly(text):
    assert parse_decimal(text) == Fraction(text)


@pytest.mark.parametrize("text", ["", ".", "e5", "1e", "1/3", "0x10", "nan", "1_0", "--1", "١"])
def test_other_text_is_refused(text):
    with pytest.raises(ParseError, match="not a decimal"):
        parse_decimal(text)


@pytest.mark.parametrize("text", ["1e999999999", "1e-999999999", "1" * 5000], ids=len)
def test_huge_decimals_are_refused_before_they_are_built(text):
    with pytest.raises(UnsupportedError):
        parse_decimal(text)


def test_printing_rounds_outward_by_less_than_a_digit():
    rng = random.Random(2)
    for _ in range(2000):
        x, digits = awkward_float(rng), rng.randint(1, 20)
        down, up = Fraction(format_down(x, digits)), Fraction(format_up(x, digits))
        assert down <= x <= up
        assert up - down <= abs(Fraction(x)) / 10 ** (digits - 1)


def test_printing_ignores_the_decimal_context():
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_UP):
        assert format_down(123456.789, 7) == "123456.7"
