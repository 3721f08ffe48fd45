"""Report each root once. One that lies on a cut is certified from both sides."""

import numpy as np

from intervals.contractors.certification import ONE_ROOT, certify
from intervals.contractors.square import Square, make_algebra
from intervals.contractors.system import VECTOR
from intervals.jit import Bools, Floats3, Ints
from intervals.search.roots.overlaps import components, hulls


def certify_all(square: Square, boxes: Floats3) -> Bools:
    """Run `certify` on any number of boxes, in place, and say which have exactly one root."""
    states = np.full(len(boxes), ONE_ROOT)
    if len(square.values) and len(boxes):
        algebra, image = make_algebra(square, VECTOR), np.empty((len(square.values), 2))
        for first in range(0, len(boxes), VECTOR):
            rows = slice(first, first + VECTOR)
            certify(square, boxes[rows], algebra, image, states[rows])
    certified: Bools = states == ONE_ROOT
    return certified


def distinct(square: Square, boxes: Floats3, groups: Ints) -> tuple[Ints, Ints]:
    """Among boxes with one root each: the rows of distinct roots, and the rows left in doubt.

    Boxes that do not meet have different roots. Those that do have the same one if their hull
    has at most one. Boxes of different groups are never compared.
    """
    if len(boxes) < 2:
        return np.arange(len(boxes)), np.arange(0)
    tags = np.broadcast_to(groups[:, None, None], (len(boxes), 1, 2))
    labels = components(np.concatenate([boxes, tags], axis=1))
    _, firsts, counts = np.unique(labels, return_index=True, return_counts=True)
    sure = counts == 1
    if not sure.all():
        sure[~sure] = certify_all(square, hulls(boxes, labels)[~sure])
    return firsts[sure], np.flatnonzero(~sure[labels])
