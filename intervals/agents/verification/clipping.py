"""Cut a set of states down to one side of a guard (intersection of a zonotope with a strip).

When a branch splits on a condition, each part keeps the Taylor models of the whole. Splitting the
ranges makes that loss vanish, but noise cannot be split. A relay that reads a noisy sensor would
then seem free to put off its switch for ever. So the guard narrows the box of states, by HC4, and
the models are refitted to that box.

If x_r is known to lie within m +- d, then for any factor k every variable is

    x_i = (x_i - k (x_r - m)) + k d e,    for one new symbol e in [-1, 1].

Floats choose k to cancel most of x_i's model. Any k is sound.

Source: Alamo, Bravo and Camacho, "Guaranteed state estimation by zonotopes" (2005).
"""

from dataclasses import replace
from functools import cache

import numpy as np

from intervals.agents.verification.balls import Ball, outward
from intervals.agents.verification.branches import Branch
from intervals.agents.verification.plant import Plant
from intervals.agents.verification.signs import NEGATIVE, POSITIVE, ZERO
from intervals.agents.verification.taylor import models
from intervals.agents.verification.taylor.integrator import Integrator, States
from intervals.contractors.hc4 import Propagation
from intervals.jit import Floats, Floats2

_WORTH_REFITTING = 0.99  # a box that is this share of its model's width


class Clipper:
    """For the states of `plant`. Held ones go first, so a sample's bounds reach what it sampled."""

    def __init__(self, plant: Plant, integrator: Integrator) -> None:
        self._plant, self._integrator = plant, integrator
        states = sorted(plant.system.states, key=lambda state: state.rate is not None)
        self._rows = [plant.rows[state.variable] for state in states]
        self._contractor = cache(self._make_contractor)

    def within_signs(self, part: Branch, whole: Branch) -> Branch:
        """A `part` of a branch, narrowed by the signs that it has and the `whole` may not have."""
        if part.signs == whole.signs or part.halted:
            return part
        box = part.states.box[None].copy()
        for function, (now, was) in enumerate(zip(part.signs, whole.signs, strict=True)):
            side = now & ~ZERO
            if now != was and side in (NEGATIVE, POSITIVE) and function in self._plant.continuous:
                self._contractor(function, side).contract(box)
        if np.isnan(box).any():
            return part
        narrowed = part.states.box.copy()
        narrowed[self._rows] = box[0, self._rows]
        states = self.within_box(States(part.states.models, narrowed), whole.states.box)
        return replace(part, states=states)

    def within_box(self, states: States, earlier: Floats2 | None = None) -> States:
        """The same states, with models that reach no further than their box.

        Given an `earlier` box, only the variables that have been narrowed since are refitted.
        """
        for row in self._rows:
            width = 2 * _radius(states.models[row])
            width = width if earlier is None else min(width, np.ptp(earlier[row]))
            if np.ptp(states.box[row]) < _WORTH_REFITTING * width:
                states = self._refitted(states, row)
        return states

    def _refitted(self, states: States, row: int) -> States:
        """Every other variable's box gains from the new form, and its model if that is narrower."""
        (middle,), (radius,) = Ball.around(states.box[[row]])
        fitted, box = states.models.copy(), states.box.copy()
        generator, deviation = np.zeros((len(fitted), 1)), fitted[row].copy()
        models.add_constant(deviation, (-middle, -middle))
        spread = deviation[1:-1]
        with np.errstate(all="ignore"):
            factors = np.nan_to_num(states.models[:, 1:-1] @ spread / (spread @ spread))
        for other in (k for k in self._rows if k != row and factors[k]):
            rest, length = states.models[other].copy(), factors[other] * radius
            models.add_multiple(rest, deviation, -factors[other], 0.0)
            rest[-1] = models.padded(rest[-1] + models.ULP * abs(length))
            lo, hi = outward(np.array(self._integrator.bounds(rest)), np.abs(length))
            if lo <= box[other, 1] and box[other, 0] <= hi:
                box[other] = box[other].clip(lo, hi)
            if _radius(rest) + abs(length) < _radius(states.models[other]):
                fitted[other], generator[other] = rest, length
        fitted[row], generator[row] = self._integrator.constant((middle, middle)), radius
        return self._integrator.with_generators(States(fitted, box), generator)

    def _make_contractor(self, function: int, side: int) -> Propagation:
        """The side is taken with its edge, so the sign may also be that of just after now."""
        guard = self._plant.watch.functions[function]
        return Propagation(
            self._plant.variables, [guard >= 0 if side == POSITIVE else guard <= 0], 0.9
        )


def _radius(model: Floats) -> float:
    return float(np.abs(model[1:]).sum())
