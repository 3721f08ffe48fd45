"""Paths taken from a set's animation, for an actor or a prop that follows one of its nodes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from intervals.camera.paths import Keys, Turning, simplified
from intervals.camera.sets.animation import Spans
from intervals.camera.sets.model import SetModel
from intervals.camera.values import Array

TOLERANCE = 1e-3  # metres, between a node and the path that is taken from it
_RATE, _MOST_SAMPLES = 240, 100_000  # a second, and in all
JUMP = 2e-6  # seconds, in which a path makes a STEP animation's jump


@dataclass(frozen=True, eq=False)
class SetNode:
    """A node of a set. Its place and its turn about the vertical are sampled finely."""

    model: SetModel
    index: int

    @property
    def name(self) -> str:
        return self.model.hierarchy.nodes[self.index].name

    @property
    def moves(self) -> bool:
        return self.model.hierarchy.moves[self.index]

    @property
    def jumps(self) -> bool:
        """Whether a STEP animation moves it."""
        return any(len(each.jumps) for each in self.model.hierarchy.keyframes([self.index]))

    @cached_property
    def surfaces(self) -> frozenset[int]:
        """Those that go with it: they, or most of their joints, are this node or are under it."""
        below = {self.index}
        for index, node in enumerate(self.model.hierarchy.nodes):
            if node.parent in below:
                below.add(index)
        return frozenset(
            number
            for number, surface in enumerate(self.model.surfaces)
            if surface.node in below or 2 * len(below & {*surface.joints}) > len(surface.joints)
        )

    @cached_property
    def tilt(self) -> float:
        """The most degrees by which it leans, which a follower does not."""
        return float(np.degrees(np.arccos(self._samples[2][:, 2, 2].min().clip(-1, 1))))

    def path(self, offset: Array) -> Keys:
        """That of a point which is `offset` from the node at time 0, and turns with it."""
        times, places, _ = self._samples
        cos, sin = np.cos(self._yaws), np.sin(self._yaws)
        x, y, z = offset
        turned = np.stack([cos * x - sin * y, sin * x + cos * y, z + 0 * cos], axis=-1)
        return Keys(simplified(np.column_stack([times, places + turned]), TOLERANCE))

    def turning(self, first: float) -> Turning | None:
        """From a facing of `first` degrees at time 0; or None, if the node never turns."""
        if np.ptp(self._yaws) < 1e-4:
            return None
        rows = simplified(np.column_stack([self._samples[0], np.degrees(self._yaws)]), 0.02)
        return Turning.through(rows[:, 0], first + rows[:, 1])

    @cached_property
    def _yaws(self) -> Array:
        turns = self._samples[2]
        yaws = np.arctan2(turns[:, 1, 0] - turns[:, 0, 1], turns[:, 0, 0] + turns[:, 1, 1])
        return np.unwrap(yaws)

    @cached_property
    def _samples(self) -> tuple[Array, Array, Array]:
        """Times, the node's places, and its rotations from how it is at time 0."""
        hierarchy = self.model.hierarchy
        keyframes = hierarchy.keyframes([self.index])
        keys = np.concatenate([[0.0], *(each.times for each in keyframes)])
        times = sample_times(keys, np.concatenate([[], *(k.jumps for k in keyframes)]), _RATE)
        matrices = hierarchy.transforms([self.index], Spans.at(times)).matrix[:, 0]
        relative = matrices[:, :3, :3] @ np.linalg.pinv(hierarchy.at_zero(self.index)[:3, :3])
        left, _, right = np.linalg.svd(relative)
        return times, matrices[:, :3, 3], left @ right


def sample_times(keys: Array, jumps: Array, rate: float) -> Array:
    """An animation's key times, the moments just before its jumps, and `rate` more a second."""
    count = int(min(np.ptp(keys) * rate, _MOST_SAMPLES)) + 1
    marks = np.unique([*keys, *(jumps - JUMP)])
    even = np.linspace(keys.min(), keys.max(), count)
    apart = np.searchsorted(marks, even - JUMP) == np.searchsorted(marks, even + JUMP)
    times = np.union1d(marks, even[apart])
    return np.asarray(times[np.diff(times, append=np.inf) > 0.75 * JUMP])
