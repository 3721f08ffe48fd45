"""What a shot's required rules already say about its part in a sequence."""

from collections.abc import Iterator

from intervals.camera.bodies import Actor, Body
from intervals.camera.rules import framing, solids, spacing
from intervals.camera.rules.checks import Check, Measure
from intervals.camera.rules.meanings import SIZES
from intervals.camera.shot import Shot

CLOSE = SIZES["close-up"][1]  # of an actor's height: a picture no taller is a close-up


def subjects(shot: Shot) -> tuple[Body, ...]:
    """Those who must be in the picture throughout, unless only as a shoulder, or hidden."""
    asides = {check.bodies[1] for check in _throughout(shot, spacing.over_shoulder)}
    asides |= {c.bodies[0] for r in shot.required for c in r.checks if c.measure is solids.hidden}
    pictured = (check.bodies[0] for check in _throughout(shot, *framing.PICTURED))
    return tuple(body for body in dict.fromkeys(pictured) if body not in asides)


def unguarded(shot: Shot) -> list[Actor]:
    """The actors among the subjects whom no rule keeps from being hidden."""
    others = len(shot.scene.bodies) - 1
    checks = _throughout(shot, solids.unhidden)
    guarded = {check.bodies[0] for check in checks if len(check.obstacles or ()) == others}
    return [body for body in subjects(shot) if isinstance(body, Actor) and body not in guarded]


def is_close_up(shot: Shot) -> bool:
    checks = (check for rule in shot.required for check in rule.checks)
    return any(check.measure is framing.sized and check.numbers[1] <= CLOSE for check in checks)


def side(shot: Shot, line: tuple[Body, Body], time: float) -> int:
    """1 if the camera must be left of the line at that time, -1 if right of it, and else 0."""
    for rule in shot.required:
        for check in rule.checks if rule.start <= time <= rule.end else ():
            stated = check.measure is spacing.beside_line and not check.two_sided
            if stated and set(check.bodies) == set(line):
                return int(check.numbers[0]) * (1 if check.bodies == line else -1)
    return 0


def _throughout(shot: Shot, *measures: Measure) -> Iterator[Check]:
    for rule in shot.required:
        if rule.start <= shot.start and shot.end <= rule.end:
            yield from (check for check in rule.checks if check.measure in measures)
