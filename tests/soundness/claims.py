"""Judge what each search claims of a problem from `meetings`. Each function yields its faults."""

import math

import numpy as np

import intervals as iv
from intervals import contractors, finite
from intervals.arithmetic.exact import enclose
from tests.soundness.meetings import Rule
from tests.soundness.reference import Unsure, real

BRIEFLY = {"time_limit": 0.03}


def holds(box, point):
    return all(lo <= x <= hi for (lo, hi), x in zip(box.tolist(), point, strict=True))


def covers(boxes, point):
    around = np.array([enclose(x) for x in point])
    return ((boxes[..., 0] <= around[:, 0]) & (around[:, 1] <= boxes[..., 1])).all(axis=1).any()


def solutions(meeting, problem, tally):
    """Points of the grid. Where it cannot tell, the prover may: other searches must then agree."""
    prover, found = iv.Prover(problem), []
    for point in meeting.grid():
        answer = meeting.solves(point)
        if answer or (answer is None and prover.decide([[enclose(x) for x in point]]).proved[0]):
            found.append(point)
    tally["solutions"] += len(found)
    return found


def points_of(meeting, box):
    """Some points of a box, whole along its integer axes, with its ends among them."""
    axes = []
    for unknown, (lo, hi) in zip(meeting.unknowns, box.tolist(), strict=True):
        inside = [x for x in (lo, hi, *unknown.grid()) if lo <= x <= hi and abs(x) < math.inf]
        axes.append([x for x in inside if not unknown.integer or x == int(x)])
    return [[meeting.rng.choice(axis) for axis in axes] for _ in range(4 * all(axes))]


def inner_faults(meeting, boxes, tally):
    for row in meeting.rng.sample(range(len(boxes)), min(len(boxes), 4)):
        tally["inner boxes"] += 1
        points = points_of(meeting, boxes[row])
        if not points or any(meeting.solves(point) is False for point in points):
            yield f"{boxes[row].tolist()} is not inner"


def some_box(meeting):
    """Floats near the grid, which may reach outside the domain."""
    sides = []
    for unknown in meeting.unknowns:
        ends = [float(min(meeting.rng.choice(unknown.grid()), 1e308)) for _ in range(2)]
        lo, hi = sorted(ends if meeting.rng.random() < 0.7 else ends[:1] * 2)
        sides.append([lo - meeting.rng.choice([0, 0, 0, 0.25, math.inf]), hi])
    return np.array(sides)


def pave(meeting, tally):
    problem, rng = meeting.parsed(), meeting.rng
    within = some_box(meeting) if rng.random() < 0.3 else None
    method = rng.choice(["default"] * 4 + ["eia4", "icab3", "icab5"])
    paving = iv.pave(problem, rng.choice([1, 0.3]), within=within, method=method, **BRIEFLY)
    boxes = np.concatenate([paving.inner, paving.boundary, paving.pending])
    for point in solutions(meeting, problem, tally):
        if (within is None or holds(within, point)) and not covers(boxes, point):
            yield f"{method} within {within} loses {point}"
    yield from (f"{method}: {fault}" for fault in inner_faults(meeting, paving.inner, tally))


def check(meeting, tally):
    prover = iv.Prover(meeting.parsed())
    for box in (some_box(meeting) for _ in range(6)):
        answer = prover.check(box, splits=3)
        if answer:
            yield from inner_faults(meeting, np.array([box, prover.grow(box, **BRIEFLY)]), tally)
        elif answer.verdict == "refuted" and any(map(meeting.solves, points_of(meeting, box))):
            yield f"{box.tolist()} is refuted"


def contract(meeting, tally):
    problem = meeting.parsed()
    kinds = [contractors.Forall]
    if all(rule.bound is None or rule.bound.integer for rule in meeting.rules):
        kinds += [contractors.HC4, contractors.BC3, contractors.BC4, contractors.Shaving]
    boxes = np.array([problem.domain, *(some_box(meeting) for _ in range(5))])
    points = solutions(meeting, problem, tally)
    for kind in kinds:
        for box, kept in zip(
            boxes, kind(problem.variables, problem.constraints)(boxes), strict=True
        ):
            if lost := [point for point in points if holds(box, point) and not holds(kept, point)]:
                yield f"{kind.__name__} loses {lost[0]} of {box.tolist()}"


def solve(meeting, tally):
    planted = meeting.rng.choice(meeting.grid())
    for unknown in meeting.unknowns:
        if not unknown.integer and meeting.rng.random() < 0.9:
            plant(meeting, ("+", unknown.name, meeting.term()), planted)
    del meeting.rules[: meeting.rng.randint(0, 1)]
    problem = meeting.parsed()
    roots = iv.solve(problem, max_undecided=100, **BRIEFLY)
    boxes = np.concatenate([roots.certified, roots.undecided, roots.pending])
    points = {*solutions(meeting, problem, tally), *[planted] * bool(meeting.solves(planted))}
    yield from (f"{point} is lost" for point in points if not covers(boxes, point))
    for box in roots.certified[:10]:
        tally["certified roots"] += 1
        if sum(holds(box, point) for point in points) > 1:
            yield f"{box.tolist()} holds several roots"
        narrow = (box[:, 1] - box[:, 0] < 1e-12).all()
        near = [point for point in (planted, *meeting.grid()) if narrow and holds(box, point)]
        if near:  # the grid above is a sample, and the root may be another of its points
            near += [point for point in meeting.grid(math.inf) if holds(box, point)]
        if near and all(meeting.solves(point) is False for point in near) and not meeting.constants:
            yield f"{box.tolist()} is certified, but {near[0]} is no solution"


def plant(meeting, side, point):
    """Add an equation that holds at the point, wherever it is defined."""
    values = meeting.at(point)

    def filled(tree):
        if not isinstance(tree, str):
            return (tree[0], *map(filled, tree[1:]))
        x = values.get(tree)
        return tree if x is None else ("/", str(x.numerator), str(x.denominator))

    meeting.rules.append(Rule(("=", side, filled(side))))


def minimize(meeting, tally):
    meeting.objective = meeting.term(meeting.rng.randint(1, 3))
    problem = meeting.parsed()
    best = iv.minimize(problem, **BRIEFLY)
    for point in solutions(meeting, problem, tally):
        cost = cost_at(meeting, point)
        if cost < math.inf and (best.is_empty or cost + 1e-40 < best.value.lo):
            yield f"{point} is a solution below {best}"
        elif cost <= best.value.lo < math.inf and not covers(best.boxes, point):
            yield f"{point} is a minimiser in no box"
    exact = best.proof is not None and not best.equation_tolerance
    if exact and iv.check(problem, best.proof).verdict == "refuted":
        yield f"the proof of {best} is refuted"
    if is_exact_point(best):
        tally["best points"] += 1
        point = best.point.tolist()
        if meeting.solves(point) is False or cost_at(meeting, point) - 1e-40 > best.value.hi:
            yield f"{point} does not bear out {best}"


def is_exact_point(best):
    found = best.proof is not None and not best.equation_tolerance
    return found and (best.proof[:, 0] == best.proof[:, 1]).all()


def cost_at(meeting, point):
    try:
        return real(meeting.cost(point))
    except Unsure:
        return math.nan


def conflict(meeting, tally):
    meeting.rules += [meeting.rule(), meeting.rule()]
    found = iv.conflict(meeting.parsed(), time_limit=0.1)
    if found is None:
        return
    tally["conflicts"] += 1
    rules = [meeting.rules[k] for k in found.indices]
    if any(meeting.solves(point, rules) for point in meeting.grid()):
        yield f"{found.indices} is no conflict"
    if found.minimal and all(each.integer and "oo" not in each.domain for each in meeting.unknowns):
        for rest in ([other for other in rules if other is not rule] for rule in rules):
            if all(meeting.solves(point, rest) is False for point in meeting.grid(math.inf)):
                yield f"{found.indices} is not minimal"


def enumerate_all(meeting, tally):
    found = finite.solve(meeting.parsed())
    for point in meeting.grid(math.inf):
        answer, listed = meeting.solves(point), covers(found.boxes, point)
        tally["solutions"] += bool(answer)
        if answer is not None and answer != listed and not covers(found.undecided, point):
            yield f"{point} is {'not ' * answer}listed"
