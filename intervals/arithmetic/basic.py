"""The algebraic operations. All give the tightest bounds, but whole powers may add an ulp."""

from intervals.arithmetic.primitives import (
    copysign,
    fma,
    is_negative,
    larger,
    round_down,
    select,
    smaller,
    step_up_if,
)
from intervals.arithmetic.rounding import (
    INF,
    NAN,
    add_down,
    add_up,
    div_down,
    div_up,
    mul_down,
    mul_up,
    sqrt_down,
    sqrt_up,
)
from intervals.arithmetic.sets import Bounds, magnitude, mignitude
from intervals.arithmetic.whole_power import small_power_up, whole_power
from intervals.jit import rule


@rule
def add(x: Bounds, y: Bounds) -> Bounds:
    """x + y."""
    return add_down(x[0], y[0]), add_up(x[1], y[1])


@rule
def sub(x: Bounds, y: Bounds) -> Bounds:
    """x - y."""
    return add_down(x[0], -y[1]), add_up(x[1], -y[0])


@rule
def neg(x: Bounds) -> Bounds:
    """-x."""
    return 0.0 - x[1], 0.0 - x[0]


@rule
def mul(x: Bounds, y: Bounds) -> Bounds:
    """x * y."""
    # The extremes lie at the ends of y, and the sign of each end says which end of x it takes:
    #              least    greatest
    #   end >= 0   x.lo     x.hi
    #   end <  0   x.hi     x.lo
    a, b = x
    c, d = y
    zero = select((a != a) | (c != c), NAN, 0.0)
    lo = _greater_product_up(select(c < 0.0, b, a), -c, select(d < 0.0, b, a), -d, zero)
    hi = _greater_product_up(select(c < 0.0, a, b), c, select(d < 0.0, a, b), d, zero)
    return 0.0 - lo, hi


@rule
def _greater_product_up(a: float, b: float, c: float, d: float, zero: float) -> float:
    """max(a * b, c * d), rounded up, where `zero` stands for a product that is NaN."""
    first, second = a * b, c * d
    top = larger(select(first != first, zero, first), select(second != second, zero, second))
    top += 0.0  # never -0, so that an exact residual is +0
    return step_up_if(is_negative(fma(-a, b, top)) | is_negative(fma(-c, d, top)), top)


@rule
def scale(x: Bounds, c: float) -> Bounds:
    """x * c, for a finite float `c`."""
    lo, hi = mul_down(select(c < 0.0, x[1], x[0]), c), mul_up(select(c < 0.0, x[0], x[1]), c)
    vanishes = (c == 0.0) & (x[0] == x[0])
    return select(vanishes, 0.0, lo), select(vanishes, 0.0, hi)


@rule
def div(x: Bounds, y: Bounds) -> Bounds:
    """x / y, over the numbers of `y` other than zero."""
    # Negate both if need be, so that the divisor [c, d] has d > 0. One that straddles zero
    # gives what [0, d] gives for the numerator together with its negation.
    flip = y[1] <= 0.0
    a, b = select(flip, -x[1], x[0]), select(flip, -x[0], x[1])
    c, d = select(flip, -y[1], y[0]), select(flip, -y[0], y[1])
    a, b = select(c < 0.0, smaller(a, -b), a), select(c < 0.0, larger(-a, b), b)
    c, d = select(d > 0.0, larger(c, 0.0), NAN), select(d > 0.0, d, NAN)
    return div_down(a, abs(select(a < 0.0, c, d))), div_up(b, abs(select(b > 0.0, c, d)))


@rule
def sqr(x: Bounds) -> Bounds:
    """x²."""
    least, greatest = mignitude(x), magnitude(x)
    return mul_down(least, least), mul_up(greatest, greatest)


@rule
def sqrt(x: Bounds) -> Bounds:
    """The square roots of the numbers of `x` that are not negative."""
    return sqrt_down(select(x[1] >= 0.0, larger(x[0], 0.0), NAN)), sqrt_up(x[1])


@rule
def small_powi(x: Bounds, n: int) -> Bounds:
    """`powi` for n from 1 to `whole_power.SMALL_POWER`, in a form that vectorises."""
    odd = n & 1 == 1
    a, b = select(odd, x[0], mignitude(x)), select(odd, x[1], magnitude(x))
    return 0.0 - small_power_up(-a, n), small_power_up(b, n)


@rule(inline=False)
def powi(x: Bounds, n: int) -> Bounds:
    """x to a whole power, which may be negative. x⁰ is 1, at zero too."""
    a, b = x
    if a != a or (n < 0 and a == 0.0 and b == 0.0):
        return NAN, NAN
    if n == 0:
        return 1.0, 1.0
    if n & 1 == 0:
        a, b = mignitude(x), magnitude(x)
    if n > 0:
        return whole_power(a, n)[0], whole_power(b, n)[1]
    if a < 0.0 < b:
        return -INF, INF
    # A zero end stands for the limit from inside the interval.
    return whole_power(select(b == 0.0, -0.0, b), n)[0], whole_power(a + 0.0, n)[1]


@rule
def absolute(x: Bounds) -> Bounds:
    """|x|."""
    return mignitude(x), magnitude(x)


@rule
def minimum(x: Bounds, y: Bounds) -> Bounds:
    """min(x, y)."""
    empty = x[0] != x[0]
    return select(empty, NAN, smaller(x[0], y[0])), select(empty, NAN, smaller(x[1], y[1]))


@rule
def maximum(x: Bounds, y: Bounds) -> Bounds:
    """max(x, y)."""
    empty = x[0] != x[0]
    return select(empty, NAN, larger(x[0], y[0])), select(empty, NAN, larger(x[1], y[1]))


@rule
def sign(x: Bounds) -> Bounds:
    """-1, 0 or 1."""
    a, b = x
    return select(abs(a) > 0.0, copysign(1.0, a), a), select(abs(b) > 0.0, copysign(1.0, b), b)


@rule
def floor(x: Bounds) -> Bounds:
    """The whole number at or below."""
    return round_down(x[0]), round_down(x[1])


@rule
def ceil(x: Bounds) -> Bounds:
    """The whole number at or above."""
    return 0.0 - round_down(-x[0]), 0.0 - round_down(-x[1])
