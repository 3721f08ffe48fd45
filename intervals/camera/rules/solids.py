"""Margins of the rules about obstacles: a point's distance from a solid, and a segment's gap.

Each is in closed form and has exactly the right sign, so that it can refute as well as prove. For
a box the gap comes from the separating axis theorem. For a cylinder, the parts of a line that are
within the segment, between the two caps and within the radius are three intervals; by Helly's
theorem they share a point unless some two are disjoint.
"""

from dataclasses import replace

from intervals.camera.rules.checks import Figures, Numbers
from intervals.camera.rules.symbols import (
    Figure,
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
from intervals.model.expression import Expression
from intervals.model.functions import maximum, minimum


def clear(camera: Viewpoint, figures: Figures, numbers: Numbers) -> list[Margin]:
    """The camera is further from the solid than a distance."""
    solid = figures[0].swept
    return [Margin(_signed_distance(solid, solid.local(camera.position)) - numbers[0])]


def unhidden(camera: Viewpoint, figures: Figures, _: Numbers) -> list[Margin]:
    """The second figure touches neither sight line to the first."""
    return [Margin(gap) for gap in _sight_gaps(camera, figures[0], figures[1].swept)]


def surely_unhidden(camera: Viewpoint, figures: Figures, _: Numbers) -> list[Margin]:
    """Enough for `unhidden`, with no stray to quantify over. A stray moves no point of a sight
    line further than itself, so the line to the mark may instead miss a larger solid."""
    subject, solid = figures[0], figures[1].swept
    x, y, z = (half + subject.tolerance for half in solid.half)
    upright = solid.kind.shape == "cylinder" and not solid.kind.turned
    larger = replace(solid, half=(x, y, solid.half[2] if upright else z))
    return [Margin(gap) for gap in _sight_gaps(camera, replace(subject, stray=None), larger)]


def hidden(camera: Viewpoint, figures: Figures, _: Numbers) -> list[Margin]:
    """The second figure cuts both sight lines to the first."""
    return [Margin(-gap) for gap in _sight_gaps(camera, *figures)]


def _signed_distance(solid: Figure, point: Vector) -> Expression:
    if solid.kind.shape == "sphere":
        return length(point) - solid.half[0]
    if solid.kind.shape == "box":
        excess = [abs(x) - half for x, half in zip(point, solid.half, strict=True)]
    else:
        excess = [length(point[:2]) - solid.half[0], abs(point[2]) - solid.half[2]]
    return length(tuple(maximum(x, 0) for x in excess)) + minimum(maximum(*excess), 0)


def _sight_gaps(camera: Viewpoint, subject: Figure, solid: Figure) -> list[Expression]:
    """For the lines to the centre and to the eyes: positive if the line misses the solid, and
    negative if it passes through its inside."""
    gap = {"box": _box_gap, "cylinder": _cylinder_gap, "sphere": _ball_gap}[solid.kind.shape]
    lens = solid.local(camera.position)
    return [gap(solid.local(end), lens, solid.half) for end in (subject.centre, subject.eyes)]


def _slab_gap(a: Expression, b: Expression, half: Expression) -> Expression:
    return maximum(minimum(a, b), -maximum(a, b)) - half


def _ball_gap(a: Vector, b: Vector, half: Vector) -> Expression:
    """In any number of dimensions. The nearest point is the foot of the perpendicular, clamped."""
    step = minus(b, a)
    share = minimum(maximum(-dot(a, step) / (dot(step, step) + 1e-24), 0), 1)
    return length(tuple(x + share * dx for x, dx in zip(a, step, strict=True))) - half[0]


def _box_gap(a: Vector, b: Vector, half: Vector) -> Expression:
    gaps = [_slab_gap(*each) for each in zip(a, b, half, strict=True)]
    step = minus(b, a)
    for i, j in ((0, 1), (1, 2), (2, 0)):
        way = step[i], step[j]
        past = abs(cross((a[i], a[j]), way)) - half[i] * abs(way[1]) - half[j] * abs(way[0])
        # A line that misses this rectangle has its end outside it. Saying so changes no positive
        # sign, and makes the gap negative where the segment is seen end on and `past` is zero.
        outside = maximum(abs(b[i]) - half[i], abs(b[j]) - half[j])
        gaps.append(minimum(past / rough_length(way), outside))
    return maximum(*gaps)


def _cylinder_gap(a: Vector, b: Vector, half: Vector) -> Expression:
    step, radius = minus(b, a), half[0]
    way, climb = step[:2], step[2]
    run = dot(way, way)
    # Each times `run`: the line's height where it is nearest to the axis, and how much that
    # changes while it is within the radius.
    middle = a[2] * run - climb * dot(a[:2], way)
    change = abs(climb) * root(maximum(radius**2 * run - cross(a, way) ** 2, 0))
    past = (abs(middle) - change - half[2] * run) / (rough_length(way) * rough_length(step))
    # With both ends within the radius, only the caps can part the segment from the cylinder.
    outside = maximum(length(a[:2]), length(b[:2])) - radius
    around = _ball_gap(a[:2], b[:2], half)
    return maximum(_slab_gap(a[2], b[2], half[2]), around, minimum(past, outside))
