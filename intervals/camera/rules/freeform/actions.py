"""The meanings of the grammar's clauses that take more than filling in a template."""

import math

import numpy as np

from intervals.camera.bodies import Actor
from intervals.camera.rules.freeform.clauses import Clause, Offset
from intervals.camera.rules.meanings import VIEWS
from intervals.camera.rules.spans import Span
from intervals.camera.rules.units import Quantity
from intervals.camera.values import LARGEST
from intervals.errors import ModelError

TRAVELLING = ("dolly", "free", "crane", "track", "orbit", "dolly-zoom")
TURNING = ("pan", "zoom", "dolly", "free", "crane", "track", "orbit")
BODY_HEIGHTS = {"ankle": 0.07, "knee": 0.28, "hip": 0.52, "waist": 0.6, "chest": 0.73}
BODY_HEIGHTS |= {"shoulder": 0.82, "face": 0.93}  # as shares of a person's height

_SLOW_SPEED, _SLOW_TURN = 1, 15  # metres and degrees a second
_CROSSING = (0.5, 2.0)  # the least and most seconds allowed for crossing the edge of the picture


def distance(c: Clause) -> None:
    c.limit("camera at least {n} m from {who}", "camera within {n} m of {who}")


def distance_or_height(c: Clause) -> None:
    """A length alone is a distance after "from" or "follow", and otherwise says too little."""
    if not c.words & {"follow", "track", "trail", "orbit", "behind"}:
        hint = "Say what it measures, as in 'camera 3 m from ana' or 'camera 3 m above the ground'."
        raise ModelError("this length may be a distance or a height", hint=hint)
    distance(c)


def offset(view: str, c: Clause) -> None:
    """So far behind, ahead of or beside the subject. An offset along the way that the subject faces
    and one across it are two sides of one right triangle."""
    view, amount, result = view.format_map(c.slots), c.amount, c.result
    earlier = result.offsets.get((c.names, c.span))
    if earlier is not None and ("profile" in view) != ("profile" in earlier.view):
        for phrase in earlier.phrases:
            result.phrases.remove(phrase)
        view, amount = _diagonal((view, amount), (earlier.view, earlier.amount))
        c.note("the two offsets are taken as one distance, and the nearest named view")
    before, c.slots["amount"] = len(result.phrases), amount
    c.say(f"{{who}} seen from {view}")
    c.between("camera {low} m to {high} m from {who} in plan", 0, LARGEST)
    result.offsets[c.names, c.span] = Offset(view, amount, result.phrases[before:])


def _diagonal(*offsets: tuple[str, Quantity]) -> tuple[str, Quantity]:
    """The view and the distance of the point at two offsets, of which one is to a side."""
    (end, along), (side, across) = sorted(offsets, key=lambda each: "profile" in each[0])
    low, high = math.hypot(along.low, across.low), math.hypot(along.high, across.high)
    if end not in VIEWS or math.isinf(low + high):
        hint = "Give one distance ahead or behind and one to the side, or name a view."
        raise ModelError("these offsets do not say from where the subject is seen", hint=hint)
    ahead = (along.low + along.high) * (1 if end == "front" else -1)
    bearing = math.degrees(math.atan2(across.low + across.high, ahead))
    view = min(VIEWS, key=lambda name: abs(VIEWS[name] - bearing))
    sided = view if view in ("front", "back") else side.replace("profile", view)
    return sided, Quantity("LENGTH", round(low, 3), round(high, 3))


def height(c: Clause) -> None:
    c.limit("camera above {n} m", "camera below {n} m")


def above_ground(c: Clause) -> None:
    c.limit("camera at least {n} m above the ground", "camera at most {n} m above the ground")


def above(c: Clause) -> None:
    c.limit("camera at least {n} m above {who}", "camera at most {n} m above {who}")


def below(c: Clause) -> None:
    mirrored = Quantity("LENGTH", -c.amount.high, -c.amount.low)
    c.limit("camera at least {n} m above {who}", "camera at most {n} m above {who}", mirrored)


def body_height(c: Clause) -> None:
    """The camera at the height of a waist or a knee."""
    try:
        first = c.bodies[0]
    except ModelError:
        if not (actors := list(c.context.scene.actors)):
            raise
        first = actors[0]
    level = (BODY_HEIGHTS[c.slots["part"]] - 0.5) * 2 * float(first.extent[2]) - first.eye
    c.slots |= {"who": (first.name,), "amount": Quantity("LENGTH", level - 0.15, level + 0.15)}
    above(c)


def clearance(c: Clause) -> None:
    if not math.isfinite(least := c.amount.at_least().low):
        raise ModelError("a clearance is a least distance, not a greatest")
    c.say("camera {n} m clear of {other}", n=least, other=c.slots.get("other", ("everything",)))


def away_from(c: Clause) -> None:
    """From "everything", a distance is a clearance."""
    if c.slots["who"] == ("everything",):
        clearance(c)
    else:
        distance(c)


def speed(c: Clause) -> None:
    c.limit("camera speed over {n} m/s", "camera speed under {n} m/s")


def turn_rate(c: Clause) -> None:
    c.limit("camera.turn_rate >= {n}", "camera turn rate under {n} deg/s")


def acceleration(c: Clause) -> None:
    c.limit("camera.acceleration >= {n}", "camera acceleration under {n} m/s^2")


def slow(c: Clause) -> None:
    if c.words & {"zoomin", "zoomout", "zoom", "dollyzoom", "orbit"}:
        c.note("the pace is set by the shot's duration")
    elif c.words & {"pan", "tilt", "rotate"} or c.camera.stands:
        c.say("camera turn rate under {n} deg/s", n=_SLOW_TURN)
    else:
        c.say("camera speed under {n} m/s", n=_SLOW_SPEED)


def follow(c: Clause) -> None:
    c.say("{who} on screen")
    if not c.camera.stands and "pan" not in c.words:
        if not c.words & {"LENGTH"}:
            c.say("camera at a steady distance from {who}")
    elif "pan" not in c.words:
        c.note(f'with move = "{c.camera.move}" the camera does not travel; see move = "track"')
    else:
        c.needs_move(*TURNING)


def follow_from(view: str, c: Clause) -> None:
    c.say(f"{{who}} seen from {view}")
    follow(c)


def moves(template: str, c: Clause) -> None:
    c.needs_move(*TRAVELLING)
    c.say(template)


def turns(template: str, c: Clause) -> None:
    c.needs_move(*TURNING)
    c.say(template)


def along_axis(towards: bool, c: Clause) -> None:
    """A push in or a pull out: on a subject if there is one, and otherwise straight ahead."""
    c.needs_move(*TRAVELLING)
    try:
        first = c.bodies[0].name
    except ModelError:
        c.say(f"camera moves {'forward' if towards else 'backward'}")
        return
    c.say(f"camera moves {'towards' if towards else 'away from'} {{first}}", first=first)
    if "reveal" not in c.words:
        c.say("{who} on screen")


def climb(c: Clause) -> None:
    """Up or down to a height above the ground."""
    moves(f"camera moves {'up' if 'rise' in c.words else 'down'}", c)
    c.span = (c.span[1],) * 2
    above_ground(c)


def pan_between(c: Clause) -> None:
    c.needs_move(*TURNING)
    if "other" in c.slots:
        c.say("{other} on screen centre", (c.span[0],) * 2)
    c.say("{who} on screen centre", (c.span[1],) * 2)


def resize(c: Clause) -> None:
    """From one size of shot to another, or only to one."""
    if "first" in c.slots:
        c.say("{who} in {first}", (c.span[0],) * 2)
    c.say("{who} in {size}", (c.span[1],) * 2)


def action_line(c: Clause) -> None:
    pair = c.bodies if "who" in c.slots else list(c.context.scene.actors)
    if len(pair) != 2:
        hint = "Name them, as in 'keep the 180 degree rule between ana and ben'."
        raise ModelError("the line of action joins two subjects", hint=hint)
    c.say("camera on one side of the line between {a} and {b}", a=pair[0].name, b=pair[1].name)


def group_shot(c: Clause) -> None:
    c.slots.setdefault("who", ("everyone",))
    c.say("{who} on screen; {who} not hidden")


def shoulder(c: Clause) -> None:
    """Whoever is not named is the other of two actors."""
    scene, named = c.context.scene, [*c.slots.get("other", ()), *c.slots.get("who", ())]
    others = [actor.name for actor in scene.actors if actor.name not in named]
    if "other" not in c.slots:
        c.slots["who"] = c.names
        others = [name for name in others if name not in c.names]
        c.slots["other"] = tuple(others)
    elif "who" not in c.slots:
        try:
            c.slots["who"] = tuple(others) if c.names == c.slots["other"] else c.names
        except ModelError:
            c.slots["who"] = tuple(others)
    if len(c.slots["other"]) != 1 or len(c.slots["who"]) != 1:
        hint = "Name both, as in 'ana over the shoulder of ben'."
        raise ModelError("a shot over the shoulder has a near actor and a subject", hint=hint)
    c.say(f"{{who}} over the {c.slots.get('side', '')} shoulder of {{other}}".replace("  ", " "))


def fills(c: Clause) -> None:
    c.between("{who} fills {low}% to {high}% of the frame height", 0, 10_000)


def headroom(c: Clause) -> None:
    if (share := c.amount.nominal) is not None:
        c.slots["amount"] = Quantity("PERCENT", share - 3, share + 3)
    c.between("{who} with {low}% to {high}% headroom", 0, 100)


def position(c: Clause) -> None:
    """A percentage of the picture from one of its edges."""
    _, low, high, nominal = c.amount
    low, high = (low, high) if nominal is None else (nominal - 5, nominal + 5)
    if (edge := c.slots.get("edge", "left")) in ("right", "upper", "down"):
        low, high = 100 - high, 100 - low
    c.slots["amount"] = Quantity("PERCENT", low, high)
    across = "{low}% to {high}% across and 0% to 100% up"
    up = "0% to 100% across and {low}% to {high}% up"
    c.between(f"{{who}} on screen {across if edge in ('left', 'right', 'across') else up}", 0, 100)


def grid(c: Clause) -> None:
    """A line or a crossing of the grid of thirds, or a half or a corner of the picture."""
    form = c.slots.get("form", "corner")
    low = {"line": (28, 38), "half": (0, 50), "corner": (0, 33.3)}[form]
    places = {"left": low, "lower": low, "right": (100 - low[1], 100 - low[0])}
    places["upper"] = places["right"]
    across, up = (places.get(c.slots.get(key, ""), (0, 100)) for key in ("side", "level"))
    c.say("{{who}} on screen {:g}% to {:g}% across and {:g}% to {:g}% up".format(*across, *up))


def looks(c: Clause) -> None:
    """So many degrees up or down. A negative angle is down."""
    _, low, high, _ = c.amount
    if high <= 0 or (c.amount.nominal or 0) < 0:
        c.slots |= {"vertical": "down", "amount": Quantity("ANGLE", -high, -low)}
    c.slots.setdefault("vertical", "up")
    if c.amount.low < 0:
        tilt = "camera.tilt" if c.slots["vertical"] == "up" else "-camera.tilt"
        c.limit(f"{tilt} >= {{n}}", f"{tilt} <= {{n}}")
    else:
        c.between("camera looks {vertical} {low} deg to {high} deg", 0, 91)


def enters(c: Clause) -> None:
    before, after = _around(c, lead=True)
    if "other" in c.slots:
        c.say("{who} hidden behind {other}", before)
    else:
        c.say("{who} out of frame", before)
    c.say("{who} on screen", after)
    if "reveal" in c.words or "other" in c.slots:
        c.say("{who} not hidden", after)
    if "side" in c.slots:
        c.say("{who} on screen {side}", (after[0],) * 2)


def appears(c: Clause) -> None:
    """An entrance, unless the sentence goes on to say where or how: "ana appears centred"."""
    if c.words <= {"NAME", "appear", "inframe", "onscreen"}:
        enters(c)


def exits(c: Clause) -> None:
    before, after = _around(c, lead=False)
    c.say("{who} on screen", before)
    c.say("{who} hidden behind {other}" if "other" in c.slots else "{who} out of frame", after)
    if "side" in c.slots:
        c.say("{who} on screen {side}", (before[1],) * 2)


def _around(c: Clause, lead: bool) -> tuple[Span, Span]:
    """The spans before and after an entrance or an exit, which takes place within the clause's
    span. At a stated instant the subject is in the picture, having just come or about to go."""
    (start, end), (first, last) = c.span, c.context.clock.whole
    if start == end or first < start < end == last:
        end = start
        body = c.bodies[0]
        step = np.linalg.norm(np.diff(body.centres([start - 0.25, start + 0.25]), axis=0))
        width = float(body.extent[:2].max()) * (2 if isinstance(body, Actor) else 1.5)
        wait = round(float(np.clip(0.5 * width / step, *_CROSSING)), 1) if step else 1.0
        start, end = (start - wait, end) if lead else (start, end + wait)
        start, end = max(round(start, 9), first), min(round(end, 9), last)
    if start >= end:
        raise ModelError("there is no time for this entrance or exit within the shot")
    return (first, start), (end, last)
