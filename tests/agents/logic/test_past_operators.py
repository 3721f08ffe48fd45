"""The past operators, against an oracle that shares no code with the monitor.

The signals step at whole times and the windows are whole, so every formula is constant on each
whole instant and on each open stretch between two. Half-steps of time then decide it exactly.
"""

import random

import numpy as np
import pytest

from intervals.agents import Compute, Integrate, Net, locations, simulate, verify
from intervals.agents.logic import always, historically, judge, monitor, once, since
from intervals.errors import ParseError

END = 30


def random_formula(rng, depth, operators):
    if not depth:
        return ("atom", rng.choice("pq"), rng.randrange(-3, 3) + 0.5)
    first = rng.randrange(3)
    kind, window = rng.choice(operators), (first, first + rng.choice([0, 1, 2, 4]))
    count = 2 if kind in ("since", "and", "or") else 1
    return (kind, window, *(random_formula(rng, depth - 1, operators) for _ in range(count)))


def text_of(formula):
    kind, window, *parts = formula
    if kind == "atom":
        return f"{window} >= {parts[0]}"
    *left, right = (f"({text_of(part)})" for part in parts)
    return " ".join([*left, kind + ("" if kind in ("and", "or", "not") else str([*window])), right])


def robustness(formula, columns, half):
    """At the time half / 2. An odd `half` stands for the whole of an open stretch."""
    kind, window, *parts = formula
    if kind == "atom":
        return columns[window][half // 2] - parts[0]
    if kind in ("and", "or", "not"):
        values = [robustness(part, columns, half) for part in parts]
        return {"and": min(values), "or": max(values), "not": -values[0]}[kind]
    ahead = kind in ("always", "eventually")
    steps = range(2 * window[0], 2 * window[1] + 1)
    times = [at for step in steps if (at := half + (step if ahead else -step)) >= 0]
    values = [robustness(parts[-1], columns, at) for at in times]
    if kind == "since":
        for index, at in enumerate(times):
            # Unless the window holds the origin at a stretch's very end, the rest of it counts.
            after = range(at + 1, half + 1)
            if at % 2 and at < half and half - at == 2 * window[0]:
                after = range(at, half + 1)
            values[index] = min([values[index], *(robustness(parts[0], columns, k) for k in after)])
    if kind in ("always", "historically"):
        return min(values, default=np.inf)
    return max(values, default=-np.inf)


@pytest.mark.parametrize("seed", range(4))
def test_random_formulas_have_the_oracles_robustness(seed):
    rng = random.Random(seed)
    operators = [
        "historically",
        "once",
        "since",
        "since",
        "always",
        "eventually",
        "and",
        "or",
        "not",
    ]
    for _ in range(40):
        columns = {name: [rng.randrange(-4, 5) for _ in range(END)] for name in "pq"}
        formula, time = random_formula(rng, rng.choice([1, 2, 2, 3]), operators), rng.randrange(20)
        times = np.repeat(np.arange(END + 1), 2)[1:-1]
        rows = {name: np.repeat(values, 2) for name, values in columns.items()}
        found = monitor(f"always[{time / 2}, {time / 2}] ({text_of(formula)})", times, rows)
        expected = robustness(formula, columns, time)
        assert found.robustness == pytest.approx(expected), (text_of(formula), time)
        assert found.verdict == ("satisfied" if expected > 0 else "violated")


RAMP = [0, 10], {"x": [0, 10]}


@pytest.mark.parametrize(
    ("spec", "verdict", "time"),
    [
        ("always (x >= 4 -> once[0, 2] x <= 3)", "violated", 5),
        ("always[0, 10] (x >= 4 -> once x <= 0)", "satisfied", None),
        ("always[0, 10] historically x <= 7", "violated", 7),
        ("always[0, 10] ((x >= 2) since (x <= 2))", "satisfied", None),
        ("always[0, 10] ((x > 2) since[0, 3] (x <= 2))", "violated", 5),
        ("always[0, 10] ((x > 3) since (x <= 2))", "violated", 2),
        ("once[1, 2] true", "violated", 0),
        ("historically[1, 2] false", "satisfied", None),
        ("eventually once[0, 1] x >= 11", "undecided", None),
        ("always[0, 1000] once[0, 500] x <= 5", "undecided", None),
        ("eventually[500, 1000] historically[0, 200] x >= 20", "undecided", None),
        ("always once[0, 170] once[0, 170] once[0, 170] x <= 5", "undecided", None),
        ("always[0, 1000] once x <= 5", "satisfied", None),
        ("always[0, 10] once[0, 1e30] x <= 5", "satisfied", None),
    ],
)
def test_on_a_ramp(spec, verdict, time):
    found = monitor(spec, *RAMP)
    assert (found.verdict, found.violated_at) == (verdict, pytest.approx(time))


def test_python_builds_the_same_formulas():
    (x,) = locations("x")
    spec = always(since(historically(x >= 0), once(x >= 1, within=(0, 2))), within=(1, 5))
    assert repr(spec) == "always[1, 5] ((historically (x >= 0)) since (once[0, 2] (x >= 1)))"
    assert monitor(spec, *RAMP).verdict == "satisfied"


def test_the_reach_of_a_past_operator_must_be_plain():
    with pytest.raises(ParseError, match="how far 'once' reaches"):
        monitor("once x > 0 and x < 1", *RAMP)


def test_a_net_may_still_call_a_location_once():
    net = Net([Compute("once", "t")], spec={"s": "always[0, 1] historically once <= 2"})
    assert judge(net, simulate(net, 1))["s"].verdict == "satisfied"


@pytest.mark.parametrize(("lag", "verdict"), [(2.1, "proved"), (1.9, "refuted")])
def test_a_past_operator_is_verified(lag, verdict):
    net = Net([Integrate("x", start=0, rate="v")], parameters={"v": (1, 2)}, until=5)
    assert verify(net, f"always (x <= 3 -> once[0, {lag}] x <= 1)").verdict == verdict


def test_windows_far_longer_than_the_run_are_not_taken_for_equal():
    net = Net([Integrate("x", start=0, rate=1)], until=1)
    false = ["always[0, 100] once[0, 50] x <= 0.5", "eventually[20, 20] once[30, 30] x >= 0"]
    true = ["eventually[50, 100] historically[0, 20] x >= 5"]
    assert {answer.verdict for answer in verify(net, false + true).answers.values()} == {
        "undecided"
    }
