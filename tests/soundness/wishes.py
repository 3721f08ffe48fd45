"""Judge `compromise` and `finite.best` against the errors at each point of a grid."""

import math
from dataclasses import dataclass
from fractions import Fraction

import intervals as iv
from intervals import finite
from tests.soundness.claims import covers, is_exact_point
from tests.soundness.meetings import Rule
from tests.soundness.reference import Undefined, Unsure, value

COMPARATORS = ["weighted-sum", "worst-case", "least-squares", "locally-better"]
OPPOSITE = {"<=": ">", "<": ">=", ">=": "<", ">": "<=", "=": "!=", "!=": "="}


@dataclass(frozen=True)
class Wish:
    rule: Rule
    level: int
    weight: str
    boolean: bool

    def text(self):
        kind = "boolean" if self.boolean else "metric"
        return f"prefer {self.level} weight {self.weight} {kind}: {self.rule.text()}"

    def error(self, point, penalty):
        """A strict comparison that fails is `penalty` further off than its distance."""
        rule = self.rule
        if self.boolean:
            if (answer := rule.holds(point)) is None:
                raise Unsure
            return Fraction(not answer)
        values = [0] if rule.bound is None else rule.bound.grid()
        errors = [distance(rule.body, point | {"t": t}, penalty) for t in values]
        return min(errors) if rule.exists else max(errors)


def rational(tree, point):
    """Of a size that can be squared and added to infinity."""
    if not isinstance(found := value(tree, point), Fraction) or not 1e-99 < abs(found or 1) < 1e99:
        raise Unsure
    return found


def distance(tree, point, penalty, negated=False):
    head, *parts = tree
    if head == "not":
        return distance(parts[0], point, penalty, not negated)
    if head in ("and", "or"):
        join = max if (head == "and") != negated else min
        return join(distance(part, point, penalty, negated) for part in parts)
    try:
        gap = rational(parts[0], point) - rational(parts[1], point)
    except Undefined:
        return math.inf
    relation = OPPOSITE[head] if negated else head
    excess = {"<": gap, ">": -gap, "=": abs(gap), "!": -abs(gap)}[relation[0]]
    fails_strictly = relation in ("<", ">", "!=") and excess >= 0
    if fails_strictly and not penalty and gap.denominator == 1:
        raise Unsure  # `compromise` adds 1 too, if the form of the sides shows them to be whole
    return max(excess, 0) + penalty * fails_strictly


def add_wishes(meeting):
    rng = meeting.rng
    del meeting.rules[rng.randint(0, 1) :]
    for _ in range(rng.randint(1, 4)):
        boolean, weight = rng.random() < 0.35, rng.choice(["1", "1", "2", "0.5"])
        meeting.wishes.append(Wish(meeting.rule(reals=boolean), rng.randint(1, 2), weight, boolean))
    meeting.objective = meeting.term() if rng.random() < 0.3 else None
    return rng.choice(COMPARATORS)


def score(meeting, values, comparator, penalty):
    """For each level and then the objective, the numbers that it is judged by."""
    point, levels = meeting.at(values), []
    for level in sorted({wish.level for wish in meeting.wishes}):
        pairs = [
            (Fraction(wish.weight), wish.error(point, penalty))
            for wish in meeting.wishes
            if wish.level == level
        ]
        power = 2 if comparator == "least-squares" else 1
        terms = [weight * error**power for weight, error in pairs]
        join = {"worst-case": max}.get(comparator, sum)
        levels.append(terms if comparator == "locally-better" else [join(terms)])
    return levels + ([[rational(meeting.objective, point)]] if meeting.objective else [])


def is_better(first, second):
    for mine, theirs in zip(first, second, strict=True):
        if mine != theirs:
            return all(a <= b for a, b in zip(mine, theirs, strict=True))
    return False


def scores(meeting, comparator, penalty):
    """The score of each solution on the grid, and whether every point could be judged."""
    found, complete = {}, True
    for point in meeting.grid(350):
        try:
            answer = meeting.solves(point)
            complete &= answer is not None
            if answer:
                found[point] = score(meeting, point, comparator, penalty)
        except Undefined:
            continue
        except Unsure:
            complete = False
    return found, complete


def undominated(found):
    return {p for p, own in found.items() if not any(is_better(x, own) for x in found.values())}


def best(meeting, tally):
    comparator, method = add_wishes(meeting), meeting.rng.choice(["chac", "chac", "plain"])
    optima = finite.best(meeting.parsed(), comparator=comparator, method=method)
    found, complete = scores(meeting, comparator, penalty=1)
    winners = undominated(found)
    tally["optima"] += complete * len(winners)
    for point in meeting.grid(math.inf) if complete else ():
        if (point in winners) != covers(optima.boxes, point) and not covers(
            optima.undecided, point
        ):
            yield f"{comparator}, {method}: {point} is misjudged"


def compromise(meeting, tally):
    comparator = add_wishes(meeting)
    result = iv.compromise(meeting.parsed(), comparator=comparator, eps=0.5, time_limit=0.1)
    combining = comparator.replace("locally-better", "weighted-sum")
    found, complete = scores(meeting, combining, penalty=0)
    found = {point: own for point, own in found.items() if [math.inf] not in own}
    tally["solutions"] += len(found)
    if found and result.is_empty:
        yield f"{next(iter(found))} is a solution"
    yield from (f"{comparator}: {fault}" for fault in level_faults(meeting, result, found))
    if is_exact_point(result):
        yield from point_faults(meeting, result)
    for point, own in found.items():
        if not (meeting.objective or any(map(any, own)) or covers(result.boxes, point)):
            yield f"{comparator}: {point} meets every wish, but is in no box"
    whole = all(each.integer and "oo" not in each.domain for each in meeting.unknowns)
    if whole and complete and not result.equation_tolerance:
        ranked = {point: score(meeting, point, comparator, 0) for point in found}
        for point in undominated(ranked):
            if not covers(result.boxes, point):
                yield f"{comparator}: {point} is best, but in no box"


def level_faults(meeting, result, found):
    """A point that is as good at the stronger levels cannot be below the next one's bound."""
    bounds = list(result.levels.values())
    if meeting.objective and len(bounds) == len({wish.level for wish in meeting.wishes}):
        bounds.append(result.value)
    for point, own in found.items():
        for (mine,), bound in zip(own, bounds, strict=False):
            if mine < bound.lo:
                yield f"{point} has {own}, below {bounds}"
            if mine > bound.lo:
                break


def point_faults(meeting, result):
    point = result.point.tolist()
    if meeting.solves(point) is False:
        yield f"{point} is no solution"
    for wish, error in zip(meeting.wishes, result.errors, strict=True):
        try:
            if not error.lo <= wish.error(meeting.at(point), 0) <= error.hi:
                yield f"at {point}, the error of {wish.text()} is not in {error}"
        except Unsure:
            continue
