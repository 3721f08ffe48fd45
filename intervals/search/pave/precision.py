"""Where to cut a box, and when it is small enough."""

import math
from typing import NamedTuple

from intervals.arithmetic.primitives import larger, round_down
from intervals.arithmetic.rounding import add_down
from intervals.arithmetic.sets import Bounds, mignitude
from intervals.contractors.forall.slices import centre
from intervals.contractors.forall.structures import read
from intervals.jit import Bools, Floats3, rule

NEAR = 10.0  # along an endless axis, the precision loosens beyond this distance from zero


class Precision(NamedTuple):
    """Boxes are split down to width `eps`, and along an `integer` axis down to single values.

    An `endless` axis has room for endlessly many such boxes. There the width allowed at x is
    eps * (x / NEAR)^2, and a ray is left whole once that is more than its distance from zero.
    """

    eps: float
    integer: Bools
    endless: Bools


@rule
def axis_to_split(precision: Precision, boxes: Floats3, box: int) -> int:
    """The axis that is widest for its tolerance, or -1 if none needs splitting."""
    best, most = -1, 1.0
    for axis in range(boxes.shape[1]):
        x = read(boxes, box, axis)
        tolerance = precision.eps
        if precision.endless[axis]:
            distance = mignitude(x)
            tolerance *= larger(distance / NEAR, 1.0) ** 2
            if x[1] - x[0] == math.inf and tolerance > distance > NEAR:
                continue
        excess = (x[1] - x[0]) / tolerance
        if precision.integer[axis] and x[0] < x[1] and tolerance == precision.eps:
            excess = larger(excess, 2.0)
        if excess > most and x[0] < centre(x) < x[1]:
            best, most = axis, excess
    return best


@rule
def halves(x: Bounds, integer: bool) -> tuple[Bounds, Bounds]:
    cut = centre(x)
    if integer:
        cut = round_down(cut)
        return (x[0], cut), (add_down(cut, 1.0), x[1])
    return (x[0], cut), (cut, x[1])
