"""Step a node on given boxes until each is decided, or more steps would not help."""

from typing import NamedTuple

import numpy as np

from intervals.contractors.bisection import children, widest
from intervals.jit import Bools, Floats, Floats3
from intervals.model.expression import Variable
from intervals.search.quantifiers.nodes import FALSE, OPEN, Meter, Node

BRIEF_EFFORT = 5e7  # operations, within a task of a search: a limit waits for its end

_MOST_STEPS = 200
_BOXES_AT_ONCE = 256
_MOST_EFFORT = 2e9  # operations for so many boxes: a few seconds


class Judgement(NamedTuple):
    """For each box: whether it holds only solutions, and a box around those it may hold, or NaN.

    `witnesses` has, for some refuted boxes, values of `forall` variables that refute a part.
    """

    proved: Bools
    kept: Floats3
    witnesses: dict[int, dict[Variable, float]]


def judge(
    node: Node,
    boxes: Floats3,
    meter: Meter,
    *,
    steps: int = _MOST_STEPS,
    effort: float = _MOST_EFFORT,
    splits: int = 0,
    scale: Floats | None = None,
    explain: bool = False,
) -> Judgement:
    """Judge the boxes, halving each up to `splits` times along the axis widest for its `scale`.

    Each batch gets up to `steps`, and no further one once it has taken `effort` operations. The
    witnesses are gathered only to `explain`.
    """
    found = Judgement(np.ones(len(boxes), np.bool_), np.full(boxes.shape, np.nan), {})
    size = len(boxes) if steps == 1 else _BOXES_AT_ONCE
    for first in range(0, len(boxes), max(size, 1)):
        pieces = boxes[first : first + size]
        ids, depths = first + np.arange(len(pieces)), np.zeros(len(pieces), np.int64)
        state = node.start(len(pieces))
        most_effort = meter.operations + effort
        for left in reversed(range(steps)):
            state, kept, need = node.step(pieces, state, np.ones(len(ids), np.bool_), meter)
            is_open, is_false = state.truth == OPEN, state.truth == FALSE
            goes_on = is_open & (left > 0 and meter.operations < most_effort)
            is_held = goes_on & (need > 0)
            is_wide = (kept[..., 0] < kept[..., 1]).any(axis=1)  # a point has no halves
            is_halved = goes_on & ~is_held & is_wide & (depths < splits)
            is_done = ~is_held & ~is_halved
            has_shrunk = (kept != pieces).any(axis=(1, 2))
            found.proved[ids[is_false | has_shrunk | (is_open & is_done)]] = False
            rows = np.flatnonzero(is_done & ~is_false)
            np.fmin.at(found.kept[..., 0], ids[rows], kept[rows, :, 0])
            np.fmax.at(found.kept[..., 1], ids[rows], kept[rows, :, 1])
            for row in np.flatnonzero(is_false & explain).tolist():
                found.witnesses[int(ids[row])] = node.witness(state, row)
            copies = is_held + 2 * is_halved
            if not len(rows := np.arange(len(ids)).repeat(copies)):
                break
            pieces = children(kept, copies, widest(kept[is_halved], scale))
            state, ids, depths = state.of_boxes(rows), ids[rows], (depths + is_halved)[rows]
    return found
