"""Actors and props: the solids of a scene, and where they are."""

import math
import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from intervals.camera import values
from intervals.camera.paths import STILL, Keys, Path, as_path
from intervals.camera.values import Array, SettingError, settle
from intervals.rounding_mode import in_default_rounding

Shape: TypeAlias = Literal["box", "sphere", "cylinder"]

EYES = 0.93  # of an actor's height
_UPRIGHT = np.eye(3)
_UPRIGHT.flags.writeable = False


class Body:
    """A solid that keeps its size and its axes while its centre moves.

    `half` is its half-size along the columns of `axes`; a cylinder's axis is the third. Its centre
    is `offset` from its `route`, and rules aim at the point `eye` above its centre.
    """

    name: str
    shape: Shape
    half: Array
    axes: Array
    offset: Array
    route: Path
    eye: float
    tolerance: float
    facing: Any
    colour: str | None

    @property
    def extent(self) -> Array:
        """How far it reaches from its centre along x, y and z."""
        if self.shape == "box":
            return np.asarray(np.abs(self.axes) @ self.half)
        if self.shape == "sphere":
            return self.half
        across = np.hypot(self.axes[:, 0], self.axes[:, 1])
        return np.asarray(self.half[0] * across + self.half[2] * np.abs(self.axes[:, 2]))

    @property
    def key(self) -> str:
        """Its table in a file."""
        return f"{'actors' if isinstance(self, Actor) else 'props'}.{self.name}"

    @property
    def moves(self) -> bool:
        return not isinstance(self.route, Keys) or len(self.route.rows) > 1

    def centres(self, times: ArrayLike) -> Array:
        """Where its centre is, with shape (..., 3)."""
        return self.route.at(values.times(times)) + self.offset

    def eyes(self, times: ArrayLike) -> Array:
        """Where an actor's eyes are, or a prop's centre."""
        return np.add(self.centres(times), [0, 0, self.eye])

    def headings(self, times: ArrayLike) -> Array:
        """The level unit vector of a `facing` in degrees, or else of the way that it goes."""
        if not isinstance(self.facing, float):
            return self.route.heading(times)
        angle = math.radians(self.facing % 360)
        return np.broadcast_to([math.cos(angle), math.sin(angle)], (*np.shape(times), 2))


@dataclass(frozen=True, eq=False)
class Actor(Body):
    """An upright cylinder whose feet are `at` a point or follow a `path`.

    A path is rows of [time, x, y, z], or formulas such as {"x": "3*cos(t)", "y": "3*sin(t)"}.
    `facing` is degrees from +X towards +Y, a point [x, y], or the name of an actor or a prop.
    The shot must hold wherever the actor is within `tolerance` of the mark, on the level.

    >>> Actor("ana", path=[[0, -3, 0, 0], [6, 3, 0, 0]]).eyes(3).round(3).tolist()
    [0.0, 0.0, 1.581]
    """

    name: str
    _: KW_ONLY
    at: Any = None
    path: Any = None
    height: float = 1.7
    radius: float = 0.25
    facing: Any = None
    tolerance: float = 0.0
    colour: str | None = None

    @in_default_rounding
    def __post_init__(self) -> None:
        _check_labels(self)
        if (self.at is None) == (self.path is None):
            raise SettingError("at", f"{self.name} needs either `at` or `path`, and not both")
        rows = self.path if self.at is None else [[0, *values.point("at", self.at)]]
        height = values.positive("height", self.height)
        radius = values.positive("radius", self.radius)
        if (tolerance := values.number("tolerance", self.tolerance)) < 0:
            raise SettingError("tolerance", "tolerance must not be negative")
        settle(self, height=height, radius=radius, tolerance=tolerance, route=as_path(rows))
        settle(self, shape="cylinder", half=np.array([radius, radius, height / 2]), axes=_UPRIGHT)
        settle(self, offset=np.array([0, 0, height / 2]), eye=(EYES - 0.5) * height)
        settle(self, facing=_facing(self.facing))


@dataclass(frozen=True, eq=False)
class Prop(Body):
    """A box, a sphere or a cylinder. `Prop.box`, `Prop.sphere` and `Prop.cylinder` make one.

    `turn` is degrees about the vertical through its centre, or about x, then y, then z. A `path`,
    as for an actor, is added to its place.

    >>> Prop.box("door", [[0, 1], [0, 0.1], [0, 2]], turn=90).extent.round(2).tolist()
    [0.05, 0.5, 1.0]
    """

    name: str
    shape: Shape
    centre: Any
    size: Any
    turn: Any = 0.0
    path: Any = field(default=None, kw_only=True)
    colour: str | None = field(default=None, kw_only=True)

    @in_default_rounding
    def __post_init__(self) -> None:
        _check_labels(self)
        if self.shape not in ("box", "sphere", "cylinder"):
            raise SettingError("shape", f"a prop is a box, sphere or cylinder, not {self.shape!r}")
        size = values.numbers("size", self.size, (3,), "three lengths")
        round_sides = {"box": 1, "cylinder": 2, "sphere": 3}[self.shape]
        if size.min() < 0 or np.ptp(size[:round_sides]) > 0:
            raise SettingError("size", f"{size.tolist()} is not the size of a {self.shape}")
        angles = [0, 0, self.turn] if np.isscalar(self.turn) else self.turn
        turn = values.numbers("turn", angles, (3,), "degrees, or three of them about x, y and z")
        settle(self, half=size / 2, axes=rotation(turn), offset=values.point("centre", self.centre))
        settle(self, route=STILL if self.path is None else as_path(self.path))
        settle(self, eye=0.0, tolerance=0.0, facing=float(turn[2]))

    @classmethod
    def box(cls, name: str, ranges: ArrayLike, **options: Any) -> Self:
        """A box over a range of each of x, y and z, before it is turned."""
        low, high = values.region("box", ranges).T
        return cls(name, "box", (low + high) / 2, high - low, **options)

    @classmethod
    def sphere(cls, name: str, centre: ArrayLike, radius: float, **options: Any) -> Self:
        """A sphere about its `centre`."""
        return cls(name, "sphere", centre, [2 * values.positive("radius", radius)] * 3, **options)

    @classmethod
    def cylinder(
        cls, name: str, at: ArrayLike, radius: float, height: float, **options: Any
    ) -> Self:
        """A cylinder that stands with the middle of its base `at` a point, before it is turned."""
        width, height = 2 * values.positive("radius", radius), values.positive("height", height)
        centre = values.point("at", at) + np.array([0, 0, height / 2])
        return cls(name, "cylinder", centre, [width, width, height], **options)


class Glimpse(Body):
    """A body held still on its mark of one instant, so that a rule can compare two times."""

    def __init__(self, body: Body, time: float) -> None:
        self.body, self.time = body, time
        self.name, self.shape, self.half, self.axes = body.name, body.shape, body.half, body.axes
        self.offset, self.route, self.eye = body.centres(time), STILL, body.eye
        self.tolerance, self.facing, self.colour = 0.0, 0.0, None


def rotation(degrees: Sequence[float] | Array) -> Array:
    """The matrix that turns about x, then about y, then about z."""
    matrix = np.eye(3)
    for (i, j), angle in zip(((1, 2), (2, 0), (0, 1)), degrees, strict=True):
        cos, sin = math.cos(math.radians(angle % 360)), math.sin(math.radians(angle % 360))
        matrix[i], matrix[j] = cos * matrix[i] - sin * matrix[j], sin * matrix[i] + cos * matrix[j]
    return matrix


def euler_angles(matrix: Array) -> list[float]:
    """Degrees about x, then y, then z, that make this rotation."""
    z = math.atan2(matrix[1, 0], matrix[0, 0])
    y = math.atan2(-matrix[2, 0], math.hypot(matrix[0, 0], matrix[1, 0]))
    # With z undone, the second row holds x alone, also where z is poorly determined.
    row = math.cos(z) * matrix[1] - math.sin(z) * matrix[0]
    return [math.degrees(angle) for angle in (math.atan2(-row[2], row[1]), y, z)]


def _facing(value: Any) -> float | str | Array | None:
    if value is None or isinstance(value, str):
        return value
    if np.isscalar(value):
        return values.number("facing", value)
    target = values.numbers("facing", value, (-1,), "degrees, a name or a point [x, y]")
    if len(target) not in (2, 3):
        raise SettingError("facing", "facing must be degrees, a name or a point [x, y]")
    return target[:2]


def _check_labels(body: Body) -> None:
    if not isinstance(body.name, str) or not body.name.strip() or len(body.name) > 200:
        raise SettingError("name", "a name must be text of 1 to 200 characters")
    if body.colour is not None and not re.fullmatch(r"#[0-9a-fA-F]{6}", str(body.colour)):
        raise SettingError("colour", f'a colour is written like "#d9480f", not {body.colour!r}')
