"""Relays with hysteresis that read a noisy sensor, or that a disturbance pushes back."""

import math

import pytest

from intervals.agents import flowpipe, verify
from tests.agents.verification import oracle
from tests.agents.verification.nets import net_of

ROOM = """
noise.n = { every = 0.1, within = [-0.2, 0.2] }
integrate.T = { start = [20, 22], rate = "-0.3*(T - 15) + 5*heat" }
"""
CLOCKED = """hold.heat = { start = 1, on = [
  { every = 0.1, when = "T + n >= 23", set = 0 }, { every = 0.1, when = "T + n <= 21", set = 1 }] }
"""
SAMPLED = """sample.seen = { of = "T + n", every = 0.1, start = 22 }
hold.heat = { start = 1, on = [{ when = "seen >= 23", set = 0 }, { when = "seen <= 21", set = 1 }] }
"""
# The hottest run is just under 23.2 at a tick, and is heated for one more period.
STEADY = 15 + 5 / 0.3
HOTTEST = STEADY - (STEADY - 23.2) * math.exp(-0.03)


@pytest.mark.parametrize(("relay", "excess"), [(CLOCKED, 0.005), (SAMPLED, 0.25)])
def test_noise_puts_off_a_switch_only_as_long_as_it_can(relay, excess):
    pipe = flowpipe(net_of(ROOM + relay, 4), max_pieces=1)
    assert pipe.until == 4
    assert HOTTEST <= pipe["T"].max() < HOTTEST + excess


@pytest.mark.parametrize("seed", [0, 1])
def test_no_verdict_on_a_noisy_sensor_contradicts_the_oracle(seed):
    assert oracle.judge(seed, oracle.sensed, max_pieces=1, time_limit=6).keys() >= {"top", "floor"}


TANKS = """
disturbance.leak = { within = [0, 0.02] }
integrate.upper = { start = 1, rate = "q - 0.1*sqrt(upper)" }
integrate.lower = { start = 1.1, rate = "0.1*sqrt(upper) - 0.08*sqrt(lower) - leak" }
hold.q = { start = 0.15, on = [{ when = "lower >= 1.15", set = VALUE }] }
"""


def test_an_event_that_would_change_nothing_does_not_split_the_runs():
    pipe = flowpipe(net_of(TANKS.replace("VALUE", "0.05"), 200), max_pieces=1)
    assert pipe.until > 30
    assert pipe.at(30)["q"].hi < 0.06


def test_an_event_that_changes_a_value_by_less_than_a_float_is_not_idle():
    """Both settings have the same bounds."""
    blocks = """
    disturbance.w = { within = [0.9, 1.1] }
    integrate.x = { start = 0, rate = "w" }
    hold.q = { start = "0.1", on = [{ when = "x >= 1", set = "0.1 + 1e-30" }] }
    hold.seen = { start = 0, on = [{ when = "q > 0.1", set = 1 }] }"""
    assert verify(net_of(blocks, 2), "always seen <= 0", max_pieces=1).verdict != "proved"


def test_an_event_that_overrides_an_alarm_is_not_idle():
    """Both fire at t = 1 and the first listed wins, so q is never 1."""
    blocks = """
    disturbance.w = { within = [-0.1, 0.1] }
    integrate.y = { start = 0, rate = "w" }
    integrate.x = { start = 0, rate = "1" }
    hold.q = { start = 0, on = [{ when = "x >= 1", set = 0 }, { when = "t >= 1", set = 1 }] }"""
    answer = verify(net_of(blocks, 2), "eventually[0, 2] q = 1", max_pieces=1)
    assert answer.verdict != "proved"
