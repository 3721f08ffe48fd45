"""Random problems with nested quantifiers, equations under `exists`, `at_least` and projections.

Every search is judged by `bisection_oracle`. That cannot show an equation to hold, so a problem
with equations is the image of a box, and gets solutions planted: the images of random points.
"""

import math
import random
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

import intervals as iv
from tests.soundness.bisection_oracle import enclose, possible

DOMAINS = [("-2", "2"), ("0", "1"), ("-1", "1.5"), ("0.1", "2.3"), ("-0.7", "0.3")]
RAYS = [("0", math.inf), ("-1.5", math.inf), (-math.inf, "0.3"), (-math.inf, math.inf)]
CONSTANTS = ["1", "2", "0.5", "0.1", "0.3", "1.5", "0.25"]
FUNCTIONS = ["sin", "cos", "sqr", "sqr", "abs", "atan", "exp", "sqrt", "ln", "floor"]
FUNCTIONS += ["tan", "tanh", "sign", "ceil", "cbrt"]
OPERATORS = ["+", "-", "*"] * 3 + ["/", "min", "max", "hypot", "atan2"]
LIMIT = 1.0  # seconds. What a search claims must hold whenever it stops.


@dataclass
class Case:
    """The `formula` over `domains`. `text` says it to the product, with the paving's `onto`."""

    domains: dict
    formula: tuple
    text: str
    onto: list | None = None
    planted: list = field(default_factory=list)  # pairs of a point and its truth


def term(rng, names, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(names if rng.random() < 0.8 else CONSTANTS)
    if rng.random() < 0.6:
        return (rng.choice(OPERATORS), term(rng, names, depth - 1), term(rng, names, depth - 1))
    return (rng.choice(FUNCTIONS), term(rng, names, depth - 1))


def comparison(rng, names):
    """The newest variable and an older one both occur, so that it is seldom trivial."""
    left = (
        rng.choice("+-"),
        (rng.choice("+-*"), names[-1], term(rng, names, 2)),
        rng.choice(names),
    )
    left = ("abs", left) if rng.random() < 0.3 else left
    return (rng.choice(["<=", ">=", "<", ">"] * 3 + ["=", "!="]), left, rng.choice(CONSTANTS))


def formula(rng, names, quantifiers, last=None):
    kind = rng.random()
    if quantifiers and kind < 0.7:
        name, head = f"t{len(names)}", rng.choice([q for q in ("forall", "exists") if q != last])
        ends, span = rng.choice(DOMAINS), rng.random()
        if span < 0.2:
            first = rng.choice(["0", "-1", ("atan", rng.choice(names))])
            ends = first, ("sin", ("+", rng.choice(names), "1"))
        elif span < 0.35:
            ends = rng.choice(RAYS)
        ranges = {f"s{len(names)}": rng.choice(DOMAINS)} if span > 0.9 else {}
        ranges[name] = ends
        return (head, ranges, formula(rng, [*names, *ranges], quantifiers - 1, head))
    if not quantifiers and kind < 0.7:
        return comparison(rng, names)
    parts = [formula(rng, names, quantifiers, last), comparison(rng, names)]
    head = rng.choice(["and", "or", "at_least", "not"])
    if head == "at_least":
        return (head, 2, *parts, formula(rng, names, min(quantifiers, 1)))
    return (head, parts[0]) if head == "not" else (head, *parts)


def tail(rng, names):
    """A comparison whose truth far out rests on its leading terms."""

    def part(depth):
        if depth == 0:
            return rng.choice(["t", "t", "t", *names, rng.choice(CONSTANTS)])
        if rng.random() < 0.65:
            return (rng.choice("+-**/"), part(depth - 1), part(depth - 1))
        inner = part(depth - 1)
        return rng.choice([("exp", ("-", "0", inner)), (rng.choice(FUNCTIONS), inner)])

    body = (rng.choice(["<=", ">"]), part(3), ("+", rng.choice(names), part(rng.randint(0, 2))))
    whole = (rng.choice(["forall", "exists"]), {"t": rng.choice(RAYS)}, body)
    return ("not", whole) if rng.random() < 0.25 else whole


def image_case(rng, domains):
    """Each variable is a function of some hidden ones, which may have to meet more."""
    hidden = {name: rng.choice(DOMAINS) for name in "abc"[: len(domains) + (rng.random() < 0.4)]}
    images = [(rng.choice("+-"), own, term(rng, list(hidden), 2)) for own in hidden][: len(domains)]
    more = [formula(rng, [*domains, *hidden], rng.random() < 0.3) for _ in range(rng.randint(0, 1))]
    parts = [*(("=", name, image) for name, image in zip(domains, images, strict=True)), *more]
    box = {name: (values,) * 2 for name, values in random_points(rng, hidden, 40).items()}
    is_planted = np.ones(40, bool)
    with np.errstate(all="ignore"):
        for name, image in zip(domains, images, strict=True):
            lo, hi, doubt = (np.broadcast_to(each, 40) for each in enclose(image, box))
            is_planted &= ~doubt & (hi - lo < 1e-9)
            box[name] = np.where(is_planted, lo, 0), np.where(is_planted, hi, 0)
    if rng.random() < 0.3:  # by way of a variable that an equation defines outright
        parts[:1] = [("=", "e", images[0]), ("=", "x", "e")]
        hidden["e"] = lo, hi = rng.choice(DOMAINS)
        is_planted &= (float(lo) < box["x"][0]) & (box["x"][1] < float(hi))
    whole = ("exists", hidden, ("and", *parts))
    for part in more:
        is_planted &= ~possible(part, box, holds=False)
    points = np.array([box[name] for name in domains]).transpose(2, 0, 1)[is_planted]
    if rng.random() < 0.4:
        text = problem_text(domains | hidden, parts)
        return Case(domains, whole, text, list(domains), [(each, True) for each in points])
    is_negated = rng.random() < 0.25
    whole = ("not", whole) if is_negated else whole
    planted = [(each, not is_negated) for each in points]
    return Case(domains, whole, problem_text(domains, [whole]), None, planted)


def random_case(seed):
    rng = random.Random(seed)
    domains = {name: rng.choice(DOMAINS) for name in "xy"[: rng.randint(1, 2)]}
    names = list(domains)
    if seed % 5 < 2:
        return image_case(rng, dict.fromkeys(domains, ("-3", "3.1")))
    if seed % 10 == 2:
        hidden = {name: rng.choice(DOMAINS) for name in "abc"[: rng.randint(1, 3)]}
        parts = [formula(rng, [*names, *hidden], rng.random() < 0.3) for _ in range(3)]
        text = problem_text(domains | hidden, parts)
        return Case(domains, ("exists", hidden, ("and", *parts)), text, names)
    if seed % 10 == 3:
        parts = [formula(rng, names, rng.random() < 0.15) for _ in range(rng.randint(3, 7))]
        whole = ("at_least", rng.randint(2, len(parts) - 1), *parts)
    else:
        whole = tail(rng, names) if seed % 10 == 4 else formula(rng, names, rng.choice([2, 2, 3]))
    return Case(domains, whole, problem_text(domains, [whole]))


def text_of(tree):
    if not isinstance(tree, tuple):
        return (
            f"({tree})".replace("inf", "oo")
            if isinstance(tree, str)
            else f"{tree}".replace("inf", "oo")
        )
    head, *rest = tree
    if head in ("forall", "exists"):
        ranges = (f"{name} in [{text_of(lo)}, {text_of(hi)}]" for name, (lo, hi) in rest[0].items())
        return f"({head} {', '.join(ranges)}: {text_of(rest[1])})"
    if head in ("and", "or") or not head[0].isalpha():
        return f"({f' {head} '.join(map(text_of, rest))})"
    return f"({head}({', '.join(map(text_of, rest))}))"


def problem_text(domains, formulas):
    variables = " ".join(f"{name} in [{lo}, {hi}];" for name, (lo, hi) in domains.items())
    return f"variables {variables} constraints {'; '.join(map(text_of, formulas))}; end"


def random_points(rng, domains, count):
    """Many lie just inside an end, where an existence test is likeliest to overstep."""

    def share():
        return rng.choice([1e-9, 1 - 1e-9, rng.random(), rng.random(), rng.random()])

    ends = {name: tuple(map(float, domain)) for name, domain in domains.items()}
    return {
        n: np.array([a + (b - a) * share() for _ in range(count)]) for n, (a, b) in ends.items()
    }


class Judge:
    """`solutions` and `others` are small boxes that surely hold a point of that kind."""

    def __init__(self, case, rng, tally):
        self.case, self.rng, self.tally = case, rng, tally
        self.problem = iv.parse(case.text)
        points = np.array(list(random_points(rng, case.domains, 16).values())).T
        boxes = np.stack([points, points], axis=2)
        lo, hi = np.array(list(case.domains.values()), float).T
        planted = [(b, truth) for b, truth in case.planted if (lo < b.T).all() and (b.T < hi).all()]
        self.solutions = [*boxes[~self.may(boxes, False)], *(b for b, truth in planted if truth)]
        self.others = [*boxes[~self.may(boxes, True)], *(b for b, truth in planted if not truth)]

    def may(self, boxes, holds):
        if not len(boxes):
            return np.zeros(0, bool)
        sides = {name: (boxes[:, k, 0], boxes[:, k, 1]) for k, name in enumerate(self.case.domains)}
        return possible(self.case.formula, sides, holds)

    def lacking(self, boxes, holds, what):
        """The faults, for boxes that are said to hold a solution (or else another point)."""
        boxes = np.array(boxes).reshape(-1, *np.shape(boxes)[-2:])[:, : len(self.case.domains)]
        self.tally[what] += len(boxes)
        return [
            f"{box.tolist()} is wrongly among the {what}" for box in boxes[~self.may(boxes, holds)]
        ]

    def pave(self):
        eps = self.rng.choice([0.6, 0.3, 0.15] if len(self.case.domains) > 1 else [0.2, 0.02])
        paving = iv.pave(self.problem, eps, onto=self.case.onto, time_limit=LIMIT)
        every = np.concatenate([paving.inner, paving.boundary, paving.pending])
        if len(paving.inner):
            corners = [
                [[self.rng.choice(side)] * 2 for side in box] for box in self._picked(paving.inner)
            ]
            yield from self.lacking(corners, True, "inner points")
        if len(every):
            beside = [
                [self.rng.choice(side) for side in box]
                for box in self._picked(every) + np.array([-1e-6, 1e-6])
            ]
            lo, hi = paving.domain.T
            gone = [
                p
                for p in np.array(beside)
                if (lo < p).all() and (p < hi).all() and paving.classify(p[None])[0] == "refuted"
            ]
            if gone:
                yield from self.lacking(np.stack([gone, gone], axis=2), False, "discarded points")
        for box in self.solutions:
            self.tally["known solutions"] += 1
            if not ((every[..., 0] <= box[:, 1]) & (box[:, 0] <= every[..., 1])).all(axis=1).any():
                yield f"the solution in {box.tolist()} is lost"
        for box in self.others:
            if (
                ((paving.inner[..., 0] <= box[:, 0]) & (box[:, 1] <= paving.inner[..., 1]))
                .all(axis=1)
                .any()
            ):
                yield f"{box.tolist()} is inner, but holds a point that is no solution"

    def check(self):
        for boxes, wrong in ((self.solutions, "refuted"), (self.others, "proved")):
            for box in boxes[:2] if self.case.onto is None else ():
                self.tally["checks"] += 1
                if iv.Prover(self.problem).check(box, splits=0).verdict == wrong:
                    yield f"{box.tolist()} is {wrong}"

    def satisfy(self):
        found = iv.satisfy(self.problem, time_limit=LIMIT / 4)
        if found:
            yield from self.lacking(found.proof, True, "solutions found")
        elif found.verdict == "refuted" and self.solutions:
            yield f"satisfy refutes it, though {self.solutions[0].tolist()} holds a solution"

    def prove(self):
        if self.case.onto is None:
            found = iv.prove(self.problem, time_limit=LIMIT / 4)
            if found.verdict == "refuted":
                yield from self.lacking(found.proof, False, "counterexamples")
            elif found and self.others:
                yield f"it is proved, though {self.others[0].tolist()} breaks it"

    def bounds(self):
        """This judges `minimize` too, which finds each end."""
        found = iv.bounds(self.problem, "x", rel_gap=0.01, time_limit=LIMIT / 2)
        (lo, hi), rim = found.outer[0], np.array([-1e-7, 1e-7])
        for side, point in enumerate(found.points[0]):
            if not np.isnan(point).any():
                yield from self.lacking(point[:, None] + rim, True, "extreme points")
                if abs(point[0] - found.inner[0, side]) > 1e-7:
                    yield f"{point} does not reach {found.inner}"
        for box in self.solutions:
            if not (lo <= box[0, 1] and box[0, 0] <= hi):
                yield f"{box.tolist()} holds a solution beyond {found.outer}"

    def _picked(self, boxes):
        return boxes[[self.rng.randrange(len(boxes)) for _ in range(16)]]


def judge(seed, tally: Counter):
    """Return the faults of a paving and of one other search, and count what was checked."""
    case, rng = random_case(seed), random.Random(seed)
    one = Judge(case, rng, tally)
    other = rng.choice([one.check, one.satisfy, one.prove, one.bounds])
    return [f"seed {seed}: {case.text}: {fault}" for fault in (*one.pave(), *other())]
