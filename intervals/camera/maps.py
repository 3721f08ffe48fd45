"""Where the camera may stand, and whole moves as problems of the core.

A box of places is inner if, with one aim and lens that floats propose, every place in it is proved
to keep to the rules. It is dropped if, for every lens, some rule or what it implies is refuted
whatever the aim. The rest are halved.
"""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np

from intervals.camera import values
from intervals.camera.rules.checks import Check, Rule
from intervals.camera.shot import Shot
from intervals.camera.solving.moves import move_of
from intervals.camera.solving.proof import cells_of
from intervals.camera.solving.relaxations import WholeMove
from intervals.camera.solving.stage import Stage
from intervals.camera.solving.survey import Survey
from intervals.camera.solving.warming import load_kernels
from intervals.camera.values import Array
from intervals.errors import ModelError, UnsupportedError
from intervals.model.constraints import Constraint, all_of, any_of
from intervals.model.problem import Problem
from intervals.search.blas import one_blas_thread
from intervals.search.controls import Budget, Controls, Progress, Stop, positive_number
from intervals.search.paving import Paving

MOST_UNKNOWNS = 16
MOST_CONSTRAINTS = 2000
_BOXES_AT_ONCE = 256


def where_to_stand(
    shot: Shot,
    *,
    time: float | None = None,
    height: float | None = None,
    eps: float | None = None,
    **controls: Unpack[Controls],
) -> Paving:
    """Pave the camera's places: in x, y and z, or in x and y at one `height`.

    From every place in an inner box, some aim and lens keep to the required rules. From a place in
    no box, none does. With a `time`, that is about the one instant, less the rules about rates.
    Without, it is about the whole shot if the camera stays in one place, and else about its start.
    `eps` is in metres, and is a fiftieth of the bounds unless given.
    """
    budget, domain = Budget(**controls), shot.within.copy()
    if height is not None:
        domain[2] = level = values.number("height", height)
        if not shot.within[2, 0] <= level <= shot.within[2, 1]:
            raise ModelError(f"a height of {level:g} m is outside the camera's bounds")
    eps = positive_number(
        "eps", max(np.ptp(domain, axis=1).max(), 0.05) / 50 if eps is None else eps
    )
    if time is not None or not shot.camera.stands:
        shot = _instant(shot, shot.start if time is None else values.number("time", time))
    with budget.paused():
        load_kernels()
    with budget.catching_interrupts(), one_blas_thread():
        return _Mapping(Survey(shot), domain, 3 if height is None else 2, eps, budget).run()


def _instant(shot: Shot, time: float) -> Shot:
    if not shot.start <= time <= shot.end:
        raise ModelError(f"{time:g} s is outside the shot")
    given = {key: getattr(shot.camera, key) for key in ("lens", "aspect", "roll")}
    still = Shot(
        shot.scene, type(shot.camera)("fixed", within=shot.within, **given), 0.001, start=time
    )
    rules = [replace(r, start=time, end=time) for r in shot.rules if r.start <= time <= r.end]
    values.settle(still, rules=tuple(rule for rule in rules if not Survey.is_about_rates(rule)))
    return still


class _Mapping:
    def __init__(
        self, survey: Survey, domain: Array, axes: int, eps: float, budget: Budget
    ) -> None:
        self.survey, self.domain, self.axes, self.eps, self.budget = (
            survey,
            domain,
            axes,
            eps,
            budget,
        )
        self.inner, self.boundary, self.pending = (np.empty((0, 3, 2)),) * 2 + (domain[None],)
        self.known = np.zeros((1, len(survey.tests)), bool)
        self.examined = 0

    def run(self) -> Paving:
        for _ in range(6):
            self._halve(self.pending[:0], self.known[:0], everything=True)
        while len(self.pending) and not self.budget.reason(self.pending.nbytes + self.inner.nbytes):
            boxes, self.pending = np.split(self.pending, [_BOXES_AT_ONCE])
            known, self.known = np.split(self.known, [_BOXES_AT_ONCE])
            proved, refuted = self.survey.judge(boxes, known)
            self.inner = np.concatenate([self.inner, boxes[proved]])
            small = np.ptp(boxes, axis=2).max(axis=1) <= self.eps
            self.boundary = np.concatenate([self.boundary, boxes[small & ~proved & ~refuted]])
            again = ~(small | proved | refuted)
            self._halve(boxes[again], known[again])
            self.examined += len(boxes)
            self.budget.report(self._progress, final=not len(self.pending))
        return self._paving(
            self.budget.reason(self.pending.nbytes + self.inner.nbytes)
            if len(self.pending)
            else None
        )

    def _halve(self, boxes: Array, known: Array, everything: bool = False) -> None:
        if everything and np.ptp(self.pending, axis=2).max() > self.eps:
            boxes, known, self.pending, self.known = self.pending, self.known, boxes, known
        rows, axis = np.arange(len(boxes)), np.ptp(boxes, axis=2).argmax(axis=1)
        low, high = boxes.copy(), boxes.copy()
        low[rows, axis, 1] = high[rows, axis, 0] = boxes[rows, axis].mean(axis=1)
        self.pending = np.concatenate([self.pending, low, high])
        self.known = np.concatenate([self.known, known, known])

    def _progress(self, seconds: float) -> Progress:
        wide = np.ptp(self.domain, axis=1) > 0
        left = (np.ptp(self.pending, axis=2)[:, wide] / np.ptp(self.domain, axis=1)[wide]).prod(
            axis=1
        )
        return Progress(1 - float(left.sum()), self.examined, seconds, lambda: self._paving(None))

    def _paving(self, stopped: Stop | None) -> Paving:
        inner, boundary, pending = (
            each[:, : self.axes] for each in (self.inner, self.boundary, self.pending)
        )
        paving = Paving(
            tuple("xyz"[: self.axes]), inner, boundary, pending, self.domain[: self.axes]
        )
        return replace(
            paving,
            eps=self.eps,
            stopped=stopped,
            seconds=self.budget.seconds,
            examined=self.examined,
        )


def as_problem(shot: Shot) -> Problem:
    """The required rules as `forall` constraints on the move's settings, to pave or to minimise
    over. It is for moves with few unknowns: a fixed camera has x, y, z, pan, tilt and lens."""
    move = move_of(shot)
    if len(move.names) > MOST_UNKNOWNS:
        message = f"this move has {len(move.names)} unknowns, and the limit is {MOST_UNKNOWNS}"
        raise UnsupportedError(message, hint="Give the camera fewer `pieces`, or use shoot.")
    family = WholeMove(shot, Stage(shot.scene), move, (), scaled=False)
    constraints = [
        any_of(all_of(_constraints(family, rule, side)) for side in check.sides()).labelled(
            rule.text
        )
        for rule in shot.required
        for check in rule.checks
    ]
    return Problem(family.unknowns.variables, constraints)


def _constraints(family: WholeMove, rule: Rule, check: Check) -> Sequence[Constraint]:
    extras = [()] if check.obstacles is None else [(body,) for body in check.obstacles]
    work = []
    for bodies in ((*check.bodies, *extra) for extra in extras):
        cells = cells_of(np.unique([rule.start, rule.end]), family.move.breaks, bodies)
        work += [(bodies, cells.pick(slice(i, i + 1))) for i in range(len(cells.start))]
    if len(work) > MOST_CONSTRAINTS:
        raise UnsupportedError(
            f"'{rule}' needs over {MOST_CONSTRAINTS} constraints", hint="Use shoot."
        )
    return list(
        itertools.starmap(lambda bodies, cell: family.constraint(check, bodies, cell), work)
    )
