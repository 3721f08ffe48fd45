"""Refute boxes of places from which no aim and no lens keep to the rules about the picture.

The rules at a few instants are constraints on the whole pose. For each box of places, the core
contracts the aims and lenses, and what is left is halved until nothing is, or too much.
"""

from collections.abc import Sequence

import numpy as np

from intervals.camera.rules.implied import Claim
from intervals.camera.shot import Shot
from intervals.camera.solving.motion import Cells
from intervals.camera.solving.relaxations import Stations
from intervals.camera.solving.stage import Stage
from intervals.camera.values import Array
from intervals.jit import Bools
from intervals.model.problem import Problem
from intervals.search.prover import Prover

_INSTANTS = 5
_ROUNDS = 24
_SAMPLE, _LEAST_YIELD = 13, 0.1
_MOST_AIMS = 64  # boxes of aims held for one box of places


class Aiming:
    """A fixed camera has one aim for all the instants. Any other is judged at each on its own."""

    def __init__(self, shot: Shot, stage: Stage, claims: Sequence[Claim]) -> None:
        times = _telling_instants(claims)
        groups = [times] if shot.camera.move == "fixed" else [[time] for time in times]
        problems = (_problem(shot, stage, claims, group) for group in groups if group)
        self._provers = [Prover(problem) for problem in problems if problem.constraints]

    def refuted(self, places: Array) -> Bools:
        """The search is dear, so it goes on from a sample of the boxes only if that pays."""
        none, in_sample = np.zeros(len(places), bool), np.arange(len(places)) % _SAMPLE == 0
        for prover in self._provers:
            sample, rest = (np.flatnonzero(~none & each) for each in (in_sample, ~in_sample))
            none[sample] = _leaves_nothing(prover, places[sample])
            if none[sample].sum() > _LEAST_YIELD * len(sample):
                none[rest] = _leaves_nothing(prover, places[rest])
        return none


def halves(boxes: Array) -> Array:
    """The lower half of each box along its longest side, and then the upper halves."""
    rows, axes = np.arange(len(boxes)), np.ptp(boxes, axis=2).argmax(axis=1)
    low, high = boxes.copy(), boxes.copy()
    low[rows, axes, 1] = high[rows, axes, 0] = boxes[rows, axes].mean(axis=1)
    return np.concatenate([low, high])


def _telling_instants(claims: Sequence[Claim]) -> list[float]:
    """The ends of the claims' spans, and the middles of those in which something moves."""
    times: list[float] = []
    for _, check, start, end in claims:
        moves = any(body.moves for body in check.bodies)
        times += [start, end, (start + end) / 2] if moves else [start]
    return sorted(list(dict.fromkeys(times))[:_INSTANTS])


def _problem(shot: Shot, stage: Stage, claims: Sequence[Claim], times: list[float]) -> Problem:
    """Its first three variables are the place, in metres."""
    family = Stations(shot, stage, times, aimed=True)
    constraints = [
        family.constraint(claim.check, claim.check.bodies, Cells.between(np.array([time])))
        for time in times
        for claim in claims
        if claim.start <= time <= claim.end and family.knows(claim.check)
    ]
    return Problem(family.unknowns.variables, constraints)


def _leaves_nothing(prover: Prover, places: Array) -> Bools:
    boxes = np.repeat(prover.problem.domain[None], len(places), axis=0)
    boxes[:, :3] = places
    owners, given_up = np.arange(len(places)), np.zeros(len(places), bool)
    for _ in range(_ROUNDS):
        if not len(boxes):
            break
        answers = prover.decide(boxes)
        boxes, owners = answers.kept[~answers.refuted], owners[~answers.refuted]
        given_up |= np.bincount(owners, minlength=len(places)) > _MOST_AIMS
        boxes, owners = boxes[~given_up[owners]], owners[~given_up[owners]]
        boxes, owners = halves(boxes), np.tile(owners, 2)
    given_up[owners] = True
    return ~given_up
