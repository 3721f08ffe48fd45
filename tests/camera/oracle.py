"""Judge a camera by docs/shots.md, in plain NumPy, sharing no formula with the product.

It reads the TOML itself, projects sampled outlines, finds a sight line's nearest approach by
ternary search, and differentiates numerically. It knows the plain wording of each phrase.
"""

import itertools
import re
import tomllib
from decimal import Decimal
from types import SimpleNamespace

import numpy as np
from scipy.spatial.transform import Rotation

SIZES = {
    "extreme close-up": (0, 0.15),
    "close-up": (0.15, 0.33),
    "medium close-up": (0.33, 0.5),
    "medium shot": (0.5, 0.75),
    "medium long shot": (0.75, 1.05),
    "full shot": (1.05, 1.7),
    "long shot": (1.7, 4),
    "extreme long shot": (4, np.inf),
}
VIEWS = {
    "front": 0,
    "three-quarter front": 45,
    "profile": 90,
    "three-quarter back": 135,
    "back": 180,
}
ANGLES = {"high": (15, 91), "low": (-91, -10), "overhead": (70, 91)}
RING = np.array([[np.cos(a), np.sin(a), 0] for a in np.linspace(0, 2 * np.pi, 90, endpoint=False)])


def follow(path, t):
    if isinstance(path, dict):
        names = {"t": t, "sin": np.sin, "cos": np.cos, "pi": np.pi, "exp": np.exp}
        columns = [eval(str(path.get(k, 0)).replace("^", "**"), names) + 0 * t for k in "xyz"]
    else:
        columns = [np.interp(t, np.array(path)[:, 0], c) for c in np.array(path, float).T[1:]]
    return np.stack(columns, axis=-1)


def heading(path, t):
    """The way of a walk. At a corner it is the next one's, unless a longer span ends there."""
    if isinstance(path, dict):
        return follow(path, t + 1e-6) - follow(path, t - 1e-6)
    keys = np.array(path, float)
    walks = [(a[0], b[1:] - a[1:]) for a, b in itertools.pairwise(keys) if (a != b)[1:3].any()]
    way = np.tile(walks[0][1] if walks else [1.0, 0, 0], (len(t), 1))
    for since, step in walks:
        way[(t >= since) & (t[0] == t[-1] or t[-1] > since)] = step
    return way


class Thing:
    """An actor or a prop at the times t, with `stray` as a share of its tolerance."""

    def __init__(self, table, t, stray):
        self.table, self.t = table, t
        turn = table.get("turn", 0)
        self.turn = Rotation.from_euler(
            "xyz", turn if np.ndim(turn) else [0, 0, turn], degrees=True
        )
        self.shape = next((key for key in ("box", "sphere", "cylinder") if key in table), "actor")
        form = table.get(self.shape, table)
        if self.shape == "box":
            centre, self.half = np.mean(form, axis=1), np.ptp(form, axis=1) / 2
        elif self.shape == "sphere":
            centre, self.half = np.array(form["centre"]), np.full(3, form["radius"])
        else:
            radius, height = form.get("radius", 0.25), form.get("height", 1.7)
            self.half = np.array([radius, radius, height / 2])
            centre = np.add(form.get("at", [0, 0, 0]), [0, 0, height / 2])
        self.mark = centre + follow(table.get("path", [[0, 0, 0, 0]]), t)
        self.centre = self.mark + table.get("tolerance", 0) * np.asarray(stray)
        self.height = np.ptp(self.outline()[:, 2])
        self.eyes = self.centre + np.array([0, 0, 0.43 * self.height * (self.shape == "actor")])

    def outline(self):
        """Points on the surface, from the centre, whose hull is nearly the solid."""
        if self.shape == "box":
            unit = np.array([[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)])
        elif self.shape == "sphere":
            rises = np.linspace(-np.pi / 2, np.pi / 2, 31)
            return self.half * np.concatenate(
                [RING[::2] * np.cos(a) + [0, 0, np.sin(a)] for a in rises]
            )
        else:
            unit = np.concatenate([np.add(RING, [0, 0, z]) for z in (-1, 1)])
        return self.turn.apply(unit * self.half)

    def local(self, points):
        return (points - self.centre) @ self.turn.as_matrix()

    def distance(self, p):
        """From local points to the solid; zero inside it."""
        if self.shape == "sphere":
            return np.maximum(np.linalg.norm(p, axis=-1) - self.half[0], 0)
        if self.shape == "box":
            return np.linalg.norm(p - p.clip(-self.half, self.half), axis=-1)
        out = np.maximum(np.hypot(p[:, 0], p[:, 1]) - self.half[0], 0)
        return np.hypot(out, np.maximum(np.abs(p[:, 2]) - self.half[2], 0))

    def cuts(self, start, end):
        """Whether it touches each segment. The distance is convex along a line."""
        a, step = self.local(start), self.local(end) - self.local(start)
        share = (-(a * step).sum(axis=1) / (step**2).sum(axis=1)).clip(0, 1)
        near = np.linalg.norm(a + share[:, None] * step, axis=1) <= np.linalg.norm(self.half)
        near &= (
            (np.minimum(a, a + step) <= self.half) & (np.maximum(a, a + step) >= -self.half)
        ).all(1)
        a, step = a[near], step[near]
        low, high = np.zeros((len(a), 1)), np.ones((len(a), 1))
        for _ in range(36 if len(a) else 0):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            falls = (self.distance(a + left * step) > self.distance(a + right * step))[:, None]
            low, high = np.where(falls, left, low), np.where(falls, high, right)
        near[near] = self.distance(a + (low + high) / 2 * step) < 1e-5
        return near


class Moment:
    """The scene and the camera at the times t. `poses(t)` gives the camera.

    `stray` is one vector, which the things take in turn with its opposite, or one for each thing
    at each time.
    """

    def __init__(self, document, poses, t, stray):
        tables = document.get("actors", {}) | document.get("props", {})
        self.things = {
            name: Thing(table, t, stray[k] if np.ndim(stray) > 1 else np.multiply(stray, (-1) ** k))
            for k, (name, table) in enumerate(tables.items())
        }
        self.poses, self.t, self.pose = poses, t, poses(t)
        self.place, self.lens = self.pose[:, :3], self.pose[:, 6]
        aspect = str(document.get("camera", {}).get("aspect", "16:9")) + ":1"
        self.aspect = np.divide(*map(float, aspect.split(":")[:2]))
        self.body = self.attitude(t).as_matrix()

    def attitude(self, t):
        """Turns a camera that looks along +X, with +Y to its left, into place."""
        return Rotation.from_euler("ZYX", self.poses(t)[:, 3:6] * [1, -1, 1], degrees=True)

    def screen(self, points):
        """Across and up, from 0 to 1 in the picture, and depth; points are (times, many, 3)."""
        depth, left, up = np.moveaxis((points - self.place[:, None]) @ self.body, -1, 0)
        scale = self.lens[:, None] / 36 / depth
        return 0.5 - left * scale, 0.5 + up * scale * self.aspect, depth

    def shows(self, points, left=0, right=1, bottom=0, top=1):
        x, y, depth = self.screen(points.reshape(len(self.t), -1, 3))
        return ((depth > 0) & (left <= x) & (x <= right) & (bottom <= y) & (y <= top)).all(axis=1)

    def in_frame(self, a):
        return self.shows(a.centre[:, None] + a.outline())

    def out_of_frame(self, a):
        x, y, depth = self.screen(a.centre[:, None] + a.outline())
        beyond = [depth, x * depth, (1 - x) * depth, y * depth, (1 - y) * depth]
        return np.any([(each < 0).all(axis=1) for each in beyond], axis=0)

    def sized(self, a, name):
        span = self.screen(a.eyes[:, None])[2][:, 0] * 36 / self.aspect / self.lens / a.height
        least, most = SIZES[name]
        return (
            (least <= span)
            & (span <= most)
            & (self.in_frame(a) if least > 1 else self.shows(a.eyes))
        )

    def left_of(self, a, b):
        x, _, depth = self.screen(np.stack([a.eyes, b.eyes], axis=1))
        return (depth > 0).all(axis=1) & (x[:, 0] + 0.01 <= x[:, 1])

    def bearing(self, a):
        """Degrees from the way that it faces to the camera, positive to its left."""
        facing = a.table.get("facing", a.table.get("turn", None if "path" in a.table else 0))
        if isinstance(facing, str):
            way = self.things[facing].mark - a.mark
        elif facing is None:
            way = heading(a.table["path"], self.t)
        elif isinstance(facing, list):
            way = facing - a.mark[:, :2]
        else:
            way = np.array([[np.cos(np.radians(facing)), np.sin(np.radians(facing))]])
        to = self.place - a.centre
        return np.angle((to[:, 0] + 1j * to[:, 1]) / (way[:, 0] + 1j * way[:, 1]), deg=True)

    def seen_from(self, a, side, view):
        angle = {"left ": self.bearing(a), "right ": -self.bearing(a)}.get(
            side, abs(self.bearing(a))
        )
        return abs((angle - VIEWS[view] + 180) % 360 - 180) <= 22.5

    def rise(self, a):
        to = self.place - a.eyes
        return np.degrees(np.arcsin(to[:, 2] / np.linalg.norm(to, axis=1)))

    def along_line(self, a, b):
        """The camera from a: real part towards b, imaginary part to the left."""
        line, to = ((p[:, 0] + 1j * p[:, 1]) for p in (b.centre - a.centre, self.place - a.centre))
        return to / line * abs(line)

    def one_side(self, left):
        return left > 0 if left[0] > 0 else left < 0

    def shoulder(self, a, b):
        at = self.along_line(b, a)
        placed = (
            between(-at.real, 0.4, 3) & between(abs(at.imag), 0.2, 1.5) & self.one_side(at.imag)
        )
        level = abs(self.place[:, 2] - b.eyes[:, 2]) <= 0.3
        return placed & level & self.shows(a.eyes) & self.shows(b.eyes) & self.unhidden(a, [b])

    def blocked(self, a, b):
        return np.array([b.cuts(self.place, end) for end in (a.centre, a.eyes)])

    def unhidden(self, a, others):
        return ~np.any([self.blocked(a, b).any(axis=0) for b in others if b is not a], axis=0)

    def gap(self, b):
        return b.distance(b.local(self.place))

    def clear(self, gap):
        return np.all([self.gap(b) > gap for b in self.things.values()], axis=0)

    def raw(self, formula):
        """The value of a formula in the time, the camera's names, and the things' x and y."""
        names = {
            k: SimpleNamespace(x=a.centre[:, 0], y=a.centre[:, 1]) for k, a in self.things.items()
        }
        view = dict(zip(("x", "y", "z", "pan", "tilt", "roll", "lens"), self.pose.T, strict=True))
        view["pan"] = (view["pan"] + 180) % 360 - 180
        if re.search("speed|turn_rate", formula):
            view |= {"speed": self.rate(1), "turn_rate": self.turn_rate()}
        return eval(formula, {"t": self.t, "camera": SimpleNamespace(**view), **names})

    def rate(self, order, h=1e-4):
        t = self.t.clip(self.t[0] + h, self.t[-1] - h)
        before, now, after = (self.poses(t + k * h)[:, :3] for k in (-1, 0, 1))
        change = (after - before) / (2 * h) if order == 1 else (after - 2 * now + before) / h**2
        return np.linalg.norm(change, axis=1)

    def turn_rate(self, h=1e-4):
        t = self.t.clip(self.t[0] + h, self.t[-1] - h)
        return np.degrees((self.attitude(t - h).inv() * self.attitude(t + h)).magnitude()) / (2 * h)

    def far(self, a):
        return np.linalg.norm(self.place - a.eyes, axis=1)

    def headroom(self, a, least=3, most=20):
        top = a.centre + np.array([0, 0, a.height / 2])
        return self.shows(top, 0, 1, 1 - most / 100, 1 - least / 100)


def between(values, low, high):
    return (low <= values) & (values <= high)


THIRDS = {"left": (0, 1 / 3), "centre": (1 / 3, 2 / 3), "right": (2 / 3, 1)}
MEANINGS = {
    "A in frame": Moment.in_frame,
    "A out of frame": Moment.out_of_frame,
    "A on screen": lambda m, a: m.shows(a.eyes),
    "A on screen (left|centre|right)": lambda m, a, third: m.shows(a.eyes, *THIRDS[third]),
    "A on screen N% to N% across and N% to N% up": lambda m, a, *p: m.shows(
        a.eyes, *np.divide(p, 100)
    ),
    "A left of A": Moment.left_of,
    "A right of A": lambda m, a, b: m.left_of(b, a),
    "A with headroom": Moment.headroom,
    "A with N% to N% headroom": Moment.headroom,
    f"A in ({'|'.join(SIZES)})": Moment.sized,
    f"A seen from (left |right |)({'|'.join(VIEWS)})": Moment.seen_from,
    "A seen from (high|low|overhead) angle": lambda m, a, name: between(m.rise(a), *ANGLES[name]),
    "camera at eye level of A": lambda m, a: abs(m.place[:, 2] - a.eyes[:, 2]) <= 0.15,
    "A over the shoulder of A": Moment.shoulder,
    "A over the left shoulder of A": lambda m, a, b: (
        m.shoulder(a, b) & (m.along_line(b, a).imag > 0)
    ),
    "A over the right shoulder of A": lambda m, a, b: (
        m.shoulder(a, b) & (m.along_line(b, a).imag < 0)
    ),
    "camera on one side of the line between A and A": lambda m, a, b: m.one_side(
        m.along_line(a, b).imag
    ),
    "camera left of the line from A to A": lambda m, a, b: m.along_line(a, b).imag > 0,
    "camera right of the line from A to A": lambda m, a, b: m.along_line(a, b).imag < 0,
    "A not hidden": lambda m, a: m.unhidden(a, m.things.values()),
    "A not hidden by A": lambda m, a, b: m.unhidden(a, [b]),
    "A hidden behind A": lambda m, a, b: m.blocked(a, b).all(axis=0),
    "camera N m clear of everything": Moment.clear,
    "camera N m clear of A": lambda m, gap, b: m.gap(b) > gap,
    "camera clear of A": lambda m, b: m.gap(b) > 0,
    "camera within N m of A": lambda m, most, a: m.far(a) <= most,
    "camera at least N m from A": lambda m, least, a: m.far(a) >= least,
    "camera N m to N m from A": lambda m, least, most, a: between(m.far(a), least, most),
    "camera above N m": lambda m, z: m.place[:, 2] >= z,
    "camera below N m": lambda m, z: m.place[:, 2] <= z,
    "lens over N mm": lambda m, lens: m.lens >= lens,
    "lens under N mm": lambda m, lens: m.lens <= lens,
    "camera speed under N m/s": lambda m, most: m.rate(1) <= most,
    "camera acceleration under N m/s\\^2": lambda m, most: m.rate(2) <= most,
    "camera turn rate under N deg/s": lambda m, most: m.turn_rate() <= most,
}


def span_of(rule, start, end):
    if part := re.fullmatch(r"(.*) for the (first|last) (\S+) s", rule):
        wait, ends = Decimal(part[3]), (Decimal(str(start)), Decimal(str(end)))
        span = (start, ends[0] + wait) if part[2] == "first" else (ends[1] - wait, end)
        return part[1], *map(float, span)
    rule = rule.replace("the start", f"{start} s").replace("the end", f"{end} s")
    found = re.fullmatch(r"(.*?)(?: from (\S+) s)?(?: (?:to|until) (\S+) s)?(?: at (\S+) s)?", rule)
    return found[1], float(found[2] or found[4] or start), float(found[3] or found[4] or end)


def holds(moment, phrase):
    """For each instant."""
    if re.search("[<>]", phrase):
        return moment.raw(phrase)
    if group := re.fullmatch(r"(\w+) and (\w+) (.*)", phrase):
        return holds(moment, f"{group[1]} {group[3]}") & holds(moment, f"{group[2]} {group[3]}")
    for pattern, meaning in MEANINGS.items():
        if found := re.fullmatch(pattern.replace("A", r"(\w+)").replace("N", r"([\d.]+)"), phrase):
            words = [
                float(w) if w[:1].isdigit() else moment.things.get(w, w) for w in found.groups()
            ]
            return meaning(moment, *words) & np.ones(len(moment.t), bool)
    raise KeyError(phrase)


def faults(text, poses, rules=None, instants=10_000, strays=4):
    """The first time at which each of the rules, by default the required ones, is seen to break."""
    document = tomllib.loads(text)
    start = document.get("start", 0)
    end, found, moments = start + document["duration"], {}, {}
    loose = any(actor.get("tolerance") for actor in document.get("actors", {}).values())
    offsets = [RING[0] * 0, *(RING[:: 90 // strays + 1] if loose else [])]
    for rule in document["shot"]["require"] if rules is None else rules:
        phrase, first, last = span_of(rule, start, end)
        t = np.linspace(first, last, instants if first < last else 1)
        if (first, last) not in moments:
            moments[first, last] = [Moment(document, poses, t, stray) for stray in offsets]
        good = np.all([holds(moment, phrase) for moment in moments[first, last]], axis=0)
        found |= {} if good.all() else {rule: t[good.argmin()]}
    path, camera = poses(np.linspace(start, end, instants)), document.get("camera", {})
    limits = [*camera.get("within", [[-np.inf, np.inf]] * 3), camera.get("lens", [24, 85])]
    for column, limit in zip(path.T[[0, 1, 2, 6]], limits, strict=True):
        if not between(column, np.min(limit) - 1e-4, np.max(limit) + 1e-4).all():
            found["limits"] = start
    return found
