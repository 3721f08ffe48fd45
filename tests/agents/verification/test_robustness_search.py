from fractions import Fraction

import numpy as np
import pytest

from intervals.agents import parse_net, simulate
from intervals.agents.logic.specs import read_spec
from intervals.agents.logic.stl_monitor import column_scope
from intervals.agents.verification.falsification import Falsifier
from intervals.runtime.controls import Budget

OSCILLATOR = """
integrate.x = { start = 0, rate = "v" }
integrate.v = { start = 0, rate = "-x - 0.5*v + w" }
"""


def worst(blocks, spec, end, limits=None):
    net = parse_net(f"[modules.m]\n{blocks}")
    specs = {"s": read_spec(spec, column_scope(net))}
    falsifier = Falsifier(net, specs, Fraction(end), Budget(), limits and {"s": limits})
    box = np.array([v.outer for v in net.system.unknowns]).reshape(-1, 2)
    return net, falsifier.worst("s", box)


@pytest.mark.parametrize(
    "source", ["disturbance.w = [-1, 1]", "noise.w = { every = 0.1, within = [-1, 1] }"]
)
def test_a_resonance_is_found_and_replays(source):
    net, trial = worst(OSCILLATOR + source, "always x <= 2.57", 60)
    assert trial.margin("s") < 0
    again = simulate(net, 60, values=trial.values, seed=trial.seed)
    assert 2.57 < again["x"].max() <= 2.5994  # the peak over all inputs is coth(pi/(2 sqrt 15))
    assert np.abs(again["w"]).max() <= 1


def test_noise_is_held_at_its_bound():
    blocks = 'noise.w = { every = 0.1, within = [-1, 1] }\nintegrate.x = { start = 0, rate = "w" }'
    assert worst(blocks, "always x <= 3", 10)[1].margin("s") == pytest.approx(-7)


def test_a_signal_that_is_no_wave_is_found():
    blocks = 'disturbance.w = [-1, 1]\nintegrate.x = { start = 0, rate = "w*sin(t^2)" }'
    times = np.linspace(0, 5, 100_001)
    most = np.abs(np.sin(times**2)).mean() * 5
    assert worst(blocks, f"always x <= {0.97 * most}", 5)[1].margin("s") < 0


def test_a_narrow_dip_between_the_corners_is_found():
    blocks = "hold.a = [0, 1]\nhold.b = [0, 1]\ndisturbance.w = [0, 1]"
    spec = "always abs(a - 0.3137) + abs(b - 0.771) + abs(w - 0.41) >= 0.02"
    assert worst(blocks, spec, 1)[1].margin("s") < 0


def test_what_follows_the_cutoff_does_not_count():
    blocks = "integrate.x = { start = [0, 1], rate = 1 }"
    _, trial = worst(blocks, "always x <= 11.05", 15, (Fraction(10), Fraction(15)))
    assert trial.margin("s") == pytest.approx(0.05)


def test_a_spec_that_holds_leaves_time_to_falsify_the_next():
    class SecondForEachRun(Budget):
        seconds = property(lambda _: falsifier.runs)

    net = parse_net(f"[modules.m]\n{OSCILLATOR}disturbance.w = [-1, 1]")
    specs = {"s": read_spec("always x <= 3", column_scope(net))}
    falsifier = Falsifier(net, specs, Fraction(20), SecondForEachRun(time_limit=48))
    falsifier.worst("s", np.empty((0, 2)), later=2)
    assert (falsifier.runs, falsifier.is_spent) == (4, False)  # a third of a quarter
