"""Margins of the rules about where the camera is and how it moves, whatever it sees."""

from intervals.camera.rules.checks import Figures, Numbers
from intervals.camera.rules.symbols import (
    DEGREE,
    NEAR,
    Margin,
    Vector,
    Viewpoint,
    cross,
    dot,
    length,
    minus,
    root,
    rough_length,
)
from intervals.model.expression import Expression, as_expression
from intervals.model.functions import cos, maximum, sin, sqrt

BOUNDS_TOLERANCE = 1e-4  # metres: a range of one number can then be kept to, and exported
SHOULDER_BEHIND, SHOULDER_BESIDE, SHOULDER_ABOVE = (0.4, 3.0), (0.2, 1.5), (-0.3, 0.3)


def inside(camera: Viewpoint, _: Figures, numbers: Numbers) -> list[Margin]:
    """The camera is in a box: the least and most of x, of y and of z."""
    margins = []
    for value, low, high in zip(camera.position, numbers[::2], numbers[1::2], strict=True):
        margins += _between(value, low - BOUNDS_TOLERANCE, high + BOUNDS_TOLERANCE)
    return margins


def height(camera: Viewpoint, _: Figures, numbers: Numbers) -> list[Margin]:
    return _between(camera.position[2], *numbers)


def lens(camera: Viewpoint, _: Figures, numbers: Numbers) -> list[Margin]:
    return [Margin(margin.value, camera.lens) for margin in _between(camera.lens, *numbers)]


def distance(camera: Viewpoint, figures: Figures, numbers: Numbers) -> list[Margin]:
    return _between(length(minus(camera.position, figures[0].eyes)), *numbers)


def eye_level(camera: Viewpoint, figures: Figures, numbers: Numbers) -> list[Margin]:
    return _between(camera.position[2] - figures[0].eyes[2], *numbers)


def elevation(camera: Viewpoint, figures: Figures, numbers: Numbers) -> list[Margin]:
    """Seen from the eyes, the camera is above (side 1) or below (-1) an angle from the level."""
    (side, angle), offset = numbers, minus(camera.position, figures[0].eyes)
    rise = offset[2] * cos(angle * DEGREE) - length(offset[:2]) * sin(angle * DEGREE)
    return [Margin(side * rise, rough_length(offset)), Margin(length(offset) - NEAR)]


def seen_from(camera: Viewpoint, figures: Figures, numbers: Numbers) -> list[Margin]:
    """In plan, the camera is in a wedge about a bearing that is `middle` degrees from the facing.

    A second figure is what the first faces. The wedge is at most a half-plane.
    """
    (middle, spread), (ahead, left, scale) = numbers, _relative(camera, figures)
    return _wedge(ahead, left, middle, spread, scale)


def seen_from_either_side(camera: Viewpoint, figures: Figures, numbers: Numbers) -> list[Margin]:
    """As `seen_from`, in that wedge or in its mirror image."""
    (middle, spread), (ahead, left, scale) = numbers, _relative(camera, figures)
    return _wedge(ahead, abs(left), middle, spread, scale)


def beside_line(camera: Viewpoint, figures: Figures, numbers: Numbers) -> list[Margin]:
    """In plan, the camera is left (side 1) or right (-1) of the line from one figure to another."""
    start, end = (figure.centre[:2] for figure in figures)
    line = minus(end, start)
    return [Margin(numbers[0] * cross(line, minus(camera.position[:2], start)), rough_length(line))]


def over_shoulder(camera: Viewpoint, figures: Figures, numbers: Numbers) -> list[Margin]:
    """The camera is behind the second figure, to its left (side 1) as it looks at the first."""
    subject, near = figures
    line, offset = minus(subject.eyes, near.eyes)[:2], minus(camera.position, near.eyes)
    span, scale = length(line), rough_length(line)
    beside = _between(numbers[0] * cross(line, offset), *(span * x for x in SHOULDER_BESIDE))
    behind = _between(-dot(line, offset[:2]), *(span * x for x in SHOULDER_BEHIND))
    level = _between(offset[2], *map(as_expression, SHOULDER_ABOVE))
    return [*(Margin(margin.value, scale) for margin in beside + behind), *level]


def speed(camera: Viewpoint, _: Figures, numbers: Numbers) -> list[Margin]:
    return _under(length(camera.velocity), numbers[0])


def acceleration(camera: Viewpoint, _: Figures, numbers: Numbers) -> list[Margin]:
    return _under(length(camera.acceleration), numbers[0])


def turn_rate(camera: Viewpoint, _: Figures, numbers: Numbers) -> list[Margin]:
    return _under(angular_speed(camera), numbers[0])


def angular_speed(camera: Viewpoint) -> Expression:
    """Of the camera's body, in degrees a second. Pan is about the vertical, tilt about a level
    axis across the view, and roll about the view."""
    pan, tilt, roll = camera.turning
    if roll.exact == 0:
        return length((pan, tilt))
    angle = camera.tilt * DEGREE
    return root((pan * cos(angle)) ** 2 + tilt**2 + (roll + pan * sin(angle)) ** 2)


def _between(value: Expression, low: Expression, high: Expression) -> list[Margin]:
    return [Margin(value - low), Margin(high - value)]


def _under(value: Expression, limit: Expression) -> list[Margin]:
    return [Margin(limit - value, maximum(limit, 0.01))]


def _relative(camera: Viewpoint, figures: Figures) -> Vector:
    """How far the camera is ahead of the figure and to its left, and a scale for both.

    Where the figure faces no way at all, these are undefined, and so the rule does not hold.
    """
    figure = figures[0]
    facing = figure.facing if len(figures) == 1 else minus(figures[1].mark, figure.mark)[:2]
    offset, size = minus(camera.position, figure.centre)[:2], sqrt(dot(facing, facing))
    return dot(facing, offset) / size, cross(facing, offset) / size, rough_length(offset)


def _wedge(
    ahead: Expression, left: Expression, middle: Expression, spread: Expression, scale: Expression
) -> list[Margin]:
    first, last = (middle - spread) * DEGREE, (middle + spread) * DEGREE
    return [
        Margin(left * cos(first) - ahead * sin(first), scale),
        Margin(ahead * sin(last) - left * cos(last), scale),
        Margin(length((ahead, left)) - NEAR),
    ]
