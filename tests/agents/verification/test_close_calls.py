"""Specs just either side of the truth, which is found in fractions or by mpmath's quadrature.

INTERVALS_CLOSE_CALLS sets how many seeds there are, for a longer run.
"""

import os
import random
from fractions import Fraction

import mpmath
import pytest

from intervals.agents import Proof, verify
from intervals.agents.logic import monitor
from tests.agents.verification.exact_nets import ExactNet, UnclearError, close_automaton, close_spec
from tests.agents.verification.nets import net_of

SEEDS = range(1, 1 + int(os.environ.get("INTERVALS_CLOSE_CALLS", "8")))
JUST_AFTER = (1078, 1119, 1273)  # whose specs turn on an event just after an instant


def clear_net(rng):
    """A net, and its runs from both ends and the middle of its range."""
    while True:
        exact = ExactNet.random(rng)
        lo, hi = exact.starts["x"]
        try:
            return exact, [exact.rows(x) for x in sorted({lo, (lo + hi) / 2, hi})]
        except UnclearError:
            continue


def judged(spec, rows):
    changes = [row for row, last in zip(rows, [None, *rows], strict=False) if row != last]
    columns = {name: [float(row[name]) for row in changes] for name in "txyabsd"}
    return monitor(spec, columns.pop("t"), columns)


def contradictions(seed):
    """The specs of a random net that get a wrong verdict, and all the verdicts."""
    rng = random.Random(seed)
    exact, runs = clear_net(rng)
    specs = {
        text: text for text in (close_spec(rng, rng.choice(runs), exact.until) for _ in range(12))
    }
    if seed % 2:  # with automata, bundles are never joined
        specs |= {f"automaton {i}": close_automaton(rng, rng.choice(runs)) for i in range(4)}
    answers, wrong = verify(exact.net(), specs, max_pieces=2).answers, []
    for name, answer in answers.items():
        if answer.verdict == "refuted":
            start = Fraction(answer.counterexample.values.get("x", exact.starts["x"][0]))
            broken_at = judged(specs[name], exact.rows(start)).violated_at
            is_right = broken_at is not None and broken_at <= answer.counterexample.time + 1e-9
        else:
            times = (judged(specs[name], rows).violated_at for rows in runs)
            holds = all(time is None or time > answer.until for time in times)
            is_right = holds or answer.verdict == "undecided"
        wrong += [] if is_right else [name]
    return wrong, [answer.verdict for answer in answers.values()]


def test_no_verdict_contradicts_an_exact_run():
    found = {seed: contradictions(seed) for seed in (*SEEDS, *JUST_AFTER)}
    assert {seed: wrong for seed, (wrong, _) in found.items() if wrong} == {}
    verdicts = [verdict for _, verdicts in found.values() for verdict in verdicts]
    assert min(verdicts.count("proved"), verdicts.count("refuted")) > len(verdicts) / 4


# Positive rates, smooth or with a kink or a jump at c.
SPEEDS = {
    "1 + x^2": lambda x, c: 1 + x**2,
    "exp(-c*x)": lambda x, c: mpmath.exp(-c * x),
    "sqrt(x + c)": lambda x, c: mpmath.sqrt(x + c),
    "(x + c)^1.5": lambda x, c: (x + c) ** 1.5,
    "2 + sin(9*c*x)": lambda x, c: 2 + mpmath.sin(9 * c * x),
    "1/(c + x)": lambda x, c: 1 / (c + x),
    "atan2(1, x - c)": lambda x, c: mpmath.atan2(1, x - c),
    "0.5 + abs(x - c)": lambda x, c: 0.5 + abs(x - c),
    "min(1 + x, 1 + 2*c - x/2)": lambda x, c: min(1 + x, 1 + 2 * c - x / 2),
    "2 + sign(x - c)": lambda x, c: 2 + mpmath.sign(x - c),
    "chi(x - c, 1 + x, 0.5)": lambda x, c: 1 + x if x <= c else 0.5,
}
GUARDS = ["x >= 1", "x > 1", "x^3 >= 1", "exp(x - 1) > 1", "x >= 1 and t > 0", "x = 1"]


class Sawtooth:
    """x rises at k times a speed to 1, and falls back to 0; n counts the falls."""

    def __init__(self, rng):
        self.speed, guard = rng.choice(list(SPEEDS)), rng.choice(GUARDS)
        self.c = rng.randrange(20, 45) / 64
        self.starts, self.ks = (0, rng.choice([0, 1 / 16])), (1, rng.choice([1, 1 + 1 / 32]))
        self.blocks = f"""
        hold.n = {{ start = 0, on = {{ when = "{guard}", set = "n + 1" }} }}
        [modules.m.integrate.x]
        start = {list(self.starts)}
        rate = "k*({self.speed})"
        on = {{ when = "{guard}", set = 0 }}"""

    def net(self, until=None, rest=""):
        return net_of(self.blocks, until, f"c = {self.c}\nk = {list(self.ks)}", rest)

    def climb(self, start):
        """How long x takes from `start` to 1, if k is 1."""
        pace = lambda x: 1 / SPEEDS[self.speed](x, self.c)  # noqa: E731
        return float(mpmath.quad(pace, [start, self.c, 4 * self.c / 3, 1]))


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_decides_either_side_of_the_time_of_an_event(seed):
    rng = random.Random(seed)
    saw, count = Sawtooth(rng), rng.choice([1, 2])
    period = saw.climb(0)
    soonest, latest = (saw.climb(saw.starts[1]) + (count - 1) * period) / saw.ks[1], count * period
    truths = {}
    for hair in (-1e-2, -1e-10, 1e-10, 1e-2):
        truths[f"eventually[0, {latest + hair!r}] n >= {count}"] = hair > 0
        truths[f"always[0, {soonest + hair!r}] n < {count}"] = hair < 0
    found = verify(saw.net(round(latest + 0.1, 2)), list(truths), max_pieces=3)
    decided = {spec: a.verdict for spec, a in found.answers.items() if a.verdict != "undecided"}
    assert decided == {spec: "proved" if truths[spec] else "refuted" for spec in decided}
    assert len(decided) >= 3


@pytest.mark.parametrize("seed", SEEDS[::6])
def test_no_bound_for_all_time_is_below_the_longest_wait(seed):
    saw = Sawtooth(random.Random(seed))
    proof = Proof(within={"x": (0, 1.25)}, timing="-x")
    answer = verify(saw.net(), "always eventually x <= 0.125", proof=proof)["spec"]
    assert answer.verdict == "undecided" or answer.time_bound >= saw.climb(0.125)
