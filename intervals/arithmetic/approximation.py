"""What the elementary functions share: powers of two, and the step from an estimate to bounds.

Each function reduces its argument, sums a Taylor series, and widens the result by a bound on the
error. The bounds are relative, and count in units of u = 2^-53, the most by which one operation
errs. They are derived to first order and rounded up by more than the higher orders can add.
"""

from intervals.arithmetic.primitives import (
    from_bits,
    larger,
    round_down,
    select,
    smaller,
    to_bits,
)
from intervals.arithmetic.rounding import SMALLEST, SMALLEST_NORMAL, mul_down, mul_up
from intervals.arithmetic.sets import Bounds
from intervals.jit import rule

UNIT = 2.0**-53

# Adding this rounds a float below 2^51 to a whole number, which the sum's low bits then hold.
ROUNDER = 1.5 * 2.0**52

_ROUNDER_BITS = to_bits(ROUNDER)
_FRACTION_MASK = (1 << 52) - 1


@rule
def widen(lo: float, hi: float, units: float) -> Bounds:
    """Bounds from estimates of the two ends that err by less than `units` u, which is at least 2.

    An estimate of zero must be exact. One below 2^-1000 must be within an ulp.
    """
    relative = (units + 1.0) * UNIT  # one more, for the rounding of the sums below
    below = smaller(abs(lo), larger(abs(lo) * relative, SMALLEST))
    above = smaller(abs(hi), larger(abs(hi) * relative, SMALLEST))
    return lo - below, hi + above


@rule
def split(a: float, start: float) -> tuple[float, float]:
    """(m, k) with a = m 2^k exactly and start <= m < 2 start, for a finite positive `a`."""
    subnormal = a < SMALLEST_NORMAL
    offset = to_bits(a * select(subnormal, 2.0**52, 1.0)) - to_bits(start)
    exponent = from_bits(_ROUNDER_BITS + (offset >> 52)) - select(subnormal, ROUNDER + 52, ROUNDER)
    return from_bits(to_bits(start) + (offset & _FRACTION_MASK)), exponent


@rule
def two_to(k: float) -> float:
    """2^k, for a whole `k` from -1022 to 1023."""
    return from_bits((to_bits(k + (ROUNDER + 1023.0)) & 0x7FF) << 52)


@rule
def times_two_to(x: Bounds, k: float) -> Bounds:
    """x 2^k, for a whole `k` and bounds between 2^-300 and 2^300."""
    # Past ±1400 the result is the same. The first product is exact.
    k = smaller(1400.0, larger(-1400.0, k))
    half = round_down(0.5 * k)
    first, second = two_to(half), two_to(k - half)
    return mul_down(x[0] * first, second), mul_up(x[1] * first, second)
