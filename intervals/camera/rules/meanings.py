"""The checks that each kind of phrase stands for. docs/shots.md says the same in words."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from intervals.camera.bodies import Body
from intervals.camera.rules import framing, solids, spacing
from intervals.camera.rules.checks import Check, Measure
from intervals.camera.scene import Scene
from intervals.camera.values import LARGEST
from intervals.errors import ModelError

Checks: TypeAlias = Iterator[Check]
Bodies: TypeAlias = Sequence[Body]

FAR = 100 * LARGEST  # stands for no limit: no scene reaches it
PICTURE = (-1.0, 1.0, -1.0, 1.0)
THIRDS = {"left": (-1, -1 / 3), "centre": (-1 / 3, 1 / 3), "right": (1 / 3, 1)}
SIDES = {"left": 1, "right": -1}

# The picture's height at the subject, in heights of the subject.
SIZES = {
    "extreme close-up": (0.0, 0.15),
    "close-up": (0.15, 0.33),
    "medium close-up": (0.33, 0.5),
    "medium shot": (0.5, 0.75),
    "medium long shot": (0.75, 1.05),
    "full shot": (1.05, 1.7),
    "long shot": (1.7, 4.0),
    "extreme long shot": (4.0, FAR),
}
# Degrees from the way that the subject faces, give or take `SPREAD`.
VIEWS = {"front": 0, "three-quarter front": 45, "profile": 90}
VIEWS |= {"three-quarter back": 135, "back": 180}
SPREAD = 22.5
# Above (1) or below (-1) so many degrees from the level of the subject's eyes.
ANGLES = {"high angle": (1, 15), "low angle": (-1, -10), "overhead angle": (1, 70)}
EYE_LEVEL = 0.15


def each(measure: Measure, subjects: Bodies, *numbers: float) -> Checks:
    return (Check(measure, (subject,), numbers) for subject in subjects)


def rectangle(subjects: Bodies, left: float, right: float, bottom: float, top: float) -> Checks:
    """The edges are percentages from the picture's bottom left corner."""
    edges = (*_picture_range(left, right), *_picture_range(bottom, top))
    return each(framing.on_screen, subjects, *edges)


def headroom(subjects: Bodies, least: float = 3, most: float = 20) -> Checks:
    low, high = _picture_range(least, most)
    return each(framing.headroom, subjects, -1, 1, -high, -low)


def size(subjects: Bodies, name: str) -> Checks:
    least, most = SIZES[name]
    yield from each(framing.sized, subjects, least, most)
    if least > 1:
        yield from each(framing.in_frame, subjects)
    else:
        yield from each(framing.on_screen, subjects, *PICTURE)


def view(scene: Scene, subjects: Bodies, name: str, side: str | None = None) -> Checks:
    both = side is None and VIEWS[name] % 180 != 0
    measure = spacing.seen_from_either_side if both else spacing.seen_from
    for subject in subjects:
        bodies = (subject, target) if (target := scene.faced(subject)) else (subject,)
        yield Check(measure, bodies, (VIEWS[name] * SIDES[side or "left"], SPREAD))


def left_of(firsts: Bodies, seconds: Bodies) -> Checks:
    return (Check(framing.left_of, _pair(a, b)) for a in firsts for b in seconds)


def shoulder(subjects: Bodies, near: Body, side: str | None = None) -> Checks:
    for subject in subjects:
        pair = _pair(subject, near)
        yield Check(spacing.over_shoulder, pair, (SIDES[side or "left"],), two_sided=not side)
        yield Check(solids.unhidden, (subject,), obstacles=(near,))
    yield from each(framing.on_screen, (*subjects, near), *PICTURE)


def line(first: Body, second: Body, side: str | None = None) -> Checks:
    numbers = (SIDES[side or "left"],)
    yield Check(spacing.beside_line, _pair(first, second), numbers, two_sided=not side)


def unhidden(subjects: Bodies, obstacles: Bodies) -> Checks:
    for subject in subjects:
        others = tuple(body for body in obstacles if body is not subject)
        yield Check(solids.unhidden, (subject,), obstacles=others)


def hidden(subjects: Bodies, obstacle: Body) -> Checks:
    return (Check(solids.hidden, _pair(subject, obstacle)) for subject in subjects)


def clear(distance: float, obstacles: Bodies) -> Checks:
    yield Check(solids.clear, (), (distance,), obstacles=tuple(obstacles))


def limits(measure: Measure, low: float, high: float, subjects: Bodies | None = None) -> Checks:
    ordered(low, high)
    if subjects is None:
        return iter([Check(measure, (), (low, high))])
    return each(measure, subjects, low, high)


def limit(measure: Measure, most: float) -> Checks:
    yield Check(measure, (), (most,))


def ordered(low: float, high: float) -> None:
    if low >= high:
        raise ModelError(f"the range from {low:g} to {high:g} leaves no room")


def _picture_range(low: float, high: float) -> tuple[float, float]:
    ordered(low, high)
    if high > 100:
        raise ModelError(f"{high:g}% is outside the picture")
    return low / 50 - 1, high / 50 - 1


def _pair(first: Body, second: Body) -> tuple[Body, Body]:
    if first is second:
        raise ModelError(f"this rule needs two different things, not {first.name} twice")
    return first, second
