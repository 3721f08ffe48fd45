"""Whole powers and roots of one float, and the scaling by powers of two that they need.

A power is found by repeated squaring in double-word arithmetic (Graillat, "Accurate floating-point
product and exponentiation", 2009), with the binary exponent held apart so that nothing overflows.
"""

from intervals.arithmetic.primitives import (
    copysign,
    fma,
    from_bits,
    larger,
    quotient,
    round_down,
    select,
    smaller,
    step_down_if,
    step_up_if,
    to_bits,
)
from intervals.arithmetic.rounding import INF, SMALLEST_NORMAL, add_down, add_up, mul_down, mul_up
from intervals.arithmetic.sets import Bounds
from intervals.jit import rule

_TWO_52 = 2.0**52
_TWO_52_BITS = to_bits(_TWO_52)
_ONE_BITS = to_bits(1.0)
_FRACTION_MASK = (1 << 52) - 1
_LN2_ROUGHLY = 0.6931471805599453


@rule
def split(a: float) -> tuple[float, float]:
    """(m, k) with |a| = m 2^k exactly and 1 <= m < 2, for a finite `a` other than zero."""
    subnormal = abs(a) < SMALLEST_NORMAL
    bits = to_bits(abs(a) * select(subnormal, _TWO_52, 1.0))
    biased = from_bits(_TWO_52_BITS | (bits >> 52)) - _TWO_52
    return from_bits(_ONE_BITS | (bits & _FRACTION_MASK)), biased - select(
        subnormal, 1075.0, 1023.0
    )


@rule
def two_to(k: float) -> float:
    """2^k, for a whole `k` from -1022 to 1023."""
    return from_bits((to_bits(k + (_TWO_52 + 1023.0)) & 0x7FF) << 52)


@rule
def times_two_to(x: Bounds, k: float) -> Bounds:
    """x 2^k, for a whole `k` and bounds between 2^-300 and 2^300."""
    # Past ±1400 the result is the same. The first product is exact.
    k = smaller(1400.0, larger(-1400.0, k))
    half = round_down(0.5 * k)
    first, second = two_to(half), two_to(k - half)
    return mul_down(x[0] * first, second), mul_up(x[1] * first, second)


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
    base, base_exponent = split(a)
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
            shift = split(high)[1]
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
    fraction, exponent = split(size)
    logarithm = (exponent + fraction - 1.0) * _LN2_ROUGHLY
    lo = hi = fma(guess, fma(-inverse, float(n), 1.0) * inverse * logarithm, guess)
    below, above = whole_power(lo, n)
    while above > size:
        lo = step_down_if(True, lo)
        above = whole_power(lo, n)[1]
    while below < size:
        hi = step_up_if(True, hi)
        below = whole_power(hi, n)[0]
    return select(a > 0.0, lo, -hi), select(a > 0.0, hi, -lo)
