"""Judge boxes of places for a camera that stays in one place."""

import itertools
import math

import numpy as np

from intervals.camera.rules.checks import Rule
from intervals.camera.rules.implied import Claim, claims
from intervals.camera.shot import Shot
from intervals.camera.solving.attempt import first_demands
from intervals.camera.solving.guesses import Guesser
from intervals.camera.solving.motion import CHANNELS, Channel, Motion, Rig, standing
from intervals.camera.solving.moves import move_of
from intervals.camera.solving.objective import Objective, instants
from intervals.camera.solving.proof import Judge
from intervals.camera.solving.templates import entries_of
from intervals.camera.values import Array, widened
from intervals.jit import Bools

_PLACE = {Channel.X, Channel.Y, Channel.Z}
_LENSES = 5  # ranges of lens, each refuted on its own
_ROUNDS, _TRIALS = 3, 6


class Survey:
    """`tests` are the required checks that read the place alone. A box's halves inherit those that
    are proved for it."""

    def __init__(self, shot: Shot) -> None:
        self.shot, self.move, self.prover = shot, move_of(shot), Judge(shot)
        rules, rig = shot.required[1:], Rig(level=shot.camera.level)  # boxes are within the bounds
        every = list(claims(rules, shot.camera.move == "fixed"))
        reads = [entries_of(claim.check, rig) for claim in every]
        own = sum(len(rule.checks) for rule in rules)
        self.tests = [
            c for c, entries in zip(every[:own], reads, strict=False) if entries <= _PLACE
        ]
        self.aimed = [claim for claim in every[:own] if claim not in self.tests]
        self.by_lens = [
            c for c, e in zip(every, reads, strict=True) if e - _PLACE == {Channel.LENS}
        ]
        self.objective = Objective(shot, self.move, self.prover.stage, instants(shot, 0.75, 24))
        aimed = {claim.check for claim in self.aimed}
        self.objective.terms = [each for each in self.objective.terms if each[1].check in aimed]
        self.objective.style = []
        self.guesser = Guesser(self.objective, np.random.default_rng(0))

    @staticmethod
    def is_about_rates(rule: Rule) -> bool:
        return any(max(entries_of(check, Rig()), default=0) >= CHANNELS for check in rule.checks)

    def judge(self, boxes: Array, known: Bools) -> tuple[Bools, Bools]:
        """Which boxes are proved, and which refuted. `known` gains the tests that are proved."""
        refuted = np.zeros(len(boxes), bool)
        for index, claim in enumerate(self.tests):
            rows = np.flatnonzero(~known[:, index] & ~refuted)
            known[rows, index], refuted[rows] = self._decide(claim, self._standing(boxes[rows]))
        proved = np.asarray(known.all(axis=1))
        if self.aimed and proved.any():
            proved[proved] = self._can_aim(boxes[proved])
        doubtful = ~proved & ~refuted
        if self.by_lens and doubtful.any():
            refuted[doubtful] = self._no_lens(boxes[doubtful])
        return proved, refuted

    def _decide(self, claim: Claim, motions: Motion) -> tuple[Bools, Bools]:
        edges = np.array([claim.start, claim.end])
        sides = [self.prover.each(side, motions, edges) for side in claim.check.sides()]
        return np.any([s[0] for s in sides], axis=0), np.all([s[1] for s in sides], axis=0)

    def _standing(self, boxes: Array, lens: Array | None = None) -> Motion:
        return standing(boxes, self.move.breaks, lens, self.shot.camera.level)

    def _no_lens(self, boxes: Array) -> Bools:
        """Where no lens will do. A zoom may have another at each instant, so it takes one of
        those to refute it."""
        if self.shot.camera.move != "zoom":
            return self._no_constant_lens(boxes, self.by_lens)
        none = np.zeros(len(boxes), bool)
        for time in instants(self.shot, math.inf, 8).tolist():
            now = [
                c._replace(start=time, end=time) for c in self.by_lens if c.start <= time <= c.end
            ]
            none[~none] = self._no_constant_lens(boxes[~none], now)
        return none

    def _no_constant_lens(self, boxes: Array, claims: list[Claim]) -> Bools:
        (shortest, _), (_, longest) = widened(self.shot.camera.lens)
        parts = _LENSES if longest > 1.01 * shortest else 1
        none = np.ones(len(boxes), bool)
        for lenses in itertools.pairwise(np.geomspace(shortest, longest, parts + 1)):
            open_ = none.copy()
            for claim in claims:
                cameras = self._standing(boxes[open_], np.array(lenses))
                open_[open_] = ~self._decide(claim, cameras)[1]
            none &= ~open_
        return none

    def _can_aim(self, boxes: Array) -> Bools:
        unknowns, radii = self._best_aims(boxes.mean(axis=2)), np.ptp(boxes, axis=2) / 2
        proved = np.ones(len(boxes), bool)
        for claim in self.aimed:
            rows = np.flatnonzero(proved)
            motions = self.move.motion(unknowns[rows])
            motions.error[..., :3] += radii[rows, None]
            proved[rows] = self._decide(claim, motions)[0]
        return proved

    def _best_aims(self, places: Array) -> Array:
        """Look at the subjects with several lenses, then nudge the best aim at random."""
        move, random, (shortest, longest) = self.move, self.guesser.random, self.shot.camera.lens
        trials = np.zeros((_TRIALS, len(places), len(move.names)))
        trials[..., :3], trials[..., move.groups.get("roll", [])] = (
            places,
            np.mean(self.shot.camera.roll),
        )
        trials[..., move.groups["lens"]] = np.geomspace(shortest, longest, _TRIALS)[:, None, None]
        best = self._best(
            self.guesser.aimed(trials.reshape(-1, len(move.names))).reshape(trials.shape)
        )
        for size in 0.5 ** np.arange(_ROUNDS):
            trials = np.repeat(best[None], _TRIALS, axis=0)
            lens = best[:, move.groups["lens"][:1]]
            for group, scale in (("pan", 300 / lens), ("tilt", 150 / lens), ("lens", lens / 6)):
                nudges = random.normal(0, size, (_TRIALS - 1, len(places), 1))
                trials[1:, :, move.groups[group]] += nudges * scale
            best = self._best(trials.clip(*move.domain.T))
        best[:, :3] = places
        return best

    def _best(self, trials: Array) -> Array:
        demands = first_demands(self.objective)
        demands = demands._replace(margin=demands.margin + 0.06)
        states = self.objective.states(trials.reshape(-1, trials.shape[-1]))
        scores = (
            np.expm1(self.objective.scores(states, demands) / 20)
            .sum(axis=1)
            .reshape(trials.shape[:2])
        )
        return np.asarray(trials[scores.argmin(axis=0), np.arange(trials.shape[1])])
