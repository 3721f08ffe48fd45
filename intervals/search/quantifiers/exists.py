"""The node for `exists y: body(x, y)`.

Each box of x keeps slices: boxes of x and y that together hold every solution over it. One step

1. narrows the slices, and refutes a box that has none left;
2. looks for a witness, from the one that the box inherited or else from a point of a slice;
3. tries to prove that witness for the whole box: moving with x, then constant;
4. halves the slices, unless floats have found a solution over the box. Then it cannot be refuted,
   and only a smaller box will help.

The quantified parts of the body are one `child` node. Its boxes are the slices, so it too keeps
its state from step to step.
"""

from collections.abc import Sequence

import numpy as np

from intervals.contractors.bisection import children
from intervals.jit import Bools, Floats, Floats2, Floats3, Ints
from intervals.model.constraints import Constraint
from intervals.model.expression import Variable
from intervals.search.quantifiers.block import Block
from intervals.search.quantifiers.nodes import (
    FALSE,
    OPEN,
    TRUE,
    Flat,
    Meter,
    Node,
    State,
    Step,
    intersection,
    is_empty,
)
from intervals.search.quantifiers.proofs import WitnessProver, probes_at
from intervals.search.quantifiers.relaxation import Relaxation
from intervals.search.quantifiers.splitting import Splitter, points_in, scattered

_WORTH_SPLITTING = 0.5  # by a slice's need
_SCOUTS = 5  # slices that are kept to look for a better witness, where floats cannot see the child


class Exists(Node):
    """The state's items are the slices, and its notes the witnesses y, or NaN.

    `axes` says where the block's variables x stand in the boxes. `body` is all of the body, and
    `plain` its statements with no quantifier. A box keeps about `most_slices` at most.
    """

    def __init__(
        self,
        axes: Sequence[int],
        block: Block,
        body: Constraint,
        plain: Flat,
        child: Node | None,
        most_slices: int,
    ) -> None:
        self.axes, self.outer = np.array(axes, np.int64), len(axes)
        self.hidden, self.plain, self.child = block.hidden, plain, child
        self.whole = np.array([variable.outer for variable in block.variables])
        self.inner_domain, self.most_slices = block.inner_domain, most_slices
        known = (*block.statements, *block.hints)
        self.relaxation = Relaxation(block.variables, known) if known else None
        self.prover = WitnessProver(block, plain, child)
        self.splitter = Splitter(block, body)

    def start(self, count: int) -> State:
        return State(
            np.full(count, OPEN),
            np.full((count, len(self.hidden)), np.nan),
            np.arange(count),
            np.repeat(self.whole[None], count, axis=0),
            inner=None if self.child is None else self.child.start(count),
        )

    def witness(self, state: State, row: int) -> dict[Variable, float]:
        values = state.notes[row].tolist() if state.truth[row] == TRUE else []
        return dict(zip(self.hidden, values, strict=False))

    def _step(self, boxes: Floats3, state: State, active: Bools, meter: Meter) -> Step:
        own = boxes[:, self.axes]
        state, below = self._narrowed(own, state, active, meter)
        hulls = own.copy()
        rows = np.flatnonzero(active & (state.truth == OPEN))
        hulls[rows] = _hulls(state.items[:, : self.outer], state.owners, len(own))[rows]
        has_solution = np.zeros(len(own), np.bool_)
        if len(rows):
            is_whole = (hulls[rows] == own[rows]).all(axis=(1, 2))
            fresh, notes = self._scattered(hulls[rows], state, rows), state.notes.copy()
            proved, has_solution[rows], notes[rows] = self.prover(
                hulls[rows], is_whole, notes[rows], fresh, meter
            )
            state = _proved(state._replace(notes=notes), rows[proved], notes[rows[proved]])
        state = self._probed(own, state, active, meter)
        need = np.zeros(len(own))
        np.maximum.at(need, state.owners, below)
        if self.child is not None:
            has_solution &= np.bincount(state.owners, minlength=len(own)) >= _SCOUTS
        state, split = self._halved(hulls, state, active & ~has_solution, meter)
        kept = boxes.copy()
        kept[:, self.axes] = hulls
        return Step(state, kept, np.maximum(need, split))

    def _narrowed(
        self, boxes: Floats3, state: State, active: Bools, meter: Meter
    ) -> tuple[State, Floats]:
        """Narrow the slices and drop the empty ones. Return also the child's need on the rest."""
        owners, slices = state.owners, state.items.copy()
        slices[:, : self.outer] = intersection(slices[:, : self.outer], boxes[owners])
        live, solid = active[owners] & ~is_empty(slices), np.zeros(len(owners), np.bool_)
        outcome = self.plain.decide(slices[live], meter)
        slices[live], solid[live] = outcome.kept, outcome.proved
        rows = np.flatnonzero(live & ~solid & ~is_empty(slices))
        if self.relaxation is not None and len(rows):
            slices[rows] = self.relaxation.narrow(slices[rows], meter)
        state = state._replace(items=slices).with_items(rows := np.flatnonzero(~is_empty(slices)))
        solid, need = solid[rows], np.zeros(len(rows))
        if self.child is not None and state.inner is not None:
            inner, slices, need = self.child.step(state.items, state.inner, live[rows], meter)
            rows = np.flatnonzero(inner.truth != FALSE)
            solid, need = (solid & (inner.truth == TRUE))[rows], need[rows]
            state = state._replace(items=slices, inner=inner).with_items(rows)
        is_refuted = active & (np.bincount(state.owners, minlength=len(boxes)) == 0)
        state = state._replace(truth=np.where(is_refuted, FALSE, state.truth))
        # A slice of nothing but solutions proves its box, if it spans that and meets the domain.
        sides, domain = state.items[:, self.outer :], self.inner_domain
        meets = ((sides[..., 0] <= domain[:, 1]) & (sides[..., 1] >= domain[:, 0])).all(axis=1)
        rows = np.flatnonzero(solid & meets & self._spans(boxes, state))
        return _proved(
            state, state.owners[rows], self._in_domain(points_in(sides[rows], 0.5))
        ), need

    def _scattered(self, boxes: Floats3, state: State, rows: Ints) -> Floats2:
        """For each of the boxes `rows`, some value of y in one of its slices."""
        first, last = (np.searchsorted(state.owners, rows, side) for side in ("left", "right"))
        shares = scattered(np.hstack([boxes, state.items[first]]), 1 + len(self.hidden))
        chosen = first + (shares[:, 0] * (last - first)).astype(np.int64)
        ends_too = (1.5 * shares[:, 1:] - 0.25).clip(0, 1)  # the best value is often at an end
        return np.asarray(points_in(state.items[chosen, self.outer :], ends_too))

    def _probed(self, boxes: Floats3, state: State, active: Bools, meter: Meter) -> State:
        """Try the middle of each slice as a constant witness, since floats cannot see the child."""
        if self.child is None or state.inner is None or self.prover.test.count:
            return state
        is_open = active & (state.truth == OPEN)
        rows = np.flatnonzero(is_open[state.owners] & self._spans(boxes, state))
        slices = state.items[rows]
        values = self._in_domain(points_in(slices[:, self.outer :], 0.5))
        probes = probes_at(slices[:, : self.outer], values, self.inner_domain)
        # The child's state is that of the slice, so it holds only for a probe within that.
        holds = (intersection(probes, slices) == probes).all(axis=(1, 2))
        holds &= self.plain.decide(probes, meter).proved
        inner = self.child.step(probes, state.inner.of_boxes(rows), holds, meter).state
        holds &= inner.truth == TRUE
        return _proved(state, state.owners[rows[holds]], values[holds])

    def _halved(
        self, boxes: Floats3, state: State, wanted: Bools, meter: Meter
    ) -> tuple[State, Floats]:
        """Halve the slices that need it, and drop those of decided boxes. Give each box's need."""
        owners, is_open = state.owners, state.truth == OPEN
        wanted = wanted & is_open & (np.bincount(owners, minlength=len(boxes)) < self.most_slices)
        needs, axes = np.zeros(len(owners)), np.zeros(len(owners), np.int64)
        if len(rows := np.flatnonzero(wanted[owners])):
            needs[rows], axes[rows] = self.splitter(state.items[rows], boxes[owners[rows]], meter)
        is_split, need = needs > _WORTH_SPLITTING, np.zeros(len(boxes))
        np.maximum.at(need, owners[is_split], needs[is_split])
        copies = is_open[owners] * (1 + is_split)
        slices = children(state.items, copies, axes[is_split])
        return state.with_items(np.arange(len(owners)).repeat(copies))._replace(items=slices), need

    def _spans(self, boxes: Floats3, state: State) -> Bools:
        """Which slices still have all of their box's values of x."""
        return np.asarray((state.items[:, : self.outer] == boxes[state.owners]).all(axis=(1, 2)))

    def _in_domain(self, values: Floats2) -> Floats2:
        return np.minimum(np.maximum(values, self.inner_domain[:, 0]), self.inner_domain[:, 1])


def _proved(state: State, rows: Ints, witnesses: Floats2) -> State:
    truth, notes = state.truth.copy(), state.notes.copy()
    truth[rows], notes[rows] = TRUE, witnesses
    return state._replace(truth=truth, notes=notes)


def _hulls(boxes: Floats3, owners: Ints, count: int) -> Floats3:
    """For each of `count` owners, the hull of its boxes. That of one with none means nothing."""
    hulls = np.zeros((count, *boxes.shape[1:]))
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    hulls[owners[firsts], :, 0] = np.minimum.reduceat(boxes[..., 0], firsts)
    hulls[owners[firsts], :, 1] = np.maximum.reduceat(boxes[..., 1], firsts)
    return hulls
