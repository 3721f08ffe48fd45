"""Where to cut an interval."""

import math

from intervals.arithmetic.primitives import larger, smaller
from intervals.arithmetic.rounding import LARGEST
from intervals.arithmetic.sets import Bounds, mignitude
from intervals.jit import kernel

_VAST = 1000.0
_REACH = 16.0


@kernel
def cut(x: Bounds, fraction: float) -> float:
    """A float of `x`, about `fraction` of the way along it.

    An interval that spans many orders of magnitude is measured in those, and an infinite end
    counts as a few orders past the other.
    """
    lo, hi = x
    if hi - lo <= _VAST * (1.0 + mignitude(x)) and hi - lo < math.inf:
        point = lo + fraction * (hi - lo)
    else:
        start, end = math.asinh(lo), math.asinh(hi)
        if lo == -math.inf:
            start = 2.0 * smaller(end, 0.0) - _REACH
        if hi == math.inf:
            end = 2.0 * larger(math.asinh(lo), 0.0) + _REACH
        point = math.sinh(start + fraction * (end - start))
    return smaller(larger(point, larger(lo, -LARGEST)), smaller(hi, LARGEST))
