"""Bracket a minimum under `forall w: exists u: body` by adaptive discretisation.

This is Blankenship and Falk's cutting-plane method for semi-infinite programs, with a u of its own
for each value of w. It runs before branch and bound over the tree, and often leaves that no work.
Each round takes these steps.

1. Ask the body at a few values of w only. That is a plain problem with more solutions, so the
   compiled optimiser's bound on it is a lower bound.
2. Its minimiser has no margin. Move to the point that leaves the most room among those whose
   objective is still within the gap.
3. Seek the worst w at that point. If it leaves too little room, add it and go round again.
4. Otherwise prove the point by the tree, which gives an upper bound.

Steps 2 and 3 are in floats, and only propose.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from intervals.contractors.bisection import children
from intervals.errors import ModelError, UnsupportedError
from intervals.jit import Floats, Floats2
from intervals.model.expression import Variable
from intervals.model.statements import Statement, free_variables
from intervals.runtime.controls import AbandonedError, Budget
from intervals.search.minima.result import Minimum
from intervals.search.minima.settings import Settings
from intervals.search.quantifiers.block import Block
from intervals.search.quantifiers.instances import Universal, leading_forall, weakened
from intervals.search.quantifiers.minimum import Bracket, Worker, enough_for, is_within
from intervals.search.quantifiers.nodes import Meter, is_empty
from intervals.search.quantifiers.relaxation import Relaxation
from intervals.search.quantifiers.splitting import points_in, scales_at
from intervals.search.quantifiers.witnesses import WitnessSearch

_MOST_ROUNDS = 30
_MOST_BOXES = 20_000  # for the optimiser, in one round
_BOXES_PER_TREE_BOX = 5  # that it examines in the time that the tree takes for one
_WIDENINGS = (1, 8, 64)  # of the gap, until there is room for a proof
_LEAST_ROOM = 0.1  # at the worst w, as a share of the room at the others
_MOST_PIECES, _MOST_HALVINGS = 32, 40

Plain = tuple[Sequence[Variable], Sequence[Statement]]
Minimiser = Callable[[Plain, Settings, Budget, Floats2], Minimum]


class Discretisation:
    """For a worker's problem. `minimise` solves a plain one with the same objective, in a box.

    The values of w are kept from run to run, since they hold for any part of the domain.
    """

    def __init__(self, worker: Worker, minimise: Minimiser) -> None:
        self.worker, self.minimise = worker, minimise
        self.variables, self.objective, given = worker.subject
        fronts = {each: leading_forall(each) for each in given}
        self.fronts = [(w, body) for w, body in fronts.values() if w]
        hidden, self.statements = weakened([each for each, (w, _) in fronts.items() if not w])
        self.unknowns = [*self.variables, *hidden]
        self.tried: set[tuple[Universal, bytes]] = set()

    @cached_property
    def universals(self) -> list[Universal]:
        return [Universal(self.variables, w, body) for w, body in self.fronts]

    def __call__(self, root: Floats2, settings: Settings, whole: Budget) -> Bracket:
        """What can be shown of the minimum in `root`, in at most half of the time that is left.

        It works on this thread, and leaves any checkpoint to the search that follows.
        """
        self.known = Bracket(root, -math.inf, root, math.inf)
        if not self.fronts or is_empty(root[None])[0] or whole.reason():
            return self.known
        left = max(whole.time_limit - whole.seconds, 0.0)
        budget = Budget(time_limit=left / 2, stop=whole.controls.get("stop"), progress=None)
        # A plain problem may be too large, or hold too large an exponent. The tree still serves.
        given_up = suppress(AbandonedError, UnsupportedError, ModelError)
        with given_up, budget.catching_interrupts(), budget.preparing():
            for _ in range(_MOST_ROUNDS):
                if budget.reason() or not self._round(root, settings, budget):
                    break
            if self.known.value < math.inf and not whole.reason():
                self.known = self.known._replace(box=self._narrowed(root))
        return self.known

    def _round(self, root: Floats2, settings: Settings, budget: Budget) -> bool:
        """Return whether a value of w was added, so that another round may do better."""
        most = min(_BOXES_PER_TREE_BOX * settings.most_boxes, _MOST_BOXES)
        finer = Settings(settings.rel_gap / 8, (settings.abs_gap or 0) / 8, None, most_boxes=most)
        found = self.minimise((self.unknowns, self.statements), finer, budget, root)
        least = math.inf if found.is_empty else max(self.known.least, found.value.lo)
        self.known = self.known._replace(least=least, examined=self.known.examined + found.examined)
        if found.point is None or not math.isfinite(found.value.hi) or budget.reason():
            return False
        gap = found.value.hi - enough_for(found.value.hi, settings)
        for widening in _WIDENINGS:
            target = found.value.hi + 0.8 * widening * gap
            if target >= self.known.value:
                break
            x, room = self._centred(found.point, target, root)
            worst = {each: each.worst(x) for each in self.universals}
            if self._add({u: w for u, (w, left) in worst.items() if left < _LEAST_ROOM * room}):
                return True
            proof, value, witness = self.worker.judge_point(x)
            if value < self.known.value and is_within(proof, root):
                self.known = self.known._replace(proof=proof, value=value)
            if self._add({each: each.among(witness) for each in self.universals}):
                return True
            if value < math.inf or witness or budget.reason():
                break
        return False

    def _add(self, values: dict[Universal, Floats | None]) -> bool:
        """Add the instances that are new, and return whether any is."""
        before = len(self.tried)
        for universal, w in values.items():
            if w is not None and (universal, w.tobytes()) not in self.tried:
                hidden, statements = universal.instance(w)
                self.tried.add((universal, w.tobytes()))
                self.unknowns += hidden
                self.statements += statements
        return len(self.tried) > before

    def _centred(self, start: Floats, target: float, root: Floats2) -> tuple[Floats, float]:
        """The x near `start` with the most room and an objective up to `target`; and that room."""
        given = [*self.statements, Statement(self.objective <= target)]
        varying = tuple(each for each in given if free_variables(each.body))
        domain = np.array([variable.outer for variable in self.unknowns])
        within = np.sort([variable.inner for variable in self.unknowns])
        within[: len(root)] = within[: len(root)].clip(root[:, :1], root[:, 1:])
        # Integers stay where they are, as the x of a block.
        integer = np.array([variable.integer for variable in self.unknowns])
        within[integer] = start[integer, None]
        order, count = np.argsort(~integer, kind="stable"), int(integer.sum())
        ordered = tuple(self.unknowns[k] for k in order)
        search = WitnessSearch(Block(ordered[:count], ordered[count:], varying, (), domain[order]))
        (point,), (room,) = search.improve(start[None, order], within[None, order], Meter())
        return point[np.argsort(order)][: len(root)], max(float(room), 0.0)

    def _narrowed(self, root: Floats2) -> Floats2:
        """A box that holds every solution in `root` that is as good as the best one known."""
        as_good = Statement(self.objective <= self.known.value)
        relaxation, size = Relaxation(self.unknowns, [as_good, *self.statements]), len(root)
        boxes = np.array([[variable.outer for variable in self.unknowns]])
        boxes[0, :size] = root
        for _ in range(_MOST_HALVINGS):
            boxes = relaxation.narrow(boxes, Meter())
            boxes = boxes[~is_empty(boxes)]
            if not 0 < len(boxes) <= _MOST_PIECES:
                break
            with np.errstate(all="ignore"):
                scales = scales_at(root, points_in(boxes[:, :size], 0.5))
                axes = np.nan_to_num(np.diff(boxes[:, :size])[..., 0] / scales).argmax(axis=1)
            boxes = children(boxes, np.full(len(boxes), 2), axes)
        lo, hi = boxes[:, :size, 0], boxes[:, :size, 1]
        return np.stack([lo.min(axis=0), hi.max(axis=0)], axis=1) if len(boxes) else root
