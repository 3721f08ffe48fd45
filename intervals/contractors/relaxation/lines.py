"""For one operation, a plane in its arguments that lies below it, or below its negation.

These are McCormick's (1976) envelopes: tangents where the function is convex, chords where it is
concave, and the facets of a product. Of the planes on offer, each rule takes the one that is
highest at a reference point. That point is only a hint, and any value of it gives a true bound.

A `Line` (p, q, c) says that sign * result >= p * a + q * b + c, for some p and q in those
intervals, wherever the operation is defined and arguments and result lie in their ranges. A rule
that has nothing to offer gives a NaN or an infinity somewhere in it.
"""

import math

from intervals.arithmetic import basic
from intervals.arithmetic.primitives import larger, smaller
from intervals.arithmetic.rounding import add_down, mul_down, mul_up
from intervals.arithmetic.sets import Bounds, magnitude, midpoint
from intervals.contractors.curves import (
    BEND,
    CROSS_SLOPE,
    SLOPE,
    START,
    STOP,
    VALUE,
    Curves,
)
from intervals.engine.forward import forward
from intervals.engine.lanes import Lanes, get, put
from intervals.jit import rule, subroutine
from intervals.model.hazards import ROUGH

Line = tuple[Bounds, Bounds, float]

NOTHING: Bounds = (0.0, 0.0)
NO_LINE: Line = (NOTHING, NOTHING, -math.inf)
CURVE_LANES = 4
_AT, _LEFT, _RIGHT, _ALL = range(CURVE_LANES)


# These three are no rules, so that their many uses cost no time to compile.
@subroutine
def times(x: Bounds, y: Bounds) -> Bounds:
    return basic.mul(x, y)


@subroutine
def minus(x: Bounds, y: Bounds) -> Bounds:
    return basic.sub(x, y)


@subroutine
def _over(x: Bounds, y: Bounds) -> Bounds:
    return basic.div(x, y)


@rule
def signed(x: Bounds, sign: float) -> Bounds:
    return x if sign > 0.0 else (-x[1], -x[0])


@rule
def is_thin(x: Bounds) -> bool:
    """Whether `x` is as good as one number."""
    return x[1] - x[0] <= 1e-14 * smaller(abs(x[0]), abs(x[1]))


@rule
def clamped(value: float, x: Bounds) -> float:
    """The number of `x` nearest to `value`; a finite one even for an infinity or a NaN."""
    return smaller(larger(value if abs(value) < math.inf else 0.0, x[0]), x[1])


@subroutine
def of_product(a: Bounds, b: Bounds, at_a: float, at_b: float, sign: float) -> Line:
    """a * b = b0 * a + a0 * b - a0 * b0 + (a - a0)(b - b0), for a corner (a0, b0)."""
    if is_thin(b):
        return signed(b, sign), NOTHING, 0.0
    if is_thin(a):
        return NOTHING, signed(a, sign), 0.0
    # At these corners sign * (a - a0)(b - b0) is never negative, so it can be dropped.
    a0, b0 = _corner(a, b, at_a, at_b, sign)
    return (sign * b0, sign * b0), (sign * a0, sign * a0), mul_down(-sign * a0, b0)


@subroutine
def _corner(a: Bounds, b: Bounds, at_a: float, at_b: float, sign: float) -> Bounds:
    first, second = (b[0], b[1]) if sign > 0.0 else (b[1], b[0])
    loss, other_loss = abs((at_a - a[0]) * (at_b - first)), abs((at_a - a[1]) * (at_b - second))
    return (a[0], first) if loss <= other_loss or other_loss != other_loss else (a[1], second)


@subroutine
def of_quotient(u: Bounds, b: Bounds, at_u: float, at_b: float, sign: float) -> Line:
    """For u = a / b: u = a / b0 - (u0 / b0) * b + u0 - (u - u0)(b - b0) / b0."""
    if b[0] < 0.0 < b[1]:
        return NO_LINE
    if is_thin(b):
        return _over((sign, sign), b), NOTHING, 0.0
    u0, b0 = _corner(u, b, at_u, at_b, -sign if b[1] > 0.0 else sign)
    return _over((sign, sign), (b0, b0)), _over((-sign * u0, -sign * u0), (b0, b0)), sign * u0


@subroutine
def of_square(a: Bounds, at: float, sign: float) -> Line:
    if sign > 0.0:
        return (2.0 * at, 2.0 * at), NOTHING, -mul_up(at, at)
    return minus((-a[0], -a[0]), (a[1], a[1])), NOTHING, mul_down(a[0], a[1])


@subroutine
def of_maximum(a: Bounds, b: Bounds, result: Bounds, lead: float, sign: float) -> Line:
    """`lead` is a - b at the reference point."""
    one = (sign, sign)
    lo, hi = minus(a, b)
    if lo >= 0.0 or b[1] < result[0]:
        return one, NOTHING, 0.0
    if hi <= 0.0 or a[1] < result[0]:
        return NOTHING, one, 0.0
    if sign > 0.0:
        return (one, NOTHING, 0.0) if lead >= 0.0 else (NOTHING, one, 0.0)
    # max(a, b) - s * a - (1 - s) * b is convex in a - b, so greatest at one of its ends.
    share = hi / (hi - lo)
    rest = minus((share, share), (1.0, 1.0))
    return (-share, -share), rest, smaller(mul_down(share, lo), mul_down(rest[0], hi))


@subroutine
def of_curve(
    curves: Curves, entry: int, lanes: Lanes, x: Bounds, y: Bounds, at: float, sign: float
) -> Line:
    """A line in x alone, for a function that has no pole or jump strictly inside `x`.

    It holds for each value in `y`, as every enclosure below does.
    """
    _evaluate(curves, entry, lanes, x, y, (at, at), y)
    r, row = lanes.bounds, curves.table[entry]
    least_bend, most_bend = signed(get(r, row[BEND], _ALL), sign)
    if most_bend <= 0.0 and least_bend < 0.0:
        left, right = signed(get(r, row[VALUE], _LEFT), sign), get(r, row[VALUE], _RIGHT)
        return _chord(x, left[0], signed(right, sign)[0])
    slope = signed(get(r, row[SLOPE], _AT), sign)
    offset = signed(get(r, row[VALUE], _AT), sign)[0]
    if not least_bend >= 0.0:
        # Taylor's remainder is at least m (x - at)^2 / 2 with m < 0, and so at least its chord.
        half = mul_down(0.5, least_bend)
        left, right = minus((x[0], x[0]), (at, at)), minus((at, at), (x[1], x[1]))
        slope = minus(slope, times((-half, -half), minus(left, right)))
        offset = add_down(offset, times((half, half), times(left, right))[0])
    return slope, NOTHING, add_down(offset, times(slope, (-at, -at))[0])


@subroutine
def _chord(x: Bounds, left: float, right: float) -> Line:
    """Whatever the slope, a concave function less that line is least at an end."""
    slope = (right - left) / (x[1] - x[0]) if x[0] < x[1] else 0.0
    first, last = add_down(left, mul_down(-slope, x[0])), add_down(right, mul_down(-slope, x[1]))
    if first != first or last != last:
        return NO_LINE
    return (slope, slope), NOTHING, smaller(first, last)


@subroutine
def of_exponential(
    curves: Curves, entry: int, lanes: Lanes, base: Bounds, y: Bounds, at: float, sign: float
) -> Line:
    """A line in y alone for base^y, which is convex in y for each positive base."""
    r, row = lanes.bounds, curves.table[entry]
    first = at if sign > 0.0 else clamped(y[0], y)
    _evaluate(curves, entry, lanes, base, y, base, (first, first))
    value, slope = get(r, row[VALUE], _AT), get(r, row[CROSS_SLOPE], _AT)
    if sign > 0.0:
        return NOTHING, slope, add_down(value[0], times(slope, (-at, -at))[0])
    if not y[1] - y[0] < math.inf:
        return NO_LINE
    _evaluate(curves, entry, lanes, base, y, base, (y[1], y[1]))
    slope, _, offset = _chord(y, -value[1], -r[row[VALUE], 1, _AT])
    return NOTHING, slope, offset


@subroutine
def of_surface(
    curves: Curves, entry: int, lanes: Lanes, x: Bounds, y: Bounds, at: Bounds, sign: float
) -> Line:
    """The mean-value form around the point `at`, for a function of two arguments."""
    _evaluate(curves, entry, lanes, x, y, (at[0], at[0]), (at[1], at[1]))
    if lanes.flags[_ALL] & ROUGH:
        return NO_LINE
    r, row = lanes.bounds, curves.table[entry]
    p, first = _centred(signed(get(r, row[SLOPE], _ALL), sign), x, at[0])
    q, second = _centred(signed(get(r, row[CROSS_SLOPE], _ALL), sign), y, at[1])
    offset = add_down(signed(get(r, row[VALUE], _AT), sign)[0], add_down(first, second))
    return (p, p), (q, q), offset


@subroutine
def _centred(slopes: Bounds, x: Bounds, at: float) -> tuple[float, float]:
    """(p, c) with slopes * (x - at) >= p * x + c."""
    p = midpoint(slopes)
    error = times(minus(slopes, (p, p)), minus(x, (at, at)))[0]
    return p, add_down(error, mul_down(-p, at))


@subroutine
def _evaluate(
    curves: Curves, entry: int, lanes: Lanes, x: Bounds, y: Bounds, at_x: Bounds, at_y: Bounds
) -> None:
    r = lanes.bounds
    for lane in range(CURVE_LANES):
        # An infinite end is no number, so it is given as the empty set.
        end = x[0] if lane == _LEFT else x[1]
        end = end if abs(end) < math.inf else math.nan
        put(r, 0, lane, at_x if lane == _AT else x if lane == _ALL else (end, end))
        put(r, 1, lane, at_y if lane == _AT else y)
        lanes.flags[lane] = 0
    forward(curves.tape, curves.table[entry, START], curves.table[entry, STOP], lanes, CURVE_LANES)


@rule
def is_usable(line: Line) -> bool:
    return magnitude(line[0]) + magnitude(line[1]) + abs(line[2]) < math.inf
