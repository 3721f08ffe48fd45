"""What a shot's required rules already say about its part in a sequence."""

from intervals.camera.bodies import Actor, Body
from intervals.camera.rules import framing, solids, spacing
from intervals.camera.rules.checks import Check, Measure, Rule
from intervals.camera.rules.meanings import SIZES
from intervals.camera.shot import Shot

CLOSE = SIZES["close-up"][1]  # of an actor's height: a picture no taller is a close-up


def subjects(shot: Shot) -> tuple[Body, ...]:
    """Those who must be in the picture throughout, unless only as a shoulder, or hidden."""
    asides = set(_throughout(shot, _checks(shot, spacing.over_shoulder), role=1))
    asides |= {check.bodies[0] for _, check in _checks(shot, solids.hidden)}
    pictured = _throughout(shot, _checks(shot, *framing.PICTURED))
    return tuple(body for body in pictured if body not in asides)


def unguarded(shot: Shot) -> list[Actor]:
    """The actors among the subjects whom no rule keeps from being hidden."""
    others = len(shot.scene.bodies) - 1
    guards = [(r, c) for r, c in _checks(shot, solids.unhidden) if len(c.obstacles or ()) == others]
    guarded = _throughout(shot, guards)
    return [body for body in subjects(shot) if isinstance(body, Actor) and body not in guarded]


def is_close_up(shot: Shot) -> bool:
    return any(check.numbers[1] <= CLOSE for _, check in _checks(shot, framing.sized))


def side(shot: Shot, line: tuple[Body, Body], time: float) -> int:
    """1 if the camera must be left of the line at that time, -1 if right of it, and else 0."""
    for rule in shot.required:
        for check in rule.checks if rule.start <= time <= rule.end else ():
            stated = check.measure is spacing.beside_line and not check.two_sided
            if stated and set(check.bodies) == set(line):
                return int(check.numbers[0]) * (1 if check.bodies == line else -1)
    return 0


def _checks(shot: Shot, *measures: Measure) -> list[tuple[Rule, Check]]:
    return [(r, check) for r in shot.required for check in r.checks if check.measure in measures]


def _throughout(shot: Shot, checks: list[tuple[Rule, Check]], role: int = 0) -> list[Body]:
    """The bodies that have this place in some check at every instant. Spans that touch join up."""
    until: dict[Body, float] = {}
    for rule, check in sorted(checks, key=lambda each: each[0].start):
        body = check.bodies[role]
        if rule.start <= (reached := until.get(body, shot.start)):
            until[body] = max(reached, rule.end)
    return [body for body, end in until.items() if end >= shot.end]
