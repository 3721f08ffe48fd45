"""Plant a take in a random scene, and let the oracle write rules that it barely keeps or breaks.

Corners of paths, breaks of splines, frames and cuts all fall on or near one grid of times, and so
do the ends of the rules' spans.
"""

import re
import tomllib
from decimal import Decimal

import numpy as np

from intervals import camera
from intervals.camera.settings import ONLY_FOR
from intervals.camera.solving.moves import move_of
from tests.camera import oracle, random_scenes
from tests.camera.texts import shot_text

MOVES = ["fixed", "pan", "zoom", "dolly", "track", "orbit", "crane", "dolly-zoom", "free"]
PROPS = 3
VIEWS = [f"{side}{view}" for view in oracle.VIEWS for side in ("", "left ", "right ")]
PHRASES = [
    *(each for each in random_scenes.TEMPLATES if not re.search(r"{(n|far|rate)}|seen from", each)),
    *(f"{{a}} seen from {angle} angle" for angle in oracle.ANGLES),
    *(f"{{a}} over the {side} shoulder of {{b}}" for side in ("left", "right")),
    "camera right of the line from {a} to {b}",
    "camera clear of {p}",
    "{a} and {b} on screen",
    "{a} not hidden by {b}",
    "{a} hidden behind {b}",
]
FORMULAS = ["camera.pan", "camera.tilt", "camera.x - {a}.x", "camera.y - {p}.y + t"]


def across(moment, a, axis):
    return 100 * moment.screen(a.eyes[:, None])[axis][:, 0]


def headroom(moment, a):
    return 100 - 100 * moment.screen((a.centre + np.array([0, 0, a.height / 2]))[:, None])[1][:, 0]


# A rule with a number, whether that is a most (1) or a least (-1), and the values that it limits.
LIMITS = [
    ("camera within {n} m of {a}", 1, lambda m, a: m.far(a)),
    ("camera at least {n} m from {a}", -1, lambda m, a: m.far(a)),
    ("camera 0.1 m to {n} m from {a}", 1, lambda m, a: m.far(a)),
    ("camera {n} m clear of {a}", -1, lambda m, a: m.gap(a)),
    ("camera {n} m clear of everything", -1, lambda m, _: [*map(m.gap, m.things.values())]),
    ("camera below {n} m", 1, lambda m, _: m.place[:, 2]),
    ("camera above {n} m", -1, lambda m, _: m.place[:, 2]),
    ("lens under {n} mm", 1, lambda m, _: m.lens),
    ("lens over {n} mm", -1, lambda m, _: m.lens),
    ("{a} on screen 0% to {n}% across and 0% to 100% up", 1, lambda m, a: across(m, a, 0)),
    ("{a} on screen {n}% to 100% across and 0% to 100% up", -1, lambda m, a: across(m, a, 0)),
    ("{a} on screen 0% to 100% across and {n}% to 100% up", -1, lambda m, a: across(m, a, 1)),
    ("{a} with 0% to {n}% headroom", 1, headroom),
]
RATES = [
    ("camera speed under {n} m/s", 1, lambda m, _: m.rate(1)),
    ("camera turn rate under {n} deg/s", 1, lambda m, _: m.turn_rate()),
    ("camera.speed >= {n}", -1, lambda m, _: m.rate(1)),
    ("camera.turn_rate >= {n}", -1, lambda m, _: m.turn_rate()),
    ("camera acceleration under {n} m/s^2", 1, lambda m, _: m.rate(2)),
]
IS_A_RATE = re.compile("speed|turn.rate|acceleration")


def pick(random, items):
    return items[random.integers(len(items))]


def some(random, items, count):
    return [items[k] for k in random.permutation(len(items))[:count]]


def scene(random, grid):
    """As `random_scenes.scene`, with people who walk, stop and turn back at times of the grid."""

    def keys(reach):
        times = np.sort(some(random, grid, random.integers(2, 6)))
        places = random.uniform(-reach, reach, (len(times), 2)).round(2)
        for k in range(1, len(times)):
            places[k] = places[pick(random, [k, k, k - 1, max(k - 2, 0)])]
        return np.column_stack([times, places, 0 * times]).tolist()

    def actor(other):
        circle = 'path = { x = "2*cos(t/2)", y = "sin(t/2)" }'
        stands = f"at = {[*random.uniform(-2, 2, 2).round(2).tolist(), 0]}"
        where = pick(random, [*[f"path = {keys(1.5)}"] * 4, stands, *[circle] * (other == "ben")])
        facing = pick(random, [*[""] * 6, *(f", facing = {x}" for x in (f'"{other}"', 70, [5, 4]))])
        return f"{{ {where}{facing}, tolerance = {pick(random, [0, 0, 0, 0.1])} }}"

    props = random_scenes.scene(random, PROPS)["props"]
    props = re.sub(r"path = \[\[.*\]\]", lambda _: f"path = {keys(2)}", props)
    return {"actors": f"ana = {actor('ben')}\nben = {actor('ana')}", "props": props}


def planted(seed):
    """Two consecutive plants in one scene. Any nine seeds in a row lead with each kind of move."""
    random = np.random.default_rng(seed)
    start, step = (
        Decimal(pick(random, x.split())) for x in ("0 0 1.1 0.3 90.7", "0.55 1.1 0.7 0.5")
    )
    grid = [float(start + k * step) for k in range(-1, 9)]
    parts, count = scene(random, grid), pick(random, [2, 3, 3, 4, 6])
    first = Plant(random, MOVES[seed % 9], parts | {"start": start, "duration": count * step})
    times = {"start": start + count * step, "duration": 3 * step}
    return first, Plant(random, pick(random, MOVES), parts | times)


class Plant:
    """A `take`, the `edges` in its time, and what the oracle says of it or of a copy in a file."""

    def __init__(self, random, move, parts):
        self.random, self.move, self.parts = random, move, parts
        options = {"subject": ['"ana"'], "ease": ["true", "false"], "pieces": [1, 2, 3, 3, 6]}
        lines = [f"{k} = {pick(random, x)}" for k, x in options.items() if move in ONLY_FOR[k]]
        self.camera = "\n".join([*lines, pick(random, ["", "", "", "roll = [5, 15]"])])
        self.take = random_scenes.wandering_take(random, move, parts | {"camera": self.camera})
        self.start, self.end = self.take.start, self.take.end
        self.bounds = self._bounds(pick(random, [0.01, 0.01, 0.3, 3]))
        ends = self.take.poses([self.start, self.end])[:, :3, None] + [-0.002, 0.002]
        ends = [
            f"{key} = {box.round(4).tolist()}"
            for key, box in zip(("start", "end"), ends, strict=True)
        ]
        self.pins = some(random, ends, random.integers(3))
        self.document = tomllib.loads(self.text())
        corners = [body.route.breaks for body in self.take.shot.scene.bodies]
        breaks = move_of(self.take.shot).breaks
        edges = np.concatenate([*corners, *corners, breaks, breaks.round(9)])
        self.corners = [
            c for c in np.unique(np.concatenate(corners[:2])) if self.start <= c <= self.end
        ]
        self.edges = edges[(self.start <= edges) & (edges <= self.end)]

    def _bounds(self, room):
        """Of the camera and its lens. They hold the take's settings, so it is of their family."""
        poses = self.take.poses(np.linspace(self.start, self.end, 2000))[:, [0, 1, 2, 6]]
        columns = []
        for column, name in zip(poses.T, ("x", "y", "(pivot )?z", "lens"), strict=True):
            own = [x for key, x in self.take.settings.items() if re.match(rf"{name}\b", key)]
            columns.append([min(*column, *own) - room, max(*column, *own) + room])
        return np.round(columns, 4).tolist()

    def text(self, *rules, within=None):
        """Its own bounds may pin its ends too. Others, given as `within`, do not."""
        lines = "\n".join([self.camera, f"lens = {self.bounds[3]}", *([] if within else self.pins)])
        within = within or self.bounds[:3]
        return shot_text(*rules, move=self.move, camera=lines, within=within, **self.parts)

    def shot(self, *rules, within=None):
        return camera.parse_shot(self.text(*rules, within=within))

    def time(self):
        """On an edge, a float from it, or a little further."""
        edge = pick(self.random, self.edges)
        gap = pick(self.random, [0, 0, 0, 0, 0, np.spacing(max(edge, 1e-3)), 1e-9, 1e-3, 0.1])
        return float(np.clip(edge + gap * pick(self.random, [-1, 1]), self.start, self.end))

    def span(self):
        first, last = sorted([self.time(), self.time()])
        since, left = Decimal(str(last)) - self.parts["start"], self.end - first
        spans = [f" from {first} s to {last} s"] * 4 + [f" at {first} s", f" from {first} s"]
        spans += [f" until {last} s", f" for the first {since:f} s", f" for the last {left:.9f} s"]
        return pick(self.random, [*spans, "", " at the start", " at the end"])

    def times(self, rule, count=25, more=()):
        _, first, last = oracle.span_of(rule, self.start, self.end)
        first, last = max(first, self.start), min(last, self.end)
        near = np.concatenate([self.edges, more])[:, None] + [-1e-7, 0, 1e-7]
        return np.union1d(np.linspace(first, last, count), near.clip(first, last))

    def moment(self, poses, times, copies=6, shake=0.0):
        """Each time in `copies`, with strays to the rim, and the camera moved by about `shake`."""
        t = np.repeat(times, copies)
        turns = self.random.uniform(0, 2 * np.pi, (2 + PROPS, len(t)))
        strays = np.stack([np.cos(turns), np.sin(turns), 0 * turns], axis=-1)
        offsets = shake * self.random.normal(0, 1, (len(t), 7)) * [1, 1, 1, 10, 10, 10, 10]
        if shake:
            return oracle.Moment(self.document, lambda t: poses(t) + offsets, t, 1.02 * strays)
        return oracle.Moment(self.document, poses, t, strays)

    def keeps(self, poses, rule, time):
        """A closer look at all of its span, and at one time with many more strays."""
        phrase = oracle.span_of(rule, self.start, self.end)[0]
        dense = self.times(rule, 200, [time])
        for times, copies in ((dense, 8), (np.unique([dense[0], time, dense[-1]]), 3000)):
            looks = self._widened(times) if IS_A_RATE.search(rule) else times
            moment = self.moment(poses, looks, copies, 1e-5 * ("camera." not in rule))
            if not oracle.holds(moment, phrase).all():
                return False
        return True

    def _widened(self, times):
        """Room for the oracle's differences, which only asks more of a rate."""
        return np.unique((times[:, None] + [-3e-4, 0, 3e-4]).clip(self.start, self.end))

    def _names(self):
        a, b = self.random.permutation(["ana", "ben"]).tolist()
        return {"a": a, "b": b, "p": f"p{self.random.integers(PROPS)}"}

    def _limits(self, moment, table, slack):
        """Rules whose numbers are `slack` beyond the values seen, or if negative within them."""
        for template, sense, measure in table:
            names = self._names()
            values = moment.raw(measure.format(**names)) if isinstance(measure, str) else None
            values = measure(moment, moment.things[names["a"]]) if values is None else values
            most = np.max(sense * np.array(values))
            number = sense * (most + slack * (1 + abs(most)))
            if "camera." in template or 0.11 * ("0.1 m" in template) < number < 99:
                yield template.format(n=f"{number:.9f}", **names)

    def _raw(self):
        for formula in FORMULAS:
            formula, sense = formula.format(**self._names()), pick(self.random, [-1, 1])
            yield f"{formula} {'<=' if sense > 0 else '>='} {{n}}", sense, formula

    def kept(self, poses, spans=5, rates=RATES):
        """Rules that the oracle sees kept: for each span its views, and some of each other sort."""
        rules = []
        for span in [self.span() for _ in range(spans)]:
            times, slack = self.times("rule" + span), pick(self.random, [1e-4, 1e-3, 0.01])
            moment, shaken = (self.moment(poses, times, shake=x) for x in (0, 2e-4))
            views = [f"{name} seen from {view}" for name in ("ana", "ben") for view in VIEWS]
            phrases = [each.format(**self._names()) for each in some(self.random, PHRASES, 20)]
            limits = self._limits(moment, some(self.random, [*LIMITS, *self._raw()], 3), slack)
            for texts, count in ((views, 2), (phrases, 3), (list(limits), 2)):
                good = [x for x in texts if oracle.holds(shaken if count == 3 else moment, x).all()]
                rules += [text + span for text in some(self.random, good, count)]
            moment = self.moment(poses, self._widened(times), 1)
            rules += [
                x + span for x in self._limits(moment, some(self.random, rates, 1), 10 * slack)
            ]
        return list(dict.fromkeys(rules))

    def views_at(self, corner):
        """The views that hold up to a corner, on it and from it, and up to the floats beside it."""
        before, after = (np.nextafter(corner, way) if corner else 0.0 for way in (-np.inf, np.inf))
        spans = [(corner - 0.02, corner), (corner, corner), (corner, corner + 0.02)]
        spans += some(self.random, [(before, corner), (corner, after), (corner - 0.02, before)], 2)
        rules = []
        for first, last in np.clip(spans, self.start, self.end).tolist():
            span = f" from {first} s to {last} s"
            moment = self.moment(self.take.poses, self.times("rule" + span, 5))
            for name in ("ana", "ben"):
                good = [x for x in VIEWS if oracle.holds(moment, f"{name} seen from {x}").all()]
                rules += [f"{name} seen from {view}{span}" for view in some(self.random, good, 1)]
        return list(dict.fromkeys(rules))

    def broken(self, poses, fps, rates=RATES, origin=None, without=(0, 0)):
        """Rules of one span, each with a time at which the oracle sees it broken, mostly by very
        little. No such time is `without`. Rates are measured half way between the frames, which
        count from `origin`."""
        span = self.span()
        halves = (self.start if origin is None else origin) + (np.arange(10 * fps) + 0.5) / fps
        times = self.times("rule" + span, more=halves)
        if ((without[0] < times) & (times < without[1])).any():
            return []
        moment = self.moment(poses, times, 3)
        texts = [f"{name} seen from {view}" for name in ("ana", "ben") for view in VIEWS]
        texts += [each.format(**self._names()) for each in some(self.random, PHRASES, 20)]
        seen = {text: oracle.holds(moment, text) for text in texts}
        texts = sorted((x for x in seen if not seen[x].all()), key=lambda x: -seen[x].sum())[:3]
        texts += self._limits(moment, some(self.random, [*LIMITS, *self._raw()], 4), -1e-6)
        found = [(x + span, moment.t[oracle.holds(moment, x).argmin()]) for x in texts]
        halves = halves[(times[0] + 1e-3 < halves) & (halves < times[-1] - 1e-3)]
        if len(halves := halves[halves < self.end - 1 / fps]):
            limits = self._limits(self.moment(poses, halves, 1), some(self.random, rates, 2), -1e-4)
            found += [(x + span, None) for x in limits]
        return found
