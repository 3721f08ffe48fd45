"""Prove `exists` on whole boxes: search for a witness in floats, then test it with intervals."""

from typing import NamedTuple

import numpy as np

from intervals.jit import Bools, Floats, Floats2, Floats3
from intervals.search.quantifiers.block import Block
from intervals.search.quantifiers.existence import ExistenceTest
from intervals.search.quantifiers.judging import BRIEF_EFFORT, judge
from intervals.search.quantifiers.matrices import exact
from intervals.search.quantifiers.nodes import Flat, Meter, Node
from intervals.search.quantifiers.splitting import points_in, scales_at
from intervals.search.quantifiers.witnesses import WitnessSearch

_NEAR = 0.03  # of the domain: a start so near the inherited witness would only lead back to it
_CHILD_STEPS = 12  # for a witness that moves across the slices


class Found(NamedTuple):
    """For each box: whether it is proved, and whether some solution seems to lie over it.

    In either case `witnesses` has a value of y for its halves to start from; otherwise NaN.
    """

    proved: Bools
    has_solution: Bools
    witnesses: Floats2


class WitnessProver:
    """For a block, whose statements are also compiled as `plain`, and the `child` of its body."""

    def __init__(self, block: Block, plain: Flat, child: Node | None) -> None:
        self.search, self.test = WitnessSearch(block), ExistenceTest(block)
        self.plain, self.child, self.outer = plain, child, len(block.outer)
        self.domain, self.inner_domain = block.domain[self.outer :], block.inner_domain

    def __call__(
        self, boxes: Floats3, is_whole: Bools, inherited: Floats2, fresh: Floats2, meter: Meter
    ) -> Found:
        """Search from the `inherited` values of y, where not NaN, and then from the `fresh` ones.

        Only a box that `is_whole` is tested. The others have lost points that are no solutions.
        """
        centres, witnesses = points_in(boxes, 0.5), inherited.copy()
        proved, best = np.zeros(len(boxes), np.bool_), np.full(len(boxes), -np.inf)
        for starts in (inherited, fresh):
            is_hopeful = ~proved & (is_whole | (best < 0)) & ~np.isnan(starts[:, 0])
            if starts is fresh:
                with np.errstate(over="ignore"):
                    is_near = np.abs(fresh - witnesses) <= _NEAR * scales_at(self.domain, fresh)
                is_hopeful &= ~is_near.all(axis=1)
            if not len(rows := np.flatnonzero(is_hopeful)):
                continue
            points, room = self._improved(exact(centres[rows]), starts[rows], meter)
            is_tried = is_whole[rows] & (room > -1e-9) & (room > 1.001 * best[rows])
            if is_tried.any():
                proved[rows[is_tried]] = self._prove(boxes[rows[is_tried]], points[is_tried], meter)
            better = proved[rows] | (room >= best[rows])
            best[rows[better]], witnesses[rows[better]] = room[better], points[better, self.outer :]
        points = np.hstack([centres, witnesses])
        if len(rows := np.flatnonzero(~proved & (best < 0))):
            points[rows], best[rows] = self._improved(boxes[rows], witnesses[rows], meter)
        has_solution = ~proved & (best >= 0)
        witnesses[~proved & ~has_solution] = np.nan
        has_solution[has_solution] = self._child_holds(exact(points[has_solution]), meter)
        return Found(proved, has_solution, witnesses)

    def _improved(self, boxes: Floats3, starts: Floats2, meter: Meter) -> tuple[Floats2, Floats]:
        """A local search from the middles of the boxes, within which x may move."""
        domain = np.broadcast_to(np.sort(self.inner_domain), (*starts.shape, 2))
        points = np.hstack([points_in(boxes, 0.5), starts])
        return self.search.improve(points, np.hstack([boxes, domain]), meter)

    def _prove(self, boxes: Floats3, points: Floats2, meter: Meter) -> Bools:
        """Whether each box is proved by the witness at its point, moving with x or constant."""
        proved, hulls = self.test(boxes, self.search.moving(points), meter)
        proved[proved] = self._child_holds(
            hulls[proved], meter, _CHILD_STEPS if self.test.count else 1
        )
        is_left = ~proved
        if self.test.count:  # with equations, a constant witness serves for single points at most
            is_left &= (boxes[..., 0] == boxes[..., 1]).all(axis=1)
        if is_left.any():
            probes = probes_at(boxes[is_left], points[is_left, self.outer :], self.inner_domain)
            holds = self.plain.decide(probes, meter).proved
            holds[holds] = self._child_holds(probes[holds], meter)
            proved[is_left] = holds
        return proved

    def _child_holds(self, boxes: Floats3, meter: Meter, steps: int = 1) -> Bools:
        if self.child is None:
            return np.ones(len(boxes), np.bool_)
        return judge(self.child, boxes, meter, steps=steps, effort=BRIEF_EFFORT).proved


def probes_at(boxes: Floats3, values: Floats2, inner_domain: Floats2) -> Floats3:
    """The boxes with y at `values`, widened if need be so that y surely meets its true domain."""
    lo, hi = inner_domain.T
    return np.hstack([boxes, np.stack([np.minimum(values, hi), np.maximum(values, lo)], axis=2)])
