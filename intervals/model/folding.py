"""The value of an operation whose arguments are all constants."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from intervals.arithmetic import basic, exponential, hyperbolic, trigonometric
from intervals.arithmetic import inverse_trigonometric as inverse
from intervals.arithmetic.sets import Bounds, hull, is_empty
from intervals.model import hazards
from intervals.model.operations import Op

Rational = int | Fraction

_MOST_BITS = 8192  # past this, a rational is no longer kept exactly

_EXACT: dict[Op, Callable[..., Any]] = {
    Op.ADD: operator.add,
    Op.SUB: operator.sub,
    Op.MUL: operator.mul,
    Op.DIV: lambda a, b: Fraction(a) / b if b else None,
    Op.NEG: operator.neg,
    Op.POWI: lambda a, n: Fraction(a) ** n if (a or n >= 0) and _power_fits(a, n) else None,
    Op.ABS: abs,
    Op.SIGN: lambda a: (a > 0) - (a < 0),
    Op.MIN: min,
    Op.MAX: max,
    Op.FLOOR: math.floor,
    Op.CEIL: math.ceil,
    Op.CHI: lambda a, b, c: b if a <= 0 else c,
}

_ENCLOSURES: dict[Op, Callable[..., Bounds]] = {
    Op.ADD: basic.add,
    Op.SUB: basic.sub,
    Op.MUL: basic.mul,
    Op.DIV: basic.div,
    Op.NEG: basic.neg,
    Op.POWI: lambda x, n: basic.powi(x, int(n[0])),
    Op.POW: exponential.power,
    Op.SQRT: basic.sqrt,
    Op.EXP: exponential.exp,
    Op.LOG: exponential.log,
    Op.SIN: trigonometric.sin,
    Op.COS: trigonometric.cos,
    Op.TAN: trigonometric.tan,
    Op.ASIN: inverse.asin,
    Op.ACOS: inverse.acos,
    Op.ATAN: inverse.atan,
    Op.ATAN2: inverse.atan2,
    Op.SINH: hyperbolic.sinh,
    Op.COSH: hyperbolic.cosh,
    Op.TANH: hyperbolic.tanh,
    Op.ASINH: hyperbolic.asinh,
    Op.ACOSH: hyperbolic.acosh,
    Op.ATANH: hyperbolic.atanh,
    Op.ABS: basic.absolute,
    Op.SIGN: basic.sign,
    Op.MIN: basic.minimum,
    Op.MAX: basic.maximum,
    Op.FLOOR: basic.floor,
    Op.CEIL: basic.ceil,
    Op.CHI: lambda a, b, c: b if a[1] <= 0 else c if a[0] > 0 else hull(b, c),
}

_HAZARDS: dict[Op, Callable[..., int]] = {
    Op.DIV: lambda _, b: hazards.at_zero(b),
    Op.POWI: lambda x, n: hazards.at_zero(x) if n[0] < 0 else 0,
    Op.POW: hazards.of_power,
    Op.SQRT: lambda x: hazards.outside_closed(x, 0.0, math.inf),
    Op.LOG: lambda x: hazards.outside_open(x, 0.0, math.inf),
    Op.TAN: lambda x: hazards.of_tan(trigonometric.tan(x)),
    Op.ASIN: lambda x: hazards.outside_closed(x, -1.0, 1.0),
    Op.ACOS: lambda x: hazards.outside_closed(x, -1.0, 1.0),
    Op.ATAN2: hazards.of_atan2,
    Op.ACOSH: lambda x: hazards.outside_closed(x, 1.0, math.inf),
    Op.ATANH: lambda x: hazards.outside_open(x, -1.0, 1.0),
}


def exact_value(op: Op, arguments: list[Rational]) -> Rational | None:
    """The result as a rational, if it is one that is cheap to keep."""
    result: Rational | None = _EXACT[op](*arguments) if op in _EXACT else None
    if result is None or _bits(result) > _MOST_BITS:
        return None
    return result.numerator if result.denominator == 1 else result


def enclosure(op: Op, arguments: list[Bounds]) -> Bounds | None:
    """An enclosure of the result, if that surely exists."""
    if op not in _ENCLOSURES or (op in _HAZARDS and _HAZARDS[op](*arguments) & hazards.UNDEFINED):
        return None
    result = _ENCLOSURES[op](*arguments)
    return None if is_empty(result) else result


def _bits(value: Rational) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def _power_fits(base: Rational, exponent: int) -> bool:
    return _bits(base) * abs(exponent) <= _MOST_BITS
