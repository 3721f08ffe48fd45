"""Between exact numbers, decimal text and floats, never rounding the wrong way."""

import decimal
import math
import numbers
import re
from fractions import Fraction

import numpy as np

from intervals.arithmetic.rounding import INF, LARGEST
from intervals.arithmetic.sets import Bounds
from intervals.errors import ModelError, ParseError, UnsupportedError

MAX_DIGITS = 4000
MAX_EXPONENT = 10_000

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_INFINITIES = {
    sign + word: value
    for sign, value in (("", INF), ("+", INF), ("-", -INF))
    for word in ("inf", "infinity", "oo")
}


def exact_number(given: object) -> int | float | Fraction:
    """The number that `given` stands for, with no rounding. It may be an infinity or NaN.

    >>> exact_number("0.1"), exact_number(0.1), exact_number("-oo")
    (Fraction(1, 10), 0.1, -inf)
    """
    if isinstance(given, float):
        return float(given)
    if isinstance(given, int | numbers.Integral):
        return int(given)
    if isinstance(given, str | decimal.Decimal):
        text = str(given).strip()
        return _INFINITIES.get(text.lower()) or parse_decimal(text)
    if isinstance(given, numbers.Rational):
        return Fraction(int(given.numerator), int(given.denominator))
    if not isinstance(given, numbers.Real):
        raise ModelError(f"expected a real number or its decimal text, not {type(given).__name__}")
    if given == float(given) or given != given:
        return float(given)
    if not isinstance(given, np.floating):
        raise ModelError(f"{given!r} is finer than a float", hint="Give it as a string.")
    return Fraction(*given.as_integer_ratio())


def enclose(value: int | float | Fraction) -> Bounds:
    """The tightest bounds around a real number.

    >>> enclose(Fraction(1, 10))
    (0.09999999999999999, 0.1)
    """
    if isinstance(value, float):
        if not math.isfinite(value):
            raise ModelError(f"{value} is not a real number")
        return float(value), float(value)
    if isinstance(value, numbers.Integral):
        value = int(value)  # NumPy would compare its integers with floats inexactly
    try:
        nearest = float(value)
    except OverflowError:
        return (LARGEST, INF) if value > 0 else (-INF, -LARGEST)
    if nearest == value:
        return nearest, nearest
    if nearest < value:
        return nearest, math.nextafter(nearest, INF)
    return math.nextafter(nearest, -INF), nearest


def parse_decimal(text: str) -> Fraction:
    """The exact value of a decimal such as `-1.5e-3`.

    >>> parse_decimal("0.1")
    Fraction(1, 10)
    """
    text = text.strip()
    shown = text if len(text) <= 40 else f"{text[:37]}..."
    if len(text) > MAX_DIGITS:
        raise UnsupportedError(f"the number {shown} is longer than {MAX_DIGITS} characters")
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise ParseError(f"{shown!r} is not a decimal number")
    sign, whole, fraction, exponent = match.groups("")
    digits, power = int(sign + whole + fraction), int(exponent or 0)
    if digits == 0:
        return Fraction(0)
    if abs(power) > MAX_EXPONENT:
        raise UnsupportedError(f"the exponent of {shown} is beyond ±{MAX_EXPONENT}")
    power -= len(fraction)
    return Fraction(digits * 10**power) if power >= 0 else Fraction(digits, 10**-power)


def format_down(x: float, digits: int = 17) -> str:
    """The greatest decimal of at most `digits` significant digits that is not above `x`.

    >>> format_down(2 / 3, 4), format_down(-2 / 3, 4), format_down(0.5, 4)
    ('0.6666', '-0.6667', '0.5')
    """
    return _format(x, digits, decimal.ROUND_FLOOR)


def format_up(x: float, digits: int = 17) -> str:
    """The least decimal of at most `digits` significant digits that is not below `x`.

    >>> format_up(1 / 3, 4), format_up(1e-7, 3), format_up(1200.0, 3)
    ('0.3334', '1e-07', '1200')
    """
    return _format(x, digits, decimal.ROUND_CEILING)


def _format(x: float, digits: int, rounding: str) -> str:
    if digits < 1:
        raise ModelError(f"a number needs at least 1 digit, not {digits}")
    if not math.isfinite(x):
        return str(float(x))
    if x == 0:
        return "0"
    context = decimal.Context(prec=digits, rounding=rounding, Emin=-9999, Emax=9999, traps=[])
    rounded = context.normalize(decimal.Decimal.from_float(float(x)))
    if -4 <= rounded.adjusted() < 16:
        return f"{rounded:f}"
    mantissa, _, exponent = f"{rounded:e}".partition("e")
    return f"{mantissa}e{int(exponent):+03d}"
