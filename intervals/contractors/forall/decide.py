"""Refine the slices of given boxes until each box is decided, or finer slices would not help."""

from dataclasses import dataclass, field

import numpy as np

from intervals.contractors.bisection import children, widest
from intervals.contractors.forall.examine import examine
from intervals.contractors.forall.inherit import inherit
from intervals.contractors.forall.structures import (
    CLAUSE,
    CLOSED,
    OUTER,
    OWNER,
    SCRATCH_SLOTS,
    CompiledClauses,
    Findings,
    Frontier,
    make_findings,
    make_frontier,
    start_frontier,
)
from intervals.engine.lanes import make_lanes
from intervals.jit import Bools, Floats, Floats3, Ints

KERNELS = (examine, inherit)
_WORTH_REFINING = 0.05
_SLICES_AT_ONCE = 1 << 16


@dataclass(frozen=True, eq=False)
class Outcome:
    """For each box: whether it holds only solutions, and a box around those it may hold (or NaN).

    Unless a box is proved, `clause` refutes it or is the worst open one, at the centre of `slice`.
    `rounds` has the number of slices that each call of the kernels examined.
    """

    proved: Bools
    kept: Floats3
    clause: Ints
    slice: Floats3
    rounds: list[int] = field(default_factory=list)


def decide(
    program: CompiledClauses, boxes: Floats3, splits: int = 0, scale: Floats | None = None
) -> Outcome:
    """Judge the boxes, halving each up to `splits` times along the axis widest for its `scale`."""
    count, outcome = len(boxes), _blank(program, boxes)
    step = max(_SLICES_AT_ONCE // max(len(program.plans), 1), 1)
    scale = np.ones(boxes.shape[1]) if scale is None else scale
    for first in range(0, count, step):
        ids = np.arange(first, min(first + step, count))
        frontier = start_frontier(program, np.ascontiguousarray(boxes[ids]))
        _Rounds(program, frontier, ids, outcome).run(splits, scale)
    outcome.clause[outcome.proved] = -1
    return outcome


def decide_some(program: CompiledClauses, boxes: Floats3, owners: Ints, clauses: Ints) -> Outcome:
    """As `decide`, with only clause `clauses[k]` asked of box `owners[k]`. The owners must rise."""
    outcome, order = _blank(program, boxes), np.argsort(clauses, kind="stable")
    tags = np.empty((len(order), 2), np.int64)
    tags[:, CLAUSE], tags[:, OWNER] = clauses[order], owners[order]
    slices = program.domains[:, :, OUTER].take(clauses[order], axis=0)
    frontier = Frontier(np.ascontiguousarray(boxes), slices, tags)
    _Rounds(program, frontier, np.arange(len(boxes)), outcome).run(0, np.ones(boxes.shape[1]))
    outcome.clause[outcome.proved] = -1
    return outcome


def _blank(program: CompiledClauses, boxes: Floats3) -> Outcome:
    return Outcome(
        np.ones(len(boxes), np.bool_),
        np.full(boxes.shape, np.nan),
        np.full(len(boxes), -1),
        np.full((len(boxes), program.slopes.shape[1], 2), np.nan),
    )


class _Rounds:
    """The pieces still open: each has the number of its box, and how often it has been halved."""

    def __init__(
        self, program: CompiledClauses, frontier: Frontier, ids: Ints, outcome: Outcome
    ) -> None:
        self.program, self.ids, self.outcome = program, ids, outcome
        self.frontier = frontier
        self.depths = np.zeros(len(ids), np.int64)
        self.lanes = make_lanes(program.tape.slots + SCRATCH_SLOTS)

    def run(self, splits: int, scale: Floats) -> None:
        while len(self.ids):
            boxes = self.frontier.boxes
            findings = make_findings(self.program, len(boxes), len(self.frontier.tags))
            examine(self.program, self.frontier, self.lanes, findings)
            self.outcome.rounds.append(len(self.frontier.tags))
            keep = findings.keep
            alive = np.asarray((keep[..., 0] <= keep[..., 1]).all(axis=1))
            open_ = alive & (findings.urgency != CLOSED)
            held = open_ & (findings.urgency > _WORTH_REFINING)
            halved = open_ & ~held & (self.depths < splits)
            if splits:  # both halves of a point would be that point
                halved &= (keep[..., 0] < keep[..., 1]).any(axis=1)
            finished = ~(held | halved)
            lost = (keep != boxes).any(axis=(1, 2))
            self.outcome.proved[self.ids[lost | (open_ & finished)]] = False
            if finished.any():
                self._record(findings, finished, alive)
            self._descend(findings, held + 2 * halved, scale)

    def _record(self, findings: Findings, finished: Bools, alive: Bools) -> None:
        outcome, rows = self.outcome, np.flatnonzero(finished & alive)
        np.fmin.at(outcome.kept[..., 0], self.ids[rows], findings.keep[rows, :, 0])
        np.fmax.at(outcome.kept[..., 1], self.ids[rows], findings.keep[rows, :, 1])
        rows = np.flatnonzero(finished & (findings.culprit >= 0))
        culprits = findings.culprit[rows]
        outcome.clause[self.ids[rows]] = self.frontier.tags[culprits, CLAUSE]
        outcome.slice[self.ids[rows]] = self.frontier.slices[culprits]

    def _descend(self, findings: Findings, counts: Ints, scale: Floats) -> None:
        heirs = np.concatenate([[0], np.cumsum(counts)])
        self.ids = self.ids.repeat(counts)
        if not len(self.ids):
            return
        self.depths = (self.depths + (counts == 2)).repeat(counts)
        boxes = children(findings.keep, counts, widest(findings.keep[counts == 2], scale))
        room = make_frontier(self.program, 0, 4 * len(self.frontier.tags))
        used = inherit(self.frontier, findings.facts, heirs, room, _WORTH_REFINING)
        self.frontier = Frontier(boxes, room.slices[:used], room.tags[:used])
