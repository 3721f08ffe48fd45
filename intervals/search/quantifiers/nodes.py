"""What every node of a constraint's tree does, and the simple nodes."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from intervals.contractors.forall.compiler import compile_clauses
from intervals.contractors.forall.decide import Outcome, decide
from intervals.contractors.forall.structures import CompiledClauses
from intervals.jit import Bools, Floats, Floats2, Floats3, Ints
from intervals.model.clauses import clauses
from intervals.model.expression import Variable
from intervals.model.statements import Statement

# What is known of a box: that it holds no solution, nothing, or that it holds only solutions.
# `not` changes the sign, `and` takes the least and `or` the greatest.
FALSE, OPEN, TRUE = -1, 0, 1

_CALL_EFFORT = 50_000  # for the Python around one call of the kernels


class State(NamedTuple):
    """What a node has learnt about some boxes. All of it holds for their sub-boxes too.

    `truth` and `notes` have a row for each box, and so has each state in `parts`. `items` are what
    is still open, such as slices; `owners` gives the box of each, in rising order, and the state
    `inner` has a row for each. A state is never changed in place.
    """

    truth: Ints
    notes: Floats2
    owners: Ints
    items: NDArray[Any]
    parts: "tuple[State, ...]" = ()
    inner: "State | None" = None

    @property
    def nbytes(self) -> int:
        below = (*self.parts, *([] if self.inner is None else [self.inner]))
        own = self.truth.nbytes + self.notes.nbytes + self.owners.nbytes + self.items.nbytes
        return own + sum(each.nbytes for each in below)

    def of_boxes(self, rows: Ints) -> "State":
        """The state of the boxes `rows`, which may repeat."""
        counts = np.bincount(self.owners, minlength=len(self.truth))
        owners, picked = runs((np.cumsum(counts) - counts)[rows], counts[rows])
        parts = tuple(part.of_boxes(rows) for part in self.parts)
        state = self.with_items(picked)
        return State(self.truth[rows], self.notes[rows], owners, state.items, parts, state.inner)

    def with_items(self, rows: Ints) -> "State":
        """The same boxes with only the items `rows`, which may repeat but must not fall."""
        inner = None if self.inner is None else self.inner.of_boxes(rows)
        return self._replace(owners=self.owners[rows], items=self.items[rows], inner=inner)


class Step(NamedTuple):
    """The new `state`, and for each box that is not false a box around its solutions.

    `need` is positive if another step on the same box may learn more. It estimates what the widths
    of the slices cost, over what the width of the box costs.
    """

    state: State
    kept: Floats3
    need: Floats


@dataclass
class Meter:
    """Counts the work done, in operations of a few nanoseconds."""

    operations: float = 0.0

    def add(self, count: int, cost: float) -> None:
        self.operations += _CALL_EFFORT + count * cost

    def add_rounds(self, outcome: Outcome, count: int, cost: float, slice_cost: float) -> None:
        """For the `forall` kernels, which may take thousands of slices for a hard box."""
        self.add(1, max(count * cost, sum(outcome.rounds) * slice_cost))


class Node(ABC):
    """A constraint on the variables of some boxes. A node holds nothing that changes."""

    def start(self, count: int) -> State:
        """The state of boxes about which nothing is known."""
        nothing = np.empty(0, np.int64)
        return State(np.full(count, OPEN), np.empty((count, 0)), nothing, nothing)

    def step(self, boxes: Floats3, state: State, active: Bools, meter: Meter) -> Step:
        """Work on the `active` boxes that are still open. Each must lie in its box of `state`."""
        active = active & (state.truth == OPEN)
        if not active.any():
            return Step(state, boxes, np.zeros(len(boxes)))
        step = self._step(boxes, state, active, meter)
        return step._replace(need=np.where(active & (step.state.truth == OPEN), step.need, 0.0))

    def witness(self, state: State, row: int) -> dict[Variable, float]:
        """Values of quantified variables that show a box's truth, as far as single values can."""
        return {}

    @abstractmethod
    def _step(self, boxes: Floats3, state: State, active: Bools, meter: Meter) -> Step: ...


class Flat(Node):
    """Statements that the `forall` kernels decide."""

    def __init__(self, variables: Sequence[Variable], statements: Sequence[Statement]) -> None:
        self.program = compile_clauses(variables, [c for each in statements for c in clauses(each)])
        slices = 10 if any(each.quantified for each in statements) else 1
        self.cost = slices * (3 * len(self.program.tape.code) + 100)
        self.slice_cost = slice_cost(self.program)

    def decide(self, boxes: Floats3, meter: Meter) -> Outcome:
        outcome = decide(self.program, boxes)
        meter.add_rounds(outcome, len(boxes), self.cost, self.slice_cost)
        return outcome

    def _step(self, boxes: Floats3, state: State, active: Bools, meter: Meter) -> Step:
        outcome = self.decide(boxes[active], meter)
        truth, kept = state.truth.copy(), boxes.copy()
        truth[active], kept[active] = truths(outcome), outcome.kept
        kept = np.where(np.isnan(kept), boxes, kept)
        return Step(state._replace(truth=truth), kept, np.zeros(len(boxes)))


class Negation(Node):
    """Holds exactly where its part does not."""

    def __init__(self, part: Node) -> None:
        self.part = part

    def start(self, count: int) -> State:
        return super().start(count)._replace(parts=(self.part.start(count),))

    def witness(self, state: State, row: int) -> dict[Variable, float]:
        return self.part.witness(state.parts[0], row)

    def _step(self, boxes: Floats3, state: State, active: Bools, meter: Meter) -> Step:
        inner, _, need = self.part.step(boxes, state.parts[0], active, meter)
        return Step(state._replace(truth=-inner.truth, parts=(inner,)), boxes, need)


class Junction(Node):
    """A node with `parts` over the same variables."""

    def __init__(self, parts: Sequence[Node]) -> None:
        self.parts = tuple(parts)

    def start(self, count: int) -> State:
        return super().start(count)._replace(parts=tuple(p.start(count) for p in self.parts))

    def witness(self, state: State, row: int) -> dict[Variable, float]:
        found: dict[Variable, float] = {}
        for part, own in zip(self.parts, state.parts, strict=True):
            if own.truth[row] == state.truth[row]:
                found |= part.witness(own, row)
        return found


class Conjunction(Junction):
    """Holds where all its parts do."""

    def _step(self, boxes: Floats3, state: State, active: Bools, meter: Meter) -> Step:
        truth, kept, need = np.full(len(boxes), TRUE), boxes, np.zeros(len(boxes))
        states = []
        for part, own in zip(self.parts, state.parts, strict=True):
            # Each part gets the whole box, so that its state holds for every sub-box of that.
            step = part.step(boxes, own, active & (truth != FALSE), meter)
            kept, need = intersection(kept, step.kept), np.maximum(need, step.need)
            truth = np.where(is_empty(kept), FALSE, np.minimum(truth, step.state.truth))
            states.append(step.state)
        truth = np.where(active, truth, state.truth)
        kept = np.where((truth == FALSE)[:, None, None], boxes, kept)
        return Step(state._replace(truth=truth, parts=tuple(states)), kept, need)


def slice_cost(program: CompiledClauses) -> float:
    """The operations for one slice of an average clause."""
    return (3 * len(program.tape.code) + 100) / max(len(program.plans), 1)


def truths(outcome: Outcome) -> Ints:
    """The truth of each box that the `forall` kernels have judged."""
    return np.where(np.isnan(outcome.kept[:, 0, 0]), FALSE, np.where(outcome.proved, TRUE, OPEN))


def intersection(a: Floats3, b: Floats3) -> Floats3:
    """Box by box. An empty one has a side that is reversed."""
    return np.stack([np.maximum(a[..., 0], b[..., 0]), np.minimum(a[..., 1], b[..., 1])], axis=-1)


def is_empty(boxes: Floats3) -> Bools:
    return ~np.asarray((boxes[..., 0] <= boxes[..., 1]).all(axis=1))


def runs(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Runs of `counts` numbers from `starts`, end to end: the run of each number, and the number.

    >>> [each.tolist() for each in runs(np.array([5, 0]), np.array([2, 3]))]
    [[0, 0, 1, 1, 1], [5, 6, 0, 1, 2]]
    """
    run = np.arange(len(counts)).repeat(counts)
    return run, np.arange(len(run)) + (starts - np.cumsum(counts) + counts)[run]
