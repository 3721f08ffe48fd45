"""Random finite problems, each constraint with its meaning in plain Python."""

import itertools
from collections import Counter
from fractions import Fraction

import intervals as iv
from intervals import finite


def integers(names, lo, hi):
    return [iv.Variable(name, lo, hi, integer=True) for name in names]


def points_of(boxes):
    """Every point of every box, with repeats if boxes overlap."""
    sides = ([range(int(lo), int(hi) + 1) for lo, hi in box] for box in boxes.tolist())
    return sorted(point for ranges in sides for point in itertools.product(*ranges))


def grid(variables):
    return itertools.product(*(range(int(v.outer[0]), int(v.outer[1]) + 1) for v in variables))


def subsets(lower, upper):
    free = sorted(upper - lower)
    choices = (c for size in range(len(free) + 1) for c in itertools.combinations(free, size))
    return [frozenset(lower.union(choice)) for choice in choices]


def random_variables(rng, count=4):
    lows = [rng.randint(-2, 1) for _ in range(count)]
    return [
        iv.Variable(f"x{k}", lo, lo + rng.randint(1, 4), integer=True) for k, lo in enumerate(lows)
    ]


def random_comparison(rng, xs):
    """A constraint, and the two sides and the relation that it has at a point."""
    i, j, k = (rng.randrange(len(xs)) for _ in range(3))
    a, c = rng.choice([-2, -1, 1, 3]), rng.randint(-2, 3)
    tenth = Fraction(1, 10)
    left, right = rng.choice(
        [
            (lambda p: p[i] + a * p[j], lambda p: c),
            (lambda p: p[i], lambda p: p[j] + c),
            (lambda p: p[i] * p[j], lambda p: p[k] + c),
            (lambda p: abs(p[i] - p[j]), lambda p: abs(c)),
            (lambda p: p[i] * tenth + p[j] * (2 * tenth), lambda p: c * tenth),
            (lambda p: p[i] * p[j] * tenth, lambda p: c * tenth),
            (lambda p: sum(p), lambda p: c + 2),
        ]
    )
    relation = rng.choice(["le", "lt", "ge", "gt", "eq", "ne", "ne"])
    constraint = getattr(left(xs), f"__{relation}__")(right(xs))
    return constraint, left, relation, right


def holds(left, relation, right):
    return lambda p: getattr(Fraction(left(p)), f"__{relation}__")(right(p))


def random_global(rng, xs):
    some = [rng.randrange(len(xs)) for _ in range(rng.randint(1, 3))]
    rest = rng.sample(range(len(xs)), 2)
    n, values, k = rng.randint(0, 2), set(rng.sample(range(-1, 4), 2)), rng.randrange(len(xs))
    rows = {tuple(rng.randint(-1, 3) for _ in some) for _ in range(5 ** len(some) // 2)}

    def of(p, chosen=some):
        return [p[i] for i in chosen]

    def taking(p):
        return sum(value in values for value in of(p))

    def shifted(p):
        return [p[i] + i for i in rest] + [1]

    counts = {0: range(2), 1: n}
    return rng.choice(
        [
            (finite.table(of(xs), rows), lambda p: tuple(of(p)) in rows),
            (finite.table(of(xs), rows, allowed=False), lambda p: tuple(of(p)) not in rows),
            (finite.all_different(of(xs)), lambda p: len(set(of(p))) == len(some)),
            (finite.all_different(shifted(xs)), lambda p: len(set(shifted(p))) == 3),
            (finite.n_values(of(xs), xs[k]), lambda p: len(set(of(p))) == p[k]),
            (finite.n_values(xs, range(n, n + 2)), lambda p: n <= len(set(p)) <= n + 1),
            (finite.among(of(xs), values, xs[k]), lambda p: taking(p) == p[k]),
            (finite.at_most(of(xs), values, n), lambda p: taking(p) <= n),
            (finite.at_least(of(xs), values, xs[k]), lambda p: taking(p) >= p[k]),
            (
                finite.global_cardinality(xs, counts),
                lambda p: Counter(p)[0] < 2 and Counter(p)[1] == n,
            ),
            (finite.uses(of(xs), of(xs, rest)), lambda p: set(of(p, rest)) <= set(of(p))),
            (finite.disjoint(of(xs), of(xs, rest)), lambda p: not set(of(p, rest)) & set(of(p))),
            (finite.one_of(xs[k], values), lambda p: p[k] in values),
        ]
    )


def random_constraint(rng, xs, depth=1):
    kind = rng.randrange(6 if depth else 4)
    if kind < 2:
        constraint, *parts = random_comparison(rng, xs)
        return constraint, holds(*parts)
    if kind < 4:
        return random_global(rng, xs)
    (a, first), (b, second) = (random_constraint(rng, xs, depth - 1) for _ in range(2))
    if kind == 4:
        return a | b, lambda p: first(p) or second(p)
    return ~(a & ~b), lambda p: not first(p) or second(p)
