"""The node for `at_least(k, ...)`, of which `or` is the case k = 1.

Each part narrows the box on its own, and the relaxed intersection of the results narrows it for
all. A box keeps only the parts that are still open on it, and counts those that are proved. So a
small box near the boundary costs a few parts, however many there are.
"""

from collections.abc import Sequence

import numpy as np

from intervals.contractors.forall.compiler import compile_clauses
from intervals.contractors.forall.decide import decide_some
from intervals.contractors.relaxed_intersection import relaxed_intersection
from intervals.jit import Bools, Floats3, Ints
from intervals.model.clauses import Clause
from intervals.model.expression import Variable
from intervals.search.quantifiers.nodes import (
    FALSE,
    OPEN,
    TRUE,
    Junction,
    Meter,
    Node,
    State,
    Step,
    is_empty,
    runs,
    slice_cost,
    truths,
)


class Counting(Junction):
    """Holds where `count` of its parts do: the `flat` ones, each some clauses, and the `nodes`.

    The state's items are the numbers of the open flat parts, and its note counts the proved ones.
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        count: int,
        flat: Sequence[Sequence[Clause]],
        nodes: Sequence[Node],
    ) -> None:
        super().__init__(nodes)
        self.count = count
        self.program = compile_clauses(variables, [clause for part in flat for clause in part])
        self.sizes = np.array([len(part) for part in flat], np.int64)
        self.firsts = np.cumsum(self.sizes) - self.sizes
        self.cost = 3 * len(self.program.tape.code) / max(len(flat), 1) + 300

    def start(self, count: int) -> State:
        owners, items = runs(np.zeros(count, np.int64), np.full(count, len(self.sizes)))
        return super().start(count)._replace(notes=np.zeros((count, 1)), owners=owners, items=items)

    def _step(self, boxes: Floats3, state: State, active: Bools, meter: Meter) -> Step:
        state, owners, pieces = self._step_flat(boxes, state, active, meter)
        proved, need, states = state.notes[:, 0].astype(np.int64), np.zeros(len(boxes)), []
        for part, own in zip(self.parts, state.parts, strict=True):
            step = part.step(boxes, own, active & (proved < self.count), meter)
            proved, need = proved + (step.state.truth == TRUE), np.maximum(need, step.need)
            rows = np.flatnonzero(active & (step.state.truth == OPEN))
            owners, pieces = np.append(owners, rows), np.concatenate([pieces, step.kept[rows]])
            states.append(step.state)
        wanted = self.count - proved
        kept = relaxed_intersection(pieces, owners, np.maximum(wanted, 1))
        truth = np.where(wanted <= 0, TRUE, np.where(is_empty(kept), FALSE, OPEN))
        truth = np.where(active, truth, state.truth)
        state = state._replace(truth=truth, parts=tuple(states))
        state = state.with_items(np.flatnonzero(truth[state.owners] == OPEN))
        return Step(state, np.where((active & (truth == OPEN))[:, None, None], kept, boxes), need)

    def _step_flat(
        self, boxes: Floats3, state: State, active: Bools, meter: Meter
    ) -> tuple[State, Ints, Floats3]:
        """Judge the open flat parts. Return also the box that each of those still open leaves."""
        rows = np.flatnonzero(active[state.owners])
        owners, parts = state.owners[rows], state.items[rows]
        pairs, numbers = runs(self.firsts[parts], self.sizes[parts])
        outcome = decide_some(self.program, boxes[owners], pairs, numbers)
        meter.add_rounds(outcome, len(rows), self.cost, slice_cost(self.program))
        truth = np.full(len(state.owners), OPEN)
        truth[rows] = truths(outcome)
        proved = np.bincount(state.owners[truth == TRUE], minlength=len(boxes))
        state = state._replace(notes=state.notes + proved[:, None])
        is_open = truth[rows] == OPEN
        return (
            state.with_items(np.flatnonzero(truth == OPEN)),
            owners[is_open],
            outcome.kept[is_open],
        )
