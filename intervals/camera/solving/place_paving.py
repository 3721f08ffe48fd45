"""Refute a shot on a set by paving the camera's place and lens (set inversion by bisection).

Triangles have no formulas to hand to the core, so this asks the judge about boxes of cameras. If
every box of the bounds breaks some rule that does not depend on the aim, there is no take.
"""

from collections.abc import Sequence

import numpy as np

from intervals.camera.rules.implied import Claim
from intervals.camera.shot import Shot
from intervals.camera.solving.emptiness import Paver, Piece
from intervals.camera.solving.motion import PLACE, Channel, Motion, Rig, standing
from intervals.camera.solving.obstacles import obstacles_of
from intervals.camera.solving.proof import Judge
from intervals.camera.solving.templates import entries_of
from intervals.camera.values import Array, widened
from intervals.contractors.bisection import children
from intervals.jit import Bools
from intervals.model.constraints import all_of

_SMALLEST = 1e-3  # metres
_NAMED = 4  # places at which to ask which obstacle is in the way


class PlacePaving:
    """Paves under the claims (checks that the required rules imply) that are due at `time`.

    With no time it uses all of them, which is sound only if the camera's place never changes.
    """

    def __init__(
        self, shot: Shot, judge: Judge, paver: Paver, claims: Sequence[Claim], time: float | None
    ) -> None:
        self.shot, self.judge, self.paver = shot, judge, paver
        if time is not None:
            now = [claim for claim in claims if claim.start <= time <= claim.end]
            claims = [claim.at(time) for claim in now if not claim.turns_as_it_ends(time)]
        # A zoom has another lens at each instant.
        known = PLACE if time is None and shot.camera.zooms else {*PLACE, Channel.LENS}
        rig = Rig(level=shot.camera.level)
        entries = {c: entries_of(c.check, rig) for c in claims if len(c.check.sides()) <= 2}
        self.claims = [claim for claim, own in entries.items() if own <= known]
        self.by_lens = any(Channel.LENS in entries[claim] for claim in self.claims)

    def refute(self) -> list[Piece] | None:
        """A small set of claims that no camera meets, or None. The pieces only name the rules,
        spans and obstacles for the answer: their constraints are empty."""
        on_triangles = any(obstacles_of(claim.check).meshes for claim in self.claims)
        if not on_triangles or (used := self._pave(self.claims)) is None:
            return None
        for rule in dict.fromkeys(rule for claim in used for rule in claim.rules):
            rest = [claim for claim in used if rule not in claim.rules]
            used = (0 < len(rest) < len(used) and self._pave(rest)) or used
        return [
            Piece(claim.rules, all_of([]), claim.start, claim.end, name)
            for claim, boxes in used.items()
            for name in self._obstacles(claim, boxes) or [None]
        ]

    def _pave(self, claims: Sequence[Claim]) -> dict[Claim, Array] | None:
        """If no place is left, the claims that it took, each with some boxes that it refutes."""
        limits = widened(np.vstack([self.shot.within, self.shot.camera.lens]))
        boxes, examined = np.stack([limits[:, 0, 0], limits[:, 1, 1]], axis=-1)[None], 0
        used: dict[Claim, Array] = {}
        while examined < self.paver.most_boxes and not self.paver.budget.reason():
            examined += len(boxes)
            for claim in claims:
                if (refuted := self._refuted(claim, boxes)).any():
                    used.setdefault(claim, boxes[refuted])
                    boxes = boxes[~refuted]
            if not len(boxes):
                return used
            centres = _centres(boxes[:: 1 + len(boxes) // 64])
            for claim in claims:
                centres = centres[~self._refuted(claim, centres)]
            if len(centres) or self._widths(boxes).max() < _SMALLEST:
                return None  # no box around such a place will ever be refuted
            boxes = self._halved(boxes)
            while len(boxes) < 32:
                boxes = self._halved(boxes)
        self.paver.gave_up = True
        return None

    def _refuted(self, claim: Claim, boxes: Array) -> Bools:
        return self.judge.claim(claim, self._cameras(boxes))[1]

    def _cameras(self, boxes: Array) -> Motion:
        span = np.array([self.shot.start, self.shot.end])
        return standing(boxes[:, :3], span, boxes[:, 3], self.shot.camera.level)

    def _widths(self, boxes: Array) -> Array:
        """A lens that is a tenth longer counts as half a metre."""
        lenses = 5 * self.by_lens * np.log(boxes[:, 3, 1] / boxes[:, 3, 0])
        return np.column_stack([np.ptp(boxes[:, :3], axis=2), lenses])

    def _halved(self, boxes: Array) -> Array:
        return children(boxes, np.full(len(boxes), 2), self._widths(boxes).argmax(axis=1))

    def _obstacles(self, claim: Claim, boxes: Array) -> list[str | None]:
        if claim.check.obstacles is None:
            return []
        many, names = self._cameras(_centres(boxes[:: 1 + len(boxes) // _NAMED])), []
        for powers, error in zip(many.powers, many.error, strict=True):
            camera = Motion(many.rig, many.breaks, powers, error)
            failures = self.judge.failures(claim.as_rule(), camera)
            names += [failure.obstacle for failure in failures if failure.certain][:1]
        return list(dict.fromkeys(names))


def _centres(boxes: Array) -> Array:
    return np.repeat(boxes.mean(axis=2, keepdims=True), 2, axis=2)
