"""Whole powers and roots of one float.

A power is found by repeated squaring in double-word arithmetic (Graillat, "Accurate floating-point
product and exponentiation", 2009), with the binary exponent held apart so that nothing overflows.
"""

from intervals.arithmetic.approximation import split, times_two_to, two_to
from intervals.arithmetic.constants import LN2
from intervals.arithmetic.primitives import (
    copysign,
    fma,
    quotient,
    select,
    step_down_if,
    step_up_if,
)
from intervals.arithmetic.rounding import INF, add_down, add_up
from intervals.arithmetic.sets import Bounds
from intervals.jit import rule


@rule(inline=False)
def whole_power(a: float, n: int) -> Bounds:
    """Enclose a^n, for n other than 0. At a signed zero or an infinity, give the limit."""
    sign = copysign(1.0, a) if n & 1 else 1.0
    if a == 0.0 or abs(a) == INF:
        limit = sign * select(n > 0, abs(a), quotient(1.0, abs(a)))
        return limit, limit
    high, low, exponent, exact = _double_word_power(a, abs(n))
    if n < 0:
        inverse = 1.0 / high
        residual = fma(-inverse, high, 1.0)
        exact &= residual == 0.0
        high, low, exponent = inverse, inverse * fma(-inverse, low, residual), -exponent
    # Each step errs by under 2^-102, and the errors of all steps are raised to powers that sum
    # to under |n|. The reciprocal adds under 2^-102. The rest of the bound covers `low ± error`.
    error = select(exact, 0.0, high * abs(n) * 2.0**-100)
    lo, hi = times_two_to((add_down(high, low - error), add_up(high, low + error)), exponent)
    return select(sign > 0.0, lo, -hi), select(sign > 0.0, hi, -lo)


@rule
def _double_word_power(a: float, n: int) -> tuple[float, float, float, bool]:
    """|a|^n as (high + low) 2^exponent with high in [1, 2^101], and whether that is exact."""
    base, base_exponent = split(abs(a), 1.0)
    high, low, exponent, exact = base, 0.0, base_exponent, True
    bit = 1
    while bit <= n >> 1:
        bit <<= 1
    while bit > 1:
        bit >>= 1
        product = high * high
        low = fma(high + high, low, fma(high, high, -product))
        exponent += exponent
        exact &= low == 0.0
        if n & bit:
            high, product = product, product * base
            low = fma(low, base, fma(high, base, -product))
            exponent += base_exponent
            exact &= low == 0.0
        high = product + low
        low -= high - product
        if high > 2.0**101:
            shift = split(high, 1.0)[1]
            high, low, exponent = high * two_to(-shift), low * two_to(-shift), exponent + shift
    return high, low, exponent, exact


@rule(inline=False)
def whole_root(a: float, n: int) -> Bounds:
    """Enclose the real n-th root, for n >= 1. It has the sign of `a`."""
    size = abs(a)
    if n == 1 or not 0.0 < size < INF:
        return a, a
    # The platform's pow only proposes, with a correction for the rounding of 1/n. Each bound is
    # then moved outward until its power proves it.
    inverse = 1.0 / n
    guess = size**inverse
    fraction, exponent = split(size, 1.0)
    logarithm = (exponent + fraction - 1.0) * LN2
    lo = hi = fma(guess, fma(-inverse, float(n), 1.0) * inverse * logarithm, guess)
    below, above = whole_power(lo, n)
    while above > size:
        lo = step_down_if(True, lo)
        above = whole_power(lo, n)[1]
    while below < size:
        hi = step_up_if(True, hi)
        below = whole_power(hi, n)[0]
    return select(a > 0.0, lo, -hi), select(a > 0.0, hi, -lo)
