"""Necessary conditions from limits on speed, acceleration and rate of turn, used to refute.

A limit on a rate couples the camera's poses at different times. By the mean value theorem, a camera
with a speed limit v is at most v (t1 - t0) from where it was. The other limits give similar bounds.
These hold for every move, because no move's position, velocity or aim ever jumps. Floats only
choose the instants at which the bounds are applied, so a poor choice cannot cause a false proof.

A `Claim` is one check of a rule over a span of time. `Stations` has unknowns for the camera's pose
at a few instants. A `Piece` is a constraint on those, with the rules from which it follows.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from intervals.camera.bodies import Body
from intervals.camera.rules import implied, spacing
from intervals.camera.rules.implied import Claim
from intervals.camera.rules.symbols import DEGREE, DOUBT, Vector, dot, minus
from intervals.camera.shot import Shot
from intervals.camera.solving.emptiness import Piece
from intervals.camera.solving.relaxations import Stations, constant
from intervals.camera.values import Array, widened
from intervals.model.expression import Expression

Instants: TypeAlias = tuple[float, ...]

_SHORTEST = 1e-3  # seconds; far above a time's rounding error, so a step's bounds exclude 0
_SAMPLES = 41


def critical_instants(shot: Shot, claims: Sequence[Claim], most: int) -> Iterator[Instants]:
    """Yield instants at which to test each rate limit or keep-to-one-side rule: first where the
    subject exceeds the limit most, then up to `most` combinations of the rules' starts and ends."""
    ends = sorted({time for rule in shot.required for time in (rule.start, rule.end)})
    moving = dict.fromkeys(body for claim in claims for body in claim.check.bodies if body.moves)
    for claim in claims:
        measure = claim.check.measure
        count = 3 if measure is spacing.acceleration else 2
        if measure is spacing.turn_rate:
            yield from _worst_turn(claim, implied.shown(claims), shot.within.mean(axis=1))
        elif measure in (spacing.speed, spacing.acceleration):
            for body in itertools.islice(moving, 2):
                yield from _worst_excess(claim, body, count)
        elif not claim.check.two_sided:
            continue
        inside = [time for time in ends if claim.start <= time <= claim.end]
        yield from itertools.islice(itertools.combinations(inside, count), most)


def _worst_excess(limit: Claim, body: Body, count: int) -> list[Instants]:
    """The two or three instants at which the body's own path exceeds the limit the most."""
    corners = [time for time in body.route.breaks if limit.start < time < limit.end]
    even = np.linspace(limit.start, limit.end, _SAMPLES)
    samples = np.union1d(even, corners if len(corners) < _SAMPLES // 2 else [])
    if len(samples) < count:
        return []
    chosen = np.array(list(itertools.combinations(range(len(samples)), count))).T
    times, places = samples[chosen], body.centres(samples)[chosen]
    steps = np.diff(times, axis=0)
    if count == 2:
        off, allowed = places[1] - places[0], steps[0]
    else:
        share = (steps[0] / steps.sum(axis=0))[:, None]
        off, allowed = places[1] - (1 - share) * places[0] - share * places[2], steps.prod(0) / 2
    leads = np.linalg.norm(off, axis=-1) - limit.check.numbers[0] * allowed
    return [tuple(times[:, leads.argmax()].tolist())] if leads.max() > 0 else []


def _worst_turn(limit: Claim, shown: Sequence[Claim], spot: Array) -> list[Instants]:
    """The two instants between which a camera at `spot` would exceed the turn limit the most."""
    clocks, ways = [], []
    for _, check, start, end in shown:
        if (start := max(start, limit.start)) <= (end := min(end, limit.end)):
            clocks.append(np.linspace(start, end, _SAMPLES))
            ways.append(check.bodies[0].eyes(clocks[-1]) - spot)
    if not clocks:
        return []
    times, way = np.concatenate(clocks), np.concatenate(ways)
    angles = np.arctan2(np.linalg.norm(np.cross(way[:, None], way), axis=-1), way @ way.T)
    waits = times - times[:, None]
    leads = np.where(waits > 0, np.degrees(angles) - limit.check.numbers[0] * waits, 0)
    pair = times[list(np.unravel_index(leads.argmax(), leads.shape))]
    return [tuple(pair.tolist())] if leads.max() > 0 else []


def rate_constraints(stations: Stations, claims: Sequence[Claim]) -> Iterator[Piece]:
    """Yield the bounds that the rate limits put on the camera at consecutive instants."""
    for claim in claims:
        times = [time for time, _ in stations.spans if claim.start <= time <= claim.end]
        if claim.check.measure is spacing.speed:
            yield from (_within_reach(stations, claim, *each) for each in _runs(times, 2))
        elif claim.check.measure is spacing.acceleration:
            yield from (_near_the_chord(stations, claim, *each) for each in _runs(times, 3))
        elif claim.check.measure is spacing.turn_rate:
            for start, end in _runs(times, 2):
                yield from _within_a_turn(stations, claim, implied.shown(claims), start, end)


def _runs(times: list[float], count: int) -> list[list[float]]:
    """Each `count` consecutive times, unless two of them are too close."""
    runs = (times[first : first + count] for first in range(len(times) + 1 - count))
    return [run for run in runs if np.diff(run).min() >= _SHORTEST]


def _limit_and_steps(limit: Claim, *times: float) -> list[Expression]:
    """Enclosures of the limit's number, and of the steps between the times."""
    most, *clock = map(constant, widened([limit.check.numbers[0], *times]))
    return [most, *(after - before for before, after in itertools.pairwise(clock))]


def _within_reach(stations: Stations, limit: Claim, start: float, end: float) -> Piece:
    speed, wait = _limit_and_steps(limit, start, end)
    step = minus(stations.place(end), stations.place(start))
    return Piece(limit.rules, dot(step, step) <= (speed * wait) ** 2, start, end)


def _near_the_chord(stations: Stations, limit: Claim, *times: float) -> Piece:
    """The error of linear interpolation: at t1, a camera is at most a (t1 - t0) (t2 - t1) / 2 from
    where it would be if it ran steadily from its place at t0 to that at t2."""
    acceleration, before, after = _limit_and_steps(limit, *times)
    share, places = before / (before + after), map(stations.place, times)
    off = tuple(b - (1 - share) * a - share * c for a, b, c in zip(*places, strict=True))
    near = dot(off, off) <= (acceleration * before * after / 2) ** 2
    return Piece(limit.rules, near, times[0], times[-1])


def _within_a_turn(
    stations: Stations, limit: Claim, shown: Sequence[Claim], start: float, end: float
) -> Iterator[Piece]:
    """Bound the angle between the directions to subjects that are in the picture at two times.

    Each direction is within half the picture's diagonal of the optical axis, and the axis turns no
    faster than the limit on the camera's rate of turn.
    """
    rate, wait = _limit_and_steps(limit, start, end)
    widest = rate * wait * DEGREE
    ways: list[list[tuple[Claim, Vector]]] = []
    for time in (start, end):
        widest += implied.corner_angle(stations.camera(time))
        due = [claim for claim in shown if claim.start <= time <= claim.end][:2]
        ways.append([(claim, stations.way_to(claim.check.bodies[0], time)) for claim in due])
    for (first, one), (second, other) in itertools.product(*ways):
        rules = tuple(dict.fromkeys(first.rules + second.rules + limit.rules))
        yield Piece(rules, implied.spare_angle(one, other, widest) >= -DOUBT, start, end)
