"""Whole loops as a control engineer writes them, against their closed forms."""

import numpy as np
import pytest
from scipy.linalg import expm

from intervals.agents import Simulation, parse_net

MOTOR = """
until = 3
[modules.motor]
integrate.w = { start = 0, rate = "50*i - 10*w - 100*load" }
integrate.i = { start = 0, rate = "200*(volts - i - 0.5*w)" }
compute.load = "chi(t - 1.505, 0, 1)"
[modules.pi]
clock.cpu = 0.01
sample.error = { of = "12 - 0.01*floor(100*w + 0.5)", every = "cpu" }
compute.raw = "0.8*error + sum"
compute.limited = "max(-11, min(11, raw))"
delay.sum = { of = "sum + 0.12*error + 0.2*(limited - raw)", every = "cpu" }
delay.volts = { of = "limited", every = "cpu" }
"""

RELAY = """
until = 60
[modules.loop]
delay.late = { of = "u", by = 0.7 }
integrate.y = { start = 0, rate = "(2*late - y)/3" }
hold.u = { start = 1, on = [{ when = "y > 0", set = -1 }, { when = "y < 0", set = 1 }] }
[spec]
small = "always[0, 60] (abs(y) <= 0.4)"
"""

BUCK = """
until = 0.01
[modules.converter]
integrate.ramp = { start = 0, rate = 20000, on = { every = "1/20000", set = 0 } }
compute.gate = "chi(ramp - 0.3, 1, 0)"
hold.on = { start = 1, on = [{ when = "gate = 1", set = 1 }, { when = "i < 0", set = 0 }] }
integrate.i = { start = 0, rate = "on*(12*gate - v)/100e-6" }
integrate.v = { start = 0, rate = "(i - v/20)/47e-6" }
[spec]
diode = "always[0, 0.01] (i >= 0)"
"""


def test_a_digital_pi_loop_follows_the_exact_discretisation_of_its_motor():
    trace = Simulation(parse_net(MOTOR)).run().trace
    half_tick = expm(0.005 * np.array([[-10, 50, 0, -100], [-100, -200, 200, 0], [0] * 4, [0] * 4]))
    w = i = volts = total = 0.0
    for k in range(300):
        assert [trace.at(k / 100)[name] for name in ("w", "volts")] == pytest.approx([w, volts])
        error = 12 - 0.01 * np.floor(100 * w + 0.5)
        raw = 0.8 * error + total
        for load in (k > 150, k >= 150):
            w, i, *_ = half_tick @ [w, i, volts, load]
        volts = np.clip(raw, -11, 11)
        total += 0.12 * error + 0.2 * (volts - raw)


def test_a_relay_round_a_dead_time_has_the_limit_cycle_of_its_closed_form():
    run = Simulation(parse_net(RELAY)).run()
    switches = run.trace.times[1:][np.diff(run.trace["u"]) != 0]
    assert np.diff(switches) == pytest.approx(3 * np.log(2 * np.exp(0.7 / 3) - 1))
    small = run.verdicts()["small"]
    assert small.robustness == pytest.approx(0.4 - 2 * (1 - np.exp(-0.7 / 3)))
    assert small.violated_at == pytest.approx(0.7 - 3 * np.log(0.8))


def test_a_buck_converter_whose_diode_turns_off_has_its_textbook_gain():
    run = Simulation(parse_net(BUCK)).run()
    assert run["v"] == pytest.approx(24 / (1 + np.sqrt(1 + 4 * 0.2 / 0.3**2)), rel=0.01)
    assert run.verdicts()["diode"].verdict == "satisfied"
