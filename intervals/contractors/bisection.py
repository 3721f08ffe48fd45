"""Bisection: measure and cut one side of a box, and halve a batch of boxes."""

import math

import numpy as np

from intervals.arithmetic.primitives import larger, round_down, smaller
from intervals.arithmetic.rounding import LARGEST
from intervals.arithmetic.sets import ENTIRE, Bounds, intersect, mignitude
from intervals.jit import Floats, Floats3, Ints, kernel, rule

_VAST = 1000.0
_REACH = 16.0
_FAR = 1e300
EXACT_INTEGERS = 2.0**53  # up to here, every integer is a float


@rule
def extent(x: Bounds) -> float:
    """A finite stand-in for the width, by which progress is judged."""
    return smaller(_FAR, x[1]) - larger(-_FAR, x[0])


@rule
def whole_part(x: Bounds) -> Bounds:
    """The hull of the integers in `x`, which may be empty."""
    return intersect((0.0 - round_down(-x[0]), round_down(x[1])), ENTIRE)


@rule
def centre(x: Bounds) -> float:
    """A float in `x` at which to expand or to cut: the middle, or a step along a ray.

    Unlike `cut`, it takes the plain middle of a vast side too, and is cheap enough to run in
    every lane.
    """
    lo, hi = x
    middle = 0.5 * lo + 0.5 * hi
    if hi == math.inf:
        middle = 0.0 if lo < 0.0 else smaller(4.0 * lo + 1.0, larger(lo, 1e300))
    elif lo == -math.inf:
        middle = 0.0 if hi > 0.0 else larger(4.0 * hi - 1.0, smaller(hi, -1e300))
    return smaller(larger(middle, lo), hi)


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


@rule
def halves(x: Bounds, point: float, whole: bool) -> tuple[float, float]:
    """Where the lower part ends and the upper part starts, if `x` is split at a point of it.

    The parts of a `whole` side leave out only what lies between two neighbouring integers.

    >>> halves((0.0, 5.0), 2.5, False), halves((0.0, 5.0), 2.5, True), halves((0.0, 5.0), 5.0, True)
    ((2.5, 2.5), (2.0, 3.0), (4.0, 5.0))
    """
    if not (whole and abs(point) < EXACT_INTEGERS):
        return point, point
    end = round_down(point) if point < x[1] else -round_down(1.0 - point)
    return larger(end, x[0]), smaller(end + 1.0, x[1])


@rule
def slice_end(x: Bounds, start: float, number: int, slices: int) -> float:
    """The end of slice `number`, from 1. If each starts where the last ended, they cover `x`."""
    return x[1] if number == slices else larger(start, cut(x, number / slices))


def widest(boxes: Floats3, scale: Floats | None = None) -> Ints:
    """The axis along which each box is widest, in units of `scale`."""
    with np.errstate(over="ignore"):
        widths = (boxes[..., 1] - boxes[..., 0]) / (1.0 if scale is None else scale)
    return np.asarray(widths.argmax(axis=1))


def children(boxes: Floats3, counts: Ints, axes: Ints) -> Floats3:
    """Each box dropped, kept or halved, as its count is 0, 1 or 2. `axes` is for those halved.

    >>> boxes = np.array([[[0.0, 4]], [[1, 2]], [[5, 6]]])
    >>> children(boxes, counts=np.array([2, 0, 1]), axes=np.array([0])).tolist()
    [[[0.0, 2.0]], [[2.0, 4.0]], [[5.0, 6.0]]]
    """
    parts = boxes.repeat(counts, axis=0)
    if not len(axes):
        return parts
    lower = (np.cumsum(counts) - counts)[counts == 2]
    sides = parts[lower, axes]
    with np.errstate(invalid="ignore"):
        cuts = (0.5 * sides[:, 0] + 0.5 * sides[:, 1]).clip(sides[:, 0], sides[:, 1])
    for ray in np.flatnonzero(~np.isfinite(cuts)).tolist():
        cuts[ray] = centre(tuple(sides[ray].tolist()))
    parts[lower, axes, 1] = parts[lower + 1, axes, 0] = cuts
    return parts
