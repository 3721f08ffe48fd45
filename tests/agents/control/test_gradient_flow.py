import numpy as np
import pytest

import intervals as iv
from intervals.agents import Compute, GradientFlow, Integrate, Net, simulate


def test_a_flow_on_a_linear_equation_is_its_closed_form():
    trace = simulate(Net([GradientFlow("miss", "2*a = 6", vary={"a": 0}, gain=0.5)]), 3)
    assert trace["a"] == pytest.approx(3 * (1 - np.exp(-2 * trace.times)), abs=1e-7)
    assert trace["miss"] == pytest.approx((2 * trace["a"] - 6) ** 2 / 2)


@pytest.mark.parametrize("start", [(5, 5), (-4, 1), (0.1, -3)])
def test_the_energy_falls_to_a_solution_within_the_speed_limit(start):
    rules = ["x^2 + y^2 = 4", "y >= x", "x <= -1 or x >= 1"]
    flow = GradientFlow("miss", rules, drive={"u": "x", "v": "y"}, limit=2)
    trace = simulate(Net([flow, Integrate("x", start[0], "u"), Integrate("y", start[1], "v")]), 60)
    x, y = trace["x"][-1], trace["y"][-1]
    assert x**2 + y**2 == pytest.approx(4, abs=1e-5)
    assert y >= x - 1e-5
    assert abs(x) >= 1 - 1e-5
    assert np.diff(trace["miss"]).max() <= 1e-9
    assert np.hypot(trace["u"], trace["v"]).max() == pytest.approx(2)


def test_the_gradient_is_taken_through_transliterations():
    flow = GradientFlow("miss", "tip = 1", vary={"angle": 0})
    trace = simulate(Net([flow, Compute("tip", "2*lift"), Compute("lift", "sin(angle)")]), 10)
    assert trace["angle"][-1] == pytest.approx(np.pi / 6)


@pytest.mark.parametrize(
    ("flow", "words"),
    [
        (GradientFlow("e", "x = 1"), "something to 'vary' or to 'drive'"),
        (GradientFlow("e", "x = 1", vary={"a": 0}), "has a in it"),
        (GradientFlow("e", "x != 1", drive={"u": "x"}), "no slope"),
        (GradientFlow("e", "x = 1", drive={"u": "2*x"}), "'2\\*x' is none"),
        (GradientFlow("e", "x = u", drive={"u": "x"}), "algebraic loop"),
    ],
)
def test_a_flow_that_cannot_work_is_refused(flow, words):
    with pytest.raises(iv.IntervalsError, match=words):
        Net([flow, Integrate("x", 0, 0)])
