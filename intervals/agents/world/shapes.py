"""The description of a world: shapes whose measures are formulas in a net's locations."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from intervals.agents.nets.formulas import Condition, Formula
from intervals.errors import Place

# Okabe and Ito's, which stay apart for every kind of colour blindness. "ink" is the text's colour.
COLOURS = {
    "ink": "#222222",
    "grey": "#999999",
    "blue": "#0072B2",
    "sky": "#56B4E9",
    "green": "#009E73",
    "yellow": "#F0E442",
    "orange": "#E69F00",
    "red": "#D55E00",
    "purple": "#CC79A7",
}
# The measures that each kind of shape needs.
KINDS = {
    "circle": ("radius",),
    "box": ("size",),
    "wedge": ("radius", "spread"),
    "polygon": ("points",),
    "line": ("points",),
    "arrow": ("points",),
    "text": (),
}

Point = Sequence[Formula]


@dataclass(frozen=True, eq=False)
class Shape:
    """A shape of one of the `KINDS`, drawn about the point `at` and turned by `angle` radians.

    A box is centred, and a wedge opens by `spread` radians about its x axis. `text` and the number
    `value` label any shape. It is drawn only `when` a condition holds, if one is given, and leaves
    a `trail` if asked. `drag` maps states to what a drag sets them to, in terms of `pointer.x` and
    `pointer.y`; True sets the states that `at` names.

    >>> ball = Shape("ball", "circle", at=("x", "y"), radius=0.1, colour="orange", drag=True)
    """

    name: str
    kind: str
    _: KW_ONLY
    at: Point = (0, 0)
    angle: Formula = 0
    radius: Formula | None = None
    size: Point | None = None
    spread: Formula | None = None
    points: Sequence[Point] | None = None
    text: str = ""
    value: Formula | None = None
    colour: str = "blue"
    fill: bool = True
    opacity: float = 1.0
    trail: bool = False
    when: Condition | None = None
    drag: bool | Mapping[str, Formula] = False
    place: Place | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class World:
    """`shapes` from back to front, seen within `view`: the range of x, and that of y.

    `plots` groups the locations that are worth a graph.
    """

    view: Sequence[Sequence[float]] | None = None
    shapes: Sequence[Shape] = ()
    plots: Sequence[str | Sequence[str]] = ()
    place: Place | None = field(default=None, repr=False)
