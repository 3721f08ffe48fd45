"""The meaning of the generator's trees at a point, without the product.

Rationals stay exact, and the rest is mpmath at 80 digits. Where those digits could change the
answer, `Unsure` is raised.
"""

import math
import operator
from fractions import Fraction

import mpmath

mp = mpmath.mp.clone()
mp.dps = 80
NEAR = mp.mpf(10) ** -45


class Unsure(Exception):
    pass


class Undefined(Exception):
    pass


def real(x):
    return mp.mpf(x.numerator) / x.denominator if isinstance(x, Fraction) else x


def mixed(function, a, b):
    exact = isinstance(a, Fraction) and isinstance(b, Fraction)
    return function(a, b) if exact else function(real(a), real(b))


def compare(a, b):
    """The sign of a - b."""
    difference = mixed(operator.sub, a, Fraction(b) if isinstance(b, int) else b)
    if not isinstance(difference, Fraction) and abs(difference) < NEAR * (1 + abs(real(a))):
        raise Unsure
    return (difference > 0) - (difference < 0)


def require(condition):
    if not condition:
        raise Undefined


def is_constant(tree, point):
    if isinstance(tree, str):
        return tree not in point
    return all(is_constant(part, point) for part in tree[1:])


def power(base, exponent, constant_exponent):
    if constant_exponent and not isinstance(exponent, Fraction):
        compare(exponent, int(mp.nint(exponent)))
    if abs(exponent) > 60:
        raise Unsure
    if constant_exponent and isinstance(exponent, Fraction) and exponent.denominator == 1:
        require(exponent >= 0 or compare(base, 0) != 0)
        return base ** int(exponent)
    side = compare(base, 0)
    require(side > 0 or (side == 0 and compare(exponent, 0) > 0))
    return Fraction(0) if side == 0 else real(base) ** real(exponent)


def floor(x):
    if isinstance(x, Fraction):
        return Fraction(math.floor(x))
    compare(x, int(mp.nint(x)))
    return Fraction(int(mp.floor(x)))


def atan2(y, x):
    require(compare(y, 0) != 0 or compare(x, 0) != 0)
    return mp.atan2(real(y), real(x))


def divide(a, b):
    require(compare(b, 0) != 0)
    return mixed(operator.truediv, a, b)


SPECIAL = {
    "+": lambda a, b: mixed(operator.add, a, b),
    "-": lambda a, b: mixed(operator.sub, a, b),
    "*": lambda a, b: mixed(operator.mul, a, b),
    "/": divide,
    "min": lambda a, b: mixed(min, a, b),
    "max": lambda a, b: mixed(max, a, b),
    "atan2": atan2,
    "neg": operator.neg,
    "abs": abs,
    "sign": lambda x: Fraction(compare(x, 0)),
    "floor": floor,
    "ceil": lambda x: -floor(-x),
    "chi": lambda test, first, second: first if compare(test, 0) <= 0 else second,
}
DOMAINS = {
    "sqrt": lambda x: compare(x, 0) >= 0,
    "ln": lambda x: compare(x, 0) > 0,
    "tan": lambda x: compare(mp.cos(real(x)), 0) != 0,
    "asin": lambda x: compare(abs(x), 1) <= 0,
    "acos": lambda x: compare(abs(x), 1) <= 0,
    "acosh": lambda x: compare(x, 1) >= 0,
    "atanh": lambda x: compare(abs(x), 1) < 0,
}
SIGNS = {"<": {-1}, "<=": {-1, 0}, "=": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}


def value(tree, point):
    if isinstance(tree, str):
        return point[tree] if tree in point else +mp.pi if tree == "pi" else Fraction(tree)
    head, *arguments = tree[0], *(value(part, point) for part in tree[1:])
    if head == "^":
        result = power(*arguments, is_constant(tree[2], point))
    elif head in SPECIAL:
        result = SPECIAL[head](*arguments)
    else:
        require(head not in DOMAINS or DOMAINS[head](*arguments))
        if abs(arguments[0]) > (100 if head in ("exp", "sinh", "cosh") else 10**20):
            raise Unsure
        result = getattr(mp, head)(real(arguments[0]))
    if abs(result) > (10**1000 if isinstance(result, Fraction) else 10**20):
        raise Unsure
    return result


def truth(tree, point):
    """True, False, or None where the formula is undefined."""
    head, *parts = tree
    if head in SIGNS:
        try:
            return compare(value(parts[0], point), value(parts[1], point)) in SIGNS[head]
        except Undefined:
            return None
    truths = [truth(part, point) for part in parts]
    if head == "not":
        return None if truths[0] is None else not truths[0]
    decisive = head == "or"
    return decisive if decisive in truths else None if None in truths else not decisive
