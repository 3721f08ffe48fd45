"""What an answer must say besides its verdict: what was left out of the input or simplified, and
which key would help a rule that fails for want of it."""

from collections.abc import Iterable, Iterator

import numpy as np

from intervals.camera.bodies import ALWAYS, USUAL_TURN_TIME, Actor, Body, Prop
from intervals.camera.paths import Keys
from intervals.camera.rules import solids
from intervals.camera.rules.checks import Check, Rule
from intervals.camera.rules.implied import BY_FACING
from intervals.camera.rules.presence import span_of, subject_of
from intervals.camera.scene import Scene
from intervals.camera.sets.following import JUMP, TOLERANCE
from intervals.camera.sets.parts import Part
from intervals.camera.shot import Shot
from intervals.camera.solving.proof import Failure
from intervals.errors import listed

_WIDE, _TINY = 1000.0, 0.25  # metres across, for a set around a person
_PERSON = 3.0  # the greatest height of one, in metres
_CORNER = 10.0  # degrees
_MOST_OF_A_KIND = 6


def notes_on(shot: Shot) -> tuple[str, ...]:
    """Sentences on how the shot's scene was read."""
    kinds = (_followers(shot.scene), _boxed(shot), _absences(shot))
    notes = [*set_notes(shot.scene)]
    for kind in kinds:
        unique = list(dict.fromkeys(kind))
        notes += unique[:_MOST_OF_A_KIND]
        if unique[_MOST_OF_A_KIND:]:
            notes[-1] += f" The like is so of {len(unique) - _MOST_OF_A_KIND} more."
    return tuple(notes)


def set_notes(scene: Scene) -> Iterator[str]:
    """What of each set's file was not read, and whether its size is plausible."""
    people = [actor for actor in scene.actors if actor.radius / 0.3 <= actor.height < _PERSON]
    for model in scene.sets:
        yield from (f"{model.name}: {note}" for note in dict.fromkeys(model.notes))
        own = [part for part in scene.parts if part.model is model and not part.animated]
        if people and own:
            corners = [part.offset + side * part.extent for part in own for side in (-1, 1)]
            across, person = np.ptp(corners, axis=0).max(), people[0]
            around = f"and {person.name} is {person.height:g} m tall"
            if across >= _WIDE:
                yield (
                    f"{model.name} is {across / 1000:.3g} km across, {around}. If its unit is the "
                    "centimetre, give the set `scale = 0.01`."
                )
            elif across < _TINY:
                yield f"{model.name} is only {across:.2g} m across, {around}. `scale` enlarges it."


def missing_keys(shot: Shot, rules: Iterable[Rule], start: float, end: float) -> tuple[str, ...]:
    """For rules that fail from `start` to `end`: sentences that name a key which may be lacking."""
    found: list[str] = []
    for rule in rules:
        for check in rule.checks:
            if check.bodies and _is_about_facing(check):
                found += _turns(check.bodies[0], rule, start, end)
            others = check.obstacles or ()
            for body in (*subject_of(check), *(each for each in others if each.moves)):
                found += _waiting(shot, body, start, end)
    return tuple(dict.fromkeys(found))[:3]


def keys_for(shot: Shot, failure: Failure | None) -> tuple[str, ...]:
    """`missing_keys` for one failure."""
    return missing_keys(shot, [failure.rule], failure.time, failure.time) if failure else ()


def _followers(scene: Scene) -> Iterator[str]:
    for body in scene.bodies:
        if (leader := body.leader) is None:
            continue
        if not leader.moves:
            yield f"{body.name} follows the node {leader.name}, which never moves."
        else:
            upright = f", but not its tilt of {leader.tilt:.0f} degrees" if leader.tilt >= 1 else ""
            yield f"{body.name} follows {leader.name} to about {1000 * TOLERANCE:g} mm{upright}."
            if leader.jumps:
                yield (
                    f"Where {leader.name} jumps, {body.name} slides across in {1e6 * JUMP:g} "
                    "microseconds, and the rules are judged on the way too."
                )
        own = [
            p.name for p in scene.parts if p.model is leader.model and p.index in leader.surfaces
        ]
        if own:
            names = listed(own if len(own) <= 4 else [*own[:3], f"{len(own) - 3} more"])
            yield f"{body.name} is not hidden by what goes with that node: {names}."


def _boxed(shot: Shot) -> Iterator[str]:
    for check in (check for rule in shot.rules for check in rule.checks):
        for body in check.bodies[: 1 if check.measure is solids.hidden else None]:
            if isinstance(body, Part):
                poses = " in all its poses" if body.animated else ""
                yield f"As a subject, {body.name} is the box around its triangles{poses}."


def _absences(shot: Shot) -> Iterator[str]:
    for rule in shot.rules:
        for check in rule.checks:
            first, last = span_of(check, rule.start, rule.end)
            if first > last:
                yield f"'{rule}' is never judged for {check.bodies[0].name}, who is absent then."
            elif (first, last) != (rule.start, rule.end):
                name = check.bodies[0].name
                yield f"'{rule}' is judged while {name} is present, from {first:g} s to {last:g} s."


def _is_about_facing(check: Check) -> bool:
    return check.measure in BY_FACING and len(check.bodies) == 1


def _turns(body: Body, rule: Rule, start: float, end: float) -> Iterator[str]:
    if isinstance(body, Part) or body.turning is not None or not body.moves:
        return
    if isinstance(body, Prop) and not body.steer:
        yield (
            f"{body.name} faces one way all along its path. With `steer = true` and "
            f"`turn_time = {USUAL_TURN_TIME:g}` it turns to follow the path."
        )
    elif body.facing is None and isinstance(body.route, Keys):
        times = body.route.breaks
        times = times[(rule.start < times) & (times <= rule.end)]
        before, after = body.headings(np.nextafter(times, -np.inf)), body.headings(times)
        angles = np.degrees(np.arccos((before * after).sum(axis=1).clip(-1, 1)))
        if len(sharp := np.flatnonzero(angles > _CORNER)):
            corner = sharp[np.abs(times[sharp] - (start + end) / 2).argmin()]
            yield (
                f"{body.name} turns {angles[corner]:.0f} degrees at once at the corner at "
                f"{times[corner]:g} s. With `turn_time = {USUAL_TURN_TIME:g}` the turn takes that "
                "many seconds, and a longer one is easier to follow."
            )


def _waiting(shot: Shot, body: Body, start: float, end: float) -> Iterator[str]:
    """A body on keys stands on its first one until that time comes, and stays on its last."""
    if isinstance(body, Part) or body.presence != ALWAYS or len(body.route.breaks) < 2:
        return
    first, last = body.route.breaks[[0, -1]].tolist()
    who = "stands" if isinstance(body, Actor) else "waits"
    if shot.start < first and start < first:
        yield (
            f"{body.name} {who} at the start of the path until {first:g} s. With "
            f"`enters = {first:g}`, {body.name} is absent until then."
        )
    if last < shot.end and last < end:
        yield (
            f"{body.name} {who} at the end of the path from {last:g} s. With "
            f"`leaves = {last:g}`, {body.name} is absent after that."
        )
