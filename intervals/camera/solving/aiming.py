"""Refute boxes of places from which no aim and no lens keep to the rules about the picture.

The rules at a few instants are constraints on the whole pose. For each box of places, the core
contracts the aims and lenses, and what is left is halved until nothing is, or too much.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from intervals.camera.rules.implied import Claim
from intervals.camera.shot import Shot
from intervals.camera.solving.motion import Cells
from intervals.camera.solving.relaxations import Stations
from intervals.camera.solving.stage import Stage
from intervals.camera.values import Array, Indices
from intervals.jit import Bools
from intervals.model.problem import Problem
from intervals.search.prover import Prover
from intervals.search.roots.overlaps import hulls

_INSTANTS = 5
_ROUNDS = 24
_BLOCKS = (4, 2, 1)  # cells along a side
_FIRST_BATCH, _BATCH = 8, 32
_LEAST_YIELD = 0.2  # a batch in which less is refuted ends a pass
_MOST_AIMS = 48  # boxes of aims held for one box of places
_PAN_WEIGHT = 4  # most rules about the picture depend on the pan above all


class Aiming:
    """A fixed camera has one aim for all the instants. Any other is judged at each on its own."""

    def __init__(self, shot: Shot, stage: Stage, claims: Sequence[Claim]) -> None:
        times = _telling_instants(claims)
        groups = [times] if shot.camera.move == "fixed" else [[time] for time in times]
        problems = (_problem(shot, stage, claims, group) for group in groups if group)
        self._provers = [Prover(problem) for problem in problems if problem.constraints]

    def sift(self, places: Array, margins: Array) -> Iterator[tuple[float, Bools]]:
        """After each short step: the share of the work done, and the boxes refuted so far.

        The boxes are cells of one grid, and `margins` are the best that floats found in them.
        Whole blocks of cells are tried before smaller ones, and the worst margins first.
        """
        refuted = np.zeros(len(places), bool)
        passes = list(itertools.product(_BLOCKS, self._provers))
        for number, (size, prover) in enumerate(passes):
            if not len(left := np.flatnonzero(~refuted)):
                return
            labels, blocks, best = _blocks(places[left], margins[left], size)
            order = np.argsort(best)[: (best <= 0).sum()]
            for batch in _batches(order):
                empty = batch[_leaves_nothing(prover, blocks[batch])]
                refuted[left[np.isin(labels, empty)]] = True
                yield number / len(passes), refuted
                if len(empty) < _LEAST_YIELD * len(batch):
                    break


def _blocks(places: Array, margins: Array, size: int) -> tuple[Indices, Array, Array]:
    """The number of each box's block, and for each block its hull and its greatest margin."""
    corner, sides = places[..., 0].min(axis=0), np.ptp(places, axis=2).max(axis=0)
    cells = (places.mean(axis=2) - corner) // (size * np.where(sides > 0, sides, 1))
    labels = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
    best = np.full(labels.max() + 1, -np.inf)
    np.maximum.at(best, labels, margins)
    return labels, hulls(places, labels), best


def _batches(order: Indices) -> list[Indices]:
    """A small one first, since it may be the last."""
    cuts = range(_FIRST_BATCH, len(order), _BATCH)
    return np.split(order, cuts) if len(order) else []


def halves(boxes: Array, weights: Array | float = 1.0) -> Array:
    """The lower half of each box along its longest weighted side, and then the upper halves."""
    rows, axes = np.arange(len(boxes)), (np.ptp(boxes, axis=2) * weights).argmax(axis=1)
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
    weights = np.where([name.startswith("pan") for name in prover.problem.names], _PAN_WEIGHT, 1)
    for _ in range(_ROUNDS):
        if not len(boxes):
            break
        answers = prover.decide(boxes)
        given_up[owners[answers.proved]] = True
        boxes, owners = answers.kept[~answers.refuted], owners[~answers.refuted]
        given_up |= np.bincount(owners, minlength=len(places)) > _MOST_AIMS
        boxes, owners = boxes[~given_up[owners]], owners[~given_up[owners]]
        boxes, owners = halves(boxes, weights), np.tile(owners, 2)
    given_up[owners] = True
    return ~given_up
