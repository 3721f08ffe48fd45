"""A camera's motion: ten channels, each a cubic in time on each of some pieces.

The first seven are the pose. On a rig with an arm, x, y and z are the arm's pivot instead, and the
last three channels place the camera from there. A *state* is the ten values at an instant, then
their ten rates, then the rates of those.
"""

import functools
import math
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from intervals.camera.rules.symbols import DEGREE, Vector, Viewpoint
from intervals.camera.values import ROUNDING, Array, Indices, widened
from intervals.engine.function import Function
from intervals.model.derivatives import ZERO, directional
from intervals.model.expression import Variable
from intervals.model.functions import cos, sin


class Channel(IntEnum):
    X = 0
    Y = auto()
    Z = auto()
    PAN = auto()
    TILT = auto()
    ROLL = auto()
    LENS = auto()
    REACH = auto()
    BEARING = auto()
    RISE = auto()


class Arm(Enum):
    NONE = auto()
    RIGID = auto()
    ZOOMING = auto()  # its reach is metres for each millimetre of the lens


class Rig(NamedTuple):
    """What selects the camera's formulas. A `still` camera's channels are constant."""

    arm: Arm = Arm.NONE
    level: bool = True
    still: bool = False


CHANNELS = len(Channel)
PLACE = frozenset({Channel.X, Channel.Y, Channel.Z})
STATE = [Variable(f"{each.name.lower()}{primes}") for primes in ("", "'", "''") for each in Channel]
ASPECT, NOW = Variable("aspect"), Variable("now")


@functools.cache
def viewpoint(rig: Rig) -> Viewpoint:
    """The camera in terms of `STATE`, `ASPECT` and `NOW`."""
    x, y, z, pan, tilt, roll, lens, reach, bearing, rise = STATE[:CHANNELS]
    position: Vector = (x, y, z)
    if rig.arm is not Arm.NONE:
        arm = reach * lens if rig.arm is Arm.ZOOMING else reach
        out, turn = arm * cos(rise * DEGREE), bearing * DEGREE
        position = (x + out * cos(turn), y + out * sin(turn), z + arm * sin(rise * DEGREE))
    rates = dict(zip(STATE, STATE[CHANNELS:], strict=False))
    velocity = directional(position, {**rates})
    acceleration = directional(velocity, {**rates})
    turning = (rates[pan], rates[tilt], ZERO if rig.level else rates[roll])
    return Viewpoint(
        *(position, pan, tilt, ZERO if rig.level else roll, lens, ASPECT, NOW),
        *(tuple(velocity), tuple(acceleration), turning),
    )


@functools.cache
def placing(arm: Arm) -> Function:
    """The camera's position as a function of the ten channels."""
    return Function(STATE[:CHANNELS], viewpoint(Rig(arm)).position)


class Cells(NamedTuple):
    """Intervals of time, perhaps single instants, on each of which every path has one formula.

    Where two formulas meet, a cell has the one that holds at its time `inside`.
    """

    start: Array
    end: Array
    inside: Array

    @classmethod
    def between(cls, edges: Array) -> "Cells":
        start, end = (edges[:-1], edges[1:]) if len(edges) > 1 else (edges, edges)
        middle = (start + end) / 2
        # Between neighbouring floats the middle may round to the end, which has the next formula.
        return cls(start, end, np.where(middle < end, middle, start))

    def pick(self, index: Indices | slice) -> "Cells":
        return Cells(self.start[index], self.end[index], self.inside[index])


@dataclass(frozen=True, eq=False)
class Motion:
    """On piece j, entry i of the state is within `error[j, i]` of the cubic `powers[j, i]` in w,
    which runs from 0 at `breaks[j]` to 1 at the next break.

    For `over` and `reach`, both arrays may have a first axis more, for many motions at once.
    """

    rig: Rig
    breaks: Array
    powers: Array
    error: Array

    def states(self, times: ArrayLike) -> Array:
        piece, w = locate(self.breaks, np.clip(times, self.breaks[0], self.breaks[-1]))
        return np.asarray((self.powers[piece] * w[..., None, None] ** np.arange(4)).sum(axis=-1))

    def poses(self, times: ArrayLike) -> Array:
        """Rows of x, y, z, pan, tilt, roll and lens."""
        channels = self.states(times)[..., :CHANNELS]
        if self.rig.arm is not Arm.NONE:
            channels[..., :3] = placing(self.rig.arm)(channels)
        return channels[..., : Channel.REACH]

    def over(self, cells: Cells) -> Array:
        """The state on each cell as a cubic in u from 0 to 1, with shape (cells, 30, 4, 2).

        All rounding error is put in the constant term.
        A rule is about one instant at a time, so to prove it
        for every constant in that interval is to prove it for an error that varies within it.
        """
        piece, _ = locate(self.breaks, cells.inside)
        origin, length = self.breaks[piece], np.diff(self.breaks)[piece]
        powers = self.powers[..., piece, :, :]
        moved = powers @ shifts((cells.start - origin) / length, (cells.end - cells.start) / length)
        clock = 1 + (np.abs(origin) + length) / length  # how much a time's rounding is magnified
        sizes = np.abs(powers[..., 0]) + np.abs(powers[..., 1:]).sum(axis=-1) * clock[:, None]
        error = np.zeros_like(moved)
        error[..., 0] = self.error[..., piece, :] + ROUNDING * sizes
        return widened(moved, error)

    def reach(self, cubics: Array) -> Array:
        """A box around the camera's positions on each cell, from the result of `over`."""
        return placing(self.rig.arm).enclose(cubic_range(cubics[..., :CHANNELS, :, :])).bounds


def standing(boxes: Array, breaks: Array, lens: Array | None = None, level: bool = True) -> Motion:
    """An enclosure of all the still cameras in each box, with any lens in a range, and no aim."""
    state = np.zeros((len(boxes), 1, len(STATE), 2))
    state[:, 0, :3], state[:, 0, Channel.LENS] = boxes, 1 if lens is None else lens
    powers = state.mean(axis=-1)[..., None] * np.array([1, 0, 0, 0])
    return Motion(Rig(level=level, still=True), breaks[[0, -1]], powers, np.ptp(state, axis=-1) / 2)


def locate(breaks: Array, times: ArrayLike) -> tuple[Indices, Array]:
    """The piece that holds each time, and how far through it that is."""
    clock = np.asarray(times, float)
    piece = np.clip(np.searchsorted(breaks, clock, side="right") - 1, 0, len(breaks) - 2)
    return piece, np.asarray((clock - breaks[piece]) / (breaks[piece + 1] - breaks[piece]))


def shifts(first: Array, width: Array) -> Array:
    """Matrices that turn a row of coefficients in w into those in u, where w = first + width u."""
    matrices = np.zeros((len(first), 4, 4))
    for power in range(4):
        for k in range(power + 1):
            matrices[:, power, k] = math.comb(power, k) * first ** (power - k) * width**k
    return matrices


# Turns a row of coefficients into the cubic's Bezier points, between which it lies on [0, 1].
TO_BEZIER = np.array([[1, 1, 1, 1], [0, 1 / 3, 2 / 3, 1], [0, 0, 1 / 3, 1], [0, 0, 0, 1]])


def cubic_range(cubics: Array) -> Array:
    """Bounds on [0, 1] of cubics whose coefficients are intervals, of shape (..., 4, 2)."""
    low, high = (cubics[..., 0] @ TO_BEZIER).min(-1), (cubics[..., 1] @ TO_BEZIER).max(-1)
    rounding = ROUNDING * np.abs(cubics).sum(axis=(-1, -2))
    return np.stack([low - rounding, high + rounding], axis=-1)
