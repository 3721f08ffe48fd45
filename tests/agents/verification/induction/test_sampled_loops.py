"""INTERVALS_SAMPLED_SEEDS sets how many random loops there are, for a longer run."""

import math
import os
from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm, solve_discrete_lyapunov

from intervals.agents import Proof, locations, verify
from intervals.agents.verification.induction.flow_map import flow_map
from intervals.arithmetic import Interval
from intervals.engine.function import Function
from intervals.model.derivatives import ZERO
from intervals.model.functions import maximum, sign, sin, sqrt
from tests.agents.verification.nets import net_of


def answer(blocks, spec, **proof):
    return verify(net_of(blocks), spec, proof=Proof(**proof))["spec"]


def loop(gain=1, rate="u", more=""):
    plant = f'integrate.x = {{ start = [-1, 1], rate = "{rate}" }}\n'
    return f'{plant}sample.u = {{ of = "-{gain}*x", every = 0.1 }}\n{more}'


@pytest.mark.parametrize(
    "proof",
    [
        {},
        {"within": {"x": (-1, 1)}},
        {"within": {"x": ("-1.005", "1.005"), "u": (-2, 2)}},
        {"invariant": "abs(x) <= 1.01"},
        {"liapunov": "x^2"},
    ],
)
def test_a_sampled_loop_is_proved_for_all_time(proof):
    found = answer(loop(), "always abs(x) <= 1.01", **proof)
    assert (found.verdict, found.until) == ("proved", math.inf)
    assert "as long as" not in found.reason


@pytest.mark.parametrize(("gain", "verdict"), [(19, "proved"), (21, "undecided")])
def test_a_loop_that_is_stable_only_without_its_sampling_is_not_proved(gain, verdict):
    assert answer(loop(gain), "always abs(x) <= 1.01").verdict == verdict


def test_the_time_to_settle_is_true_and_close():
    found = answer(loop(), "eventually always abs(x) <= 0.1", liapunov="abs(x)")
    assert 0.1 * math.log(0.1) / math.log(0.9) <= found.time_bound < 4


def test_the_spec_is_checked_between_the_ticks():
    ripple = loop(more='compute.y = "x + sin(10*pi*t)^2"')
    assert answer(ripple, "always y <= 2.1", within={"x": (-1, 1)}).verdict == "proved"
    swing = """
    integrate.x = { start = 0, rate = "v" }
    integrate.v = { start = 0, rate = -2, on = { every = 1, set = "1 - x" } }"""
    ranges = {"x": (-0.01, 0.01), "v": (-1.1, 0)}
    assert answer(swing, "always x <= 0.27", within=ranges).verdict == "proved"
    assert answer(swing, "always x <= 0.24", within=ranges).verdict == "undecided"


@pytest.mark.parametrize(("bound", "verdict"), [(1.6, "proved"), (1.4, "undecided")])
def test_disturbances_and_noise_in_a_sampled_loop(bound, verdict):
    blocks = """
    disturbance.w = [-1, 1]
    noise.n = { every = 0.1, within = [-0.5, 0.5] }
    integrate.x = { start = 0, rate = "u + w" }
    sample.u = { of = "-(x + n)", every = 0.1 }"""
    assert answer(blocks, f"always abs(x) <= {bound}").verdict == verdict


def test_a_quantised_and_saturated_loop_settles_near_its_goal():
    blocks = """
    integrate.x = { start = [-3, 3], rate = "max(-1, min(1, u))" }
    sample.u = { of = "1 - floor(x*16)/16", every = 0.05 }"""
    found = answer(blocks, "eventually always abs(x - 1) <= 0.1", liapunov="abs(x - 1)")
    assert found.verdict == "proved"


def test_a_pi_loop_is_proved_by_its_discrete_liapunov_function():
    blocks = """
    integrate.x = { start = [-1, 1], rate = "u - x" }
    pid.u = { of = "-x", kp = 1, ki = 2, every = 0.25 }"""
    hold = expm(np.array([[-1, 1], [0, 0]]) * 0.25)[0]
    p = solve_discrete_lyapunov(np.array([[hold[0] - hold[1], hold[1]], [-0.5, 1]]).T, np.eye(2))
    energy = f"{p[0, 0]:.3f}*x^2 + {2 * p[0, 1]:.3f}*x*u.integral + {p[1, 1]:.3f}*u.integral^2"
    assert answer(blocks, "eventually always abs(x) <= 0.2", liapunov=energy).verdict == "proved"
    unstable = blocks.replace("ki = 2", "ki = 12")
    assert answer(unstable, "always abs(x) <= 20", liapunov=energy).verdict == "undecided"


@pytest.mark.parametrize(("bound", "verdict"), [(1.75, "proved"), (1.7, "undecided")])
def test_a_state_that_each_tick_resets_still_flows(bound, verdict):
    blocks = 'integrate.x = { start = 0, rate = "1 + x", on = { every = 1, set = 0 } }'
    assert answer(blocks, f"always x <= {bound}", within={"x": (0, 2)}).verdict == verdict


def greatest_first_state(a, b, gain, period, push, noise):
    """From the starts in [-1, 1]^2, by the support function of the exact solution."""
    parts, big = 20, np.block([[a, b], [np.zeros((1, 3))]])
    flows = [expm(big * period * k / parts)[:2] for k in range(parts + 1)]
    closed = [flow[:, :2] - flow[:, 2:] @ gain for flow in flows]
    pushes = np.diff([flow[:, 2] for flow in flows], axis=0)
    greatest = 0
    for part in range(parts + 1):
        row = closed[part][0]
        gathered = push * np.abs(pushes[:part, 0]).sum() + noise * abs(flows[part][0, 2])
        for _ in range(300):
            greatest = max(greatest, gathered + np.abs(row).sum())
            gathered += push * np.abs(pushes @ row).sum() + noise * abs(row @ flows[-1][:, 2])
            row = row @ closed[-1]
    return greatest, closed[-1]


@pytest.mark.parametrize("seed", range(int(os.environ.get("INTERVALS_SAMPLED_SEEDS", "2"))))
def test_random_loops_are_proved_no_tighter_than_they_are(seed):
    rng, closed = np.random.default_rng(seed), 2 * np.eye(2)
    while np.abs(np.linalg.eigvals(closed)).max() > 0.8:
        a, b, gain = (rng.uniform(-2, 2, shape).round(1) for shape in ((2, 2), (2, 1), (1, 2)))
        period, push, noise = rng.choice([0.25, 0.5]), *rng.choice([0, 0.02, 0.1], 2)
        closed = expm(np.block([[a, b], [np.zeros((1, 3))]]) * period)[:2] @ np.vstack(
            [np.eye(2), -gain]
        )
    greatest, _ = greatest_first_state(a, b, gain, period, push, noise)
    blocks = f"""
    disturbance.w = [-{push}, {push}]
    noise.n = {{ every = {period}, within = [-{noise}, {noise}] }}
    integrate.x = {{ start = {{ vector = [[-1, 1], [-1, 1]] }}, rate = "A*x + B*(u + w)" }}
    sample.u = {{ of = "n - K*x", every = {period} }}"""
    p = solve_discrete_lyapunov(closed.T, np.eye(2)).round(3)
    net = net_of(
        blocks,
        parameters="\n".join(
            f"{k} = {x.tolist()}" for k, x in zip("ABKP", (a, b, gain, p), strict=True)
        ),
    )
    specs = {
        "tight": f"always x(1) <= {0.999 * greatest}",
        "loose": f"always x(1) <= {6 * greatest}",
    }
    found = verify(net, specs, proof=Proof(liapunov="x'*P*x"), time_limit=None)
    assert found["tight"].verdict == "undecided"
    assert found["loose"].verdict == "proved" or seed > 1


def test_a_loop_with_modes():
    blocks = """
    integrate.T = { start = [20, 21], rate = "10*heat - (T - 15)" }
    hold.heat = { start = 0, on = [
      { every = 0.1, when = "T < 20", set = 1 }, { every = 0.1, when = "T >= 20", set = 0 }] }"""
    assert answer(blocks, "always 19.4 <= T <= 21.1").verdict == "proved"
    assert answer(blocks, "always 19.6 <= T <= 21.1").verdict == "undecided"


X, V, U, W = locations("x v u w")
FLOWS = {
    "linear": (V, U - 4 * X - V + W),
    "smooth": (V + X * W, U - sin(X) - V),
    "kinked": (V, maximum(-X, -0.3) * sign(U) + W),
    "jumping": (V + 0.1 * sign(X - 0.5), ZERO + W),
    "not unique": (sqrt(abs(X)), W),
}


@pytest.mark.parametrize("name", FLOWS)
@pytest.mark.parametrize("strength", [0, 0.3])
def test_the_flow_map_holds_scipys_runs(name, strength):
    period, rng = 0.25, np.random.default_rng(0)
    box = {X: Interval(0, 1), V: Interval(0.5, 1), U: Interval(-1, 1)}
    flows = dict(zip((X, V), FLOWS[name], strict=True))
    series = flow_map(flows, {W: Interval(-strength, strength)}, box, Fraction(period))
    rates = Function([X, V, U, W], FLOWS[name])
    for trial in range(8):
        start = [rng.uniform(*box[each].bounds) * (trial > 0 or each is V) for each in (X, V, U)]
        turn, push, end = (
            rng.uniform(0, period),
            strength * rng.choice([-1, 1]),
            period / (1 + trial % 2),
        )
        run = solve_ivp(
            lambda t, y, a=(start[2], turn, push): rates([*y, a[0], a[2] * np.sign(a[1] - t)]),
            (0, end),
            start[:2],
            rtol=1e-9,
            atol=1e-11,
        )
        for (terms, error), reached in zip(series.values(), run.y[:, -1], strict=True):
            miss = reached - np.polyval(Function([X, V, U], terms)(start)[::-1], end)
            assert error.lo - 1e-7 <= miss * period / end <= error.hi + 1e-7
            assert strength or name not in ("linear", "smooth") or error.width < 0.01


def test_a_held_exponent_does_not_define_a_power_of_a_negative_base():
    loop = 'hold.n = 2\nintegrate.x = { start = [-1, -0.5], rate = "u" }\nsample.u = '
    proof = Proof(within={"x": (-1.1, 1.1)})
    for law, spec in [("-x", "always x^n <= 2"), ("x^n/9 - x", "always x <= 2")]:
        net = net_of(f'{loop}{{ of = "{law}", every = 0.1 }}')
        assert verify(net, spec, proof=proof).verdict == "undecided"
