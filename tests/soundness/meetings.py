"""Random problems in which features meet, with their meaning at the points of a grid.

They have integers, interval constants, and domains that are one point, unbounded, or end at no
float. Their terms are shallow and mostly rational, so that many grid points are exact ties.
"""

import itertools
import math
import random
from dataclasses import dataclass, field
from fractions import Fraction

import intervals as iv
from tests.soundness.generator import formula_text, term_text
from tests.soundness.reference import Undefined, Unsure, mp, truth, value

REAL_DOMAINS = [
    ("-2", "2"), ("0", "1"), ("-1", "3"), ("0.1", "2.3"), ("-0.7", "0.3"), ("1/3", "2"),
    ("0", "pi"), ("1", "1"), ("0", "0"), ("0.1", "0.1"), ("pi", "pi"), ("0", "oo"), ("-oo", "oo"),
    ("-oo", "0.3"), ("1e400", "oo"), ("1e-400", "2e-400"),
]  # fmt: skip
FINITE_DOMAINS = [("-2", "2"), ("0", "3"), ("1", "1"), ("-0.5", "2.5"), ("-3", "pi"), ("1", "5")]
INTERVALS = [("0", "1"), ("-1", "1"), ("0.1", "0.3"), ("1", "2")]
NUMBERS = ["0", "0", "1", "1", "2", "3", "-1", "0.5", "0.1", "0.3"]
BINARY = ["+", "-", "*"] * 3 + ["/", "/", "min", "max"]
UNARY = ["abs", "abs", "neg", "sqrt", "sqrt", "floor", "ceil", "sign", "ln", "exp", "sin", "acos"]
RELATIONS = ["<=", ">=", "<", ">", "=", "=", "!="]
REALS = [*(Fraction(k, 2) for k in range(-4, 7)), *(Fraction(k, 10) for k in (-3, 1, 2, 3, 9))]
FAR = [-(10**6), -37, 37, 10**6, 2**53 + 1]
ENDS = {"oo": math.inf, "-oo": -math.inf, "pi": Fraction(mp.nstr(mp.pi, 70))}


@dataclass(frozen=True)
class Unknown:
    name: str
    domain: tuple
    integer: bool

    @property
    def ends(self):
        return [ENDS.get(end) or Fraction(end) for end in self.domain]

    def allows(self, x):
        return self.ends[0] <= x <= self.ends[1] and (not self.integer or x == int(x))

    def grid(self):
        ends = [end for end in self.ends if abs(end) < math.inf]
        return sorted(filter(self.allows, map(Fraction, {*REALS, *range(-3, 6), *FAR, *ends})))

    def text(self):
        return f"{self.name} in [{', '.join(self.domain)}]"


@dataclass(frozen=True)
class Rule:
    """A formula, perhaps under one quantifier."""

    body: tuple
    bound: Unknown | None = None
    exists: bool = False

    def text(self):
        if self.bound is None:
            return formula_text(self.body)
        head = ("exists " if self.exists else "forall ") + "integer " * self.bound.integer
        return f"{head}{self.bound.text()}: {formula_text(self.body)}"

    def holds(self, point):
        """True or False; None if neither the digits nor a grid of quantified values can tell."""
        if self.bound is None:
            return satisfied(self.body, point)
        answers = [satisfied(self.body, point | {"t": t}) for t in self.bound.grid()]
        if self.exists in answers:
            return self.exists
        complete = self.bound.integer or len(answers) == 1 or not mentions(self.body, "t")
        return not self.exists if complete and None not in answers else None


@dataclass
class Meeting:
    """`constants` has the interval of each, and `chosen` the number that it stands for."""

    unknowns: list
    rules: list
    constants: dict
    chosen: dict
    rng: random.Random
    objective: tuple | None = None
    wishes: list = field(default_factory=list)

    @property
    def names(self):
        return [unknown.name for unknown in self.unknowns]

    def text(self):
        constants = "".join(f"{k} in [{lo}, {hi}]; " for k, (lo, hi) in self.constants.items())
        lines = [each.text() for each in (*self.rules, *self.wishes)]
        lines += [f"integer({each.name})" for each in self.unknowns if each.integer]
        return (
            f"constants {constants}variables {'; '.join(each.text() for each in self.unknowns)}; "
            + (f"minimize {term_text(self.objective)}; " if self.objective else "")
            + f"constraints {'; '.join(lines)}; end"
        )

    def parsed(self):
        return iv.parse(self.text())

    def at(self, values):
        return self.chosen | dict(zip(self.names, map(Fraction, values), strict=True))

    def grid(self, most=60):
        points = list(itertools.product(*(unknown.grid() for unknown in self.unknowns)))
        return points if len(points) <= most else self.rng.sample(points, most)

    def solves(self, values, rules=None):
        """True, False, or None if that cannot be told."""
        if not all(map(Unknown.allows, self.unknowns, values)):
            return False
        answers = [rule.holds(self.at(values)) for rule in (self.rules if rules is None else rules)]
        return False if False in answers else None if None in answers else True

    def cost(self, values):
        """The objective; infinite where it is undefined. May raise `Unsure`."""
        try:
            return value(self.objective, self.at(values))
        except Undefined:
            return math.inf

    def term(self, depth=2, bound=()):
        return term(self.rng, [*self.names, *self.names, *self.constants, *bound * 2], depth)

    def formula(self, depth=2, bound=()):
        kind = self.rng.random()
        if depth == 0 or kind < 0.62:
            left, right = self.term(2, bound), self.term(self.rng.randint(0, 1), bound)
            return (self.rng.choice(RELATIONS), left, right)
        if kind < 0.69:
            return ("not", self.formula(depth - 1, bound))
        parts = self.formula(depth - 1, bound), self.formula(depth - 1, bound)
        return ("or" if kind < 0.9 else "and", *parts)

    def rule(self, reals=True):
        rng = self.rng
        if rng.random() < 0.6:
            return Rule(self.formula())
        integer = rng.random() < 0.3 or not reals
        bound = Unknown("t", rng.choice(FINITE_DOMAINS if integer else REAL_DOMAINS), integer)
        return Rule(self.formula(bound=("t",)), bound, exists=rng.random() < 0.5)


def meeting(seed, finite=False):
    """A problem; if `finite`, in bounded integers alone."""
    rng = random.Random(seed)
    unknowns = []
    for name in "xyz"[: rng.choice([1, 2, 2, 2, 3])]:
        integer = finite or rng.random() < 0.35
        domains = FINITE_DOMAINS + [("0", "oo")] * (not finite) if integer else REAL_DOMAINS
        unknowns.append(Unknown(name, rng.choice(domains), integer))
    constants = {name: rng.choice(INTERVALS) for name in "cd"[: rng.choice([0, 0, 0, 0, 1, 2])]}
    chosen = {k: rng.choice(Unknown(k, ends, False).grid()) for k, ends in constants.items()}
    found = Meeting(unknowns, [], constants, chosen, rng)
    found.rules = [found.rule() for _ in range(rng.choice([1, 1, 2, 2, 3]))]
    return found


def judge_of(faults_of, finite=False):
    """The judge of a seed, as the campaign takes it. To refuse a problem is no fault."""

    def judge(seed, tally):
        found = meeting(seed, finite)
        try:
            faults = list(faults_of(found, tally))
        except iv.IntervalsError:
            tally["refused"] += 1
            return []
        return [f"seed {seed}: {found.text()} with {found.chosen}: {fault}" for fault in faults]

    return judge


def term(rng, names, depth):
    kind = rng.random()
    if depth == 0 or kind < 0.2:
        return rng.choice(names if rng.random() < 0.7 else NUMBERS)
    parts = [term(rng, names, depth - 1) for _ in range(3)]
    if kind < 0.68:
        return (rng.choice(BINARY), *parts[:2])
    if kind < 0.78:
        return ("^", parts[0], rng.choice(["2", "2", "2", "3", "-1", "0", "0.5"]))
    return ("chi", *parts) if kind < 0.8 else (rng.choice(UNARY), parts[0])


def mentions(tree, name):
    return tree == name if isinstance(tree, str) else any(mentions(x, name) for x in tree[1:])


def satisfied(body, point):
    try:
        return truth(body, point) is True
    except Unsure:
        return None
