"""Minimise under nested quantifiers, by best-first branch and bound over a tree of nodes.

A box has a column for each unknown, and a last one for a number z that is at least the objective.
The lower end of z is the box's bound. A step narrows a batch of boxes under "z is no more than the
best value so far", advances their state in the tree, and tries a point of each. Equations are never
relaxed: a point is moved onto them in floats, and then needs the existence test.

The search starts from the `Bracket` that `discretisation` finds.
"""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intervals.arithmetic import Interval
from intervals.engine.function import Function
from intervals.jit import Bools, Floats, Floats2, Floats3
from intervals.model.constraints import all_of
from intervals.model.expression import Expression, Variable
from intervals.model.statements import Statement
from intervals.runtime.controls import Stop
from intervals.runtime.driver import Search
from intervals.search.minima.result import BOTTOMLESS, Minimum
from intervals.search.minima.settings import Settings
from intervals.search.quantifiers.block import Block, consequences
from intervals.search.quantifiers.builder import KERNELS, build
from intervals.search.quantifiers.existence import ExistenceTest
from intervals.search.quantifiers.judging import BRIEF_EFFORT, judge
from intervals.search.quantifiers.matrices import exact
from intervals.search.quantifiers.nodes import (
    FALSE,
    TRUE,
    Flat,
    Meter,
    State,
    intersection,
    is_empty,
)
from intervals.search.quantifiers.relaxation import Relaxation
from intervals.search.quantifiers.splitting import Splitter, points_in
from intervals.search.quantifiers.witnesses import WitnessSearch
from intervals.symbolic.scaling import Scaled, shifted_bounds

_EFFORT = 20_000_000  # operations in one task
_MOST_BOXES = 256
_MOST_STUCK = 1000
_HOLD_BOX = 4.0  # by its need: a box waits uncut for its slices to be halved
_POINT_STEPS = 12


class Task(NamedTuple):
    """Boxes in the order of their bounds, and the best value known when they were taken."""

    boxes: Floats3
    state: State
    value: float = math.inf


class Report(NamedTuple):
    """What is left, and the best point found: a box that holds it, and its objective or more."""

    tasks: list[Task]
    stuck: Floats3
    proof: Floats2
    value: float
    examined: int


class Bracket(NamedTuple):
    """Known before the search: every minimiser lies in `box`, and no value is below `least`.

    Unless `value` is infinite, `proof` holds a solution whose objective is no greater than that.
    """

    box: Floats2
    least: float
    proof: Floats2
    value: float
    examined: int = 0


def enough_for(value: float, settings: Settings) -> float:
    """The lower bound that meets the gap, if `value` is the best that is known."""
    if value == math.inf:
        return math.inf
    relative = settings.rel_gap * abs(value) / (1 + settings.rel_gap)
    return value - 0.999999 * max(relative, settings.abs_gap or 0.0)


def is_within(proof: Floats2, root: Floats2) -> bool:
    """A proof keeps to the domain, but the search may be within a part of that."""
    return bool((intersection(proof, root) == proof).all())


class Worker:
    """The compiled problem. Calling it advances one task."""

    def __init__(
        self, variables: Sequence[Variable], objective: Expression, statements: Sequence[Statement]
    ) -> None:
        self.subject = variables, objective, statements
        self.integer = np.array([variable.integer for variable in variables])
        self.outer = np.array([variable.outer for variable in variables])
        self.inner = np.array([variable.inner for variable in variables])
        plain = [each for each in statements if not each.quantified]
        rest = [each for each in statements if each.quantified]
        self.plain, self.tree = Flat(variables, plain), build(variables, rest)
        self.objective = Function(variables, objective)
        z, hints = Variable("z"), consequences(rest)
        bound = Statement(objective <= z)
        self.relaxation = Relaxation([*variables, z], [bound, *plain, *hints])
        body = all_of(each.body for each in statements)
        self.splitter = Splitter(Block((), tuple(variables), (), (), self.outer), body, objective)
        # Integers stay where they are, as the x of an existence test.
        self.order = np.argsort(~self.integer, kind="stable")
        ordered, count = [variables[k] for k in self.order], int(self.integer.sum())
        block = Block(
            (*ordered[:count],), (*ordered[count:],), (*plain,), (), self.outer[self.order]
        )
        has_equations = block.equations and block.hidden
        self.rooting = (WitnessSearch(block), ExistenceTest(block)) if has_equations else None

    def __call__(self, task: Task) -> Report:
        meter, boxes = Meter(), task.boxes.copy()
        boxes[:, -1, 1] = np.maximum(np.minimum(boxes[:, -1, 1], task.value), boxes[:, -1, 0])
        boxes = self._rounded(self.relaxation.narrow(boxes, meter))
        rows = np.flatnonzero(~is_empty(boxes))
        boxes, state = boxes[rows], task.state.of_boxes(rows)
        state, kept, need = self.tree.step(
            boxes[:, :-1], state, np.ones(len(rows), np.bool_), meter
        )
        boxes[:, :-1] = kept
        rows = np.flatnonzero((state.truth != FALSE) & ~is_empty(boxes := self._rounded(boxes)))
        boxes, state, need = boxes[rows], state.of_boxes(rows), need[rows]
        if not len(boxes):
            return Report([], boxes, self.outer, math.inf, len(task.boxes))
        proof, value = self._best_point(boxes[:, :-1], state, task.value, meter)
        can_split, axes = self.splitter(boxes[:, :-1], boxes[:, :0], meter)
        is_held = np.where(can_split > 0, need > _HOLD_BOX, need > 0)
        copies = np.where(is_held, 1, 2 * (can_split > 0))
        rows = np.arange(len(boxes)).repeat(copies)
        children, lower, axes = boxes[rows], (np.cumsum(copies) - 2)[copies == 2], axes[copies == 2]
        cuts, whole = points_in(children[lower, axes], 0.5), self.integer[axes]
        whole &= np.abs(cuts) < 2.0**53
        children[lower, axes, 1] = np.where(whole, np.floor(cuts), cuts)
        children[lower + 1, axes, 0] = np.where(whole, np.floor(cuts) + 1, cuts)
        size = min(max(int(_EFFORT * len(task.boxes) / meter.operations), 2), _MOST_BOXES)
        order = np.argsort(children[:, -1, 0], kind="stable")
        chunks = [order[first : first + size] for first in range(0, len(order), size)]
        tasks = [Task(children[k], state.of_boxes(rows[k])) for k in chunks]
        return Report(tasks, boxes[copies == 0], proof, value, len(task.boxes))

    def judge_point(self, point: Floats) -> tuple[Floats2, float, dict[Variable, float]]:
        """A tiny box at the point; a bound of its objective if it holds a solution, else infinity;
        and the values of any `forall` variables that refute it."""
        meter = Meter()
        probes, holds = self._probes(exact(point[None]), meter)
        bounds, defined, _ = self.objective.enclose(probes)
        if not (holds[0] and defined[0]):
            return probes[0], math.inf, {}
        found = judge(self.tree, probes, meter, effort=BRIEF_EFFORT, explain=True)
        value = float(bounds[0, 0, 1]) if found.proved[0] else math.inf
        return probes[0], value, found.witnesses.get(0, {})

    def _best_point(
        self, boxes: Floats3, state: State, best: float, meter: Meter
    ) -> tuple[Floats2, float]:
        """Try a point of each box. Return the best that is proved, and a bound of its objective."""
        probes, holds = self._probes(boxes, meter)
        bounds, defined, _ = self.objective.enclose(probes)
        values = np.where(holds & defined, bounds[:, 0, 1], math.inf)
        # A box's state holds only for a probe within it. The best probe also gets a full search.
        inside = ((boxes[..., 0] <= probes[..., 0]) & (probes[..., 1] <= boxes[..., 1])).all(axis=1)
        truth = self.tree.step(probes, state, inside & (values < best), meter).state.truth
        proved = inside & (truth == TRUE)
        hopeful = np.where(proved | (inside & (truth == FALSE)), math.inf, values)
        if hopeful[row := hopeful.argmin()] < min(best, values[proved].min(initial=math.inf)):
            found = judge(self.tree, probes[[row]], meter, steps=_POINT_STEPS, effort=BRIEF_EFFORT)
            proved[row] = found.proved[0]
        values = np.where(proved, values, math.inf)
        return probes[values.argmin()], float(values.min())

    def _probes(self, boxes: Floats3, meter: Meter) -> tuple[Floats3, Bools]:
        """A tiny box near each middle, and whether it holds a solution of the plain statements."""
        points = points_in(boxes, 0.5)
        points = np.where(self.integer, np.floor(points), points)
        lo, hi = self.inner.T
        probes = np.stack([np.minimum(points, hi), np.maximum(points, lo)], axis=2)
        # An integer whose bounds are in doubt may have no value at all.
        holds = self.plain.decide(probes, meter).proved & ~(self.integer & (lo > hi)).any()
        if self.rooting is not None and (lo <= hi)[self.integer].all():
            (search, test), back = self.rooting, np.argsort(self.order)
            within = np.where(self.integer[:, None], probes, boxes)[:, self.order]
            moved, _ = search.improve(points[:, self.order], within, meter)
            rooted, hulls = test(within[:, : test.outer], search.moving(moved), meter)
            probes[rooted], holds = hulls[rooted][:, back], holds | rooted
        return probes, holds

    def _rounded(self, boxes: Floats3) -> Floats3:
        whole = np.flatnonzero(self.integer)
        boxes[:, whole, 0], boxes[:, whole, 1] = (
            np.ceil(boxes[:, whole, 0]),
            np.floor(boxes[:, whole, 1]),
        )
        return boxes


class Minimization(Search[Task, Report, Minimum]):
    """A heap of tasks by their least bound, and the best point. `names` are the first unknowns'."""

    fixed = ("settings", "root", "names", "maximizing", "integer", "subject", "scaling", "known")
    kernels = KERNELS

    def __init__(
        self,
        worker: Worker,
        settings: Settings,
        root: Floats2,
        known: Bracket,
        names: tuple[str, ...],
        maximizing: bool,
        scaling: Scaled,
    ) -> None:
        self.scaling, self.known = scaling, known
        self.work, self.settings, self.root = worker, settings, root
        self.names, self.maximizing, self.integer = names, maximizing, worker.integer
        self.subject = worker.subject, settings, root, maximizing
        self.heap: list[tuple[float, int, Task]] = []
        self.settled: list[Floats3] = []
        self.proof, self.value = known.proof, known.value
        self.examined = self.stamp = self.stuck = self.held = 0
        if (root[:, 0] <= root[:, 1]).all():
            first = np.vstack([known.box, [-math.inf, math.inf]])
            self._queue(Task(first[None], worker.tree.start(1)))

    @property
    def enough(self) -> float:
        """The bound from which a box needs no more work."""
        return enough_for(self.value, self.settings)

    def take(self) -> Task | None:
        if self.known.value < self.value:  # a checkpoint may have put back a worse one
            self.proof, self.value = self.known.proof, self.known.value
        if not self.heap or not self._awaits(self.heap[0][0]):
            return None
        task = heapq.heappop(self.heap)[2]
        self.held -= task.boxes.nbytes + task.state.nbytes
        count = int(np.searchsorted(task.boxes[:, -1, 0], self.enough))
        self.settled.append(task.boxes[count:])
        return Task(task.boxes[:count], task.state.of_boxes(np.arange(count)), self.value)

    def absorb(self, report: Report) -> None:
        self.examined += report.examined
        if report.value < self.value and is_within(report.proof, self.root):
            self.proof, self.value = report.proof, report.value
        for task in report.tasks[::-1]:
            self._queue(task)
        self.settled.append(report.stuck)
        self.stuck += len(report.stuck)

    def waiting(self) -> list[Task]:
        return [task for least, _, task in self.heap if self._awaits(least)]

    def bytes_held(self) -> int:
        return self.held

    def identity(self) -> object:
        return self.subject

    def has_enough(self) -> bool:
        return self.examined >= self.settings.most_boxes

    def advancement(self) -> tuple[float, int]:
        """The gap that is wanted, as a share of the one that is left."""
        left = self.value - max(self.heap[0][0], self.known.least) if self.heap else 0.0
        wanted = self.value - self.enough
        return wanted / max(left, wanted) if math.isfinite(left + wanted) else 0.0, self.examined

    def result(self, open_tasks: list[Task], stopped: Stop | None, seconds: float) -> Minimum:
        closed = [task for least, _, task in self.heap if not self._awaits(least)]
        nothing = np.empty((0, len(self.root) + 1, 2))
        boxes = np.concatenate([nothing, *self.settled, *(t.boxes for t in closed + open_tasks)])
        lows = np.maximum(boxes[:, -1, 0], self.known.least)
        boxes = boxes[(lows <= self.value) & (lows < math.inf)]
        least, count = float(lows.min(initial=self.value)), len(self.names)
        lo, hi = shifted_bounds([least, self.value], self.scaling.objective_exponent).tolist()
        value = Interval.from_bounds((lo, hi)) if least < math.inf else Interval.empty()
        to_old = self.scaling.to_old
        return Minimum(
            names=self.names,
            domain=to_old(self.root[:count].copy()),
            integer=tuple(self.integer[:count].tolist()),
            value=-value if self.maximizing else value,
            proof=to_old(self.proof[:count].copy()) if self.value < math.inf else None,
            boxes=to_old(boxes[:, :count].copy()),
            gap_met=self.value < math.inf and least >= self.enough,
            maximizing=self.maximizing,
            equation_tolerance=0.0,
            stopped=stopped,
            seconds=seconds,
            examined=self.known.examined + self.examined,
        )

    def _awaits(self, least: float) -> bool:
        """Whether boxes with this bound are to be examined: not once the search is hopeless."""
        least = max(least, self.known.least)
        return least < self.enough and self.stuck < _MOST_STUCK and self.value > -BOTTOMLESS

    def _queue(self, task: Task) -> None:
        self.stamp += 1  # among equal bounds the oldest goes first, so no part is starved
        self.held += task.boxes.nbytes + task.state.nbytes
        heapq.heappush(self.heap, (float(task.boxes[0, -1, 0]), self.stamp, task))
