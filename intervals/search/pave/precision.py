"""Where to cut a box, and when it is small enough."""

import math
from typing import NamedTuple

from intervals.arithmetic.primitives import larger
from intervals.arithmetic.sets import Bounds, mignitude
from intervals.contractors.bisection import centre
from intervals.contractors.bisection import halves as ends_at_cut
from intervals.contractors.forall.structures import read
from intervals.jit import Bools, Floats, Floats3, rule

NEAR = 10.0  # along an unbounded axis, the precision loosens beyond this many units from zero
_SLIVER_LENGTH = 32.0


class Precision(NamedTuple):
    """Axis j is split down to `widths[j]`, and an `integer` axis down to single values.

    An axis that spans decades has a finite `ratios[j]`. It is cut at geometric means, and also
    until the logarithm of a side's one end over its other is no more than that.

    An unbounded axis has room for endlessly many boxes, and has a finite `near[j]`. There the width
    allowed at x is widths[j] * (x / near[j])^2, and a ray is left whole once that is more than its
    distance from zero.

    A box that is thinner than `slivers[j]` along some axis has next to no volume to decide, and may
    be `_SLIVER_LENGTH` times as long. Bounds that are no floats leave such boxes.
    """

    widths: Floats
    ratios: Floats
    near: Floats
    integer: Bools
    slivers: Floats


@rule
def axis_to_split(precision: Precision, boxes: Floats3, box: int) -> int:
    """The axis that is widest for its tolerance, or -1 if none needs splitting."""
    best, most, is_sliver = -1, 1.0, False
    for axis in range(boxes.shape[1]):
        x = read(boxes, box, axis)
        tolerance, near = precision.widths[axis], precision.near[axis]
        if near < math.inf:
            distance = mignitude(x)
            tolerance *= larger(distance / near, 1.0) ** 2
            if x[1] - x[0] == math.inf and tolerance > distance > near:
                continue
        excess = (x[1] - x[0]) / tolerance
        is_sliver |= x[1] - x[0] < precision.slivers[axis]
        if precision.ratios[axis] < math.inf:
            excess = larger(excess, abs(math.log(x[1] / x[0])) / precision.ratios[axis])
        if precision.integer[axis] and x[0] < x[1] and tolerance == precision.widths[axis]:
            excess = larger(excess, 2.0)
        if excess > most and x[0] < centre(x) < x[1]:
            best, most = axis, excess
    return -1 if is_sliver and most <= _SLIVER_LENGTH else best


@rule
def halves(precision: Precision, axis: int, x: Bounds) -> tuple[Bounds, Bounds]:
    """The two parts of the side `x` along an axis."""
    cut = suited = centre(x)
    if precision.ratios[axis] < math.inf:
        suited = math.sqrt(abs(x[0])) * math.sqrt(abs(x[1])) * (1.0 if cut > 0.0 else -1.0)
    elif x[1] - x[0] == math.inf and precision.near[axis] < math.inf:
        unit = precision.near[axis] / NEAR
        suited = unit * centre((x[0] / unit, x[1] / unit))
    cut = suited if x[0] < suited < x[1] else cut
    end, start = ends_at_cut(x, cut, precision.integer[axis])
    return (x[0], end), (start, x[1])
