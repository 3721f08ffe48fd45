"""RTAMT reads a trace as steps, so each sample is given here as a row before and after a jump."""

import numpy as np
import pytest

from intervals.agents.logic import always, eventually, monitor, until
from intervals.model.expression import Variable

rtamt = pytest.importorskip("rtamt")

VARIABLES = {name: Variable(name) for name in "xy"}
SAMPLES = 40


def random_formula(rng, depth, kinds):
    """A formula that looks at most 8 * depth ahead, and the same in RTAMT's words."""
    if depth == 0:
        name, level = rng.choice(list(VARIABLES)), int(rng.integers(0, 10))
        if rng.random() < 0.5:
            return VARIABLES[name] >= level, f"({name} >= {level})"
        return VARIABLES[name] < level, f"({name} < {level})"
    (p, p_text), (q, q_text) = (random_formula(rng, depth - 1, kinds) for _ in range(2))
    a, b = sorted(rng.choice(9, 2, replace=False).tolist())
    return {
        "not": (~p, f"(not {p_text})"),
        "and": (p & q, f"({p_text} and {q_text})"),
        "or": (p | q, f"({p_text} or {q_text})"),
        "always": (always(p, within=(a, b)), f"(always[{a},{b}] {p_text})"),
        "eventually": (eventually(p, within=(a, b)), f"(eventually[{a},{b}] {p_text})"),
        "until": (until(p, q, within=(a, b)), f"({p_text} until[{a},{b}] {q_text})"),
    }[rng.choice(kinds)]


def peer(kind, text):
    spec = kind()
    for name in VARIABLES:
        spec.declare_var(name, "float")
    spec.spec = text
    spec.parse()
    return spec


def ours(formula, times, values):
    columns = {name: np.repeat(column, 2)[:-1] for name, column in values.items()}
    return monitor(formula, np.repeat(times, 2)[1:], columns)


def assert_agrees(judgement, expected):
    assert judgement.robustness == pytest.approx(expected, abs=1e-9)
    assert judgement.verdict == ("satisfied" if expected > 0 else "violated")


@pytest.mark.parametrize("seed", range(60))
def test_agrees_on_evenly_sampled_runs(seed):
    rng = np.random.default_rng(seed)
    formula, text = random_formula(rng, 3, ["not", "and", "or", "always", "eventually", "until"])
    values = {name: rng.uniform(0, 10, SAMPLES).tolist() for name in VARIABLES}
    times = list(range(SAMPLES))
    spec = peer(rtamt.StlDiscreteTimeSpecification, text)
    assert_agrees(ours(formula, times, values), spec.evaluate({"time": times, **values})[0][1])


@pytest.mark.parametrize("seed", range(30))
def test_agrees_on_unevenly_sampled_runs(seed):
    # RTAMT's dense-time `until` wants its left side at the moment that the right one is met too,
    # which would fail `(x < 0.5) until (x >= 0.5)` on a step. Its discrete-time one agrees.
    rng = np.random.default_rng(seed)
    formula, text = random_formula(rng, 3, ["not", "and", "or", "always", "eventually"])
    values = {name: rng.uniform(0, 10, SAMPLES).tolist() for name in VARIABLES}
    times = [0.0, *np.cumsum(rng.uniform(0.3, 1.7, SAMPLES - 1)).tolist()]
    signals = [[name, list(map(list, zip(times, v, strict=True)))] for name, v in values.items()]
    spec = peer(rtamt.StlDenseTimeSpecification, text)
    assert_agrees(ours(formula, times, values), spec.evaluate(*signals)[0][1])


def test_the_peers_dense_until_fails_a_step_that_meets_it():
    spec = peer(rtamt.StlDenseTimeSpecification, "(x < 0.5) until[0,1] (x >= 0.5)")
    assert spec.evaluate(["x", [[0, 0], [0.5, 1], [2, 1]]])[0][1] == -0.5
    x = VARIABLES["x"]
    assert (
        ours(until(x < 0.5, x >= 0.5, within=(0, 1)), [0, 0.5, 2], {"x": [0, 1, 1]}).robustness
        == 0.5
    )
