"""The phrases of the shot language: their wording, their slots and their meaning."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from intervals.camera.rules import framing, meanings, movement, spacing
from intervals.camera.rules.checks import Check
from intervals.camera.rules.meanings import FAR, each, limit, limits, progress

GROUPS = ("everything", "everyone")


@dataclass(frozen=True)
class Slot:
    """A gap in a phrase. It takes one name, several (or "everything"), a number or a choice."""

    name: str
    kind: Literal["name", "names", "number", "choice"]
    default: float | str | None = None
    unit: str = ""
    choices: tuple[str, ...] = ()


def _choice(name: str, choices: Iterable[str], default: str) -> Slot:
    return Slot(name, "choice", default, choices=tuple(choices))


_NUMBERS: dict[str, dict[str, float]] = {
    "m": {"gap": 0.5, "near": 2, "far": 5, "low": 1, "high": 3},
    "%": {"left": 10, "right": 45, "bottom": 50, "top": 90, "least": 5, "most": 15}
    | {"small": 30, "large": 50},
    "deg": {"shallow": 30, "steep": 60},
    "mm": {"wide": 35, "long": 50},
    "m/s": {"speed": 2},
    "m/s^2": {"acceleration": 1},
    "deg/s": {"rate": 30},
}
SLOTS = {
    slot.name: slot
    for slot in (
        Slot("who", "names"),
        Slot("others", "names"),
        Slot("obstacles", "names", "everything"),
        Slot("one", "name"),
        Slot("other", "name"),
        _choice("third", meanings.THIRDS, "left"),
        _choice("side", meanings.SIDES, "left"),
        _choice("size", meanings.SIZES, "medium shot"),
        _choice("view", meanings.VIEWS, "three-quarter front"),
        _choice("angle", meanings.ANGLES, "low angle"),
        _choice("vertical", meanings.VERTICALS, "down"),
        _choice("direction", meanings.DIRECTIONS, "left"),
        *(
            Slot(name, "number", default, unit)
            for unit, defaults in _NUMBERS.items()
            for name, default in defaults.items()
        ),
    )
}


@dataclass(frozen=True, eq=False)
class Phrase:
    """One kind of rule, for a menu. In `pattern`, each slot's name stands in braces.

    >>> phrase = next(each for each in PHRASES if "clear" in each.pattern)
    >>> phrase.pattern, phrase.write(gap=1), phrase.write(obstacles=["ana", "wall"])
    ('camera {gap} m clear of {obstacles}', 'camera 1 m clear of everything', \
'camera 0.5 m clear of ana and wall')
    """

    topic: str
    pattern: str
    meaning: str
    build: Callable[[Any], Iterable[Check]] = field(repr=False)
    other_wordings: tuple[str, ...] = field(repr=False)
    note: Callable[[Any], str] = field(default=lambda _: "", repr=False)

    @property
    def slots(self) -> tuple[Slot, ...]:
        return tuple(SLOTS[name] for name in re.findall(r"\{(\w+)\}", self.pattern))

    def write(self, **values: Any) -> str:
        """The text of a rule. A slot with a default may be left out."""
        given: dict[str, Any] = {slot.name: slot.default for slot in self.slots}
        given = {name: value for name, value in (given | values).items() if value is not None}
        return self.pattern.format_map({name: _spelt(value) for name, value in given.items()})


def _spelt(value: Any) -> str:
    if isinstance(value, list | tuple):
        return " and ".join(value)
    return value if isinstance(value, str) else f"{value:g}"


def _phrase(
    topic: str,
    wordings: str,
    meaning: str,
    build: Callable[[Any], Iterable[Check]],
    note: Callable[[Any], str] = lambda _: "",
) -> Phrase:
    """`note` says what the answer should tell of how the phrase was taken."""
    pattern, *others = wordings.split(" | ")
    return Phrase(topic, pattern, meaning, build, tuple(others), note)


# `s` has the value of each slot, the `scene` and the rule's `span`. Articles may be left out of
# any wording, and "is", "are" or "stays" may follow its subject.
PHRASES = (
    _phrase(
        "framing",
        "{who} in frame | {who} in the frame | {who} in shot | {who} in the picture",
        "All of the subject is in front of the camera and inside the picture.",
        lambda s: each(framing.in_frame, s.who),
    ),
    _phrase(
        "framing",
        "{who} out of frame | {who} out of the frame | {who} out of shot | {who} off screen"
        " | {who} not in the frame",
        "All of the subject is beyond one edge of the picture, or behind the camera.",
        lambda s: each(framing.out_of_frame, s.who),
    ),
    _phrase(
        "framing",
        "{who} on screen",
        "The eyes are in the picture.",
        lambda s: each(framing.on_screen, s.who, *meanings.PICTURE),
    ),
    _phrase(
        "framing",
        "{who} on screen {third} | {who} screen {third} | {who} in the {third} third",
        "The eyes are in that third of the picture.",
        lambda s: each(framing.on_screen, s.who, *meanings.THIRDS[s.third], -1, 1),
    ),
    _phrase(
        "framing",
        "{who} on screen {left}% to {right}% across and {bottom}% to {top}% up",
        "The eyes are in that rectangle, measured from the picture's bottom left corner.",
        lambda s: meanings.rectangle(s.who, s.left, s.right, s.bottom, s.top),
    ),
    _phrase(
        "framing",
        "{who} left of {others} | {who} to the left of {others} | {who} screen left of {others}",
        "Both are in front of the camera, and the first appears further left.",
        lambda s: meanings.left_of(s.who, s.others),
    ),
    _phrase(
        "framing",
        "{who} right of {others} | {who} to the right of {others} | {who} screen right of {others}",
        "Both are in front of the camera, and the first appears further right.",
        lambda s: meanings.left_of(s.others, s.who),
    ),
    _phrase(
        "framing",
        "{who} nearer than {others}",
        "The eyes of both are in the picture, and the first is at less depth.",
        lambda s: meanings.nearer(s.who, s.others),
    ),
    _phrase(
        "framing",
        "{who} with headroom | {who} has headroom | {who} have headroom | headroom for {who}",
        "The top of the head is 3% to 20% of the picture's height below its top.",
        lambda s: meanings.headroom(s.who),
    ),
    _phrase(
        "framing",
        "{who} with {least}% to {most}% headroom | {who} has {least}% to {most}% headroom"
        " | {who} headroom {least}% to {most}%",
        "The top of the head is so much of the picture's height below its top.",
        lambda s: meanings.headroom(s.who, s.least, s.most),
    ),
    _phrase(
        "framing",
        "{who} with lead room",
        "The eyes are in the picture, off centre, with more room on the side that they face.",
        lambda s: meanings.shown(s.who, meanings.by_facing(s.scene, framing.lead_room, s.who)),
    ),
    _phrase(
        "framing",
        "{who} facing screen {side}",
        "The eyes are in the picture, and face at least 10 degrees to that side of its axis.",
        lambda s: meanings.shown(
            s.who,
            meanings.by_facing(s.scene, framing.screen_direction, s.who, meanings.SIDES[s.side]),
        ),
    ),
    _phrase(
        "size",
        "{who} fills {small}% to {large}% of the frame height",
        "The subject is in the picture, and its height is that share of the picture's.",
        lambda s: meanings.filling(s.who, s.small, s.large),
    ),
    _phrase(
        "size",
        "{who} at a steady size",
        "The eyes are in the picture, and the subject stays within 10% of one size.",
        lambda s: meanings.shown(s.who, meanings.steady(movement.steady_size, s.who)),
        lambda _: "steady is within 10% of one size, on a scale in steps of 10%",
    ),
    _phrase(
        "size",
        "{who} in {size} | {who} in a {size} | a {size} of {who} | a {size} on {who}",
        "The picture's height at the subject is within that size's range, and shows the subject.",
        lambda s: meanings.size(s.who, s.size),
    ),
    _phrase(
        "angle",
        "{who} seen from {view} | {who} seen from the {view} | {who} seen in {view}"
        " | {who} in {view} | {who} from the {view}",
        "In plan, the camera is within 22.5 degrees of that bearing, on either side.",
        lambda s: meanings.view(s.scene, s.who, s.view),
    ),
    _phrase(
        "angle",
        "{who} seen from {side} {view} | {who} seen from the {side} {view}"
        " | {who} seen in {side} {view} | {who} in {side} {view}",
        "In plan, the camera is within 22.5 degrees of that bearing, on that side of the subject.",
        lambda s: meanings.view(s.scene, s.who, s.view, s.side),
    ),
    _phrase(
        "angle",
        "{who} seen from {angle} | {who} seen from a {angle} | {who} from a {angle}"
        " | a {angle} on {who} | camera at a {angle} on {who}",
        "From the eyes, the camera is over 15 degrees up, 10 degrees down or 70 degrees up.",
        lambda s: each(spacing.elevation, s.who, *meanings.ANGLES[s.angle]),
    ),
    _phrase(
        "angle",
        "{who} seen from {shallow} deg to {steep} deg above",
        "From the eyes, the camera is that far above the level.",
        lambda s: meanings.elevation(s.who, 1, s.shallow, s.steep),
    ),
    _phrase(
        "angle",
        "{who} seen from {shallow} deg to {steep} deg below",
        "From the eyes, the camera is that far below the level.",
        lambda s: meanings.elevation(s.who, -1, s.shallow, s.steep),
    ),
    _phrase(
        "angle",
        "camera looks {vertical} {shallow} deg to {steep} deg",
        "The camera's tilt is in that range.",
        lambda s: meanings.tilted(meanings.VERTICALS[s.vertical], s.shallow, s.steep),
    ),
    _phrase(
        "angle",
        "camera looks straight {vertical}",
        "The camera's axis is within 1 degree of the vertical.",
        lambda s: meanings.tilted(meanings.VERTICALS[s.vertical], 89, 91),
    ),
    _phrase(
        "angle",
        "camera looks level",
        "The camera's tilt is within 1 degree of zero.",
        lambda s: meanings.tilted(1, -1, 1),
    ),
    _phrase(
        "angle",
        "point of view of {one}",
        "The camera is just in front of the eyes, and pans within 30 degrees of their facing.",
        lambda s: meanings.by_facing(s.scene, framing.point_of_view, [s.one]),
    ),
    _phrase(
        "angle",
        "camera at eye level of {who} | {who} seen at eye level | {who} seen from eye level"
        " | {who} at eye level",
        "The camera is within 0.15 m of the height of the eyes.",
        lambda s: each(spacing.eye_level, s.who, -meanings.EYE_LEVEL, meanings.EYE_LEVEL),
    ),
    _phrase(
        "angle",
        "{who} over the shoulder of {other} | {who} seen over the shoulder of {other}"
        " | over the shoulder of {other} on {who} | {who} over {other}'s shoulder"
        " | {who} seen over {other}'s shoulder",
        "The camera is close behind one shoulder, and sees both heads.",
        lambda s: meanings.shoulder(s.who, s.other),
    ),
    _phrase(
        "angle",
        "{who} over the {side} shoulder of {other} | {who} seen over the {side} shoulder of {other}"
        " | {who} over {other}'s {side} shoulder | {who} seen over {other}'s {side} shoulder",
        "The camera is close behind that shoulder, and sees both heads.",
        lambda s: meanings.shoulder(s.who, s.other, s.side),
    ),
    _phrase(
        "angle",
        "camera on one side of the line between {one} and {other}"
        " | camera on one side of {one} and {other}"
        " | camera does not cross the line between {one} and {other}",
        "In plan, the camera never touches or crosses the line through the two.",
        lambda s: meanings.line(s.one, s.other),
    ),
    _phrase(
        "angle",
        "camera {side} of the line from {one} to {other}"
        " | camera on the {side} of the line from {one} to {other}"
        " | camera on the {side} side of the line from {one} to {other}",
        "In plan, the camera is on that side for someone who looks from the first to the second.",
        lambda s: meanings.line(s.one, s.other, s.side),
    ),
    _phrase(
        "obstacles",
        "{who} not hidden | {who} never hidden",
        "No prop or other actor touches the sight lines to the subject's centre and eyes.",
        lambda s: meanings.unhidden(s.who, s.scene.bodies),
    ),
    _phrase(
        "obstacles",
        "{who} not hidden by {others} | {who} not hidden behind {others}",
        "None of those touches the sight lines to the subject's centre and eyes.",
        lambda s: meanings.unhidden(s.who, s.others),
    ),
    _phrase(
        "obstacles",
        "{who} hidden behind {other} | {who} hidden by {other}",
        "That one thing cuts both sight lines to the subject.",
        lambda s: meanings.hidden(s.who, s.other),
    ),
    _phrase(
        "obstacles",
        "camera {gap} m clear of {obstacles} | camera at least {gap} m clear of {obstacles}",
        "The camera is at least so far from the surface of each.",
        lambda s: meanings.clear(s.gap, s.obstacles),
    ),
    _phrase(
        "obstacles",
        "camera clear of {obstacles}",
        "The camera is outside each.",
        lambda s: meanings.clear(0, s.obstacles),
    ),
    _phrase(
        "place",
        "camera within {far} m of {who} | camera at most {far} m from {who}",
        "The camera is at most so far from the eyes.",
        lambda s: limits(spacing.distance, -FAR, s.far, s.who),
    ),
    _phrase(
        "place",
        "camera at least {near} m from {who}",
        "The camera is at least so far from the eyes.",
        lambda s: limits(spacing.distance, s.near, FAR, s.who),
    ),
    _phrase(
        "place",
        "camera {near} m to {far} m from {who} | camera between {near} m and {far} m from {who}",
        "The camera's distance from the eyes is in that range.",
        lambda s: limits(spacing.distance, s.near, s.far, s.who),
    ),
    _phrase(
        "place",
        "camera {near} m to {far} m from {who} in plan",
        "The camera's level distance from the subject's axis is in that range.",
        lambda s: limits(movement.level_distance, s.near, s.far, s.who),
    ),
    _phrase(
        "place",
        "camera at a steady distance from {who}",
        "The camera stays within 20% of one distance from the eyes.",
        lambda s: meanings.steady(movement.steady_distance, s.who),
        lambda _: "steady is within 20% of one distance, on a scale in steps of 20%",
    ),
    _phrase(
        "place",
        "camera at least {low} m above the ground",
        "The ground is at least that far below the camera.",
        lambda s: meanings.above_ground(s.scene, s.span[0], s.low, FAR),
        lambda s: meanings.ground_note(s.scene, s.span[0]),
    ),
    _phrase(
        "place",
        "camera at most {high} m above the ground",
        "The ground is at most that far below the camera.",
        lambda s: meanings.above_ground(s.scene, s.span[0], -FAR, s.high),
        lambda s: meanings.ground_note(s.scene, s.span[0]),
    ),
    _phrase(
        "place",
        "camera at least {low} m above {who}",
        "The camera is at least that much higher than the eyes.",
        lambda s: limits(spacing.eye_level, s.low, FAR, s.who),
    ),
    _phrase(
        "place",
        "camera at most {high} m above {who}",
        "The camera is at most that much higher than the eyes.",
        lambda s: limits(spacing.eye_level, -FAR, s.high, s.who),
    ),
    _phrase(
        "place",
        "camera above {low} m | camera higher than {low} m | camera height over {low} m",
        "The camera's z is at least that.",
        lambda s: limits(spacing.height, s.low, FAR),
    ),
    _phrase(
        "place",
        "camera below {high} m | camera lower than {high} m | camera height under {high} m",
        "The camera's z is at most that.",
        lambda s: limits(spacing.height, -FAR, s.high),
    ),
    _phrase(
        "lens",
        "lens under {wide} mm",
        "The focal length is at most that.",
        lambda s: limits(spacing.lens, -FAR, s.wide),
    ),
    _phrase(
        "lens",
        "lens over {long} mm",
        "The focal length is at least that.",
        lambda s: limits(spacing.lens, s.long, FAR),
    ),
    _phrase(
        "motion",
        "camera speed under {speed} m/s | camera slower than {speed} m/s",
        "The camera's position moves no faster than that.",
        lambda s: limit(spacing.speed, s.speed),
        lambda s: meanings.zero_note(s.speed),
    ),
    _phrase(
        "motion",
        "camera acceleration under {acceleration} m/s^2",
        "The camera's velocity changes no faster than that.",
        lambda s: limit(spacing.acceleration, s.acceleration),
        lambda s: meanings.zero_note(s.acceleration),
    ),
    _phrase(
        "motion",
        "camera turn rate under {rate} deg/s | camera rate of turn under {rate} deg/s"
        " | camera turns under {rate} deg/s | camera turn under {rate} deg/s",
        "The camera's body turns no faster than that, in pan, tilt and roll together.",
        lambda s: limit(spacing.turn_rate, s.rate),
        lambda s: meanings.zero_note(s.rate),
    ),
    _phrase(
        "motion",
        "camera speed over {speed} m/s",
        "The camera's position moves at least that fast.",
        lambda s: limit(movement.least_speed, s.speed),
    ),
    _phrase(
        "motion",
        "camera at a steady speed",
        "The camera stays within 10% of one speed.",
        lambda s: meanings.steady(movement.steady_speed),
        lambda _: "steady is within 10% and 1 cm/s of one speed, on a scale in steps of 10%",
    ),
    _phrase(
        "motion",
        "camera moves {direction}",
        "The camera keeps moving that way, by 0.5 m or more in all.",
        lambda s: progress(movement.travels, (), s.span, *meanings.DIRECTIONS[s.direction]),
    ),
    _phrase(
        "motion",
        "camera moves towards {one}",
        "The camera keeps moving towards the eyes, by about a fifth of the distance or more.",
        lambda s: progress(movement.approaches, [s.one], s.span, 1),
    ),
    _phrase(
        "motion",
        "camera moves away from {one}",
        "The camera keeps moving away from the eyes, by about a fifth of the distance or more.",
        lambda s: progress(movement.approaches, [s.one], s.span, -1),
    ),
    _phrase(
        "motion",
        "camera pans {side}",
        "The camera keeps turning that way, by 10 degrees or more in all.",
        lambda s: progress(movement.turns, (), s.span, meanings.SIDES[s.side], 0),
    ),
    _phrase(
        "motion",
        "camera tilts {vertical}",
        "The camera keeps tilting that way, by 10 degrees or more in all.",
        lambda s: progress(movement.turns, (), s.span, 0, meanings.VERTICALS[s.vertical]),
    ),
)
