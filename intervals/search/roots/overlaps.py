"""Connected components of boxes, by a sweep along a slanted line.

Boxes that meet have shadows on the line that meet. That holds in floats too, as the shadow's ends
are the same monotone function of the lower and of the upper corner.
"""

import numpy as np

from intervals.arithmetic.primitives import larger, smaller
from intervals.jit import Floats2, Floats3, Ints, kernel, rule

_FAR = 1e300


def components(boxes: Floats3) -> Ints:
    """A label from 0 for each box, shared by those that are joined through boxes that meet.

    >>> components(np.array([[[0, 1.0]], [[5, 6]], [[1, 2]]])).tolist()
    [0, 1, 0]
    """
    boxes = np.ascontiguousarray(boxes)
    shadows, leaders = np.empty((len(boxes), 2)), np.arange(len(boxes))
    cast_shadows(boxes, shadows)
    join(boxes, shadows, np.argsort(shadows[:, 0]), leaders)
    return np.unique(leaders, return_inverse=True)[1]


def hulls(boxes: Floats3, labels: Ints) -> Floats3:
    """For each label from 0, the hull of the boxes that have it."""
    if len(boxes) < 2:
        return boxes.copy()
    order = np.argsort(labels, kind="stable")
    starts = np.flatnonzero(np.diff(labels[order], prepend=-1))
    lows, highs = boxes[order, :, 0], boxes[order, :, 1]
    return np.stack([np.minimum.reduceat(lows, starts), np.maximum.reduceat(highs, starts)], -1)


@kernel
def cast_shadows(boxes: Floats3, shadows: Floats2) -> None:
    for i in range(len(boxes)):
        for end in range(2):
            total = 0.0
            for j in range(boxes.shape[1]):
                slant = 1.0 + (0.6180339887 * j * j) % 1.0
                total += slant * smaller(larger(boxes[i, j, end], -_FAR), _FAR)
            shadows[i, end] = total


@kernel
def join(boxes: Floats3, shadows: Floats2, order: Ints, leaders: Ints) -> None:
    for place in range(len(order)):
        first = order[place]
        for later in range(place + 1, len(order)):
            second = order[later]
            if shadows[second, 0] > shadows[first, 1]:
                break
            if _meet(boxes, first, second):
                a, b = _leader(leaders, first), _leader(leaders, second)
                leaders[max(a, b)] = min(a, b)
    for i in range(len(leaders)):
        leaders[i] = _leader(leaders, i)


@rule
def _meet(boxes: Floats3, a: int, b: int) -> bool:
    for j in range(boxes.shape[1]):
        if boxes[a, j, 0] > boxes[b, j, 1] or boxes[b, j, 0] > boxes[a, j, 1]:
            return False
    return True


@rule
def _leader(leaders: Ints, i: int) -> int:
    while leaders[i] != i:
        leaders[i] = leaders[leaders[i]]
        i = leaders[i]
    return i
