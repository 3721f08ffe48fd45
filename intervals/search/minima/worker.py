"""One task of a minimisation: try the given points, then explore some boxes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from intervals.contractors.relaxation.curves import Curves
from intervals.engine.lanes import make_lanes
from intervals.jit import Floats, Floats2, Floats3
from intervals.search.minima import local
from intervals.search.minima.candidates import try_point
from intervals.search.minima.instants import store_instants
from intervals.search.minima.structures import (
    PROVED,
    SLICING_LANES,
    Best,
    Goal,
    Model,
    Room,
    Separable,
    Slicing,
    make_room,
)
from intervals.search.minima.tree import EXAMINED, OPEN, STUCK, Pool, explore, narrow
from intervals.search.minima.universal import Judge


class Task(NamedTuple):
    """Boxes in the order of their bounds, with the best that was known when they were taken.

    `starts` are points to try first, and `descents` points to search locally from.
    The boxes of a `final` task are within the gap already, and are only to be narrowed.
    """

    boxes: Floats3
    best: Best
    instants: Floats3
    starts: Floats2
    descents: Floats2
    quota: int
    tolerance: float
    final: bool = False


class Report(NamedTuple):
    boxes: Floats3
    stuck: Floats3
    best: Best
    instants: Floats3
    examined: int
    tolerance: float


@dataclass(frozen=True, eq=False)
class Worker:
    model: Model
    curves: Curves
    parts: Separable
    goal: Goal
    root: Floats2
    judge: Judge | None

    def __call__(self, task: Task) -> Report:
        model, room = self.model, make_room(self.model, self.curves, len(self.root))
        goal = self.goal._replace(instants=task.instants.copy())
        best = _copied(task.best)
        for start in (*task.starts, *(local.descend(model, goal.inner, x) for x in task.descents)):
            best = self._try(goal, start, task, best, room)
        if task.final:
            boxes = task.boxes.copy()
            kept = np.array([narrow(model, goal, box, best, room) for box in boxes], bool)
            return Report(boxes[kept], boxes[:0], best, goal.instants, 0, task.tolerance)
        pool = _pool(task.boxes, task.quota, len(model.integer))
        slicing = Slicing(self.parts, make_lanes(self.parts.tape.slots, SLICING_LANES))
        examined = -1
        while examined < pool.counts[EXAMINED] < task.quota:
            examined, proposal = pool.counts[EXAMINED], _copied(best)
            explore(model, goal, slicing, pool, proposal, room, task.quota)
            best = self._judged(goal, proposal, best)
        left, stuck = pool.order[: pool.counts[OPEN]], pool.order[::-1][: pool.counts[STUCK]]
        count = int(pool.counts[EXAMINED])
        return Report(
            pool.boxes[left], pool.boxes[stuck], best, goal.instants, count, task.tolerance
        )

    def _try(self, goal: Goal, start: Floats, task: Task, best: Best, room: Room) -> Best:
        box, bound = self.root.copy(), len(self.model.integer)
        box[bound + 1] = task.tolerance
        if self.judge is not None:
            store_instants(self.model.universals, start, box)
        proposal = _copied(best)
        try_point(self.model, goal, start, box, proposal, room.trial, room.lanes)
        return self._judged(goal, proposal, best)

    def _judged(self, goal: Goal, proposal: Best, best: Best) -> Best:
        """The proposal, unless it has a new point that is not proved under the `forall`s."""
        is_new = proposal.values[PROVED] < best.values[PROVED]
        if is_new and self.judge is not None and not self.judge(proposal.box, goal.instants):
            proposal.box[:], proposal.values[PROVED] = best.box, best.values[PROVED]
        return proposal


def _copied(best: Best) -> Best:
    return Best(best.box.copy(), best.values.copy())


def _pool(boxes: Floats3, quota: int, unknowns: int) -> Pool:
    """Boxes in order are a heap already. Each that is examined takes at most one more place."""
    capacity = len(boxes) + quota + 1
    store = np.empty((capacity, *boxes.shape[1:]))
    store[: len(boxes)] = boxes
    order, counts = np.arange(capacity), np.array([len(boxes), 0, 0])
    return Pool(store, order, -order, counts, np.zeros(unknowns), np.zeros(unknowns))
