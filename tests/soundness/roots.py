"""Judge the roots of a random square system that has one planted in it.

Each equation is f(x) = f(p) for a decimal point p, so p is a root wherever f is defined there.
"""

import itertools
import random
from fractions import Fraction

import numpy as np

import intervals as iv
from tests.soundness.generator import DOMAINS, RandomProblem, Statement, term
from tests.soundness.pavings import within
from tests.soundness.reference import Undefined, Unsure, mp, real, value


def judge(seed, tally):
    problem, planted = system(seed)
    roots = iv.solve(iv.parse(problem.text()), max_undecided=300, time_limit=0.1)
    faults = list(faults_of(problem, planted, roots, tally))
    return [f"seed {seed}: {problem.text()}: {fault}" for fault in faults]


def system(seed):
    rng = random.Random(seed)
    domains = {name: rng.choice(DOMAINS) for name in "xyz"[: rng.choice([1, 1, 2, 2, 3])]}
    planted = {}
    for name, (lo, hi) in domains.items():
        tenths = rng.randint(int(Fraction(lo) * 10), int(Fraction(hi) * 10))
        planted[name] = str(tenths / 10)
    sides = [("+", name, term(rng, list(domains), 3)) for name in domains]
    equations = [Statement("forall", {}, ("=", side, filled(side, planted))) for side in sides]
    return RandomProblem(domains, equations), {name: Fraction(x) for name, x in planted.items()}


def filled(tree, values):
    if isinstance(tree, str):
        return values.get(tree, tree)
    return (tree[0], *(filled(part, values) for part in tree[1:]))


def residuals(problem, point):
    sides = [statement.body[1:] for statement in problem.statements]
    return [real(value(left, point)) - real(value(right, point)) for left, right in sides]


def holds(box, point):
    return all(lo <= x <= hi for (lo, hi), x in zip(box.tolist(), point, strict=True))


def faults_of(problem, planted, roots, tally):
    try:
        residuals(problem, planted)
    except (Undefined, Unsure):
        planted = None
    if planted:
        tally["planted roots"] += 1
        boxes = np.concatenate([roots.certified, roots.undecided, roots.pending])
        if not any(holds(box, planted.values()) for box in boxes):
            yield f"the root {planted} is lost"
    for first, second in itertools.combinations(roots.certified[:20], 2):
        if ((first[:, 0] <= second[:, 1]) & (second[:, 0] <= first[:, 1])).all():
            yield f"{first.tolist()} and {second.tolist()} overlap"
    for box in roots.certified[:3]:
        found = holds_a_root(problem, box, planted)
        tally["certified roots"] += found is not None
        if found is False:
            yield f"{box.tolist()} is certified but holds no root"


def holds_a_root(problem, box, planted):
    """Run Newton's method at 80 digits from the box's middle."""
    if planted and holds(box, planted.values()):
        return True

    def function(*values):
        return residuals(problem, dict(zip(problem.domains, values, strict=True)))

    try:
        start = [mp.mpf(x) for x in box.mean(axis=1).tolist()]
        root = list(mp.findroot(function, start, solver="mdnewton", tol=1e-70, maxsteps=40))
    except (Unsure, ZeroDivisionError):
        return None
    except (Undefined, ValueError):
        return None if (box[:, 0] == box[:, 1]).any() else False  # an exact root may be on an edge
    rounded = [Fraction(mp.nstr(mp.chop(x, 1e-32), 32)) for x in root]
    near = box + 1e-30 * np.array([-1, 1])
    inside = holds(near, rounded) or holds(box, map(float, root))
    return inside and all(map(within, rounded, problem.domains.values()))
