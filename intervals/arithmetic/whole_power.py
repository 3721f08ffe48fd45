"""Whole powers of one float.

A power is found by repeated squaring in double-word arithmetic, with the binary exponent held
apart so that nothing overflows. Each step errs by under 2^-102, and later steps raise those errors
to powers that sum to under |n|. A reciprocal adds under 2^-102 more.
"""

from intervals.arithmetic.approximation import split, times_two_to, two_to
from intervals.arithmetic.primitives import copysign, fma, quotient, select
from intervals.arithmetic.rounding import INF, add_down, add_up
from intervals.arithmetic.sets import Bounds
from intervals.jit import rule

SMALL_POWER = 15

_STEP_ERROR = 2.0**-100  # with room for the rounding of `low ± error`


@rule
def _square_and_multiply(high: float, low: float, factor: float) -> tuple[float, float, bool]:
    """(high + low)² factor as two words, and whether one float held each product."""
    square = high * high
    square_low = fma(high + high, low, fma(high, high, -square))
    product = square * factor
    product_low = fma(square_low, factor, fma(square, factor, -product))
    total = product + product_low
    return total, product_low - (total - product), (square_low == 0.0) & (product_low == 0.0)


@rule
def small_power_up(a: float, n: int) -> float:
    """An upper bound on |a|^n with the sign of `a`, for n from 1 to SMALL_POWER, with no loop."""
    regular = (a != 0.0) & (abs(a) < INF)
    base, exponent = split(select(regular, abs(a), 1.0), 1.0)
    excess = base - 1.0  # each factor is `base` or 1, exactly, by a bit of n
    high = fma(excess, float(n >> 3 & 1), 1.0)
    high, low, first = _square_and_multiply(high, 0.0, fma(excess, float(n >> 2 & 1), 1.0))
    high, low, second = _square_and_multiply(high, low, fma(excess, float(n >> 1 & 1), 1.0))
    high, low, third = _square_and_multiply(high, low, fma(excess, float(n & 1), 1.0))
    error = select(first & second & third, 0.0, high * (SMALL_POWER * _STEP_ERROR))
    bound = add_up(copysign(high, a), fma(copysign(1.0, a), low, error))
    return select(regular, times_two_to((bound, bound), exponent * n)[1], a)


@rule(inline=False)
def whole_power(a: float, n: int) -> Bounds:
    """Enclose a^n, for n other than 0. At a signed zero or an infinity, give the limit."""
    sign = copysign(1.0, a) if n & 1 else 1.0
    if a == 0.0 or abs(a) == INF:
        limit = sign * select(n > 0, abs(a), quotient(1.0, abs(a)))
        return limit, limit
    high, low, exponent, exact = _double_word_power(abs(a), abs(n))
    if n < 0:
        inverse = 1.0 / high
        residual = fma(-inverse, high, 1.0)
        exact &= residual == 0.0
        high, low, exponent = inverse, inverse * fma(-inverse, low, residual), -exponent
    error = select(exact, 0.0, high * abs(n) * _STEP_ERROR)
    lo, hi = times_two_to((add_down(high, low - error), add_up(high, low + error)), exponent)
    return select(sign > 0.0, lo, -hi), select(sign > 0.0, hi, -lo)


@rule
def _double_word_power(a: float, n: int) -> tuple[float, float, float, bool]:
    """a^n as (high + low) 2^exponent with high in [1, 2^101], and whether that is exact."""
    base, base_exponent = split(a, 1.0)
    high, low, exponent, exact = base, 0.0, base_exponent, True
    bit = 1
    while bit <= n >> 1:
        bit <<= 1
    while bit > 1:
        bit >>= 1
        high, low, held = _square_and_multiply(high, low, select(n & bit != 0, base, 1.0))
        exponent += exponent + select(n & bit != 0, base_exponent, 0.0)
        exact &= held
        if high > 2.0**101:
            shift = split(high, 1.0)[1]
            high, low, exponent = high * two_to(-shift), low * two_to(-shift), exponent + shift
    return high, low, exponent, exact
