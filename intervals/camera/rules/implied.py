"""Redundant constraints: what framing rules imply for the camera's place and lens, at any aim.

These are necessary conditions, so they serve to refute and never to prove. They spare a search
the dimensions of pan and tilt.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from intervals.camera.bodies import Body, Glimpse
from intervals.camera.paths import Keys
from intervals.camera.rules import framing, spacing
from intervals.camera.rules.checks import Check, Figures, Measure, Numbers, Rule
from intervals.camera.rules.presence import span_of
from intervals.camera.rules.symbols import (
    Margin,
    Vector,
    Viewpoint,
    dot,
    length,
    minus,
    root,
    rough_length,
)
from intervals.camera.shapes import CYLINDER
from intervals.model.expression import Expression
from intervals.model.functions import atan, atan2, maximum, minimum

BY_FACING = (spacing.seen_from, spacing.seen_from_either_side, *framing.BY_FACING)
_MOST_PICTURED = 6


class Claim(NamedTuple):
    """A check that must hold from `start` to `end` if `rules` do."""

    rules: tuple[Rule, ...]
    check: Check
    start: float
    end: float

    def at(self, time: float) -> "Claim":
        return self._replace(start=time, end=time)

    def turns_as_it_ends(self, time: float) -> bool:
        """Whether it ends at `time` on a sharp corner of a path, and depends on the facing there.
        It is then about the leg that ends there, but that instant alone has the next one's
        facing. For an obstacle, the claim also ends when that leaves."""
        if not self.start < time <= self.end:
            return False
        check, ends = self.check, time == self.end
        facing = [b for b in check.obstacles or () if b.steers and (ends or b.presence[1] == time)]
        if ends:
            facing += [body for body in check.bodies if body.steers]
            facing += check.bodies[: check.measure in BY_FACING]
        for body in facing:
            before, after = body.headings([np.nextafter(time, -np.inf), time])
            if isinstance(body.route, Keys) and body.turning is None and (before != after).any():
                return True
        return False

    def as_rule(self) -> Rule:
        return Rule(self.rules[0].text, 0, self.start, self.end, (self.check,))


def claims(rules: Sequence[Rule], fixed: bool) -> Iterator[Claim]:
    """The rules' own checks, and those implied. A `fixed` camera sees all times in one picture."""
    own = [Claim((r,), c, *span_of(c, r.start, r.end)) for r in rules for c in r.checks]
    own = [claim for claim in own if claim.start <= claim.end]
    yield from own
    for claim in own:
        if (measure := _IMPLIED.get(claim.check.measure)) is not None:
            yield claim._replace(check=Check(measure, claim.check.bodies, claim.check.numbers))
    for first, second in itertools.combinations_with_replacement(shown(own), 2):
        (one,), (other,) = first.check.bodies, second.check.bodies
        both = tuple(dict.fromkeys(first.rules + second.rules))
        start, end = max(first.start, second.start), min(first.end, second.end)
        if one is not other and start <= end:
            yield Claim(both, Check(together, (one, other)), start, end)
        if fixed and (one.moves or other.moves or (start > end and one is not other)):
            for time in _outermost(other, second.start, second.end):
                check = Check(together, (one, Glimpse(other, time)))
                yield Claim(both, check, first.start, first.end)


def shown(claims: Sequence[Claim]) -> list[Claim]:
    """The first few claims that put eyes in the picture, one for each body and span."""
    found = {(c.check.bodies[0], c.start, c.end): c for c in claims[::-1] if shows_eyes(c.check)}
    return list(found.values())[::-1][:_MOST_PICTURED]


def shows_eyes(check: Check) -> bool:
    return check.measure in (framing.in_frame, framing.on_screen)


def _outermost(body: Body, start: float, end: float) -> set[float]:
    """The times of the two places that seem furthest apart."""
    times = np.linspace(start, end, 65)
    points = body.centres(times)
    gaps = np.linalg.norm(points[:, None] - points, axis=-1)
    return set(times[list(np.unravel_index(gaps.argmax(), gaps.shape))].tolist())


def together(camera: Viewpoint, figures: Figures, _: Numbers) -> list[Margin]:
    """Two points in the picture are no further apart than its opposite corners."""
    first, second = (minus(figure.eyes, camera.position) for figure in figures)
    return [_within_angle(first, second, _corner(camera))]


def sized(camera: Viewpoint, figures: Figures, numbers: Numbers) -> list[Margin]:
    """A shot size puts the eyes in the picture, where distance is between depth and the depth
    times the secant of a corner's angle."""
    (figure,), (least, most) = figures, numbers
    offset, unit = minus(figure.eyes, camera.position), figure.tall * camera.zoom[1] / 2
    far, scale = length(offset), rough_length(offset)
    longest = most * unit * root(1 + _corner(camera))
    return [Margin(far - least * unit, scale), Margin(longest - far, scale)]


def fits(camera: Viewpoint, figures: Figures, _: Numbers) -> list[Margin]:
    """A solid in frame holds a ball, which must fit across the picture and up it; and the ends of
    its axis must fit along the diagonal."""
    figure = figures[0].swept
    offset, half = minus(figure.centre, camera.position), figure.half
    ball = minimum(*half) * root(1 + maximum(*camera.zoom) ** 2)
    bottom, top = [
        tuple(x + s * half[2] * dx for x, dx in zip(offset, figure.axes[2], strict=True))
        for s in (-1, 1)
    ]
    margins = [Margin(length(offset) - ball, rough_length(offset))]
    margins.append(_within_angle(bottom, top, _corner(camera)))
    if figure.kind.solid is CYLINDER and not figure.kind.turned and camera.roll.exact == 0:
        # The top and bottom edges bound an angle in the camera's upright plane. Projected onto
        # that plane, the near side is at most `gap` ahead; and from a height between its ends, it
        # looks smallest when furthest.
        gap = maximum(length(offset[:2]) - half[0], 0)
        feet, head = (gap, offset[2] - half[2]), (gap, offset[2] + half[2])
        value, scale = _within_angle(feet, head, 1 / camera.zoom[1] ** 2)
        margins.append(Margin(maximum(value, abs(offset[2]) - half[2]), scale))
    return margins


def in_the_way(camera: Viewpoint, figures: Figures, _: Numbers) -> list[Margin]:
    """Enough for an upright solid to cut the sight line to the first figure's centre whenever the
    three are in line in plan: it is between them, and reaches above and below both."""
    subject, lens = (
        minus(point, figures[1].centre) for point in (figures[0].centre, camera.position)
    )
    heights = [Margin(figures[1].half[2] - abs(end[2])) for end in (subject, lens)]
    return [Margin(-dot(subject[:2], lens[:2])), *heights]


def corner_angle(camera: Viewpoint) -> Expression:
    """Radians from the picture's centre to a corner."""
    return atan(root(_corner(camera)))


def spare_angle(first: Vector, second: Vector, widest: Expression) -> Expression:
    """Positive if two vectors are less than `widest` radians apart, which may be over a half turn.
    The lengths scale away what the softened root does to the angle of very short vectors."""
    angle = atan2(_area(first, second), dot(first, second))
    return (widest - angle) * length(first) * length(second)


def _corner(camera: Viewpoint) -> Expression:
    """The squared tangent of the angle from the picture's centre to a corner."""
    return 1 / camera.zoom[0] ** 2 + 1 / camera.zoom[1] ** 2


def _within_angle(first: Vector, second: Vector, half: Expression) -> Margin:
    """The angle between two vectors is at most twice the one whose squared tangent is `half`.

    Both angles are at most 180 degrees, so that is when the sine of their difference is not
    negative. Times 1 + half, the limit's cosine is 1 - half, and its sine 2 sqrt(half).
    """
    value = 2 * root(half) * dot(first, second) - (1 - half) * _area(first, second)
    return Margin(value, rough_length(first) * rough_length(second))


def _area(first: Vector, second: Vector) -> Expression:
    """Of the parallelogram that two vectors span."""
    step = minus(second, first)
    pairs = itertools.combinations(range(len(first)), 2)
    return length(tuple(first[i] * step[j] - first[j] * step[i] for i, j in pairs))


_IMPLIED: dict[Measure, Measure] = {framing.in_frame: fits, framing.sized: sized}
