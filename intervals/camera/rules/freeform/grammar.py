"""The grammar of freely worded rules: patterns over tokens, and what each one means.

Patterns are written as in `lexicon`, in the words that synonyms are replaced by, and without
articles or the prepositions "in", "on", "at", "of", "for" and "by". A meaning is a template of the
manual's phrases, or a function from `actions`. A clause without {who} is about the nearest name.
"""

import functools
import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

from intervals.camera.rules import meanings, units
from intervals.camera.rules.freeform import actions as do
from intervals.camera.rules.freeform import camera_keys, lexicon
from intervals.camera.rules.freeform.clauses import Clause
from intervals.camera.rules.freeform.lexicon import Words
from intervals.camera.rules.freeform.tokens import NAME

Meaning: TypeAlias = str | Callable[[Clause], None]

# For each slot in braces: the words that may fill it, and the value that each gives.
_CHOICES: dict[str, dict[str, str]] = {
    "size": {size: size for size in meanings.SIZES},
    "first": {size: size for size in meanings.SIZES},
    "side": {"left": "left", "right": "right", "leftof": "left", "rightof": "right"},
    "level": {"upper": "upper", "lower": "lower"},
    "vertical": {"up": "up", "down": "down"},
    "direction": {way: way for way in meanings.DIRECTIONS} | {"back": "backward"},
    "way": {way: way for way in ("clockwise", "anticlockwise", "left", "right")},
    "edge": {edge: edge for edge in ("left", "right", "upper", "lower", "across", "up", "down")}
    | {"leftof": "left", "rightof": "right"},
    "form": {"line": "line", "intersection": "line", "half": "half", "corner": "corner"},
    "part": {part: part for part in do.BODY_HEIGHTS},
    "view": {"front": "front", "behind": "back", "back": "back", "profile": "profile"}
    | {"side": "profile", "threequarter": "three-quarter front"},
}
_FRAME = "[frame | shot | inframe | onscreen]"
_OF = "[shot] [{who}]"
_SEEN = "[seen | shot | show] [from]"
_GO = "(move | truck | dolly | track | pedestal)"

# These may be said of a subject: "ana centred", "close-up of ana".
OF_SUBJECTS: dict[str, Meaning] = {
    "inframe | frame {who}": "{who} in frame?",
    "whole [{who}] inframe | fit [{who}] (inframe | frame)": "{who} in frame",
    "whole [{who}] visible [inframe]": "{who} in frame; {who} not hidden",
    "onscreen | (show | shot) {who} | (face | eyes) (inframe | onscreen)": "{who} on screen",
    f"not (outframe | exit {_FRAME}) | not (crop | cut off) [{{who}}]": "{who} in frame?",
    "outframe | not (inframe | onscreen | visible | seen) | not show {who}": "{who} out of frame",
    "[face | eyes] [clearly] visible [inframe]": "{who} on screen; {who} not hidden",
    "unhidden | not hidden | nothing hidden [shot] {who}": "{who} not hidden",
    "not hiddenby {other} | {other} not hidden [shot] {who}": "{who} not hidden by {other}",
    "hiddenby {other} | {other} hidden {who}": "{who} hidden behind {other}",
    f"groupshot {_OF}": do.group_shot,
    "single [shot] [{who}]": "{who} on screen",
    "clean single [shot] [{who}]": "{who} on screen; {others} out of frame",
    # Places in the picture
    "foreground": "{who} nearer than {others}",
    "background": "{others} nearer than {who}",
    "{who} front {other} | {other} behind {who}": "{who} nearer than {other}",
    f"[frame] centre [third] {_FRAME}": "{who} on screen centre",
    f"(dead | exactly) centre {_FRAME}": "{who} on screen 45% to 55% across and 0% to 100% up",
    f"[frame | onscreen | to] {{side}} [side | third] {_FRAME} | {{side}} centre": (
        "{who} on screen {side}"
    ),
    "[to] leftof {other}": "{who} left of {other}",
    "[to] rightof {other}": "{who} right of {other}",
    f"[eyes] ({{side}} | {{level}} [{{side}}]) [vertical | horizontal] [third] {{form}} {_FRAME}": (
        do.grid
    ),
    f"{{level}} {{side}} [third] {_FRAME} | {{level}} [third] {_FRAME}": do.grid,
    f"eyes [{{who}}] [along | near] upper [horizontal] (third [line] | line) {_FRAME}": (
        "{who} on screen 0% to 100% across and 60% to 73% up"
    ),
    f"[eyes [{{who}}]] PERCENT [way] [from] {{edge}} [edge] {_FRAME}": do.position,
    "[exit] headroom [above {who}] | not (crop | cut off) [upper] [{who}] face": (
        "{who} with headroom"
    ),
    "offcentre": "{who} with lead room",
    "PERCENT headroom | headroom PERCENT": do.headroom,
    "[exit] leadroom | look towards frame | look inframe | face (inframe | towards frame)": (
        "{who} with lead room"
    ),
    "(face | look | lookat | move | walk) [frame] {side} [frame]": "{who} facing screen {side}",
    "(move | walk) [frame] [from] left to right [across frame]": "{who} facing screen right",
    "(move | walk) [frame] [from] right to left [across frame]": "{who} facing screen left",
    # Sizes
    f"{{size}} {_OF} | frame {{who}} {{size}} [shot]": "{who} in {size}",
    "[from] {first} [shot] to {size} [shot] | to {size} [shot]": do.resize,
    "[fill] PERCENT (frame | shot | onscreen) [height] | fill PERCENT": do.fills,
    "fill [whole] frame | fill frame , {who}": "{who} fills 75% to 95% of the frame height",
    "face [{who}] fill [whole] frame": "{who} in close-up",
    f"(steady size | size steady | not change size | size not change) {_FRAME}": (
        "{who} at a steady size"
    ),
    # Angles
    f"{_SEEN} {{view}} [shot] | (seen | shot | show) {{view}}": "{who} seen from {view}",
    f"{_SEEN} {{side}} {{view}} [shot]": "{who} seen from {side} {view}",
    f"{_SEEN} (threequarter front | front threequarter) [shot]": (
        "{who} seen from three-quarter front"
    ),
    f"{_SEEN} (threequarter (back | behind) | (back | behind) threequarter) [shot]": (
        "{who} seen from three-quarter back"
    ),
    "[seen | shot | show] from {side} [side]": "{who} seen from {side} profile",
    "(face | lookat | look [straight] towards | look straight) (camera | lens)": (
        "{who} seen from front"
    ),
    "(back to | face away from) camera": "{who} seen from back",
    f"{_SEEN} high_angle [shot] | [seen | shot | show] from [high] above": (
        "{who} seen from high angle"
    ),
    f"{_SEEN} low_angle [shot] | [seen | shot | show] from below": "{who} seen from low angle",
    f"{_SEEN} overhead {_OF}": "{who} seen from overhead angle; {who} on screen",
    "[from] ANGLE (above [{who}] | high_angle | height) | (high_angle | from above) ANGLE": (
        lambda c: c.between("{who} seen from {low} deg to {high} deg above", 0, 90)
    ),
    "[from] ANGLE (below [{who}] | low_angle) | (low_angle | from below) ANGLE": (
        lambda c: c.between("{who} seen from {low} deg to {high} deg below", 0, 90)
    ),
    f"{_SEEN} [{{who}}] eyelevel [shot] | eyelevel [shot | ,] {{who}} | level , {{who}} eyes"
    " | steady height {who} [eyes]": ("camera at eye level of {who}"),
    "above [{who}] eyelevel": "camera at least 0.1 m above {who}",
    "below [{who}] eyelevel": "camera at most -0.1 m above {who}",
    "[from] {part} (height | level) [shot]": do.body_height,
    "ots [shot] [{who}] | ots [shot] [from] {other} [to | lookat | towards | onto] {who}"
    " | ots [shot] from {other} | shoulderof {other} [[to | lookat | towards | onto] {who}]"
    " | [look | shot] (atleast | from behind) ({other} [{side}] shoulder | {side} shoulder {other})"
    " [[to | lookat | towards | onto] {who}]": do.shoulder,
    "[from] (pov [shot] [from] [{who}] | {who} pov [shot]) | through {who} eyes": (
        "point of view of {who}"
    ),
    "[distance] LENGTH [away] (from | to) camera | from LENGTH [away]": do.distance,
    # Entrances and exits
    f"enter {_FRAME} [[from] [frame] {{side}} [side | edge] [frame]]"
    " | (enter [frame] | reveal) from behind {other} | [to] reveal [{who}] [from behind {other}]": (
        do.enters
    ),
    "appear from behind {other}": do.enters,
    "appear [inframe | onscreen]": do.appears,
    f"exit {_FRAME} [[to] [frame] {{side}} [side | edge] [frame]] | disappear [behind {{other}}]": (
        do.exits
    ),
}

# These are said of the camera. After "ana", as in "ana moves up", they are not understood.
OF_THE_CAMERA: dict[str, Meaning] = {
    "(lookat | look camera) [centre] {who} | face {who} | centre {who}": "{who} on screen centre",
    f"[to] (follow | track) {_OF} | pan (, | to follow) {{who}}": do.follow,
    f"trail {_OF}": partial(do.follow_from, "back"),
    f"lead {_OF}": partial(do.follow_from, "front"),
    "[straight] behind {who}": "{who} seen from back",
    "[straight] front {who}": "{who} seen from front",
    "[move] beside [{who}]": "{who} seen from profile",
    "[to] {side} [side] {who} | {who} {side} side": "{who} seen from {side} profile",
    "above {who} | look down [shot] {who}": "{who} seen from high angle",
    "below {who} | look up [shot] {who}": "{who} seen from low angle",
    "[distance] LENGTH (behind | back) [{who}]": partial(do.offset, "back"),
    "[distance] LENGTH front [{who}]": partial(do.offset, "front"),
    "[distance] LENGTH (beside | to side) [{who}]": partial(do.offset, "profile"),
    "[distance] LENGTH [to] {side} [{who}] | [distance] LENGTH [to] {who} {side}": partial(
        do.offset, "{side} profile"
    ),
    "[distance] LENGTH [away] (from | to | away) {who} | distance LENGTH {who}"
    " | distance (from | to) {who} LENGTH": do.away_from,
    "[from] distance LENGTH [away] | LENGTH (away | distance) | radius LENGTH | LENGTH radius": (
        do.distance
    ),
    "LENGTH": do.distance_or_height,
    "(steady distance | distance steady) [[from | to] {who}]": (
        "camera at a steady distance from {who}"
    ),
    "[height] LENGTH (above | off | from | atleast) ground | height above ground LENGTH"
    " | LENGTH agl": do.above_ground,
    "height LENGTH | LENGTH (high | up | height) | LENGTH air": do.height,
    "[height] LENGTH (above | atleast | overhead) [{who}] [face | eyes]": do.above,
    "LENGTH (below | atmost) [{who}] [face | eyes]": do.below,
    "ground [shot] | (low | close | near) [to] ground": "camera at most 0.5 m above the ground",
    "(above | not [move] (below | through | atmost)) ground": (
        "camera at least 0.1 m above the ground"
    ),
    "not ([move | pass | collide] through | collide [,] | enter | [move] inside)"
    " {other} | (clear | outside | out) {other}": "camera clear of {other}",
    "not {other} collide": "camera clear of {other}",
    "not collide": "camera clear of everything",
    "LENGTH clear [[from | to] {other}] | clear LENGTH [[from | to] {other}]": do.clearance,
    "[respect | obey | follow | observe | not (cross | break | jump)] actionline [[between] {who}]"
    " | (not (cross | jump) | (one | steady) side) (line | actionline) [[between] {who}]": (
        do.action_line
    ),
    # Aim
    "[look | face | tilt] straight {vertical} [shot]": "camera looks straight {vertical}",
    "[look | face | tilt] straight {vertical} {who}": (
        "camera looks straight {vertical}; {who} on screen"
    ),
    "look straight down from above | nadir [shot]": "camera looks straight down",
    "(look | face) {vertical}": "camera looks {vertical} 10 deg to 91 deg",
    "(look | tilt | face) ([{vertical}] [to] ANGLE | ANGLE {vertical}) [shot]"
    " | ANGLE {vertical} [shot | tilt]": do.looks,
    "[look] level | look (straight front | horizontal | horizontally) | not tilt": (
        "camera looks level"
    ),
    # Movement
    "static [shot] | not move [all] | steady": (
        "camera speed under 0 m/s; camera turn rate under 0 deg/s"
    ),
    "tripod [shot]": "camera speed under 0 m/s",
    "not [camera] rotate | not pan or tilt | steady (rotate | orientation | direction)": (
        "camera turn rate under 0 deg/s"
    ),
    "[move] (steady speed | speed steady)": "camera at a steady speed",
    "[move] [speed] SPEED": do.speed,
    "[rotate | pan | turnrate] RATE": do.turn_rate,
    "[acceleration] ACCELERATION": do.acceleration,
    "[move] slow [move | speed] | not move [too] fast": do.slow,
    "[move] smooth [camera] [move] | not (sudden | jerky | abrupt) [camera] move": (
        "camera acceleration under 2 m/s^2"
    ),
    "fast": lambda c: c.note("no least speed is implied; state one if you need it"),
    f"pushin [shot] [towards | to] [{{who}}] | {_GO} [forward] towards {{who}}": partial(
        do.along_axis, True
    ),
    f"pullout [shot] [[from] {{who}}] | {_GO} [backward] away [from] {{who}}": (
        partial(do.along_axis, False)
    ),
    f"({_GO} | push | pull) [straight] [to] {{direction}}": (
        partial(do.moves, "camera moves {direction}")
    ),
    f"{_GO} [from] left to right": partial(do.moves, "camera moves right"),
    f"{_GO} [from] right to left": partial(do.moves, "camera moves left"),
    "(rise | descend) to [height] LENGTH": do.climb,
    "rise [straight] [up] [shot]": partial(do.moves, "camera moves up"),
    "descend [straight] [down] [shot]": partial(do.moves, "camera moves down"),
    "(pan | rotate) [camera] [to] {side}": partial(do.turns, "camera pans {side}"),
    "pan [slow] [from] left to right | left to right pan": partial(do.turns, "camera pans right"),
    "pan [slow] [from] right to left | right to left pan": partial(do.turns, "camera pans left"),
    "(tilt | pan) [camera] {vertical}": partial(do.turns, "camera tilts {vertical}"),
    "(pan | tilt | move) [from {other}] to {who}": do.pan_between,
    # Words for the keys of [camera]
    f"zoomin {_OF} | zoom towards {{who}}": partial(camera_keys.zoom, True),
    "zoomout [shot] [[from] {who}]": partial(camera_keys.zoom, False),
    f"zoom {_OF}": partial(camera_keys.named_move, "zoom"),
    f"dollyzoom {_OF}": partial(camera_keys.named_move, "dolly-zoom"),
    f"crane {_OF}": partial(camera_keys.named_move, "crane"),
    f"(dolly | truck) {_OF}": partial(camera_keys.named_move, "dolly"),
    f"pan {_OF}": partial(camera_keys.named_move, "pan"),
    "[ANGLE] [{way}] (orbit [shot] [{way}] [around] | (move | rotate) around) [{who}] [{way}]"
    " | (orbit | move | rotate) [{way}] ANGLE [{way}] [around] [{who}] [{way}]"
    " | orbit [around] {who} [{way}] ANGLE [{way}]": camera_keys.orbit,
    "[lens] MM [lens]": camera_keys.lens,
    "fov ANGLE | ANGLE fov": camera_keys.field_of_view,
    "widelens": "lens under 35 mm",
    "normallens": "lens over 40 mm; lens under 58 mm",
    "longlens": "lens over 70 mm",
    "dutch [shot] [ANGLE] | ANGLE dutch [shot]": camera_keys.dutch,
    "(level | straight) horizon | horizon (level | straight) | not dutch": (
        camera_keys.level_horizon
    ),
    "ease": camera_keys.eased,
}


class Production(NamedTuple):
    """`slots` has the choices that a run of tokens makes, and `roles` the slot for each token."""

    meaning: Meaning
    of_camera: bool
    slots: dict[str, str]
    roles: tuple[str, ...]


@functools.cache
def productions() -> dict[Words, list[Production]]:
    """Every run of tokens that is a clause, with what it may mean."""
    table: dict[Words, list[Production]] = {}
    for of_camera, grammar in ((True, OF_THE_CAMERA), (False, OF_SUBJECTS)):
        for pattern, meaning in grammar.items():
            for symbols in lexicon.expand(pattern):
                for choice in itertools.product(*map(_options, symbols)):
                    words, roles, values = zip(*choice, strict=True)
                    slots = {r: value for r, value in zip(roles, values, strict=True) if value}
                    table.setdefault(words, []).append(Production(meaning, of_camera, slots, roles))
    return table


def _options(symbol: str) -> Iterator[tuple[str, str, str]]:
    """The tokens that a symbol matches: each one's word, its slot, and the value of a choice."""
    slot = symbol.strip("{}")
    if symbol in ("{who}", "{other}"):
        yield NAME, slot, ""
    elif symbol in units.KINDS:
        yield symbol, "amount", ""
    elif slot != symbol:
        yield from ((word, slot, value) for word, value in _CHOICES[slot].items())
    else:
        yield symbol.replace("_", " "), "", ""


@functools.cache
def vocabulary() -> frozenset[str]:
    """Every word that the grammar and the lexicon know."""
    runs = [*productions(), *lexicon.synonyms(), tuple(lexicon.SYNONYMS)]
    runs += lexicon.expand(f"{lexicon.FILLERS} | {lexicon.PREPOSITIONS}")
    return frozenset(word for run in runs for word in run if word.islower())
