import threading

import mpmath
import numpy as np
import pytest
from scipy.linalg import expm

from intervals.agents import Disturbance, Integrate, Net, flowpipe, verify
from intervals.agents.verification.balls import Ball
from intervals.agents.verification.linear.exponential import DEGREE, exponential
from intervals.agents.verification.linear.propagation import Propagation
from tests.agents.verification.nets import net_of


@pytest.mark.parametrize("seed", range(3))
def test_the_exponential_holds_the_true_one_all_through_the_step(seed):
    rng = np.random.default_rng(seed)
    units = 10.0 ** rng.integers(-6, 6, 3)
    matrix = rng.uniform(-0.2, 0.2, (3, 3)) * units[:, None] / units
    radius = 1e-11 * np.abs(matrix)
    found = exponential(Ball(matrix, radius))
    assert (found.error < 1e-8 * units[:, None] / units).all()
    with mpmath.workdps(40):
        for s in map(mpmath.mpf, (0.3, 1)):
            truth = mpmath.expm(s * mpmath.matrix(matrix + 0.9 * radius))
            weights = [
                mpmath.binomial(DEGREE, i) * s**i * (1 - s) ** (DEGREE - i) for i in range(13)
            ]
            for i, j in np.ndindex(3, 3):
                assert (
                    abs(mpmath.fdot(weights, found.controls[:, i, j]) - truth[i, j])
                    <= found.error[i, j]
                )


def test_a_step_that_is_too_long_has_no_exponential():
    assert exponential(Ball(np.array([[2.0]]), np.zeros((1, 1)))) is None


def test_a_long_chain_has_an_exponential():
    matrix = 0.01 * (np.eye(120, k=1) - 2 * np.eye(120) + np.eye(120, k=-1))
    found = exponential(Ball(matrix, np.zeros_like(matrix)))
    assert np.abs(found.controls[-1] - expm(matrix)).max() < found.error.max() < 1e-11


@pytest.mark.parametrize(("gain", "radius"), [(1e308, 1), (0, 1e308)])
def test_numbers_that_overflow_end_the_flowpipe(gain, radius):
    blocks = [Integrate(name, start=1, rate=f"{gain}*x + {gain}*y + w") for name in "xy"]
    pipe = flowpipe(
        Net([*blocks, Disturbance("w", within=(-radius, radius))], until=5), max_pieces=1
    )
    assert "grows without bound" in pipe.stopped


@pytest.mark.parametrize("size", [3, 20])
def test_a_flowpipe_meets_the_support_function_of_a_random_system(size):
    rng = np.random.default_rng(size)
    skew, push = rng.normal(size=(size, size)), rng.normal(size=size).round(2)
    matrix = (skew - skew.T - 0.2 * np.eye(size)).round(2)
    rates = [" + ".join(f"({a})*x{j}" for j, a in enumerate(row)) for row in matrix]
    blocks = [
        Integrate(f"x{i}", start=(0, 1) if i < 2 else 0, rate=f"{rate} + ({push[i]})*w")
        for i, rate in enumerate(rates)
    ]
    pipe = flowpipe(Net([*blocks, Disturbance("w", within=(-1, 1))], until=5), max_pieces=1)
    step, row, pushed = expm(matrix / 1000), np.eye(size)[0], 0.0
    for _ in range(5000):
        pushed, row = pushed + abs(row @ push + row @ step @ push) / 2000, row @ step
    top = np.maximum(row[:2], 0).sum() + pushed
    assert top - 1e-4 < pipe.at(5)["x0"].hi < 1.03 * top


def test_a_long_stretch_of_linear_steps_heeds_a_request_to_stop(monkeypatch):
    stop, advance = threading.Event(), Propagation.advance
    monkeypatch.setattr(Propagation, "advance", lambda *given: stop.set() or advance(*given))
    net = Net([Integrate("x", start=0, rate="w - x"), Disturbance("w", within=(-1, 1))], until=5)
    assert 0 < flowpipe(net, stop=stop).until < 1


def test_a_saturated_plant_is_followed_from_one_linear_piece_to_the_next():
    blocks = """
    integrate.x = { start = [2, 3], rate = "v" }
    integrate.v = { start = 0, rate = "max(-1, min(1, -x - 1.5*v)) + w" }
    disturbance.w = { within = [-0.1, 0.1] }"""
    found = verify(net_of(blocks, 20), "always[14, 20] abs(x) <= 0.11", time_limit=None)
    assert (found.verdict, found.flowpipe.at(20)["x"].hi > 0.1) == ("proved", True)


def test_a_timer_that_is_paused_keeps_its_exact_value():
    blocks = """
    integrate.x = { start = 0, rate = "w - x" }
    disturbance.w = { within = [-1, 1] }
    hold.runs = { start = 0, on = { when = "t >= 2", set = 1 } }
    integrate.timer = { start = 0, rate = "runs" }"""
    assert verify(net_of(blocks, 3), "always[0, 1.9] (timer <= 0 and x < 1)")
