"""ICAb3, inner contraction by negation (Algorithm 1 of the paper).

    3  B' ← OCb_c(B)
    4  if Dom_B'(v) = Dom_B(v) then
    5      D ← OCb_¬c(B')
    6      W ← B' \\ D
    7      if D ≠ ∅ and D is not canonical then
    8          (D1, D2) ← Split(D), along any variable but v
    9          W ← W ∪ ICAb3(D1) ∪ ICAb3(D2)

OCb is box consistency. Lines 3 to 5 are here, and `icab5` does lines 6 to 9 for a whole batch. The
halves inherit D's domain of v, as in the paper's Remark 1.

Two steps are added, so that few boxes end as boundary. Line 4 sees a failure only at an end of the
domain of v, so c is also evaluated at a few values within it. And box consistency never splits v,
which with several quantified variables may leave a box unproved however small it gets: those boxes
go to GlobSat.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from intervals.contractors.base import contract_live
from intervals.contractors.box_consistency import BoxNarrowing
from intervals.contractors.quasi_zeros import narrow_bounds
from intervals.jit import Bools, Floats2, Floats3, Ints
from intervals.model.expression import Variable
from intervals.search.classic.eia4 import EIA4
from intervals.search.classic.requirements import Outcome, Requirement
from intervals.search.classic.satisfaction import (
    FALSE,
    TRUE,
    UNKNOWN,
    evaluate_slices,
    global_satisfaction,
)

_RATIO = 0.75  # OCb goes on while some side falls under this part of its width
_SAMPLES = 5
_MOST_CORNERS = 16
_FAR = 1e6  # how far along a ray a value of v is tried


class ICAb3:
    kernels = (narrow_bounds, evaluate_slices)
    breadth = 1024

    def __init__(self, c: Requirement, variables: tuple[Variable, ...], eps: float) -> None:
        self.c, self.size, self.eps = c, len(variables), eps
        columns: Sequence[Variable] = [*variables, *(Variable("v") for _ in c.outer)]
        self.outer_box, self.outer_box_of_negation = (
            BoxNarrowing(columns, [(c.margin, target)], eps / 4).fixpoint(ratio=_RATIO)
            for target in (c.holds, c.fails)
        )
        self.fractions = _spread(len(c.outer))
        self.evaluation = EIA4(c, variables, eps)

    def __call__(self, boxes: Floats3) -> Outcome:
        v = slice(self.size, None)
        witnesses, certain = self._within_true_domain(boxes)
        kept = witnesses.copy()
        contract_live(self.outer_box, kept)  # line 3
        narrowed = (kept[:, v] != witnesses[:, v]).any(axis=2) & certain  # line 4
        refuted = np.isnan(kept[:, 0, 0]) | narrowed.any(axis=1)
        sampled = np.full(len(boxes), FALSE)
        sampled[~refuted] = self._worst_sample(kept[~refuted], certain[~refuted])
        kept[:, v] = boxes[:, v]
        kept[sampled == FALSE] = np.nan
        unproved = kept.copy()
        contract_live(self.outer_box_of_negation, unproved)  # line 5
        if len(self.c.outer) > 1:
            self._evaluate_small(kept, unproved, sampled == TRUE)
        return Outcome(kept, unproved)

    def _within_true_domain(self, boxes: Floats3) -> tuple[Floats3, Bools]:
        """Only a true value of v refutes. Cut v down to those, where it is `certain` to hold one.

        Elsewhere v gets its outer domain. That holds a true value, so what fails on all of it is
        refuted, though its own narrowing shows nothing.
        """
        ranges = boxes[:, self.size :]
        lo = np.maximum(ranges[..., 0], self.c.inner[:, 0])
        hi = np.minimum(ranges[..., 1], self.c.inner[:, 1])
        certain = lo <= hi
        cut = np.where(certain[..., None], np.stack([lo, hi], axis=2), self.c.outer)
        return np.concatenate([boxes[:, : self.size], cut], axis=1), certain

    def _worst_sample(self, boxes: Floats3, certain: Bools) -> Ints:
        count = len(self.fractions)
        if not len(self.c.outer):
            return np.full(len(boxes), UNKNOWN)
        lo, hi = np.moveaxis(boxes[:, self.size :], 2, 0)
        start, end = np.clip([lo, hi], -_FAR, _FAR)
        values = np.clip(start + self.fractions[:, None] * (end - start), lo, hi)
        samples = np.repeat(boxes[None], count, axis=0)
        np.copyto(samples[:, :, self.size :], values[..., None], where=certain[..., None])
        verdicts = global_satisfaction(self.c, np.concatenate(samples), self.size, np.inf)
        return np.asarray(verdicts.reshape(count, -1).max(axis=0))

    def _evaluate_small(self, kept: Floats3, unproved: Floats3, promising: Bools) -> None:
        """GlobSat on each small and promising box that line 5 left whole."""
        own = slice(self.size)
        small = (np.diff(unproved[:, own]) <= self.eps).all(axis=(1, 2))
        chosen = promising & small & (unproved[:, own] == kept[:, own]).all(axis=(1, 2))
        kept[chosen], unproved[chosen] = self.evaluation(unproved[chosen])


def _spread(dimensions: int) -> Floats2:
    """Points of the unit cube: some evenly within it and, if it is no segment, its corners."""
    steps = np.sqrt(4 * np.arange(dimensions) + 2)
    within = (0.5 + np.outer(np.arange(_SAMPLES), steps)) % 1
    corners = itertools.product((0.0, 1.0), repeat=dimensions) if dimensions > 1 else ()
    return np.array([*within, *itertools.islice(corners, _MOST_CORNERS)])
