"""The constraint behind the map of where to stand, as a tree of the core's quantifier nodes.

A place will do if the rules about the place alone hold there, and if some aim and lens keep to the
rest. That is a projection, so the core paves it as it does any other: see `search.quantifiers`.
The leaves that are new here ask the camera's judge, which knows whole spans of time and triangles.
"""

import numpy as np

from intervals.camera.rules.implied import Claim, claims
from intervals.camera.shot import Shot
from intervals.camera.solving.aiming import JUDGING_COST, some_aim
from intervals.camera.solving.motion import PLACE, Rig, standing
from intervals.camera.solving.proof import Judge
from intervals.camera.solving.templates import entries_of
from intervals.camera.values import Array
from intervals.jit import Bools
from intervals.search.quantifiers.nodes import (
    FALSE,
    OPEN,
    TRUE,
    Conjunction,
    Meter,
    Node,
    State,
    Step,
)


def placement(shot: Shot, height: float | None) -> Node:
    """The node for a camera that stays in one place, on boxes of x, y and z within its bounds; or
    of x and y, at one `height`."""
    judge, rig = Judge(shot), Rig(level=shot.camera.level)
    rules = shot.required[1:]  # the first is the bounds
    every = list(claims(rules, shot.camera.move == "fixed"))
    own = [claim for claim in every if claim.check in claim.rules[0].checks]
    by_place = [claim for claim in own if entries_of(claim.check, rig) <= PLACE]
    parts: list[Node] = [_FromPlace(shot, judge, claim) for claim in by_place]
    if aimed := [claim for claim in own if claim not in by_place]:
        parts.append(some_aim(shot, judge, aimed, [c for c in every if c not in own]))
    return Conjunction(parts) if height is None else _AtHeight(Conjunction(parts), height)


class _FromPlace(Node):
    """A claim that depends on the camera's place alone."""

    def __init__(self, shot: Shot, judge: Judge, claim: Claim) -> None:
        self.judge, self.claim, self.level = judge, claim, shot.camera.level
        self.span = np.array([shot.start, shot.end])

    def _step(self, boxes: Array, state: State, active: Bools, meter: Meter) -> Step:
        meter.add(int(active.sum()), JUDGING_COST)
        cameras = standing(boxes[active], self.span, level=self.level)
        proved, refuted = self.judge.claim(self.claim, cameras)
        truth = state.truth.copy()
        truth[active] = np.where(refuted, FALSE, np.where(proved, TRUE, OPEN))
        return Step(state._replace(truth=truth), boxes, np.zeros(len(boxes)))


class _AtHeight(Node):
    """A node over x, y and z, on boxes of x and y."""

    def __init__(self, part: Node, height: float) -> None:
        self.part, self.height = part, height

    def start(self, count: int) -> State:
        return self.part.start(count)

    def _step(self, boxes: Array, state: State, active: Bools, meter: Meter) -> Step:
        raised = np.hstack([boxes, np.full((len(boxes), 1, 2), self.height)])
        step = self.part.step(raised, state, active, meter)
        return step._replace(kept=step.kept[:, :2])
